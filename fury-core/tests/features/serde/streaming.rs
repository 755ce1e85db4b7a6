//! Headers, type meta and field order, which the writer puts right after the values.

use std::collections::{BTreeMap, HashMap};

use fury_core::value::{Map, Record};
use fury_core::{ErrorKind, Fury, Mode, Serde, SerdeByName, Value, from_slice, to_vec};
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Deserialize, Serialize, Serializer};

use super::assert_comes_back;
use crate::support::*;

/// Any value, with lengths that may be unknown or wrong.
#[derive(Clone, Debug)]
enum Doc {
    Null,
    Int(i64),
    Text(String),
    List(Option<usize>, Vec<Doc>),
    Map(Option<usize>, Vec<(Doc, Doc)>),
    Struct(Vec<(&'static str, Doc)>),
}

impl Serialize for Doc {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Doc::Null => serializer.serialize_none(),
            Doc::Int(int) => serializer.serialize_i64(*int),
            Doc::Text(text) => serializer.serialize_str(text),
            Doc::List(len, items) => {
                let mut list = serializer.serialize_seq(*len)?;
                items.iter().try_for_each(|item| list.serialize_element(item))?;
                list.end()
            }
            Doc::Map(len, entries) => {
                let mut map = serializer.serialize_map(*len)?;
                entries.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
                map.end()
            }
            Doc::Struct(fields) => {
                let mut record = serializer.serialize_struct("Doc", fields.len())?;
                fields.iter().try_for_each(|(name, value)| record.serialize_field(name, value))?;
                record.end()
            }
        }
    }
}

impl From<&Doc> for Value {
    fn from(doc: &Doc) -> Self {
        match doc {
            Doc::Null => Value::Null,
            Doc::Int(int) => (*int).into(),
            Doc::Text(text) => text.as_str().into(),
            Doc::List(_, items) => items.iter().collect(),
            Doc::Map(_, entries) => Map::from_iter(entries.iter().map(|(k, v)| (k, v))).into(),
            Doc::Struct(fields) => {
                let empty = Record::new(fury_core::Identity::Anonymous);
                fields.iter().fold(empty, |record, (name, value)| record.with(*name, value)).into()
            }
        }
    }
}

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % end as u64) as usize
    }

    /// A document of one of the first `kinds` kinds.
    fn doc(&mut self, kinds: usize, depth: usize) -> Doc {
        let kind = self.below(if depth == 0 { 3 } else { kinds });
        self.doc_of_kind(kind, kinds, depth)
    }

    fn doc_of_kind(&mut self, kind: usize, kinds: usize, depth: usize) -> Doc {
        let len =
            if depth == 1 { [0, 1, 2, 5, 127, 128, 300][self.below(7)] } else { self.below(4) };
        let claimed = [None, Some(len), Some(len), Some(len + 200), Some(1)][self.below(5)];
        let common = (self.below(2) == 0).then(|| self.below(if depth > 1 { kinds } else { 3 }));
        let mut child = || match common {
            Some(kind) => self.doc_of_kind(kind, kinds, depth - 1),
            None => self.doc(kinds, depth - 1),
        };
        let key = |at: usize| match len % 3 == 2 && at.is_multiple_of(2) {
            true => Doc::Int(at as i64),
            false => Doc::Text(format!("k{at}")),
        };
        match kind {
            0 => Doc::Null,
            1 => Doc::Int(self.0 as i64 >> self.below(64)),
            2 => Doc::Text("x".repeat(self.below(70))),
            3 => Doc::List(claimed, (0..len).map(|_| child()).collect()),
            4 => Doc::Map(claimed, (0..len).map(|at| (key(at), child())).collect()),
            _ => {
                Doc::Struct(["z", "a", "m", "b"].iter().take(len).map(|n| (*n, child())).collect())
            }
        }
    }
}

