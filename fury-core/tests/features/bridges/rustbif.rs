use std::fmt::Debug;

use fury_core::ErrorKind::*;
use fury_core::bridges::Rustbif;
use fury_core::{Array, Decode, DecodeOwned, Encode, Result, UnknownFields};

use super::types::*;
use super::{assert_fails, bytes};

fn read<T: Encode + DecodeOwned>(hex: &str) -> Result<T> {
    Rustbif::new()?.read(&bytes(hex))
}

#[track_caller]
fn assert_element<T: Encode + DecodeOwned + PartialEq + Debug>(value: T, hex: &str) {
    assert_eq!(Rustbif::new().unwrap().write(&value).unwrap(), bytes(hex));
    assert_eq!(read::<T>(hex).unwrap(), value);
}

#[test]
fn the_worked_example() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    struct Inner {
        a: String,
        b: i32,
    }

    #[derive(Encode, Decode, Debug, PartialEq)]
    enum Outer {
        #[fury(tag = 0)]
        None,
        #[fury(tag = 10)]
        A(String),
        #[fury(tag = 20)]
        B { a: char, b: Inner },
    }

    let b = Inner { a: "hello, world!".into(), b: 15 };
    let hex = "c1 74 c1 41 c1 8c 68 65 6c 6c 6f 2c 20 77 6f 72 6c 64 21 1e 00";
    assert_element((Outer::B { a: 'A', b }, ()), hex);
    assert_element(Outer::A("x".into()), "6a c0 80 78");
    assert_element(Outer::None, "00");
}

#[test]
fn varints() {
    assert_element(95u8, "5f");
    assert_element(96u8, "e0 60");
    assert_element(256u64, "e1 0001");
    assert_element(-1i8, "01");
    assert_element(i8::MIN, "e0 ff");
    assert_element(u128::MAX, &format!("ef {}", "ff".repeat(16)));
    assert_element(i128::MIN, &format!("ef {}", "ff".repeat(16)));
    assert_element(i128::MAX, &format!("ef fe {}", "ff".repeat(15)));
    assert_element((1f32, 1f64), "c1 e1 3f80 e1 3ff0");
    assert_element((2f64, -0f64), "c1 40 e0 80");
    assert_element((true, 'é'), "c1 01 e0 e9");
    assert_element(Level::Low, "e0 c8");
    assert_eq!(read::<u8>("e2 050000").unwrap(), 5);
}

#[test]
fn lengths_and_tags_have_a_short_and_a_long_form() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    enum Tags {
        #[fury(tag = 31)]
        Short(bool),
        #[fury(tag = 32)]
        Long(bool),
        #[fury(tag = 4294967295)]
        Longest(bool),
    }

    for (len, head) in [(0, "00"), (1, "80"), (64, "bf"), (65, "f0 41"), (256, "f1 0001")] {
        assert_element("a".repeat(len), &format!("{head}{}", "61".repeat(len)));
    }
    for (len, head) in [(0, "00"), (1, "c0"), (32, "df"), (33, "f8 21"), (256, "f9 0001")] {
        assert_element(vec![true; len], &format!("{head}{}", "01".repeat(len)));
    }
    assert_element(Tags::Short(true), "7f c0 01");
    assert_element(Tags::Long(true), "fc 20 c0 01");
    assert_element(Tags::Longest(true), "ff ffffffff c0 01");
}

#[test]
fn options_and_newtypes_hold_a_struct() {
    assert_element(None::<u8>, "00");
    assert_element(Some(5u8), "61 c0 05");
    assert_element(Meters(Some(5)), "c0 61 c0 05");
    assert_element(Marker, "00");
    assert_element(InRustbif::Nested((None, (Side::Right,))), "65 c0 c1 00 c0 01");
}

#[test]
fn primitives_in_a_row_are_written_as_the_crate_has_them_and_read_in_both_forms() {
    assert_element(vec![1u8, 200], "c1 01 e0c8");
    assert_element(Array(vec![1u8, 200]), "81 01c8");
    assert_element(Array(vec![1i16, -2]), "c1 02 03");
    assert_eq!(read::<Vec<u8>>("81 01c8").unwrap(), [1, 200]);
    assert_eq!(read::<Array<Vec<i16>>>("83 0100 feff").unwrap().0, [1, -2]);
    assert_eq!(read::<Array<Vec<i16>>>("82 0100 fe").unwrap_err().kind(), Malformed);
}

#[derive(Encode, Decode, Debug, PartialEq)]
struct Account {
    id: u8,
    note: Option<String>,
    #[fury(default)]
    tags: Vec<String>,
    #[fury(default = ten)]
    quota: u32,
}

