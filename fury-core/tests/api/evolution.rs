//! Old and new programs read each other.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;
use std::time::Duration;

use fury_core::value::{PackedArray, Tensor};
use fury_core::{Array, Decode, Encode, ErrorKind, Fixed, Format, Fury, Sli, Value};

use crate::support::*;

data! {
    struct Field<T> { value: T }
    struct Item { id: u8 }
    enum Color { Red, Green }
    enum Shape { Dot, Line(u8), Rect { w: u8 } }
}

fn field<T>(value: T) -> Field<T> {
    Field { value }
}

#[test]
fn fields_are_added_removed_reordered_and_renamed_under_a_tag() {
    fn port() -> u16 {
        80
    }
    data! {
        struct Old { a: u8, b: String, #[fury(tag = 1)] size: u32, gone: Option<f64> }
        struct New {
            #[fury(tag = 1)] length: u32, b: String, a: u8, note: Option<String>,
            #[fury(default)] tags: Vec<u8>, #[fury(default = port)] port: u16,
        }
    }
    let old = Old { a: 1, b: "b".into(), size: 2, gone: Some(0.5) };
    let new = New { length: 2, b: "b".into(), a: 1, note: None, tags: vec![], port: 80 };
    assert_reads(vec![&old, &old], vec![new.clone(), new.clone()]);
    assert_reads(new, Old { gone: None, ..old });
}

#[test]
fn a_missing_field_with_no_default_is_named() {
    assert_unreadable::<Field<u8>>(Item { id: 1 }, ErrorKind::MissingField, "Field.value");
    assert_unreadable::<Vec<Field<String>>>([Item { id: 1 }], ErrorKind::MissingField, "[0].value");
}

#[test]
fn nullable_to_and_from_required() {
    assert_reads(field(1), field(Some(1)));
    assert_reads(field(Some("a")), field("a".to_owned()));
    assert_reads(field(vec![Some(1)]), field(vec![1]));
    assert_unreadable::<Field<i32>>(field(None::<i32>), ErrorKind::TypeMismatch, "Field.value");
    assert_unreadable::<Field<String>>(
        field(None::<String>),
        ErrorKind::TypeMismatch,
        "Field.value",
    );
}

#[test]
fn numbers_convert_when_that_is_exact() {
    assert_reads(
        field((255u64, -128i128, Fixed(7u32), Sli(-1i64))),
        field((255u8, -128i8, Sli(7i64), Fixed(-1i32))),
    );
    assert_reads(
        field((1i64 << 53, 3.0f32, 0.5f64, 1e30)),
        field((2f64.powi(53), 3u8, 0.5f32, 1e30 as u128)),
    );
    assert_reads(field(u64::MAX), field(i128::from(u64::MAX)));
}

#[test]
fn lossy_numbers_are_errors() {
    macro_rules! check {
        ($($value:expr => $ty:ty),*) => {$(
            assert_unreadable::<Field<$ty>>(field($value), ErrorKind::Inexact, "Field.value");
        )*};
    }
    check!(256 => u8, -1 => u64, 1i64 << 31 => i32, u64::MAX => i64, u128::MAX => i128);
    check!(0.5 => i64, f64::NAN => i64, f64::INFINITY => i64, -0.0 => i64, 2f64.powi(63) => i64);
    check!((1i64 << 53) + 1 => f64, u64::MAX => f64, 0.1 => f32, 1e300 => f32, (1 << 24) + 1 => f32);
}

#[test]
fn other_types_do_not_convert() {
    assert_unreadable::<Field<bool>>(field("no"), ErrorKind::TypeMismatch, "Field.value");
    assert_unreadable::<Field<bool>>(field(1u8), ErrorKind::TypeMismatch, "Field.value");
    assert_unreadable::<Field<u8>>(field(true), ErrorKind::TypeMismatch, "Field.value");
    assert_unreadable::<Field<u8>>(field(Color::Red), ErrorKind::TypeMismatch, "Field.value");
    assert_unreadable::<Field<String>>(field(b"a"), ErrorKind::TypeMismatch, "Field.value");
}

#[test]
fn every_sequence_reads_as_every_other() {
    fn check(written: impl Encode) {
        let written = field(written);
        assert_reads(&written, field(vec![1i64, 2]));
        assert_reads(&written, field(vec![1u8, 2]));
        assert_reads(&written, field(BTreeSet::from([1u16, 2])));
        assert_reads(&written, field((1i8, 2.0)));
        assert_reads(&written, field(Array([1f32, 2.0])));
    }
    check(VecDeque::from([1, 2]));
    check(BTreeSet::from([1u64, 2]));
    check((1.0, 2u8));
    check(b"\x01\x02");
    check(Array([1i16, 2]));
    check(Value::Tensor(Tensor { shape: vec![2], items: PackedArray::from_items(&[1, 2]) }.into()));
}

#[test]
fn lossy_sequences_are_errors() {
    assert_unreadable::<BTreeSet<i32>>([1, 1], ErrorKind::Inexact, "[1]");
    assert_unreadable::<(i32, i32)>([1, 2, 3], ErrorKind::Inexact, "");
    assert_unreadable::<[i32; 2]>([1], ErrorKind::Inexact, "");
    assert_unreadable::<Vec<u8>>(Array([1, 256]), ErrorKind::Inexact, "[1]");
    let matrix = Tensor { shape: vec![1, 1], items: PackedArray::from_items(&[1]) };
    assert_unreadable::<Vec<i32>>(Value::Tensor(matrix.into()), ErrorKind::TypeMismatch, "");
}

#[test]
fn conversions_reach_any_depth() {
    type Narrow = Field<BTreeMap<u8, Vec<Field<BTreeSet<i8>>>>>;
    let wide = |n: i64| field(BTreeMap::from([(3i64, [Some(field(vec![1, n]))])]));
    assert_reads::<Narrow>(wide(2), field([(3, vec![field([1, 2].into())])].into()));
    assert_unreadable::<Narrow>(wide(200), ErrorKind::Inexact, "Field.value[3][0].value[1]");
}

#[test]
fn a_removed_field_may_hold_anything_described() {
    #[derive(Encode)]
    struct Old<T> {
        before: T,
        value: ((u8,),),
    }
    fn check(before: impl Encode) {
        assert_reads([Old { before: &before, value: ((7,),) }], [field(((7u8,),))]);
    }
    check(Color::Green);
    check([Shape::Dot, Shape::Line(1), Shape::Rect { w: 2 }]);
    check((u128::MAX, Duration::from_secs(1), Array([0.5]), b"a", (), Sli(1i64 << 40)));
    check(vec![BTreeMap::from([("a", Some(Item { id: 1 })), ("b", None)])]);
}

#[test]
fn bare_fields_are_skipped_only_with_their_definition() {
    data! {
        #[fury(evolving = false)] struct Bare { id: u8 }
        struct Old { gone: Bare, value: u8 }
    }
    let old = Old { gone: Bare { id: 1 }, value: 2 };
    assert_unreadable::<Field<u8>>(&old, ErrorKind::Unregistered, "Field.gone");
    for fury in evolving_from(Fury::builder().register::<Bare>(1)) {
        assert_eq!(read_as::<Field<u8>>(&fury, &old).unwrap(), field(2));
    }
}

#[test]
fn a_first_sight_in_a_skipped_field_still_resolves() {
    data! {
        struct Old { a: Vec<Rc<Item>>, b: Vec<Rc<Item>> }
        struct New { b: Vec<Rc<Item>> }
    }
    let [one, two, three] = [1, 2, 3].map(|id| Rc::new(Item { id }));
    let old = Old { a: vec![one, two.clone()], b: vec![two.clone(), three.clone(), two, three] };
    for fury in evolving_from(Fury::builder().register_named::<Item>("Item")) {
        let New { b } = read_as(&fury, &old).unwrap();
        assert_eq!(b, old.b);
        assert!(Rc::ptr_eq(&b[0], &b[2]) && Rc::ptr_eq(&b[1], &b[3]));
    }
}

#[test]
fn a_skipped_cycle_can_be_entered_in_the_middle() {
    #[derive(Encode, Decode)]
    struct Node {
        id: u8,
        next: Option<Link<Node>>,
    }
    #[derive(Encode)]
    struct Old {
        gone: Link<Node>,
        value: Link<Node>,
    }
    let value = link(Node { id: 2, next: None });
    let gone = link(Node { id: 1, next: Some(value.clone()) });
    value.borrow_mut().next = Some(gone.clone());
    let old = Old { gone, value };
    for fury in evolving() {
        let Field::<Link<Node>> { value } = read_as(&fury, &old).unwrap();
        let other = value.borrow().next.clone().unwrap();
        assert_eq!((value.borrow().id, other.borrow().id), (2, 1));
        assert!(Rc::ptr_eq(other.borrow().next.as_ref().unwrap(), &value));
    }
}

#[test]
fn a_strict_struct_refuses_unknown_fields() {
    data! {
        #[fury(strict)] struct Strict { value: Option<u8> }
    }
    assert_reads(field(1), Strict { value: Some(1) });
    assert_unreadable::<Strict>(Item { id: 1 }, ErrorKind::Unknown, "");
}

#[test]
fn tags_and_names_make_inserting_a_case_safe() {
    data! {
        enum Old { #[fury(tag = 5)] Kept }
        enum New { #[fury(tag = 9)] Added, #[fury(tag = 5)] Renamed }
        #[fury(by_name)] enum OldNames { Kept }
        #[fury(by_name)] enum NewNames { Added, Kept }
    }
    assert_reads(field((Old::Kept, OldNames::Kept)), field((New::Renamed, NewNames::Kept)));
    assert_unreadable::<Field<Old>>(field(New::Added), ErrorKind::Unknown, "Field.value");
    assert_unreadable::<Field<OldNames>>(field(NewNames::Added), ErrorKind::Unknown, "Field.value");
}

#[test]
fn an_enum_may_gain_cases_with_data() {
    assert_reads(field(Color::Red), field(Shape::Dot));
    assert_reads(field(Shape::Dot), field(Color::Red));
    assert_unreadable::<Color>(Shape::Line(1), ErrorKind::TypeMismatch, "");
    assert_unreadable::<Shape>(Color::Green, ErrorKind::TypeMismatch, "");
}

#[test]
fn identities_must_agree_where_both_sides_have_one() {
    let with_id = |id| codecs_from(Fury::builder().register::<Item>(id));
    for ((writer, other), anonymous) in with_id(1).into_iter().zip(with_id(2)).zip(codecs()) {
        let bytes = writer.encode(&Item { id: 7 }).unwrap();
        assert_fails(other.decode::<Item>(&bytes), ErrorKind::TypeMismatch, "");
        assert_eq!(anonymous.decode::<Item>(&bytes).unwrap(), Item { id: 7 });
    }
}

#[test]
fn the_header_picks_the_mode_but_bare_fields_need_opting_in() {
    let (reader, item) = (consistent(), Item { id: 7 });
    for writer in codecs() {
        assert_eq!(reader.decode::<Item>(&writer.encode(&item).unwrap()).unwrap(), item);
    }
    assert_fails(
        fury_core::from_slice::<Item>(&reader.encode(&item).unwrap()),
        ErrorKind::Unsupported,
        "",
    );
}

/// A struct of scalars is read by other code than one with a collection. Both must agree on every
/// message, damaged ones too.
#[test]
fn structs_of_scalars_convert_skip_and_fail_like_any_other() {
    data! {
        struct Old {
            a: i32, b: u64, c: Option<i64>, d: f64, e: f32, f: String, g: Option<String>, h: bool,
            i: u32, j: u8, k: String, l: String,
            gone_int: i32, gone_text: Option<String>, gone_bool: bool, gone_float: f32,
        }
        struct New<T: Default> {
            a: i64, b: u16, c: Option<i32>, d: f32, e: f64, f: Option<String>, g: String, h: bool,
            i: usize, j: u8, k: char, l: String, #[fury(default)] added: T,
        }
    }
    let old = Old {
        a: i32::MIN,
        b: 65_535,
        c: Some(-70_000),
        d: 0.25,
        e: 0.1,
        f: "é".into(),
        g: Some("g".into()),
        h: true,
        i: u32::MAX,
        j: 200,
        k: "€".into(),
        l: "l".repeat(40),
        gone_int: 1 << 30,
        gone_text: Some("ß".into()),
        gone_bool: true,
        gone_float: 1.5,
    };
    for format in [Format::Fury, Format::Fory] {
        let fury = Fury::builder().format(format).register::<Old>(1).build().unwrap();
        let bytes = fury.encode(&old).unwrap();
        let new: New<bool> = fury.decode(&bytes).unwrap();
        assert_eq!((new.a, new.b, new.c), (i32::MIN.into(), 65_535, Some(-70_000)));
        assert_eq!((new.d, new.e, new.i, new.k), (0.25, 0.1f32.into(), u32::MAX as usize, '€'));

        for (at, byte) in
            (0..bytes.len()).flat_map(|at| [0, 2, 0x7f, 0x80, 0xfd, 0xff].map(|b| (at, b)))
        {
            let mut damaged = bytes.clone();
            damaged[at] = byte;
            let flat = format!("{:?}", fury.decode::<New<Option<u8>>>(&damaged));
            let other = format!("{:?}", fury.decode::<New<Option<Vec<u8>>>>(&damaged));
            assert_eq!(flat, other, "{byte:02x} at {at}");
        }
    }
}
