//! `Value`: data with no type at hand.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::rc::Rc;
use std::time::{Duration, UNIX_EPOCH};

use fury_core::value::{Graph, Kind, Map, Record, Shared, UnionCase};
use fury_core::{Array, Encode, ErrorKind, Fixed, Fury, Sli, Value};

use crate::support::*;

data! {
    struct Point { x: i32, #[fury(tag = 1)] y: Option<u8> }
    #[fury(evolving = false)] struct Bare { id: u8, name: String }
    enum Color { Red }
    enum Shape { Dot, Line(Point), Rect { w: u8 } }
    struct Field<T> { value: T }
}

fn point() -> Value {
    Record::new("Point").with("x", 1).with("tags", vec!["a", "b"]).into()
}

fn cycle() -> Value {
    let node = Graph::new().add();
    node.set(Record::new(4).with("next", vec![node.clone()])).unwrap();
    node.into()
}

#[test]
fn build_index_and_change() {
    let mut value = point();
    assert_eq!(
        (value["x"].as_i64(), value["x"].as_f64(), value["x"].as_str()),
        (Some(1), Some(1.0), None)
    );
    assert_eq!(value.get("y"), None);
    value["tags"][1] = Map::from_iter([("k", true)]).into();
    for fury in evolving() {
        assert_eq!(copy(&fury, &value)["tags"][1]["k"].as_bool(), Some(true));
    }
}

#[test]
fn changing_a_shared_value_leaves_its_other_places() {
    let shared = Shared::new(vec![1]);
    let mut value = Value::from(vec![shared.clone(), shared]);
    value[0][0] = 2.into();
    assert_eq!(value, Value::from(vec![vec![2], vec![1]]));
}

#[test]
fn a_changed_field_must_fit_its_declared_type() {
    let fury = Fury::default();
    let mut value: Value = read_as(&fury, &Field { value: 1u8 }).unwrap();
    for (new, kind) in [
        (Value::from(256), ErrorKind::Inexact),
        ("a".into(), ErrorKind::TypeMismatch),
        (Value::Null, ErrorKind::Unsupported),
    ] {
        value["value"] = new;
        assert_eq!(fury.encode(&value).unwrap_err().kind(), kind);
    }
    value["value"] = 2i64.into();
    assert_eq!(copy(&fury, &value)["value"].kind(), Some(Kind::UInt8));
}

#[test]
fn equality_ignores_width_sharing_and_order() {
    let map = |entries: [(u8, u8); 2]| Value::from(Map::from_iter(entries));
    let reordered = Record::new("Point").with("tags", vec!["a", "b"]).with("x", 1u128);
    for (left, right) in [
        (point(), Shared::new(reordered).into()),
        (map([(1, 2), (3, 4)]), map([(3, 4), (1, 2)])),
        (f64::NAN.into(), f64::NAN.into()),
        (cycle(), cycle()),
    ] {
        assert_eq!(left, right);
        assert!(HashSet::from([left]).contains(&right));
    }
}

#[test]
fn equality_sees_every_difference_in_the_data() {
    let values: [Value; 12] = [
        Value::Null,
        0.into(),
        0.0.into(),
        (-0.0).into(),
        vec![0].into(),
        Value::Tuple([0].into_iter().collect()),
        Record::new(1).with("a", 0).into(),
        Record::new(1).with("b", 0).into(),
        Record::new(2).with("a", 0).into(),
        UnionCase::new(1, 0, 0).into(),
        UnionCase::new(1, 0, 1).into(),
        cycle(),
    ];
    for (i, left) in values.iter().enumerate() {
        for (j, right) in values.iter().enumerate() {
            assert_eq!(left == right, i == j, "{left} and {right}");
        }
    }
}

#[test]
fn printing() {
    assert_eq!(point().to_string(), r#"Point { x: 1, tags: ["a", "b"] }"#);
    assert_eq!(cycle().to_string(), "&1 #4 { next: [*1] }");
    let value: Value =
        read_as(&consistent(), &((), 1.0, b"a\n", Array([1i8, -1]), Shape::Dot)).unwrap();
    assert_eq!(value.to_string(), r#"(null, 1.0, b"a\n", INT8_ARRAY[1, -1], union::0(null))"#);
}

#[test]
fn a_cycle_comes_back_as_one() {
    for fury in evolving() {
        let back = copy(&fury, &cycle());
        assert!(back["next"][0].as_shared().unwrap().ptr_eq(back.as_shared().unwrap()));
        assert_eq!(fury.encode(&back).unwrap(), fury.encode(&cycle()).unwrap());
    }
    let untracked = Fury::builder().refs(false).build().unwrap();
    assert_eq!(untracked.encode(&cycle()).unwrap_err().kind(), ErrorKind::Reference);
}

#[test]
fn depth_takes_no_stack() {
    let wrappers: [fn(Value) -> Value; 4] = [
        |inner| vec![inner].into(),
        |inner| Shared::new(vec![inner]).into(),
        |inner| Map::from_iter([(0, inner)]).into(),
        |inner| UnionCase::new(1, 0, inner).into(),
    ];
    for wrap in wrappers {
        let deep = (0..50_000).fold(Value::Null, |inner, _| wrap(inner));
        assert!(deep.clone() == deep);
        assert!(deep.to_string().len() > 100_000);
    }
}

#[test]
fn what_was_read_is_written_back_with_the_same_bytes() {
    #[track_caller]
    fn check(value: impl Encode) {
        let bare = Fury::builder().register::<Bare>(1);
        let all = bare
            .clone()
            .register_named::<Point>("geo.Point")
            .register::<Color>(2)
            .register::<Shape>(3);
        for fury in [evolving_from(bare), evolving_from(all)].concat() {
            for bytes in
                [fury.encode(&value).unwrap(), fury.encode(&Field { value: &value }).unwrap()]
            {
                let read: Value = fury.decode(&bytes).unwrap();
                assert_eq!(fury.encode(&read).unwrap(), bytes, "{read}");
            }
        }
    }
    let point = Rc::new(Point { x: 1, y: None });
    check((1i8, 2u16, Fixed(3), Sli(4u64), u128::MAX, f32::from_bits(0x7fa0_0001), 'é', b"a", ()));
    check((Duration::new(1, 2), UNIX_EPOCH, Array([true]), BTreeSet::from([1, 2]), Color::Red));
    check(vec![Some(point.clone()), None, Some(point)]);
    check(vec![Shape::Dot, Shape::Line(Point { x: 1, y: Some(2) }), Shape::Rect { w: 3 }]);
    check(
        (0..300).map(|n| (n, (n % 200 != 0).then(|| vec![Color::Red]))).collect::<BTreeMap<_, _>>(),
    );
    check(Bare { id: 1, name: "a".into() });
    check(vec![Bare { id: 1, name: "a".into() }]);
}

#[test]
fn what_would_not_read_back_is_refused() {
    assert_unwritable(Value::Set([1, 1].into_iter().collect()), ErrorKind::Unsupported, "[1]");
    assert_unwritable(
        Value::from(Map::from_iter([(1, 1), (1, 2)])),
        ErrorKind::Unsupported,
        "[entry 1]",
    );
    assert_fails(consistent().encode(&point()), ErrorKind::Unsupported, "");
}

#[test]
fn the_order_of_a_set_does_not_count_even_if_its_elements_hash_alike() {
    let point = |x: i32, y: i32| Value::from(Record::new(1).with("x", x).with("y", y));
    let long = |last: i32| Value::from_iter((0..100).chain([last]));
    let set = |items: [&Value; 2]| Value::Set(items.into_iter().cloned().collect());
    let map = |entries: [(&Value, u8); 2]| {
        Value::Map(entries.into_iter().map(|(k, v)| (k.clone(), v)).collect())
    };
    let shared = |last| Value::from(Shared::new(long(last)));
    for (a, b) in [(point(1, 2), point(2, 1)), (long(1), long(2)), (shared(1), shared(2))] {
        assert_eq!(set([&a, &b]), set([&b, &a]));
        assert_ne!(set([&a, &a]), set([&b, &a]));
        assert_eq!(map([(&a, 1), (&b, 2)]), map([(&b, 2), (&a, 1)]));
        assert_ne!(map([(&a, 1), (&b, 2)]), map([(&b, 1), (&a, 2)]));
    }
}

#[test]
fn the_value_of_a_union_case_can_be_changed() {
    let mut case = UnionCase::new(1, 0, "old");
    *case.value_mut() = 7.into();
    assert_eq!(Value::from(case), UnionCase::new(1, 0, 7).into());
}

#[test]
fn values_convert_and_iterate_as_std_types_do() {
    use fury_core::value::{BigInt, Items, PackedArray, Tensor};

    let mut items = Items::from_iter([BigInt::from(-5), BigInt::from(u64::MAX)]);
    for item in &mut items {
        *item = item.to_string().into();
    }
    assert_eq!(Vec::from(items), ["-5", "18446744073709551615"].map(Value::from));

    let tensor = Tensor { shape: vec![1], items: PackedArray::from_items(&[7u8]) };
    let record = Record::new(String::from("Model")).with(String::from("bias"), tensor.clone());
    assert_eq!(record.identity(), &"Model".into());
    assert_eq!(record.get("bias"), Some(&Value::Tensor(tensor.into())));
}

#[test]
fn code_units_with_no_lone_surrogate_equal_their_string() {
    let units = Value::Utf16("hé".encode_utf16().collect());
    round_trip(units.clone());
    let set = Value::Set([units, "hé".into()].into_iter().collect());
    assert_unwritable(set, ErrorKind::Unsupported, "[1]");
}