#[test]
fn lists_and_maps_hold_what_was_written() {
    let mut random = Random(1);
    for _ in 0..300 {
        let doc = random.doc(5, 3);
        assert_eq!(convert::<Value>(Serde(&doc)).unwrap(), Value::from(&doc));
    }
}

#[test]
fn structs_hold_the_same_in_every_setting() {
    let sorted = Fury::builder().deterministic(true).build().unwrap();
    let mut random = Random(2);
    for _ in 0..200 {
        let doc = random.doc(6, 3);
        let expected = Value::from(&doc);
        for fury in [&Fury::default(), &codec(Mode::KeyValue), &sorted] {
            assert_eq!(
                fury.decode::<Value>(&fury.encode(&Serde(&doc)).unwrap()).unwrap(),
                expected
            );
        }
    }
}

#[test]
fn type_meta_may_take_more_than_the_byte_that_was_left() {
    let one = |at| Doc::Struct(vec![(format!("f{at}").leak(), Doc::Int(at))]);
    let holders = (0..200).map(|at| {
        let (list, map) = (vec![one(at); 2], vec![(one(at), one(at + 1))]);
        Doc::Struct(vec![("list", Doc::List(Some(2), list)), ("map", Doc::Map(Some(1), map))])
    });
    let doc = Doc::List(Some(200), holders.collect());
    assert_eq!(convert::<Value>(Serde(&doc)).unwrap(), Value::from(&doc));
    let cases = Vec::from_iter((0..200).map(|at| Ok::<_, ()>(one(at))));
    let Value::Union(last) = &convert::<Value>(Serde(cases)).unwrap()[199] else { panic!() };
    assert_eq!(*last.value(), Value::from(&one(199)));
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
enum Shape {
    Dot,
    Circle { radius: u8, name: String },
    Poly(Vec<Shape>, Option<u8>),
}

fn shapes() -> HashMap<String, Shape> {
    let circle = Shape::Circle { radius: 1, name: "c".into() };
    let all = [Shape::Dot, circle.clone(), Shape::Poly(vec![circle, Shape::Dot], None)];
    (0..40).map(|at| (at.to_string(), all[at % 3].clone())).collect()
}

#[test]
fn bytes_do_not_depend_on_what_the_thread_has_written() {
    let value = Serde(BTreeMap::from_iter(shapes()));
    let fresh = std::thread::scope(|scope| scope.spawn(|| to_vec(&value).unwrap()).join().unwrap());
    to_vec(&Serde(Shape::Poly(vec![], Some(1)))).unwrap();
    assert_eq!(to_vec(&value).unwrap(), fresh);
}

#[test]
fn a_deterministic_codec_sorts_maps_and_keeps_the_names_of_variants() {
    #[derive(Deserialize, PartialEq, Debug)]
    enum Reordered {
        Poly(Vec<Reordered>, Option<u8>),
        Circle { radius: u8 },
        Dot,
    }
    let fury = Fury::builder().deterministic(true).build().unwrap();
    let bytes = fury.encode(&Serde(shapes())).unwrap();
    assert_eq!(bytes, fury.encode(&Serde(shapes())).unwrap());
    let Serde(back): Serde<BTreeMap<String, Reordered>> = fury.decode(&bytes).unwrap();
    assert_eq!(back["0"], Reordered::Dot);
}

#[test]
fn every_way_of_sending_a_message_works() {
    let value = (shapes(), vec![7u8; 100_000]);
    for fury in [Fury::default(), codec(Mode::KeyValue)] {
        let mut streamed = Vec::new();
        fury.encode_to(&mut streamed, &Serde(&value)).unwrap();
        assert_eq!(fury.decode(&streamed).map(|Serde(back)| back).ok(), Some(value.clone()));

        let mut taken = Vec::new();
        let take = |buffer: &[u8]| (taken.push(buffer.to_vec()), true).1;
        let message = fury.encode_out_of_band(&Serde(&value), take).unwrap();
        let back = fury.decode_out_of_band(&message, taken.iter().map(Vec::as_slice));
        assert_eq!((taken.len(), back.map(|Serde(back)| back).ok()), (1, Some(value.clone())));
    }
    let mut channel = fury_core::records::Channel::new(&Fury::default());
    for _ in 0..2 {
        let message = channel.encode(&SerdeByName(&value)).unwrap();
        assert_eq!(channel.decode(&message).map(|Serde(back)| back).ok(), Some(value.clone()));
    }
}

#[test]
fn a_value_is_serialized_once() {
    struct Once(std::cell::Cell<Option<std::ops::Range<i32>>>);
    impl Serialize for Once {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(self.0.take().unwrap().filter(|int| int % 2 == 0))
        }
    }
    let once = || Once(Some(0..400).into());
    let evens = Vec::from_iter((0..400).step_by(2));
    assert_eq!(convert::<Vec<i32>>(Serde(once())).unwrap(), evens);
    assert_eq!(convert::<Vec<Vec<Vec<i32>>>>(vec![Serde([once()])]).unwrap(), [[evens]]);
}

