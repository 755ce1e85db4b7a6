use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
use arrow_ipc::writer::{DictionaryHandling, IpcWriteOptions, StreamWriter};
use fury_core::{ArrowTable, ErrorKind, Fury, Value};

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

#[test]
fn buffers_that_overlap_are_refused() {
    let column: ArrayRef = Arc::new(Int32Array::from(vec![7; 1000]));
    let batch = RecordBatch::try_from_iter([("a", column.clone()), ("b", column)]).unwrap();
    let Value::ArrowRecordBatch(mut stream) = convert(batch).unwrap() else { unreachable!() };
    // The first column's values now take in the second's.
    let at = stream.windows(8).position(|bytes| bytes == 4000u64.to_le_bytes()).unwrap();
    stream[at..at + 8].copy_from_slice(&8000u64.to_le_bytes());
    let error = convert::<ArrowTable>(Value::ArrowTable(stream)).unwrap_err();
    assert!(error.message().contains("overlap"), "{error}");
}

#[test]
fn a_schema_that_unfolds_to_far_more_than_its_bytes_is_refused() {
    use arrow_ipc as ipc;
    let builder = &mut flatbuffers::FlatBufferBuilder::new();
    let type_ = Some(ipc::Struct_::create(builder, &ipc::Struct_Args {}).as_union_value());
    let fields = (0..16).fold(None, |children, _| {
        let (name, type_type) = (Some(builder.create_string("a")), ipc::Type::Struct_);
        let field = ipc::FieldArgs { name, type_type, type_, children, ..Default::default() };
        let field = ipc::Field::create(builder, &field);
        Some(builder.create_vector(&[field, field]))
    });
    let schema = ipc::Schema::create(builder, &ipc::SchemaArgs { fields, ..Default::default() });
    let (header_type, header) = (ipc::MessageHeader::Schema, Some(schema.as_union_value()));
    let message = ipc::MessageArgs { header_type, header, ..Default::default() };
    let message = ipc::Message::create(builder, &message);
    builder.finish_size_prefixed(message, None);

    let stream = [builder.finished_data(), &[0; 4]].concat();
    let error = convert::<ArrowTable>(Value::ArrowTable(stream)).map(drop).unwrap_err();
    assert!(error.message().contains("size"), "{error}");
}

#[test]
fn appending_to_a_dictionary_counts_as_copying_it() {
    let words: Vec<_> = (0..20).map(|word| format!("{word:1000}")).collect();
    let batches = (1..=words.len()).map(|len| {
        let column: DictionaryArray<arrow_array::types::Int32Type> =
            words[..len].iter().map(String::as_str).collect();
        RecordBatch::try_from_iter([("word", Arc::new(column) as ArrayRef)]).unwrap()
    });
    let batches: Vec<_> = batches.collect();
    let options = IpcWriteOptions::default().with_dictionary_handling(DictionaryHandling::Delta);
    let mut writer =
        StreamWriter::try_new_with_options(Vec::new(), batches[0].schema_ref(), options).unwrap();
    batches.iter().for_each(|batch| writer.write(batch).unwrap());
    let bytes = fury_core::to_vec(&Value::ArrowTable(writer.into_inner().unwrap())).unwrap();

    assert_eq!(fury_core::from_slice::<ArrowTable>(&bytes).unwrap().batches, batches);
    let fury = Fury::builder().max_copied_bytes(10_000).build().unwrap();
    assert!(fury.decode::<ArrowTable>(&bytes).unwrap_err().message().contains("max_copied_bytes"));
}
