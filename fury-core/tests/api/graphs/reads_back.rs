//! What writes also reads back, however awkward its types, keys and cycles are.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashSet};
use std::rc::{Rc, Weak};

use fury_core::{Adapter, BoxError, ByAddress, Decode, Encode, ErrorKind, Ext, Fury, to_vec};

use crate::support::*;

/// A reader cannot make one up.
#[derive(Encode, Decode, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[fury(ext)]
struct Tens(u8);

impl Ext for Tens {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.push(self.0 / 10);
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Tens(10 * bytes[0]))
    }
}

#[derive(Encode, Decode, PartialEq, Eq, PartialOrd, Ord)]
struct Cached {
    id: u8,
    #[fury(skip)]
    hits: u8,
}

struct Unchanged;

impl<T: Clone> Adapter<T> for Unchanged {
    type Repr = T;

    fn to_repr(value: &T) -> Result<T, BoxError> {
        Ok(value.clone())
    }

    fn from_repr(repr: T) -> Result<T, BoxError> {
        Ok(repr)
    }
}

/// Holds a `Tens` in each of the ways that leave a type with no placeholder.
#[derive(Encode, Decode)]
struct Sealed<T> {
    seal: T,
    edges: Edges,
}

#[derive(Encode, Decode, Clone)]
enum Either {
    Seal(Tens),
    Nothing,
}

/// A pointer to one of the nodes.
#[derive(Encode, Decode, Clone)]
enum To {
    Plain(Link<Edges>),
    Ext(Link<Sealed<Tens>>),
    Nested(Link<Sealed<(u8, Box<[Tens; 1]>)>>),
    Optional(Link<Sealed<Option<Tens>>>),
    Enum(Link<Sealed<Either>>),
    WeakPlain(Weak<RefCell<Edges>>),
    WeakExt(Weak<RefCell<Sealed<Tens>>>),
}

impl To {
    fn edit(&self, edit: impl FnOnce(&mut Edges)) {
        match self {
            To::Plain(node) => edit(&mut node.borrow_mut()),
            To::Ext(node) => edit(&mut node.borrow_mut().edges),
            To::Nested(node) => edit(&mut node.borrow_mut().edges),
            To::Optional(node) => edit(&mut node.borrow_mut().edges),
            To::Enum(node) => edit(&mut node.borrow_mut().edges),
            To::WeakPlain(_) | To::WeakExt(_) => {}
        }
    }

    fn weakened(self) -> Self {
        match &self {
            To::Plain(node) => To::WeakPlain(Rc::downgrade(node)),
            To::Ext(node) => To::WeakExt(Rc::downgrade(node)),
            _ => self,
        }
    }
}

/// A key that goes by its number alone.
#[derive(Encode, Decode)]
struct Key(u8, To);

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Key {}

#[derive(Encode, Decode, Default)]
struct Edges {
    list: Vec<To>,
    set: BTreeSet<Key>,
    heap: BinaryHeap<Key>,
    keys: BTreeMap<Key, u8>,
    values: BTreeMap<(u8, u8), To>,
    addresses: HashSet<ByAddress<Link<Edges>>>,
    #[fury(with = Option<Unchanged>)]
    adapted: Option<To>,
    cached: BTreeSet<Option<Cached>>,
    tens: BTreeMap<(u8, Tens), u8>,
}

/// The nodes of a random graph. The first is its root.
fn graph(seed: u64) -> Vec<To> {
    let mut state = seed;
    let mut below = move |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let nodes = Vec::from_iter((0..1 + below(4)).map(|_| {
        let (seal, edges) = (Tens(10), Edges::default());
        match below(7) {
            0 => To::Ext(link(Sealed { seal, edges })),
            1 => To::Nested(link(Sealed { seal: (0, Box::new([seal])), edges })),
            2 => To::Optional(link(Sealed { seal: Some(seal), edges })),
            3 => To::Enum(link(Sealed { seal: Either::Seal(seal), edges })),
            _ => To::Plain(link(edges)),
        }
    }));
    for number in 0..below(6) as u8 {
        let (from, to) = (&nodes[below(nodes.len())], nodes[below(nodes.len())].clone());
        let to = if below(4) == 0 { to.weakened() } else { to };
        from.edit(|edges| match (below(9), to) {
            (0, to) => drop(edges.set.insert(Key(number, to))),
            (1, to) => edges.heap = [Key(number, to)].into(),
            (2, to) => drop(edges.keys.insert(Key(number, to), 0)),
            (3, to) => drop(edges.values.insert((number, 0), to)),
            (4, to) => edges.adapted = Some(to),
            (5, To::Plain(node)) => edges.addresses = [ByAddress(node)].into(),
            (6, _) => {
                edges.cached.extend([0, 1].map(|hits| Some(Cached { id: below(4) as u8, hits })))
            }
            (7, _) => edges.tens.extend([0, 1].map(|_| ((0, Tens(below(40) as u8)), 0))),
            (_, to) => edges.list.push(to),
        });
    }
    nodes
}

