//! Assertions that the modules share.

use std::fmt::Debug;

use fury_core::value::Duration;
use fury_core::{DecodeOwned, Encode, ErrorKind, Fury, Mode, Result};

pub fn codec(mode: Mode) -> Fury {
    Fury::builder().mode(mode).build().unwrap()
}

pub fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn from_hex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// Asserts that `value` is written as the message `hex`, in that message's mode, and read from it.
#[track_caller]
pub fn assert_wire<T: Encode + DecodeOwned + PartialEq + Debug>(value: T, hex: &str) {
    let fury = codec(match &hex[..2] {
        "16" => Mode::MetaShare,
        "26" => Mode::KeyValue,
        _ => Mode::Consistent,
    });
    assert_eq!(to_hex(&fury.encode(&value).unwrap()), hex);
    assert_eq!(fury.decode::<T>(&from_hex(hex)).unwrap(), value);
}

/// Asserts that both are the same message, and that `value` is read from it.
#[track_caller]
pub fn assert_written_as<T: Encode + DecodeOwned + PartialEq + Debug>(
    value: T,
    other: impl Encode,
) {
    assert_wire(value, &to_hex(&fury_core::to_vec(&other).unwrap()));
}

/// Writes `value`, and reads the message as a `T`.
#[track_caller]
pub fn convert<T: DecodeOwned>(value: impl Encode) -> Result<T> {
    fury_core::from_slice(&fury_core::to_vec(&value).unwrap())
}

#[track_caller]
pub fn assert_does_not_fit<T: DecodeOwned + Debug>(value: impl Encode) {
    let error = convert::<T>(value).unwrap_err();
    assert_eq!((error.kind(), error.offset().is_some()), (ErrorKind::Inexact, true), "{error}");
}

#[track_caller]
pub fn assert_refused(value: impl Encode, kind: ErrorKind) {
    assert_eq!(fury_core::to_vec(&value).unwrap_err().kind(), kind);
}

pub fn span(seconds: i64, nanos: u32) -> Duration {
    Duration::new(seconds, nanos).unwrap()
}
