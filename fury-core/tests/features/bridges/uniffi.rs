use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fury_core::ErrorKind::*;
use fury_core::bridges::Uniffi;
use fury_core::value::Timestamp;
use fury_core::{Array, DecodeOwned, Encode, Fixed, Fury, Result};

use super::types::*;
use super::{assert_fails, bytes};
use crate::support::span;

fn lower<T: Encode>(value: T) -> Result<Vec<u8>> {
    Uniffi::new()?.lower(&value)
}

fn lift<T: Encode + DecodeOwned>(hex: &str) -> Result<T> {
    Uniffi::new()?.lift(&bytes(hex))
}

#[track_caller]
fn assert_buffer<T: Encode + DecodeOwned + PartialEq + Debug>(value: T, hex: &str) {
    assert_eq!(lift::<T>(hex).unwrap(), value);
    assert_eq!(lower(value).unwrap(), bytes(hex));
}

#[test]
fn numbers_are_big_endian_and_of_their_full_width() {
    assert_buffer(-2i8, "fe");
    assert_buffer(-2i16, "fffe");
    assert_buffer(-2i32, "fffffffe");
    assert_buffer(i64::MIN, "80000000 00000000");
    assert_buffer(200u8, "c8");
    assert_buffer(0x8001u16, "8001");
    assert_buffer(Fixed(1u32), "00000001");
    assert_buffer(u64::MAX - 1, "ffffffff fffffffe");
    assert_buffer(1.5f32, "3fc00000");
    assert_buffer(-2.0f64, "c0000000 00000000");
    assert_buffer(true, "01");
    assert_eq!(lower(lift::<f32>("ff800001").unwrap()).unwrap(), bytes("ff800001"));
}

#[test]
fn only_a_string_at_the_top_has_no_length() {
    #[derive(Encode, fury_core::Decode, Debug, PartialEq)]
    struct Url(String);

    assert_buffer(String::from("é"), "c3a9");
    assert_buffer(Url("é".into()), "c3a9");
    assert_buffer(String::new(), "");
    assert_buffer(Some(String::from("é")), "01 00000002 c3a9");
    assert_buffer(b"ab".to_vec(), "00000002 6162");
}

#[test]
fn collections_have_a_count() {
    assert_buffer(vec![Some(1u16), None], "00000002 01 0001 00");
    assert_buffer(Array(vec![1i16, -2]), "00000002 0001 fffe");
    assert_buffer(BTreeSet::from([1i8, 2]), "00000002 01 02");
    assert_buffer(HashMap::from([(String::from("a"), 7u8)]), "00000001 00000001 61 07");
}

#[test]
fn fields_and_cases_go_in_declaration_order() {
    assert_buffer(Point { y: 1, x: 2 }, "01 00000000 00000002");
    assert_buffer(vec![Level::Low, Level::High], "00000002 00000001 00000002");
    assert_buffer(Side::Right, "00000002");
    assert_buffer(Common::Nothing, "00000001");
    assert_buffer(Common::Pair(0.0, 1), "00000003 00000000 00000000 00000000 00000001");
    assert_buffer(Span(1, None), "00000001 00");
    assert_buffer(Meters(Some(1)), "01 0001");
    assert_buffer(Marker, "");
}

#[test]
fn a_timestamp_is_a_sign_and_a_magnitude() {
    let millis = Duration::from_millis;
    assert_buffer(millis(1500), "00000000 00000001 1dcd6500");
    assert_buffer(UNIX_EPOCH + millis(500), "00000000 00000000 1dcd6500");
    assert_buffer(UNIX_EPOCH - millis(1000), "ffffffff ffffffff 00000000");
    assert_buffer(UNIX_EPOCH - millis(1500), "ffffffff ffffffff 1dcd6500");
}

#[test]
fn a_time_that_would_change_is_refused() {
    for nanos in [1, 999_999_999] {
        let time = InUniffi::At(UNIX_EPOCH - Duration::from_nanos(nanos));
        assert_fails(lower(time), Inexact, "would read it as one after (at InUniffi.At)");
    }
    assert_fails(lower(Timestamp::naive(span(0, 0))), Inexact, "is no UniFFI timestamp");
    assert_fails(lower(span(-1, 5)), Inexact, "cannot be negative");
    assert_fails(lift::<Duration>("80000000 00000000 00000000"), Inexact, "an i64 (at byte 0)");
    assert_fails(lift::<SystemTime>("80000000 00000000 00000001"), Inexact, "an i64 (at byte 0)");
    assert_fails(lift::<Duration>("00000000 00000000 3b9aca00"), Malformed, "or more (at byte 0)");
}

