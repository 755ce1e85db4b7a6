//! A schema's word on one message is that of the types which it came from.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use fury_core::__private::Readable;
use fury_core::value::Record;
use fury_core::{Decode, DecodeOwned, Encode, Fury, FuryBuilder, Value};

use super::builders;
use super::types::{self, Meters, Point, Thing};

#[derive(Encode, Decode)]
struct Two<A, B> {
    a: A,
    b: B,
}

#[derive(Encode, Decode)]
struct Link<P> {
    next: P,
}

fn register<T: Encode>(builder: FuryBuilder) -> Fury {
    types::register(builder.refs(true)).register::<T>(20).build().unwrap()
}

/// `is_read` is the outcome with the default codec.
#[track_caller]
fn assert_agrees<W: Encode, R: Encode + DecodeOwned>(value: &W, is_read: bool) {
    for (index, builder) in builders().enumerate() {
        let (writer, reader) = (register::<W>(builder.clone()), register::<R>(builder));
        let bytes = writer.encode(value).unwrap();
        let real = reader.decode::<R>(&bytes).map(drop);
        let said = reader.with_schema(&reader.schema::<R>().unwrap()).decode::<Readable>(&bytes);
        assert_eq!(said.is_ok(), real.is_ok(), "setting {index}: {said:?}, but {real:?}");
        assert!(index > 0 || real.is_ok() == is_read, "{real:?}");
    }
}

#[track_caller]
fn assert_field<W: Encode, R: Encode + DecodeOwned>(next: W, is_read: bool) {
    assert_agrees::<_, Link<R>>(&Link { next }, is_read);
}

#[test]
fn each_sort_of_type_reads_its_own_values() {
    for builder in builders().take(3) {
        for refs in [false, true] {
            let fury = types::register(builder.clone().refs(refs)).build().unwrap();
            let tool = fury.with_schema(&fury.schema::<types::Everything>().unwrap());
            tool.decode::<Readable>(&fury.encode(&types::everything()).unwrap()).unwrap();
        }
    }
}

#[test]
fn what_stands_for_a_type_in_json_does_not_in_a_message() {
    #[derive(Encode, Decode)]
    enum Color {
        Red,
    }
    let fury = Fury::default();
    let map = fury.encode(&BTreeMap::from([("next", 1)])).unwrap();
    let tool = fury.with_schema(&fury.schema::<Link<i32>>().unwrap());
    assert!(tool.decode::<Readable>(&map).is_err());
    let tool = fury.with_schema(&fury.schema::<Color>().unwrap());
    assert!(tool.decode::<Readable>(&fury.encode("Red").unwrap()).is_err());
}

#[test]
fn scalars_and_keys_are_converted() {
    assert_field::<_, i32>("12", false);
    assert_field::<_, String>(true, false);
    assert_field::<_, Vec<u8>>(vec![1, 256], false);
    assert_field::<_, [u8; 2]>(vec![1, 255], true);
    assert_field::<_, BTreeMap<u8, bool>>(BTreeMap::from([(-1, true)]), false);
    assert_field::<_, BTreeSet<u8>>((1, 2.0), true);
    assert_field::<_, BTreeSet<u8>>((1, 1.0), false);
}

#[test]
fn a_polymorphic_place_takes_its_members_alone() {
    type Things = Vec<Box<dyn Thing>>;
    assert_field::<_, Things>((Point { x: 1.0, y: 2.0 }, "a"), true);
    assert_field::<_, Things>(vec![Box::new(Meters(None)) as Box<dyn Thing>], true);
    assert_field::<_, Things>(("a", 1), false);
    assert_field::<_, Things>((types::Marker,), false);
}

#[test]
fn a_registered_type_is_checked_under_any() {
    let fury = Fury::builder().register_named::<Link<u8>>("Link").build().unwrap();
    let tool = fury.with_schema(&fury.schema::<Value>().unwrap());
    for (name, is_read) in [("Link", false), ("Other", true)] {
        let bytes = fury.encode(&vec![Value::from(Record::new(name).with("next", -1))]).unwrap();
        assert_eq!(tool.decode::<Readable>(&bytes).is_ok(), is_read, "{name}");
    }
}

#[test]
fn sharing_needs_one_type_and_a_weak_pointer_an_owner() {
    let list = Rc::new(vec![1]);
    let twice = Two { a: list.clone(), b: list };
    assert_agrees::<_, Two<Rc<Vec<i32>>, Rc<Vec<i32>>>>(&twice, true);
    assert_agrees::<_, Two<Rc<Vec<i32>>, Vec<i8>>>(&twice, true);
    assert_agrees::<_, Two<Rc<Vec<i32>>, Rc<Vec<i8>>>>(&twice, false);
    assert_agrees::<_, Two<Weak<Vec<i32>>, Rc<Vec<i32>>>>(&twice, true);
    assert_agrees::<_, Two<Weak<Vec<i32>>, Vec<i32>>>(&twice, false);
}

#[test]
fn a_cycle_needs_a_shared_root() {
    #[derive(Encode, Decode)]
    struct Ring {
        next: Option<Rc<RefCell<Ring>>>,
    }
    let ring = Rc::new(RefCell::new(Ring { next: None }));
    ring.borrow_mut().next = Some(ring.clone());
    let (fury, bytes) = (Fury::default(), fury_core::to_vec(&ring).unwrap());
    ring.borrow_mut().next = None;

    let plain = fury.schema::<Ring>().unwrap();
    assert!(fury.decode::<Ring>(&bytes).is_err());
    assert!(fury.with_schema(&plain).decode::<Readable>(&bytes).is_err());
    let shared = fury.schema::<Rc<RefCell<Ring>>>().unwrap();
    fury.with_schema(&shared).decode::<Readable>(&bytes).unwrap();
}
