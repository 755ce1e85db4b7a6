//! The golden messages of both formats, cut and damaged, as a `Value`.

use fury_core::records::RecordReader;
use fury_core::{Format, Fury, Mode, Value};

use crate::{Vector, bytes_of, file, types};

/// `bytes` with one byte changed, in several ways for each.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let others =
        |byte: u8| [byte ^ 1, byte ^ 0x10, byte ^ 0x80, byte.wrapping_add(1), 0, 0xfe, 0xff];
    (0..bytes.len()).flat_map(move |at| {
        let changed = others(bytes[at]).into_iter().filter(move |other| *other != bytes[at]);
        changed.map(move |other| [&bytes[..at], &[other], &bytes[at + 1..]].concat())
    })
}

fn check(fury: &Fury, bytes: &[u8], buffers: &[Vec<u8>]) {
    let read = |bytes: &[u8]| {
        let value = fury.decode_out_of_band::<Value>(bytes, buffers.iter().map(Vec::as_slice));
        value
            .map_err(|error| assert!(error.offset().is_some_and(|at| at <= bytes.len()), "{error}"))
    };
    for end in 0..bytes.len() {
        assert!(read(&bytes[..end]).is_err(), "{bytes:02x?} cut at {end}");
    }
    for value in damaged(bytes).filter_map(|bytes| read(&bytes).ok()) {
        if let Ok(again) = fury.encode(&value) {
            assert_eq!(fury.decode::<Value>(&again).unwrap(), value);
        }
    }
}

#[test]
fn in_the_fury_format() {
    for vector in Vector::all() {
        check(&types::codec(vector.mode, true), &vector.bytes, &vector.buffers);
    }
}

/// Those of the other peers, and the long ones, are damaged by `fory/test_golden.py`.
#[test]
fn in_the_fory_format() {
    let fury = Fury::builder().format(Format::Fory).refs(true).build().unwrap();
    let rows = file("fory/golden/java.jsonl");
    let rows = rows.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let messages = rows.filter(|row| row["mode"] == "compatible").map(|row| bytes_of(&row));
    let short: Vec<_> = messages.filter(|bytes| bytes.len() < 200).collect();
    assert!(short.len() > 100);
    short.iter().for_each(|bytes| check(&fury, bytes, &[]));
}

#[test]
fn no_damage_to_a_record_file_goes_unnoticed() {
    let file = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/vectors/points.fury")).unwrap();
    let fury = types::codec(Mode::MetaShare, true);
    for file in damaged(&file) {
        assert!(RecordReader::new(&fury, &file[..]).iter::<Value>().any(|record| record.is_err()));
    }
}
