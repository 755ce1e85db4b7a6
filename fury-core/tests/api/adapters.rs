//! Adapters inside containers.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use fury_core::{Adapter, AsOwned, BoxError, Decode, Encode, ErrorKind, Fury};

use crate::support::*;

/// A type of another crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Foreign(u8);

struct AsText;

impl Adapter<Foreign> for AsText {
    type Repr = String;

    fn to_repr(value: &Foreign) -> Result<String, BoxError> {
        Ok(value.0.to_string())
    }

    fn from_repr(text: String) -> Result<Foreign, BoxError> {
        Ok(Foreign(text.parse()?))
    }
}

#[derive(Encode, Decode, PartialEq, Debug)]
struct NotClone(u8);

#[derive(Encode, Decode, PartialEq, Debug)]
struct Adapted<T> {
    #[fury(with = HashMap<AsText, _>)]
    keys: HashMap<Foreign, T>,
    #[fury(with = BTreeMap<_, Vec<Option<AsText>>>)]
    values: BTreeMap<Vec<u8>, Vec<Option<Foreign>>>,
    #[fury(with = Option<HashSet<AsText>>)]
    set: Option<HashSet<Foreign>>,
    #[fury(with = VecDeque<(AsText, _, [AsText; 2])>)]
    rows: VecDeque<(Foreign, NotClone, [Foreign; 2])>,
    #[fury(with = Result<Box<AsText>, Box<[AsOwned]>>)]
    outcome: Result<Box<Foreign>, Box<[Cow<'static, str>]>>,
    #[fury(with = Rc<RefCell<AsText>>)]
    cell: Rc<RefCell<Foreign>>,
}

#[derive(Encode)]
struct Plain {
    keys: HashMap<String, NotClone>,
    values: BTreeMap<Vec<u8>, Vec<Option<String>>>,
    set: Option<HashSet<String>>,
    rows: VecDeque<(String, NotClone, [String; 2])>,
    outcome: Result<String, Vec<String>>,
    cell: Rc<String>,
}

#[test]
fn the_bytes_are_those_of_the_same_containers_around_the_representations() {
    let text = |number: u8| number.to_string();
    let adapted = Adapted {
        keys: [(Foreign(1), NotClone(2)), (Foreign(3), NotClone(4))].into(),
        values: [(vec![5], vec![Some(Foreign(6)), None])].into(),
        set: Some([Foreign(7), Foreign(8)].into()),
        rows: [(Foreign(9), NotClone(10), [Foreign(11); 2])].into(),
        outcome: Err(["a".into()].into()),
        cell: link(Foreign(12)),
    };
    let plain = Plain {
        keys: [(text(1), NotClone(2)), (text(3), NotClone(4))].into(),
        values: [(vec![5], vec![Some(text(6)), None])].into(),
        set: Some([text(7), text(8)].into()),
        rows: [(text(9), NotClone(10), [text(11), text(11)])].into(),
        outcome: Err(vec!["a".into()]),
        cell: text(12).into(),
    };
    for fury in codecs_from(Fury::builder().deterministic(true)) {
        assert_eq!(fury.encode(&adapted).unwrap(), fury.encode(&plain).unwrap());
        assert_eq!(copy(&fury, &adapted), adapted);
    }
}

#[test]
fn sharing_and_cycles_are_kept_around_an_adapter() {
    #[derive(Encode, Decode)]
    struct Node {
        #[fury(with = Vec<Arc<Mutex<AsText>>>)]
        locks: Vec<Arc<Mutex<Foreign>>>,
        #[fury(with = BTreeMap<AsText, _>)]
        edges: BTreeMap<Foreign, Link<Node>>,
    }

    let lock = Arc::new(Mutex::new(Foreign(1)));
    let node = link(Node { locks: vec![lock.clone(), lock], edges: BTreeMap::new() });
    node.borrow_mut().edges.insert(Foreign(2), node.clone());
    for fury in codecs() {
        let back = copy(&fury, &node);
        let Node { locks, edges } = &*back.borrow();
        assert!(Arc::ptr_eq(&locks[0], &locks[1]) && Rc::ptr_eq(&back, &edges[&Foreign(2)]));
        assert_eq!((*locks[0].lock().unwrap(), Arc::strong_count(&locks[0])), (Foreign(1), 2));
    }
}

#[test]
fn keys_that_an_adapter_merges_are_refused() {
    data! {
        struct Texts { items: BTreeSet<String> }
        struct Numbers { #[fury(with = BTreeSet<AsText>)] items: BTreeSet<Foreign> }
    }
    struct AsParity;

    impl Adapter<Foreign> for AsParity {
        type Repr = bool;

        fn to_repr(value: &Foreign) -> Result<bool, BoxError> {
            Ok(value.0 % 2 == 1)
        }

        fn from_repr(is_odd: bool) -> Result<Foreign, BoxError> {
            Ok(Foreign(is_odd.into()))
        }
    }

    data! { struct Parities(#[fury(with = BTreeSet<AsParity>)] BTreeSet<Foreign>); }
    assert_unwritable(Parities([1, 3].map(Foreign).into()), ErrorKind::Unsupported, "[1]");

    let texts = |items: [&str; 2]| Texts { items: items.map(String::from).into() };
    assert_unreadable::<Numbers>(texts(["01", "1"]), ErrorKind::Malformed, "Numbers.items[1]");
    assert_unreadable::<Numbers>(texts(["1", "x"]), ErrorKind::Custom, "Numbers.items[1]");
}
