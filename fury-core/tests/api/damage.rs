//! A damaged message gives an error or a value, and never a panic.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};
use std::time::Duration;

use fury_core::{Array, Decode, DecodeOwned, Encode, Fury, UnknownFields, Value};

use crate::support::*;

data! {
    enum Case { Unit, Pair(u8, char), Named { id: i128 } }
    #[fury(evolving = false)] struct Bare { id: u16, #[fury(tag = 1)] tagged: bool }
    struct Rich {
        cases: Vec<Case>, map: BTreeMap<String, Option<f32>>, set: BTreeSet<i64>, bare: Bare,
        rest: (Duration, Array<Vec<i16>>, Vec<u8>),
    }
    struct Skipping;
    struct Relay { #[fury(unknown)] rest: UnknownFields }
}

#[derive(Encode, Decode)]
struct Node {
    name: Rc<str>,
    links: Vec<Link<Node>>,
    tree: Option<Rc<Tree>>,
}

#[derive(Encode, Decode)]
struct Tree {
    this: Weak<Tree>,
}

/// Reads `bytes` in each way, and says whether it is a `T` or a `Value`.
/// What a `Value` takes in, it must write and read again unchanged.
fn read_every_way<T: DecodeOwned>(fury: &Fury, bytes: &[u8]) -> bool {
    let typed = fury.decode::<T>(bytes).map(drop);
    let dynamic = fury.decode::<Value>(bytes).map(|value| {
        if let Ok(again) = fury.encode(&value) {
            assert_eq!(fury.decode::<Value>(&again).unwrap(), value, "{bytes:02x?}");
        }
    });
    let relayed = fury.decode::<Relay>(bytes).map(|relay| drop(fury.encode(&relay)));
    let results = [typed, dynamic, relayed, fury.decode::<Skipping>(bytes).map(drop)];
    for error in results.iter().filter_map(|result| result.as_ref().err()) {
        assert!(
            error.offset().is_some_and(|offset| offset <= bytes.len()),
            "{error}: {bytes:02x?}"
        );
    }
    // In consistent mode the first bytes alone are a struct with no fields, so the others may pass.
    results[..2].iter().any(Result::is_ok)
}

fn damage<T: Encode + DecodeOwned>(value: T) {
    let builder =
        Fury::builder().register::<Bare>(1).register_named::<Case>("a.Case").register::<Node>(2);
    for fury in codecs_from(builder.max_empty_items(1000)) {
        let bytes = fury.encode(&value).unwrap();
        for position in 0..bytes.len() {
            assert!(!read_every_way::<T>(&fury, &bytes[..position]), "cut at {position}");
            let mut damaged = bytes.clone();
            for byte in 0..=u8::MAX {
                damaged[position] = byte;
                read_every_way::<T>(&fury, &damaged);
            }
        }
        // The failures left nothing behind in the codec.
        assert_eq!(fury.encode(&fury.decode::<T>(&bytes).unwrap()).unwrap(), bytes);
    }
}

#[test]
fn a_struct_of_many_types() {
    damage(Rich {
        cases: vec![Case::Unit, Case::Pair(1, 'é'), Case::Named { id: i128::MIN }],
        map: [("a".into(), Some(0.5)), ("b".into(), None)].into(),
        set: [1, 300].into(),
        bare: Bare { id: 1, tagged: true },
        rest: (Duration::new(1, 2), Array(vec![1, 2]), vec![3]),
    });
}

#[test]
fn a_cyclic_graph() {
    let (name, tree) = (Rc::<str>::from("a"), Rc::new_cyclic(|this| Tree { this: this.clone() }));
    let first = link(Node { name: name.clone(), links: vec![], tree: Some(tree.clone()) });
    let second = link(Node { name, links: vec![first.clone()], tree: Some(tree) });
    first.borrow_mut().links = vec![second.clone(), second];
    damage(first);
}

#[test]
fn collections_that_nothing_declares() {
    let shared = Rc::new(vec![Some(1u64), None]);
    damage((
        shared.clone(),
        BTreeMap::from([((1u8, 'a'), shared)]),
        [Case::Unit, Case::Pair(1, 'b')],
    ));
}
