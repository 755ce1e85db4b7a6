//! Each form of type that the derives take.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::rc::Rc;

use fury_core::{Decode, Encode, ErrorKind, Fury, Mode};

use crate::support::*;

data! {
    struct Point { x: i32, y: i32 }
    struct Unit;
    struct Meters(i32);
    struct Pair(i32, String);
    enum Color { Red, Green, Blue }
    enum Shape { Empty, Circle(i32), Segment(i32, i32), Rect { w: i32, h: i32 } }
}

#[test]
fn fields_stand_in_the_order_of_section_9() {
    data! {
        struct Mixed {
            object: (), map: BTreeMap<u8, u8>, list: Vec<i8>, text: String, maybe: Option<u8>,
            var32: i32, var64: i64, b: u8, a: u8, flag: bool, wide: u16,
        }
    }
    let value = Mixed {
        object: (),
        map: [(8, 9)].into(),
        list: vec![7],
        text: "a".into(),
        maybe: Some(6),
        var32: -3,
        var64: 2,
        b: 3,
        a: 2,
        flag: true,
        wide: 0x0b0a,
    };
    assert_bytes(
        value,
        "06 ff 22 0a 0b 01 02 03 04 05 ff 06 ff 06 61 ff 01 00 07 ff 01 01 00 08 09 fd",
    );
}

#[test]
fn key_value_mode_describes_each_field_where_it_stands() {
    let fury = Fury::builder().mode(Mode::KeyValue).register::<Point>(1).build().unwrap();
    let bytes = fury.encode(&Point { x: 1, y: -1 }).unwrap();
    assert_eq!(bytes, hex("26 ff 41 10 02 08 05 01 5c 02 08 05 01 60 01"));
}

#[test]
fn structs_without_fields() {
    data! {
        struct Braces {}
        struct Parentheses();
    }
    assert_bytes(Unit, "06 ff 22");
    assert_bytes(Braces {}, "06 ff 22");
    assert_bytes(Parentheses(), "06 ff 26 00");
    assert_bytes((), "01");
}

#[test]
fn a_newtype_is_its_content_and_a_tuple_struct_a_tuple() {
    assert_bytes(Meters(1), "06 ff 05 02");
    assert_bytes(Pair(1, "a".into()), "06 ff 26 02 0c 05 02 0c 06 61");
}

#[test]
fn registered_and_undeclared_they_are_structs_with_tags() {
    data! {
        struct Holder { length: Meters }
    }
    let builder = Fury::builder().register::<Meters>(1).register::<Pair>(2);
    let [_, key_value, consistent] = codecs_from(builder.clone());
    assert_eq!(key_value.encode(&Meters(1)).unwrap(), hex("26 ff 41 10 01 09 05 00 02"));
    assert_eq!(consistent.encode(&Pair(1, "a".into())).unwrap(), hex("06 ff 42 02 ff 06 61"));
    assert_eq!(consistent.encode(&Holder { length: Meters(1) }).unwrap(), hex("06 ff 22 02"));
    round_trip_with(
        builder,
        (vec![Some(Meters(1)), None], Rc::new(Pair(2, "b".into())), Holder { length: Meters(3) }),
    );
}

#[test]
fn newtypes_nest_whichever_of_them_is_registered() {
    data! {
        struct Outer(Meters);
        struct Maybe(Option<Outer>);
        struct Holder { all: Vec<Maybe>, one: Maybe, tuple: (Maybe, Outer) }
    }
    let some = |n| Maybe(Some(Outer(Meters(n))));
    let holder = Holder {
        all: vec![some(1), Maybe(None)],
        one: some(2),
        tuple: (Maybe(None), Outer(Meters(3))),
    };
    let plain = Fury::builder;
    for builder in [
        plain(),
        plain().register::<Meters>(1),
        plain().register::<Outer>(2),
        plain().register::<Meters>(1).register::<Outer>(2).register_named::<Maybe>("Maybe"),
    ] {
        round_trip_with(builder, (holder.clone(), holder.all.clone(), vec![Outer(Meters(4))]));
    }
}

