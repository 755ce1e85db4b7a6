//! What a reader refuses (section 13), and the leeway that it gives.

use std::collections::{BTreeMap, BTreeSet};

use fury_core::ErrorKind::{self, Malformed, Truncated};
use fury_core::value::{EnumCase, ExtBytes, Record, UnionCase};
use fury_core::{Fury, Identity, Value, from_slice, to_vec};

use crate::support::*;

/// Each row is a message, the offset of its fault, and words that the error must have.
#[track_caller]
fn assert_refused(kind: ErrorKind, rows: &[(&str, usize, &str)]) {
    let wrong: Vec<_> = (rows.iter())
        .map(|row| (row, from_slice::<Value>(&hex(row.0))))
        .filter(|((_, offset, words), result)| {
            !result.as_ref().is_err_and(|error| {
                (error.kind(), error.offset()) == (kind, Some(*offset))
                    && error.message().contains(words)
            })
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn input_that_ends_early() {
    assert_refused(
        Truncated,
        &[("", 0, "ends"), ("06 ff", 2, "ends"), ("16 09 00 00 00 fd", 1, "ends")],
    );
}

#[test]
fn headers_and_leftovers() {
    assert_refused(
        Malformed,
        &[
            ("04 ff 01 01", 0, "big endian"),
            ("02 ff 01 01", 0, "Java"),
            ("86 ff 01 01", 0, "reserved"),
            ("36 ff 01 01", 0, "key-value"),
            ("56 ff 01 01", 0, "streamed"),
            ("16 02 00 00 00", 1, "offset"),
            ("06 ff 01 01 00", 4, "left"),
            ("16 09 00 00 00 ff 01 01 00 00 00", 8, "left"),
            ("16 08 00 00 00 ff 01 01 00 00 00", 10, "left"),
        ],
    );
}

#[test]
fn ref_flags_and_type_meta() {
    assert_refused(
        Malformed,
        &[
            ("06 fc", 1, "ref flag"),
            ("06 fe 00", 3, "id 0"),
            ("06 00 0e 01 0d fe 01", 7, "id 1"),
            ("06 ff 39", 2, "reserved"),
            ("06 ff 3f", 2, "reserved"),
            ("06 ff 00", 2, "OBJECT"),
            ("06 ff 80 80 02", 2, "out of range"),
            ("06 ff 23 01", 2, "name 1"),
            ("26 ff 22 11 00", 2, "reserved"),
            ("26 ff 22 90 00", 2, "reserved"),
            ("16 07 00 00 00 ff 22 00 00", 6, "meta share"),
            ("16 07 00 00 00 ff 23 00 00", 6, "meta share"),
            ("16 07 00 00 00 ff 40 00 00", 6, "def 0"),
        ],
    );
}

#[test]
fn type_defs_and_field_info() {
    assert_refused(
        Malformed,
        &[
            ("16 07 00 00 00 ff 40 00 01 10 00 00 00 00 00 00 00", 9, "no layers"),
            ("16 07 00 00 00 ff 40 00 01 11 00 00 00 00 00 00 00 00 22", 9, "hash"),
            ("16 07 00 00 00 ff 40 01 00 00 00 00 00", 7, "channel"),
            ("26 ff 22 10 01 89 01 00 01", 5, "reserved"),
            ("26 ff 22 10 01 09 0e 19 01 00 00", 5, "reserved"),
            ("26 ff 22 10 02 09 01 00 01 09 01 00 01", 9, "twice"),
            ("26 ff 22 10 01 08 01 01 78 01", 5, "30"),
            ("26 ff 22 10 01 08 01 01 7c 01", 5, "31"),
            ("26 ff 22 10 01 58 01 01 00 01", 5, "encoding"),
        ],
    );
}

#[test]
fn a_cached_def_does_not_vouch_for_other_bytes() {
    let mut bytes = to_vec(&Record::new(1).with("a", true)).unwrap();
    assert_eq!(from_slice::<Value>(&bytes).unwrap()["a"].as_bool(), Some(true));
    *bytes.last_mut().unwrap() ^= 4;
    assert_fails(from_slice::<Value>(&bytes), Malformed, "");
}

#[test]
fn collections() {
    assert_refused(
        Malformed,
        &[
            ("06 ff 0e 01 08 01 01", 4, "types differ"),
            ("06 ff 0e 01 14 01 01", 4, "reserved"),
            ("06 ff 0e 01 00 01", 4, "declared"),
            ("06 ff 10 01 01 84 01 01 01 01", 5, "types differ"),
            ("06 ff 10 01 01 08 01 01 01", 6, "declared"),
            ("06 ff 10 01 00 88 01 01", 4, "chunk"),
            ("06 ff 10 01 02 88 01 01", 4, "chunk"),
            ("06 ff 10 c8 01 80 88 01 01", 5, "chunk"),
            ("06 ff 0f 02 04 01 01 01", 3, "twice"),
            ("06 ff 10 02 02 88 01 01 01 00 01 01", 3, "twice"),
        ],
    );
    assert_fails(from_slice::<BTreeSet<bool>>(&hex("06 ff 0f 02 04 01 01 01")), Malformed, "[1]");
    let map = hex("06 ff 10 02 02 88 01 01 01 00 01 01");
    assert_fails(from_slice::<BTreeMap<bool, bool>>(&map), Malformed, "[entry 1]");
}

#[test]
fn scalars() {
    assert_refused(
        Malformed,
        &[
            ("06 ff 01 02", 3, "bool"),
            ("06 ff 2a ff ff ff ff 10", 3, "32"),
            ("06 ff 08 03 00 00 00 00 00 00 00 00", 3, "SLI"),
            ("06 ff 0c 06 ff", 3, "UTF-8"),
            ("06 ff 0c 05 61", 4, "UTF-16"),
            ("06 ff 0c 03", 4, "encoding"),
            ("06 ff 11 00 00 ca 9a 3b", 4, "nanoseconds"),
            ("06 ff 12 00 00 00 00 00 00 00 00 00 ca 9a bb", 11, "nanoseconds"),
            ("06 ff 36 80 80 bc 8a c9 d2 13", 3, "24 hours"),
            ("06 ff 2f 05 00", 3, "zero"),
            ("06 ff 2f c5 b8 02", 3, "too long"),
            ("06 ff 13 a2 9c 01 00", 3, "scale"),
        ],
    );
}

#[test]
fn arrays_and_tensors() {
    assert_refused(
        Malformed,
        &[
            ("06 ff 18 03 00 00 00", 3, "whole"),
            ("06 ff 16 01 02", 3, "BOOL_ARRAY"),
            ("06 ff 1e 01 02 17 01 00", 3, "shape"),
            ("06 ff 1e 01 01 0c 01 00", 5, "array"),
            ("06 ff 1f 00 01 02 17 01 02 17 01 09", 3, "indexes"),
            ("06 ff 1f 03", 3, "layout"),
            ("0e ff 14 01", 3, "out-of-band"),
        ],
    );
}

#[test]
fn readers_take_what_writers_never_write() {
    assert_eq!(from_slice::<u32>(&hex("06 ff 2a 81 80 00")).unwrap(), 1);
    assert_eq!(from_slice::<Vec<u8>>(&hex("06 00 0e 02 05 27 00 07 fe 01")).unwrap(), [7, 7]);
    assert_eq!(from_slice::<&[u8]>(&hex("0e ff 14 00 01 07")).unwrap(), [7]);
    let streamed = hex("46 ff 10 01 88 27 27 01 02");
    assert_eq!(from_slice::<BTreeMap<u8, u8>>(&streamed).unwrap(), [(1, 2)].into());
}

#[test]
fn an_unregistered_enum_union_or_ext_in_consistent_mode() {
    let identity = || Identity::from("a.Type");
    let values: [Value; 3] = [
        EnumCase { identity: identity(), case: 0 }.into(),
        UnionCase::new(identity(), 0, Value::from(1)).into(),
        ExtBytes { identity: identity(), bytes: vec![1] }.into(),
    ];
    for value in values {
        assert_fails(consistent().encode(&value), ErrorKind::Unregistered, "");
        assert_eq!(copy(&Fury::default(), &value), value);
    }
}
