use std::collections::BTreeMap;
use std::rc::Rc;

use fury_core::{Decode, Encode, ErrorKind, Format, Fury, Mode};
use serde_json::{Map, Number, Value, json};

use crate::support::*;

#[derive(Encode, Decode, PartialEq, Debug)]
struct Document {
    body: Value,
    headers: Map<String, Value>,
    size: Number,
    patch: Option<Value>,
}

#[test]
fn a_document_comes_back_in_both_formats() {
    let body =
        json!({"a": [1, -1, u64::MAX, 1.0, null, true, "é", {}, []], "b": null, "c": {"d": [[]]}});
    let headers = body.as_object().unwrap().clone();
    let document = Document { body, headers, size: 7.into(), patch: Some(Value::Null) };
    for format in [Format::Fury, Format::Fory] {
        for mode in [Mode::MetaShare, Mode::Consistent] {
            let fury = Fury::builder().format(format).mode(mode).register::<Document>(1);
            let fury = fury.build().unwrap();
            assert_eq!(
                fury.decode::<Document>(&fury.encode(&document).unwrap()).unwrap(),
                document
            );
        }
    }
}

#[test]
fn values_are_plain_ones() {
    assert_written_as(json!({"a": [1, 2]}), BTreeMap::from([("a", [1i64, 2])]));
    let shared = Rc::new((1u8, 0.5f32));
    assert_eq!(convert::<Value>([&shared, &shared]).unwrap(), json!([[1, 0.5], [1, 0.5]]));
}

#[test]
fn what_json_lacks_is_not_read() {
    assert_does_not_fit::<Value>(f64::NAN);
    assert_does_not_fit::<Value>(i128::MAX);
    for error in [convert::<Value>(&b"bytes"[..]), convert(BTreeMap::from([(1, 2)]))] {
        assert_eq!(error.unwrap_err().kind(), ErrorKind::TypeMismatch);
    }
}
