//! Any UniFFI buffer, as an enum with every sort of type that the format has.

#![no_main]

use std::sync::LazyLock;

use fury_core::bridges::Uniffi;
use fury_fuzz::bridge_types::InUniffi;
use fury_fuzz::{FURY, assert_bridged};

static BRIDGE: LazyLock<Uniffi<InUniffi>> =
    LazyLock::new(|| Uniffi::with_codec(&FURY[0].reader).unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert_bridged(input, |bytes| BRIDGE.lift(bytes), |value| BRIDGE.lower(value));
});
