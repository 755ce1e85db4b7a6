//! What is refused, and where the error says it is.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::rc::Rc;

use fury_core::value::{Record, Shared};
use fury_core::{AsSerde, Decode, ErrorKind, Fury, Mode, Result, Serde, Value, from_slice, to_vec};
use serde::{Deserialize, Serialize, Serializer};

use super::read;
use crate::support::*;

#[track_caller]
fn assert_fails<T: Debug>(result: Result<T>, kind: ErrorKind, path: &str) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (kind, path), "{error}");
}

#[derive(Serialize, Deserialize, Debug)]
struct Shelf<T> {
    boxes: Vec<BTreeMap<String, T>>,
}

fn shelf<T>(item: T) -> Serde<Shelf<T>> {
    Serde(Shelf { boxes: vec![BTreeMap::new(), [("k".into(), item)].into()] })
}

const ON_SHELF: &str = r#"Shelf.boxes[1]["k"]"#;

#[derive(Serialize, Deserialize, Debug)]
struct Nested(Vec<Nested>);

fn nested(depth: usize) -> Value {
    (0..depth).fold(Vec::<Value>::new().into(), |inner, _| vec![inner].into())
}

#[test]
fn a_null_inside_some_is_refused() {
    assert_fails(to_vec(&shelf(Some(None::<i32>))), ErrorKind::Unsupported, ON_SHELF);
    assert_fails(to_vec(&shelf(Some(()))), ErrorKind::Unsupported, ON_SHELF);
}

#[test]
fn a_null_inside_an_option_of_ours_is_kept() {
    assert_eq!(convert::<Option<Serde<()>>>(Some(Serde(()))).unwrap(), Some(Serde(())));
}

#[test]
fn nothing_is_rounded_or_dropped() {
    assert_fails(read::<Shelf<u8>>(shelf(256)), ErrorKind::Inexact, ON_SHELF);
    assert_does_not_fit::<Serde<f32>>(0.1);
    assert_does_not_fit::<Serde<f64>>((1i64 << 53) + 1);
    assert_does_not_fit::<Serde<i32>>(0.5);
    assert_does_not_fit::<Serde<char>>("ab");
    assert_does_not_fit::<Serde<(i32, i32)>>([1, 2, 3]);
    assert_does_not_fit::<Serde<(i32, i32)>>([1]);
    assert_does_not_fit::<Serde<[u8; 1]>>([1u8, 2]);
}

#[test]
fn a_key_that_stands_twice_is_refused() {
    let message = from_hex("06ff100202880c07066102066104");
    let result = from_slice::<Serde<BTreeMap<String, i64>>>(&message);
    assert_fails(result, ErrorKind::Malformed, r#"["a"]"#);
}

#[test]
fn wrong_types_and_missing_fields() {
    assert_fails(read::<Shelf<String>>(shelf(1)), ErrorKind::TypeMismatch, ON_SHELF);
    assert_fails(read::<Shelf<u8>>(Record::new("Shelf")), ErrorKind::MissingField, "");
    assert_fails(read::<Shelf<u8>>([[0; 0]]), ErrorKind::TypeMismatch, "");
    assert_fails(
        read::<Shelf<u8>>(BTreeMap::from([(0, [0; 0])])),
        ErrorKind::TypeMismatch,
        "[entry 0]",
    );
    assert_fails(read::<Vec<String>>([span(1, 0)]), ErrorKind::TypeMismatch, "[0]");
}

#[test]
fn consistent_mode_refuses_structs() {
    assert_fails(codec(Mode::Consistent).encode(&shelf(1)), ErrorKind::Unsupported, "");
}

#[test]
fn a_cycle_is_not_read() {
    let message = from_hex("0600100101980c100a6d65fe00");
    let result = from_slice::<Serde<BTreeMap<String, BTreeMap<String, ()>>>>(&message);
    assert_fails(result, ErrorKind::Reference, r#"["me"]"#);
}

#[test]
fn a_cycle_is_not_written() {
    struct Ring {
        next: RefCell<Option<Rc<Ring>>>,
        in_list: bool,
    }
    impl Serialize for Ring {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let next = self.next.borrow();
            match self.in_list {
                true => serializer.collect_seq(next.as_deref()),
                false => next.as_deref().serialize(serializer),
            }
        }
    }
    for in_list in [true, false] {
        let ring = Rc::new(Ring { next: None.into(), in_list });
        ring.next.replace(Some(ring.clone()));
        assert_refused(Serde(&*ring), ErrorKind::Limit);
        ring.next.take();
    }
}

#[test]
fn the_deepest_value_takes_no_more_stack_than_there_is() {
    let Serde(mut deep) = convert::<Serde<Nested>>(nested(10_000)).unwrap();
    assert_eq!(to_vec(&Serde(&deep)).unwrap(), to_vec(&nested(10_000)).unwrap());
    assert_refused(Serde([&deep]), ErrorKind::Limit);
    while let Some(inner) = deep.0.pop() {
        deep = inner;
    }
}

#[test]
fn what_serde_buffers_is_bounded() {
    #[derive(Deserialize, Debug)]
    #[serde(untagged)]
    enum Any {
        List(#[expect(dead_code)] Vec<Any>),
    }
    read::<Any>(nested(127)).unwrap();
    assert_eq!(read::<Any>(nested(10_000)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_type_that_is_only_itself_ends() {
    #[derive(Deserialize, Debug)]
    struct Endless(#[expect(dead_code)] Option<Box<Endless>>);
    assert_fails(read::<Endless>(1), ErrorKind::Limit, "");
}

#[test]
fn copies_are_bounded_for_the_whole_message() {
    #[derive(Decode, Debug)]
    struct Field(
        #[fury(with = AsSerde)]
        #[expect(dead_code)]
        Nested,
    );

    let fury = Fury::builder().max_copied_bytes(10_000).build().unwrap();
    let doubled = |times| {
        (0..times).fold(nested(0), |inner, _| vec![Value::from(Shared::new(inner)); 2].into())
    };
    let bomb = fury.encode(&doubled(60)).unwrap();
    assert_eq!(fury.decode::<Serde<Nested>>(&bomb).unwrap_err().kind(), ErrorKind::Limit);

    let small = Value::from(Shared::new(doubled(6)));
    let [one, many] = [1, 100].map(|len| fury.encode(&vec![small.clone(); len]).unwrap());
    fury.decode::<Vec<Field>>(&one).unwrap();
    assert_eq!(fury.decode::<Vec<Field>>(&many).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_damaged_message_is_an_error_or_a_value() {
    type Item = (Option<u8>, Result<String, f32>, Vec<u8>);
    let item: Item = (Some(1), Ok("text".into()), vec![1, 2]);
    let fury = codec(Mode::KeyValue);
    let message = fury.encode(&shelf(item)).unwrap();
    for at in 0..message.len() {
        assert!(fury.decode::<Serde<Shelf<Item>>>(&message[..at]).is_err());
        for byte in 0..=u8::MAX {
            let mut damaged = message.clone();
            damaged[at] = byte;
            if let Err(error) = fury.decode::<Serde<Shelf<Item>>>(&damaged) {
                assert!(error.offset().is_some(), "{error}");
            }
        }
    }
}