#[test]
fn a_serialize_may_call_the_codec() {
    struct Packed(Shape);
    impl Serialize for Packed {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_bytes(&to_vec(&Serde(&self.0)).unwrap())
        }
    }
    let (Serde(dot), packed): (Serde<Shape>, Vec<u8>) =
        convert(Serde((Shape::Dot, Packed(Shape::Poly(vec![], None))))).unwrap();
    assert_eq!((dot, from_slice(&packed).unwrap()), (Shape::Dot, Serde(Shape::Poly(vec![], None))));
}

#[test]
fn a_repeated_key_is_refused_wherever_it_stands() {
    for (len, width) in [(2, 1), (20, 1), (20, 40), (300, 1)] {
        let key = |at: usize| (Doc::Text(format!("{at:0width$}")), Doc::Null);
        let entries = (0..len).chain([len / 2]).map(key).collect();
        let error = to_vec(&Serde(Doc::Map(Some(len + 1), entries))).unwrap_err();
        assert!(error.message().contains("same key twice"), "{error}");
    }
    // Keys that differ only in the middle have one fingerprint.
    assert_comes_back(BTreeMap::from(["left1right", "left2right"].map(|key| (key.to_string(), 1))));

    // The key "a" in UTF-8, and then in Latin-1.
    let message = from_hex("06ff100202880c07066102046104");
    let error = from_slice::<Serde<BTreeMap<String, i64>>>(&message).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Malformed);
}

#[test]
fn the_writer_counts_depth_and_empty_items_as_the_reader_does() {
    #[derive(Serialize, Deserialize, Clone)]
    struct Empty {}
    #[derive(Serialize, Deserialize)]
    enum Deep {
        Unit,
        Next(Box<Deep>),
        Pair(u8, Box<Deep>),
        Named { next: Box<Deep> },
    }
    let next = Box::new(Deep::Pair(1, Deep::Next(Deep::Unit.into()).into()));
    let deep = Deep::Named { next };
    for max in 3..7 {
        let fury = Fury::builder().max_depth(max).build().unwrap();
        assert_eq!(fury.encode(&Serde(&deep)).is_ok(), max >= 5, "{max}");
        let message = to_vec(&Serde(&deep)).unwrap();
        assert_eq!(fury.decode::<Serde<Deep>>(&message).is_ok(), max >= 5, "{max}");
    }
    let fury = Fury::builder().max_empty_items(200).build().unwrap();
    for len in 198..206 {
        let empties = Serde(vec![Empty {}; len]);
        let is_read = fury.decode::<Serde<Vec<Empty>>>(&to_vec(&empties).unwrap()).is_ok();
        assert_eq!((fury.encode(&empties).is_ok(), is_read), (len <= 202, len <= 202), "{len}");
    }
}
