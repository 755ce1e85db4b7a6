//! Any message, as derived types: those of the golden files, graphs, and readers that have evolved.
//!
//! The cycles of a value that was read are cut here, so whatever leaks was left by a failed read.

#![no_main]

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use fury_core::{Decode, DecodeOwned, Encode, Serde, UnknownCase, UnknownFields};
use fury_fuzz::{Codecs, FORY, FURY, fory_types, fury_types, is_fory, written};

/// What unknown fields can bring from the Fory format, and the Fury format cannot hold.
const EXCUSES: &[&str] = &["the Fury format has no room for the type id"];

/// Reads many of the golden structs, and converts, defaults or keeps their fields.
#[derive(Encode, Decode)]
struct Evolved {
    x: Option<f64>,
    #[fury(default)]
    age: u8,
    name: Option<Rc<str>>,
    label: Option<Rc<str>>,
    tags: Option<BTreeSet<Rc<str>>>,
    next: Option<Box<Evolved>>,
    home: Option<Rc<Evolved>>,
    parent: Weak<Evolved>,
    members: Option<Vec<Evolved>>,
    #[fury(tag = 200)]
    owner: Option<Case>,
    #[fury(unknown)]
    rest: UnknownFields,
}

#[derive(Encode, Decode)]
enum Case {
    Nobody,
    Email(Rc<str>),
    #[fury(unknown)]
    Other(UnknownCase),
}

/// Skips every field but one, which may refer back into them.
#[derive(Decode)]
struct Skipping {
    right: Option<Rc<Skipping>>,
}

#[derive(serde::Deserialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "reading it is the point")]
enum Untagged {
    Number(f64),
    Text(String),
    List(Vec<Untagged>),
    Map(BTreeMap<String, Option<Untagged>>),
}

type Link<T> = Rc<RefCell<T>>;

fn unlink_chain(first: &Link<fury_types::Node>) {
    let mut next = Some(first.clone());
    while let Some(node) = next {
        next = node.borrow_mut().next.take();
    }
}

fn unlink_tree(root: &Link<fory_types::Node>) {
    let (mut nodes, mut done) = (vec![root.clone()], 0);
    while let Some(node) = nodes.get(done).cloned() {
        let node = &mut *node.borrow_mut();
        nodes.extend(node.children.drain(..).chain(std::mem::take(&mut node.parent).upgrade()));
        done += 1;
    }
}

/// Values are compared by their bytes, which tell every bit and all sharing.
fn check_graph<T: Encode + DecodeOwned>(codecs: &Codecs, message: &[u8], unlink: fn(&T)) {
    let (Some(value), writer) = (codecs.read::<T>(message), &codecs.writer) else { return };
    if let Some(bytes) = written(writer.encode(&value), EXCUSES) {
        let again: T = writer.decode(&bytes).expect("what was written can be read");
        assert_eq!(writer.encode(&again).unwrap(), bytes);
        unlink(&again);
    }
    unlink(&value);
}

fn check<T: Encode + DecodeOwned>(codecs: &Codecs, message: &[u8]) {
    check_graph::<T>(codecs, message, |_| {});
}

fn check_fury(codecs: &Codecs, message: &[u8]) {
    use fury_types::*;
    check::<Person>(codecs, message);
    check::<Shape>(codecs, message);
    check::<Grid>(codecs, message);
    check::<Mixed>(codecs, message);
    check::<Vec<Vec2>>(codecs, message);
    check_graph::<NodeRef>(codecs, message, unlink_chain);
    check_graph::<Team>(codecs, message, |team| team.members.iter().for_each(unlink_chain));
}

fn check_fory(codecs: &Codecs, message: &[u8]) {
    use fory_types::*;
    check::<NewPerson>(codecs, message);
    check::<NewReading>(codecs, message);
    check::<Group>(codecs, message);
    check::<Dynamic>(codecs, message);
    check::<UnionMap>(codecs, message);
    check_graph::<Link<Node>>(codecs, message, unlink_tree);
}

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    let codecs = match message.first() {
        _ if is_fory(message) => {
            FORY.iter().for_each(|codecs| check_fory(codecs, message));
            &FORY[0]
        }
        Some(header) => {
            // The header's bits for meta share and for key-value.
            let codecs = &FURY[[2, 0, 1, 1][usize::from(header >> 4 & 3)]];
            check_fury(codecs, message);
            codecs
        }
        None => return,
    };
    // Neither Fory nor consistent mode could write it.
    check::<Evolved>(&FURY[0], message);
    codecs.read::<Skipping>(message);
    codecs.read::<Serde<Untagged>>(message);
});
