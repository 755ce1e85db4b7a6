//! What the Fory format refuses. `spec-tests/fory` tests what it holds, against Fory's libraries.

use std::collections::BTreeMap;

use fury_core::value::{Duration, PackedArray, Tensor, Time, Timestamp, Uuid};
use fury_core::{Encode, ErrorKind, Format, Fury, FuryBuilder, Mode, Value};

use crate::support::*;

data! {
    struct Holder<T> { items: Vec<T> }
    struct Point { x: i32 }
}

fn fory() -> FuryBuilder {
    Fury::builder().format(Format::Fory)
}

#[track_caller]
fn assert_refused<T: Encode>(item: T, kind: ErrorKind, what: &str, path: &str) {
    let holder = Holder { items: vec![item] };
    for mode in [Mode::MetaShare, Mode::Consistent] {
        let fury = fory().mode(mode).register::<Holder<T>>(1).build().unwrap();
        let error = fury.encode(&holder).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.message().contains(what) && error.path().starts_with(path), "{error}");
    }
}

#[track_caller]
fn assert_lacked(item: impl Encode, what: &str) {
    assert_refused(item, ErrorKind::Unsupported, &format!("cannot hold a {what}"), "Holder.items");
}

#[test]
fn a_declared_type_that_fory_lacks_is_refused() {
    assert_lacked(Uuid::default(), "UUID");
    assert_lacked(Time::default(), "TIME");
    assert_lacked(Timestamp::naive(Duration::default()), "TIMESTAMP with no zone");
    assert_lacked(BTreeMap::from([((1, 2), 3)]), "map whose key is a TUPLE");
    assert_lacked(BTreeMap::from([(vec![1], 3)]), "map whose key is a LIST");
}

#[test]
fn a_value_that_fory_lacks_is_refused() {
    let tensor = Tensor { shape: vec![1, 1], items: PackedArray::from_items(&[1i32]) };
    assert_lacked(Value::Tensor(tensor.into()), "TENSOR");
    assert_lacked(Value::from(Uuid::default()), "UUID");
    assert_lacked(Value::from(Time::default()), "TIME");
    assert_lacked(Value::Handle(0), "HANDLE");
    assert_lacked(Value::ArrowTable(vec![]), "ARROW_TABLE");
    assert_lacked(Value::ArrowRecordBatch(vec![]), "ARROW_RECORD_BATCH");
    assert_lacked(Value::Map([(vec![1], 2)].into_iter().collect()), "map whose key is a LIST");
}

#[test]
fn a_type_with_no_identity_is_refused() {
    data! {
        enum Event { Moved { x: i32 } }
    }
    let kind = ErrorKind::Unregistered;
    assert_refused(Point { x: 1 }, kind, "Point must be registered", "Holder.items");
    assert_refused(Event::Moved { x: 1 }, kind, "a case with named fields", "Holder.items[0]");
}

#[test]
fn key_value_mode_is_refused() {
    let error = assert_fails(fory().mode(Mode::KeyValue).build(), ErrorKind::Config, "");
    assert_eq!(error.message(), "the Fory format has no key-value mode");
}

#[test]
fn with_tracking_a_root_struct_takes_a_ref_id() {
    let fury = fory().refs(true).register::<Point>(1).build().unwrap();
    assert_eq!(fury.encode(&Point { x: 1 }).unwrap()[..2], hex("01 00"));
}
