//! Any rustbif element, as an enum with every sort of type that the format has.

#![no_main]

use std::sync::LazyLock;

use fury_core::bridges::Rustbif;
use fury_fuzz::bridge_types::InRustbif;
use fury_fuzz::{FURY, assert_bridged};

static BRIDGE: LazyLock<Rustbif<InRustbif>> =
    LazyLock::new(|| Rustbif::with_codec(&FURY[0].reader).unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert_bridged(input, |bytes| BRIDGE.read(bytes), |value| BRIDGE.write(value));
});
