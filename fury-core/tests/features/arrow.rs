use std::sync::Arc;

use arrow_array::{ArrayRef, Int32Array, RecordBatch, StringArray};
use fury_core::{ArrowTable, ErrorKind, Value};

use crate::support::*;

fn batch() -> RecordBatch {
    let ids: ArrayRef = Arc::new(Int32Array::from(vec![Some(1), None, Some(3)]));
    let names: ArrayRef = Arc::new(StringArray::from(vec!["a", "bc", ""]));
    RecordBatch::try_from_iter([("id", ids), ("name", names)]).unwrap()
}

fn table(batches: Vec<RecordBatch>) -> ArrowTable {
    ArrowTable { schema: batch().schema(), batches }
}

#[test]
fn batches_and_tables_survive() {
    let value = (batch().slice(1, 2), table(vec![]), table(vec![batch(), batch().slice(0, 0)]));
    assert_eq!(convert(&value).ok(), Some(value.clone()));
    assert_eq!(convert(convert::<Value>(&value).unwrap()).ok(), Some(value));
}

#[test]
fn a_batch_is_a_table_of_one() {
    assert_eq!(convert(batch()).ok(), Some(table(vec![batch()])));
    assert_eq!(convert(table(vec![batch()])).ok(), Some(batch()));
    let error = convert::<RecordBatch>(table(vec![batch(), batch()])).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TypeMismatch);
}

#[test]
fn a_batch_of_another_schema_is_refused() {
    assert_refused(table(vec![batch().project(&[1]).unwrap()]), ErrorKind::TypeMismatch);
}

#[test]
fn a_damaged_stream_is_an_error_and_no_panic() {
    let Value::ArrowRecordBatch(stream) = &convert(batch()).unwrap() else { unreachable!() };
    let errors = (0..stream.len()).filter_map(|position| {
        let mut damaged = stream.clone();
        damaged[position] ^= 0x40;
        convert::<ArrowTable>(Value::ArrowTable(damaged)).err()
    });
    let kinds: Vec<_> = errors.map(|error| error.kind()).collect();
    assert!(kinds.len() > 100 && kinds.iter().all(|kind| *kind == ErrorKind::Malformed));
}