#[test]
fn bad_bytes_are_errors_with_a_place() {
    assert_fails(lift::<Span>("00000001 01 02"), Malformed, "not 2 (at Span.1, byte 4)");
    assert_fails(lift::<Span>("00000001 02"), Malformed, "0 or 1, not 2 (at Span.1, byte 4)");
    assert_fails(lift::<u8>("01 02"), Malformed, "left over (at byte 1)");
    assert_fails(lift::<Vec<i8>>("ffffffff"), Malformed, "negative: -1 (at byte 0)");
    assert_fails(lift::<String>("ff"), Malformed, "UTF-8 (at byte 0)");
    assert_fails(lift::<Vec<String>>("00000001 00000001 ff"), Malformed, "(at [0], byte 4)");
    assert_fails(lift::<Level>("00000000"), Unknown, "Level has no case 0 (at byte 0)");
    assert_fails(lift::<Level>("00000003"), Unknown, "Level has no case 3 (at byte 0)");
    assert_fails(lift::<[u8; 2]>("00000001 07"), Inexact, "found 1 (at byte 0)");
    assert_fails(lift::<Option<Meters>>("01 00"), Inexact, "as no value (at byte 0)");
}

#[test]
fn a_key_may_stand_once() {
    let twice = "stands twice (at [1], byte 6)";
    assert_fails(lift::<BTreeMap<u8, u8>>("00000002 01 02 01 03"), Malformed, twice);
    let points = "00000002 01 0000000000000002 01 0000000000000002";
    assert_fails(lift::<BTreeSet<Point>>(points), Malformed, "twice (at [1], byte 13)");

    // These are equal only as the reader's own type, which knows of no offset.
    let sets = "00000002 00000002 01 02 00000002 02 01";
    let error = lift::<BTreeSet<BTreeSet<i8>>>(sets).unwrap_err();
    assert_eq!((error.path().as_str(), error.offset()), ("[1]", None), "{error}");
}

#[test]
fn a_claimed_length_costs_nothing() {
    assert_fails(lift::<Vec<u64>>("7fffffff"), Truncated, "(at [0], byte 4)");
    assert_fails(lift::<Array<Vec<u64>>>("7fffffff"), Truncated, "(at byte 4)");
    assert_fails(lift::<BTreeMap<u8, u8>>("7fffffff"), Truncated, "(at [entry 0], byte 4)");
}

#[test]
fn what_takes_no_bytes_is_counted() {
    #[derive(Encode, fury_core::Decode, Debug)]
    struct Hollow(Marker, Marker);

    let codec = Fury::builder().max_empty_items(9).build().unwrap();
    let hollows = Uniffi::<Vec<Hollow>>::with_codec(&codec).unwrap();
    let mut list = hollows.lift(&bytes("00000003")).unwrap();
    assert_eq!(hollows.lower(&list).unwrap(), bytes("00000003"));

    list.push(Hollow(Marker, Marker));
    assert_fails(hollows.lower(&list), Limit, "max_empty_items = 9 elements take no bytes");
    assert_fails(hollows.lift(&bytes("7fffffff")), Limit, "no bytes (at [3], byte 4)");
}

#[test]
fn a_deterministic_codec_sorts_maps() {
    let codec = Fury::builder().deterministic(true).build().unwrap();
    let map: HashMap<u8, u8> = (0..100).map(|key| (key, key)).collect();
    let sorted = lower(BTreeMap::from_iter(map.clone())).unwrap();
    assert_eq!(Uniffi::with_codec(&codec).unwrap().lower(&map).unwrap(), sorted);
}

#[test]
fn a_type_that_it_lacks_is_refused_before_any_value() {
    assert_fails(Uniffi::<Vec<char>>::new(), Unsupported, "UniFFI has no type `char`");
    assert_fails(Uniffi::<(u8, u8)>::new(), Unsupported, "type `tuple`");
    assert_fails(Uniffi::<()>::new(), Unsupported, "type `unit`");
    assert_fails(Uniffi::<InRustbif>::new(), Unsupported, "`int128` (at InRustbif.Wide)");
}
