//! The bridges, against bytes worked out from their documents. `make bridges` has the crates.

mod both;
mod rustbif;
mod types;
mod uniffi;

use std::fmt::Debug;

use fury_core::{ErrorKind, Result};

use crate::support::from_hex;

/// Spaces are for the reader.
fn bytes(hex: &str) -> Vec<u8> {
    from_hex(&hex.replace(' ', ""))
}

/// `text` is how the error's whole text ends.
#[track_caller]
fn assert_fails(result: Result<impl Debug>, kind: ErrorKind, text: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().ends_with(text), "{error:?}");
}
