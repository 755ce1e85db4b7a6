//! Buffers that travel beside their message (section 8).

use std::collections::VecDeque;
use std::rc::Rc;

use fury_core::{Array, DecodeOwned, Encode, ErrorKind, Fury, Result, Value};

use crate::support::*;

/// A message and its buffers, which are those of more than two bytes.
fn split(fury: &Fury, value: &impl Encode) -> (Vec<u8>, Vec<Vec<u8>>) {
    let mut buffers = Vec::new();
    let message = fury.encode_out_of_band(value, |buffer| {
        buffers.extend((buffer.len() > 2).then(|| buffer.to_vec()));
        buffer.len() > 2
    });
    (message.unwrap(), buffers)
}

fn join<T: DecodeOwned>(fury: &Fury, (message, buffers): &(Vec<u8>, Vec<Vec<u8>>)) -> Result<T> {
    fury.decode_out_of_band(message, buffers.iter().map(Vec::as_slice))
}

#[test]
fn some_buffers_leave_and_the_others_stay() {
    let value = (b"in".to_vec(), b"outside".to_vec(), Array(vec![1i16, -2]), "text".to_owned());
    for fury in both_formats_from(Fury::builder()) {
        let plain = fury.encode(&value).unwrap();
        let parts = split(&fury, &value);
        assert_eq!(parts.1, [&b"outside"[..], &[1, 0, 0xfe, 0xff]]);
        assert_eq!(join(&fury, &parts).ok(), Some(value.clone()));
        assert_eq!(split(&fury, &join::<Value>(&fury, &parts).unwrap()), parts);
        assert_eq!(fury.encode(&value).unwrap(), plain, "the next message is a plain one");
    }
}

#[test]
fn an_array_out_of_band_reads_as_any_sequence() {
    for fury in both_formats_from(Fury::builder()) {
        let parts = split(&fury, &(Array(vec![1i32, 300]), "after"));
        let (items, after): (VecDeque<i64>, String) = join(&fury, &parts).unwrap();
        assert_eq!((items, &*after), ([1, 300].into(), "after"));
        let error =
            assert_fails(join::<(Vec<i8>, String)>(&fury, &parts), ErrorKind::Inexact, "[0][1]");
        assert!(error.offset().is_some_and(|offset| offset < parts.0.len()));
    }
}

#[test]
fn a_back_reference_finds_the_same_buffer_again() {
    let shared = Rc::new(b"first".to_vec());
    for fury in both_formats_from(Fury::builder()) {
        let parts = split(&fury, &(shared.clone(), b"second", shared.clone(), b"third"));
        assert_eq!(parts.1.len(), 3);
        let copies: Vec<Vec<u8>> = join(&fury, &parts).unwrap();
        assert_eq!(copies, [&b"first"[..], b"second", b"first", b"third"]);
    }
}

#[test]
fn a_buffer_that_is_missing_or_does_not_fit_is_an_error() {
    for fury in both_formats_from(Fury::builder()) {
        let (message, _) = split(&fury, &Array(vec![1i32]));
        let error = fury.decode::<Value>(&message).unwrap_err();
        assert_eq!(error.message(), "the out-of-band buffer 1 is missing");
        for buffers in [vec![], vec![vec![0; 3]]] {
            assert_fails(
                join::<Value>(&fury, &(message.clone(), buffers)),
                ErrorKind::Malformed,
                "",
            );
        }
    }
}

#[test]
fn one_buffer_cannot_be_copied_without_limit() {
    let fury = Fury::builder().max_copied_bytes(1000).build().unwrap();
    let naming_it = |times: u8| {
        let message = [hex("0e ff 0e"), vec![times, 4, 20], vec![1; times.into()]].concat();
        join::<Vec<Vec<u8>>>(&fury, &(message, vec![vec![0; 1000]]))
    };
    assert_eq!(naming_it(3).unwrap().len(), 3);
    assert_fails(naming_it(4), ErrorKind::Limit, "[3]");
}
