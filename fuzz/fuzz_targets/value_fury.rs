//! Any message in the Fury format, as a `Value`.

#![no_main]

use fury_core::Value;
use fury_fuzz::{FURY, accepted, assert_survives, is_fory};

const BUFFERS: [&[u8]; 2] = [&[0, 1, 0, 1, 1, 0, 0, 0], &[]];

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    if is_fory(message) {
        return;
    }
    let [meta_share, key_value, consistent] = &*FURY;
    let read = consistent.reader.decode_out_of_band::<Value>(message, BUFFERS);
    if let Some(value) = accepted(read, message) {
        assert_survives(&meta_share.writer, &value, &[]);
        assert_survives(&key_value.writer, &value, &[]);
    }
});
