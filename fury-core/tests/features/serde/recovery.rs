//! A `Serialize` or `Deserialize` that ignores an error, or a value, and goes on.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use fury_core::{ErrorKind, Mode, Serde, from_slice, to_vec};
use serde::de::{SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::read;
use crate::support::*;

/// `None` if the value is no `T`.
#[derive(PartialEq, Debug)]
struct Lenient<T>(Option<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(T::deserialize(deserializer).ok()))
    }
}

#[test]
fn a_value_that_fails_halfway_is_skipped() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Holder<T> {
        Holds { items: BTreeMap<String, Vec<T>>, rest: String },
    }
    fn holder<T>(items: Vec<T>) -> Holder<T> {
        Holder::Holds { items: [("k".into(), items)].into(), rest: "r".into() }
    }
    for fury in [Mode::MetaShare, Mode::KeyValue].map(codec) {
        let bytes = fury.encode(&Serde([holder(vec![1, 300, 2]), holder(vec![3])])).unwrap();
        let Serde(back): Serde<Vec<Lenient<Holder<u8>>>> = fury.decode(&bytes).unwrap();
        assert_eq!(back, [Lenient(None), Lenient(Some(holder(vec![3])))]);
    }
}

#[test]
fn what_a_skipped_value_shares_can_be_read_later() {
    let (small, large) = (Rc::new(vec![1]), Rc::new(vec![300, 1]));
    let message = (vec![small.clone(), large.clone()], large, small);
    let back: (Lenient<Vec<Vec<u8>>>, Vec<i32>, Vec<u8>) = read(message).unwrap();
    assert_eq!(back, (Lenient(None), vec![300, 1], vec![1]));
}

#[test]
fn a_value_that_is_never_looked_at_is_skipped() {
    #[derive(PartialEq, Debug)]
    struct Nothing;
    impl<'de> Deserialize<'de> for Nothing {
        fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
            Ok(Self)
        }
    }
    assert_eq!(read::<(Nothing, u8)>((vec!["a", "b"], 7)).unwrap(), (Nothing, 7));
}

#[test]
fn a_visitor_may_go_on_after_an_element_fails() {
    #[derive(PartialEq, Debug)]
    struct Valid(Vec<Vec<u8>>);
    impl<'de> Visitor<'de> for Valid {
        type Value = Self;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
            Ok(Self(std::iter::from_fn(|| items.next_element().transpose()).flatten().collect()))
        }
    }
    impl<'de> Deserialize<'de> for Valid {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_seq(Valid(Vec::new()))
        }
    }
    let lists = vec![vec![1], vec![2, 300, 3], vec![4]];
    assert_eq!(read::<Valid>(lists).unwrap(), Valid(vec![vec![1], vec![4]]));
}

#[test]
fn damage_cannot_be_ignored() {
    let mut message = to_vec(&vec![vec![true], vec![false]]).unwrap();
    let first = message.iter().rposition(|byte| *byte == 2).unwrap() + 6;
    assert_eq!(std::mem::replace(&mut message[first], 9), 1);
    let error = from_slice::<Serde<Lenient<Vec<Lenient<Vec<bool>>>>>>(&message).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Malformed);
}

#[test]
fn an_element_that_fails_to_be_written_leaves_nothing_behind() {
    type Item = Result<BTreeMap<u8, Option<Option<u8>>>, ()>;
    struct Valid(Vec<Item>);
    impl Serialize for Valid {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut list = serializer.serialize_seq(Some(self.0.len()))?;
            self.0.iter().for_each(|item| _ = list.serialize_element(item));
            list.end()
        }
    }
    let item = |inner| Ok([(1, Some(Some(1))), (2, Some(inner))].into());
    let written = Valid(vec![item(Some(2)), item(None), item(Some(3))]);
    let valid = [item(Some(2)), item(Some(3))];
    assert_eq!(read::<Vec<Item>>(Serde(&written)).unwrap(), valid);
    assert_eq!(read::<Vec<Item>>(fury_core::SerdeByName(&written)).unwrap(), valid);
}