#[test]
fn enums_go_by_position_and_not_by_discriminant() {
    data! {
        enum Status { Found = 200, Missing = 404 }
    }
    assert_bytes(Color::Blue, "06 ff 0d 02");
    assert_bytes(vec![Status::Missing, Status::Found], "06 ff 0e 02 04 0d 01 00");
    round_trip_with(Fury::builder().register_named::<Color>("a.Color"), (Color::Red, Color::Green));
}

#[test]
fn enums_with_data_are_unions() {
    assert_bytes(Shape::Empty, "06 ff 24 00 fd");
    assert_bytes(Shape::Circle(1), "06 ff 24 01 ff 05 02");
    assert_bytes(Shape::Segment(1, 2), "06 ff 24 02 ff 26 02 04 05 02 04");
    assert_bytes(Shape::Rect { w: 1, h: 2 }, "06 ff 24 03 ff 22 04 02");
    let all = vec![Shape::Empty, Shape::Rect { w: 1, h: 2 }, Shape::Segment(3, 4)];
    round_trip_with(Fury::builder().register::<Shape>(9), all);
}

#[test]
fn an_enum_without_cases_reads_nothing() {
    data! {
        enum Never {}
    }
    round_trip(Vec::<Never>::new());
    assert_unreadable::<Never>(Color::Red, ErrorKind::Unknown, "");
}

#[test]
fn generics_of_each_kind() {
    trait Unit {
        type Amount;
    }
    impl Unit for Meters {
        type Amount = u16;
    }
    data! {
        struct Grid<T, const N: usize = 2> where T: Copy { rows: [[T; N]; N] }
        enum Either<L, R> { Left(L), Right { value: R } }
        struct Measure<U: Unit> where U::Amount: Clone { amount: U::Amount, unit: PhantomData<U> }
    }
    round_trip((Grid { rows: [[1u8, 2], [3, 4]] }, Grid { rows: [[0.5]] }));
    round_trip(vec![
        Either::Left(1),
        Either::Right { value: Either::<bool, char>::Right { value: 'é' } },
    ]);
    round_trip(Measure::<Meters> { amount: 3, unit: PhantomData });
}

#[test]
fn recursive_generics() {
    data! {
        struct Tree<T> { value: T, children: Vec<Tree<T>>, twin: Option<Rc<Self>> }
        enum List<T> { Nil, Cons(T, Box<List<T>>) }
    }
    let leaf = |value: u8| Tree { value, children: vec![], twin: None };
    round_trip(Rc::new(leaf(0)));
    round_trip(Tree { value: 1, children: vec![leaf(2)], twin: Some(leaf(3).into()) });
    round_trip(List::Cons('a', List::Cons('b', List::Nil.into()).into()));
}

#[test]
fn lifetimes_of_any_name() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    enum Token<'de, 'b> {
        Word(&'de str),
        Raw { bytes: &'b [u8] },
    }
    let tokens = vec![Token::Word("a"), Token::Raw { bytes: b"b" }];
    for fury in codecs() {
        assert_eq!(fury.decode::<Vec<Token>>(&fury.encode(&tokens).unwrap()).unwrap(), tokens);
    }
}

#[test]
fn raw_identifiers_lose_their_prefix() {
    data! {
        struct Raw { r#type: u8, r#fn: u8 }
        struct Renamed { #[fury(rename = "type")] kind: u8, #[fury(rename = "fn")] call: u8 }
    }
    assert_reads(Raw { r#type: 1, r#fn: 2 }, Renamed { kind: 1, call: 2 });
}

#[test]
fn a_generic_field_with_a_default_needs_no_written_bound() {
    data! {
        struct Empty;
        struct Cached<T, C> { #[fury(default)] value: T, #[fury(skip)] cache: C }
    }
    assert_reads(Empty, Cached { value: 0u8, cache: std::path::PathBuf::new() });
}