fn ten() -> u32 {
    10
}

#[test]
fn fields_that_old_data_lacks_take_their_defaults() {
    let old = Account { id: 1, note: None, tags: vec![], quota: 10 };
    assert_eq!(read::<Account>("c0 01").unwrap(), old);
    assert_eq!(read::<Span>("c0 01").unwrap(), Span(1, None));
    assert_fails(read::<Account>("00"), MissingField, "no default (at Account.id, byte 0)");
}

#[test]
fn fields_of_new_data_are_skipped_unless_the_type_would_lose_them() {
    #[derive(Encode, Decode, Debug)]
    #[fury(strict)]
    struct Strict {
        id: u8,
    }

    #[derive(Encode, Decode, Debug)]
    struct Relay {
        id: u8,
        #[fury(unknown)]
        rest: UnknownFields,
    }

    let newer = "c1 c5 01 00 e1ffff 81ffff 74c1 00 c080ff 00 07";
    assert_eq!(read::<(Span, u8)>(newer).unwrap(), (Span(1, None), 7));
    assert_eq!(read::<Marker>(&format!("{}00", "c0".repeat(200_000))).unwrap(), Marker);
    assert_fails(read::<Strict>("c1 01 02"), Unknown, "has 1, and is strict (at byte 0)");
    assert_fails(read::<Relay>("c1 01 02"), Unknown, "that have no name (at byte 0)");
}

#[test]
fn a_case_may_gain_fields_and_a_new_case_is_an_error() {
    assert_eq!(read::<Level>("63 c1 01 02").unwrap(), Level::High);
    assert_eq!(read::<Common>("08").unwrap(), Common::Length(None));
    assert_fails(read::<Common>("01"), MissingField, "(at Common.Single[0], byte 0)");
    assert_fails(read::<Vec<Level>>("c0 04"), Unknown, "Level has no case 4 (at [0], byte 1)");
    assert_fails(read::<Level>("e4 0300000001"), Unknown, "no case 4294967299 (at byte 0)");
}

#[test]
fn bad_bytes_are_errors_with_a_place() {
    assert_fails(read::<Point>("c1 e10001 00"), Inexact, "for INT8 (at Point.y, byte 1)");
    assert_fails(read::<f32>("e4 0000000001"), Inexact, "too wide for FLOAT32 (at byte 0)");
    assert_fails(read::<Vec<u8>>("c1 00 e10001"), Inexact, "(at [1], byte 2)");
    assert_fails(read::<bool>("02"), Malformed, "not 2 (at byte 0)");
    assert_fails(read::<char>("e1 00d8"), Malformed, "0xd800 is no character (at byte 0)");
    assert_fails(read::<String>("80 ff"), Malformed, "UTF-8 (at byte 0)");
    assert_fails(read::<String>("05"), TypeMismatch, "found the varint 5 (at byte 0)");
    assert_fails(read::<Option<u8>>("02"), Unknown, "an option has no case 2 (at byte 0)");
    assert_fails(read::<Option<u8>>("01"), MissingField, "has no value (at byte 0)");
    assert_fails(read::<Option<()>>("61 c0 00"), Inexact, "as no value (at byte 0)");
    assert_fails(read::<[i8; 2]>("c0 00"), Inexact, "found 1 (at byte 0)");
    assert_fails(read::<u8>("01 02"), Malformed, "left over (at byte 1)");
}

#[test]
fn a_claimed_length_costs_nothing() {
    assert_fails(read::<String>("f7 ffffffffffffffff"), Truncated, "(at byte 9)");
    assert_fails(read::<Vec<u8>>("fb ffffffff"), Truncated, "(at [0], byte 5)");
    assert_fails(read::<Vec<Marker>>("fb ffffffff"), Truncated, "(at [0], byte 5)");
    assert_fails(read::<Marker>("fb ffffffff fb ffffffff"), Truncated, "(at byte 10)");
}

#[test]
fn a_type_that_it_lacks_is_refused_before_any_value() {
    #[derive(Encode, Debug)]
    enum Miswritten {
        #[fury(tag = 160)]
        #[expect(dead_code, reason = "only its type is looked at")]
        Data(u8),
    }

    assert_fails(Rustbif::<Miswritten>::new(), Unsupported, "another case (at Miswritten.Data)");
    assert_fails(Rustbif::<InUniffi>::new(), Unsupported, "`timestamp` (at InUniffi.At)");
    let map = Rustbif::<std::collections::HashMap<u8, u8>>::new();
    assert_fails(map, Unsupported, "rustbif has no type `map`");
}