#[test]
fn random_graphs_are_refused_or_come_back() {
    let (codecs, mut refusals, mut written) = (codecs(), BTreeSet::new(), 0);
    for seed in 0..1500 {
        let (nodes, fury) = (graph(seed), &codecs[seed as usize % codecs.len()]);
        match fury.encode(&nodes) {
            Ok(bytes) => {
                let back: Vec<To> = fury.decode(&bytes).unwrap_or_else(|e| panic!("{seed}: {e}"));
                assert_eq!(fury.encode(&back).unwrap(), bytes, "{seed}");
                back.iter().for_each(|node| node.edit(|edges| *edges = Edges::default()));
                written += 1;
            }
            Err(error) => drop(refusals.insert(error.message().to_owned())),
        }
        nodes.iter().for_each(|node| node.edit(|edges| *edges = Edges::default()));
    }
    assert!(written > 500 && refusals.len() == 3, "{written} were written; {refusals:#?}");
}

#[test]
fn a_cycle_through_a_type_with_no_placeholder_needs_a_default() {
    #[derive(Encode, Decode)]
    struct Required {
        seal: Tens,
        next: Option<Link<Required>>,
    }
    #[derive(Encode, Decode)]
    struct Defaulted {
        #[fury(default = zero)]
        seal: Tens,
        next: Option<Link<Defaulted>>,
    }
    fn zero() -> Tens {
        Tens(0)
    }
    let required = link(Required { seal: Tens(10), next: None });
    copy(&Fury::default(), &(required.clone(), required.clone()));
    required.borrow_mut().next = Some(required.clone());
    let error = assert_fails(to_vec(&required), ErrorKind::Reference, "Required.next");
    assert!(error.message().contains("#[fury(default)]"));

    let defaulted = link(Defaulted { seal: Tens(10), next: None });
    defaulted.borrow_mut().next = Some(defaulted.clone());
    assert_eq!(copy(&Fury::default(), &defaulted).borrow().seal.0, 10);
}

#[test]
fn a_weak_parent_and_a_trait_object_need_a_placeholder_too() {
    #[derive(Encode, Decode)]
    struct Tree {
        #[fury(with = Unchanged)]
        label: u8,
        parent: Weak<Tree>,
    }
    let tree = Rc::new_cyclic(|parent| Tree { label: 1, parent: parent.clone() });
    assert_unwritable(tree, ErrorKind::Reference, "Tree.parent");

    trait Part: std::any::Any {}
    #[derive(Encode, Decode)]
    struct Gear(Tens, Option<Rc<dyn Part>>);
    impl Part for RefCell<Gear> {}
    impl Part for u8 {}
    fury_core::polymorphic!(dyn Part => u8, RefCell<Gear>);

    let gear = link(Gear(Tens(0), None));
    gear.borrow_mut().1 = Some(gear.clone());
    let fury = Fury::builder().register::<Gear>(1).build().unwrap();
    assert_fails(fury.encode(&(gear as Rc<dyn Part>)), ErrorKind::Reference, "Gear.1");
}

#[test]
fn a_key_or_an_adapted_field_cannot_lead_back() {
    let node = link(Edges::default());
    node.borrow_mut().set.insert(Key(0, To::Plain(node.clone())));
    assert_unwritable(&node, ErrorKind::Reference, "Edges.set[0][1]");
    *node.borrow_mut() = Edges { adapted: Some(To::Plain(node.clone())), ..Edges::default() };
    assert_unwritable(&node, ErrorKind::Reference, "Edges.adapted");
    node.borrow_mut().adapted = Some(To::Plain(node.clone()).weakened());
    copy(&Fury::default(), &node);
}

#[test]
fn keys_that_would_merge_are_refused() {
    let cached = |id, hits| Cached { id, hits };
    assert_unwritable(BTreeSet::from([cached(1, 0), cached(1, 1)]), ErrorKind::Unsupported, "[1]");
    assert_unwritable(BTreeMap::from([(Tens(1), 0), (Tens(2), 0)]), ErrorKind::Unsupported, "[1]");
    assert_eq!(copy(&Fury::default(), &BTreeSet::from([cached(1, 0), cached(2, 1)])).len(), 2);
    assert_eq!(copy(&Fury::default(), &BinaryHeap::from([cached(1, 0), cached(1, 1)])).len(), 2);
    let twins = HashSet::from([0, 1].map(|hits| ByAddress(Rc::new(cached(1, hits)))));
    assert_eq!(copy(&Fury::default(), &twins).len(), 2);
}

#[test]
#[expect(clippy::mutable_key_type, reason = "a key is ordered by its number alone")]
fn sorting_keys_refuses_no_cycle_that_the_message_enters_elsewhere() {
    let (plain, sealed) =
        (link(Edges::default()), link(Sealed { seal: Tens(0), edges: Edges::default() }));
    plain.borrow_mut().list.push(To::Ext(sealed.clone()));
    sealed.borrow_mut().edges.list.push(To::Plain(plain.clone()));
    let keys = BTreeSet::from([0, 1].map(|number| Key(number, To::Ext(sealed.clone()))));
    let fury = Fury::builder().deterministic(true).build().unwrap();
    assert_eq!(copy(&fury, &(plain, keys)).1.len(), 2);
}
