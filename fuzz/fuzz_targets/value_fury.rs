//! Any message in the Fury format, as a `Value`.

#![no_main]

use fury_fuzz::{FURY, assert_survives, is_fory};

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    if is_fory(message) {
        return;
    }
    let [meta_share, key_value, consistent] = &*FURY;
    if let Some(value) = consistent.read_value(message) {
        assert_survives(&meta_share.writer, &value, &[]);
        assert_survives(&key_value.writer, &value, &[]);
    }
});
