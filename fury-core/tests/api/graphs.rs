//! Sharing, cycles and borrowing.

mod reads_back;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};
use std::sync::{self, Arc, Mutex, RwLock};

use fury_core::{Decode, Encode, ErrorKind, Fury};

use crate::support::*;

data! {
    struct Item { id: u8 }
    struct Two<T> { a: T, b: T }
}

#[derive(Encode, Decode, Default)]
struct Node {
    id: u8,
    links: Vec<Link<Node>>,
    parent: Weak<RefCell<Node>>,
}

fn twice<T: Clone>(value: T) -> Two<T> {
    Two { a: value.clone(), b: value }
}

fn ring() -> Link<Node> {
    let first = link(Node::default());
    let second = link(Node { id: 1, links: vec![first.clone()], ..Node::default() });
    first.borrow_mut().links.push(second);
    first
}

#[test]
fn the_second_sight_is_a_back_reference() {
    assert_bytes(twice(Rc::new(Item { id: 7 })), "06 ff 22 00 07 fe 00");
    let equal = Two { a: Rc::new(Item { id: 7 }), b: Rc::new(Item { id: 7 }) };
    assert_bytes(equal, "06 ff 22 00 07 00 07");
}

#[test]
fn targets_of_every_kind_stay_shared() {
    macro_rules! check {
        ($pointer:ident: $($value:expr),*) => {$(for fury in codecs() {
            let value = $value;
            let (fields, list) = copy(&fury, &(twice(value.clone()), vec![value.clone()]));
            assert_eq!(fields.a, value);
            assert!($pointer::ptr_eq(&fields.a, &fields.b) && $pointer::ptr_eq(&fields.a, &list[0]));
            assert_eq!($pointer::strong_count(&fields.a), 3);
        })*};
    }
    check!(Rc: Rc::new(Item { id: 1 }), Rc::new(5), Rc::new(Cell::new(0.5)), Rc::new(Some(1u8)));
    check!(Arc: Arc::<str>::from("a"), Arc::<[u16]>::from([1]), Arc::new(BTreeMap::from([(1, 2)])));
}

#[test]
fn keys_and_values_of_a_map_stay_shared() {
    let name = Rc::<str>::from("a");
    for fury in codecs() {
        let (key, value) =
            copy(&fury, &BTreeMap::from([(name.clone(), name.clone())])).pop_first().unwrap();
        assert!(Rc::ptr_eq(&key, &value));
    }
}

#[test]
fn sharing_that_the_wire_cannot_hold_is_refused() {
    assert_unwritable(twice(link(None::<u8>)), ErrorKind::Reference, "Two.b");
    let inner = Rc::new(Item { id: 1 });
    assert_unwritable(
        Two { a: Rc::new(inner.clone()), b: Rc::new(inner) },
        ErrorKind::Reference,
        "Two.b",
    );
}

#[test]
fn a_weak_parent_in_a_cell() {
    let parent = link(Node::default());
    let child = link(Node { id: 1, links: vec![], parent: Rc::downgrade(&parent) });
    parent.borrow_mut().links.push(child.clone());
    for fury in codecs() {
        // The child first, so that the weak pointer is the first sight of the parent.
        let (child, parent) = copy(&fury, &(child.clone(), parent.clone()));
        assert!(Rc::ptr_eq(&child.borrow().parent.upgrade().unwrap(), &parent));
        assert!(Rc::ptr_eq(&parent.borrow().links[0], &child));
        assert!(parent.borrow().parent.upgrade().is_none());
        assert_eq!(Rc::strong_count(&parent), 1);
    }
    assert_unwritable(child, ErrorKind::Reference, "");
}

#[test]
fn a_weak_parent_without_a_cell() {
    #[derive(Encode, Decode)]
    struct Tree {
        children: Vec<Arc<Tree>>,
        parent: sync::Weak<Tree>,
    }
    let root = Arc::new_cyclic(|root| Tree {
        children: vec![Arc::new(Tree { children: vec![], parent: root.clone() })],
        parent: sync::Weak::new(),
    });
    for fury in codecs() {
        let back = copy(&fury, &root);
        assert!(Arc::ptr_eq(&back.children[0].parent.upgrade().unwrap(), &back));
        assert_eq!(Arc::strong_count(&back), 1);
    }
}

#[test]
fn a_weak_whose_owner_the_reader_lacks_is_an_error() {
    let item = Rc::new(Item { id: 1 });
    assert_unreadable::<Two<Weak<Item>>>(twice(item), ErrorKind::Reference, "");
}

#[test]
fn a_strong_cycle_through_ref_cells() {
    for fury in codecs() {
        let first = copy(&fury, &ring());
        let second = first.borrow().links[0].clone();
        assert_eq!((first.borrow().id, second.borrow().id), (0, 1));
        assert!(Rc::ptr_eq(&second.borrow().links[0], &first));
    }
}

#[test]
fn strong_cycles_through_locks() {
    macro_rules! check {
        ($lock:ident, $write:ident) => {{
            #[derive(Encode, Decode)]
            struct Locked {
                next: Option<Arc<$lock<Locked>>>,
            }
            let node = Arc::new($lock::new(Locked { next: None }));
            node.$write().unwrap().next = Some(node.clone());
            for fury in codecs() {
                let back = copy(&fury, &node);
                assert!(Arc::ptr_eq(back.$write().unwrap().next.as_ref().unwrap(), &back));
            }
            for fury in codecs_from(Fury::builder().refs(false)) {
                assert_eq!(fury.encode(&node).unwrap_err().kind(), ErrorKind::Reference);
            }
        }};
    }
    check!(Mutex, lock);
    check!(RwLock, write);
}

#[test]
fn a_strong_cycle_with_no_cell_behind_the_pointer_is_refused() {
    #[derive(Encode)]
    struct Inside {
        next: RefCell<Option<Rc<Inside>>>,
    }
    let node = Rc::new(Inside { next: None.into() });
    node.next.replace(Some(node.clone()));
    assert_unwritable(node, ErrorKind::Reference, "Inside.next");
}

#[test]
fn a_borrowed_cell_is_an_error_and_no_panic() {
    let cell = RefCell::new(1);
    let _borrow = cell.borrow_mut();
    assert_unwritable(&cell, ErrorKind::Unsupported, "");
}

#[test]
fn plain_targets_get_copies_and_no_cycles() {
    data! {
        struct Plain { links: Vec<Plain> }
    }
    for fury in codecs() {
        let shared = twice(Rc::new(vec![Rc::new(Item { id: 3 })]));
        assert_eq!(read_as::<Two<Vec<Item>>>(&fury, &shared).unwrap(), twice(vec![Item { id: 3 }]));
        let copies: Two<Vec<Rc<Item>>> = read_as(&fury, &shared).unwrap();
        assert!(Rc::ptr_eq(&copies.a[0], &copies.b[0]));
    }
    assert_unreadable::<Plain>(ring(), ErrorKind::Reference, "Plain.links[0].links[0]");
}

#[test]
fn with_tracking_off_sharing_is_copied_and_a_cycle_refused() {
    for fury in codecs_from(Fury::builder().refs(false)) {
        let shared = twice(Rc::new(Item { id: 1 }));
        assert_eq!(fury.encode(&shared).unwrap(), fury.encode(&twice(Item { id: 1 })).unwrap());
        assert_eq!(fury.encode(&ring()).unwrap_err().kind(), ErrorKind::Reference);
        assert_fails(fury.encode(&Rc::downgrade(&shared.a)), ErrorKind::Reference, "");
    }
}

#[test]
fn a_set_element_is_never_compared_before_it_is_read() {
    #[derive(Encode, Decode, PartialEq, Eq, PartialOrd, Ord)]
    struct Member {
        id: u8,
        links: BTreeSet<Link<Member>>,
    }
    assert_unreadable::<Link<Member>>(ring(), ErrorKind::Reference, "Member.links[0].links[0]");
}

#[test]
fn a_failed_read_frees_the_cycles_that_it_built() {
    thread_local!(static TOKEN: Rc<()> = Rc::default());
    fn token() -> Rc<()> {
        TOKEN.with(Rc::clone)
    }
    #[derive(Decode)]
    struct Counted {
        #[fury(rename = "links")]
        _links: Vec<Link<Counted>>,
        #[fury(skip, default = token)]
        _token: Rc<()>,
    }
    for fury in evolving() {
        assert_fails(
            read_as::<(Link<Counted>, bool)>(&fury, &(ring(), 1)),
            ErrorKind::TypeMismatch,
            "[1]",
        );
        assert_eq!(TOKEN.with(Rc::strong_count), 1);
    }
    let _kept: Link<Counted> = read_as(&Fury::default(), &ring()).unwrap();
    assert_eq!(TOKEN.with(Rc::strong_count), 3);
}

#[test]
fn text_and_bytes_are_borrowed_from_the_message() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    struct View<'a> {
        text: &'a str,
        bytes: &'a [u8],
        cow_text: Cow<'a, str>,
        cow_bytes: Cow<'a, [u8]>,
    }
    let view = View { text: "é", bytes: b"b", cow_text: "c".into(), cow_bytes: b"d".into() };
    for fury in codecs() {
        let message = fury.encode(&view).unwrap();
        let back: View = fury.decode(&message).unwrap();
        assert_eq!(back, view);
        for part in [back.text.as_bytes(), back.bytes, back.cow_text.as_bytes(), &back.cow_bytes] {
            assert!(message.as_ptr_range().contains(&part.as_ptr()));
        }
    }
}

#[test]
fn latin_1_needs_a_cow() {
    let message = hex("06 ff 0c 04 e9");
    assert_eq!(consistent().decode::<Cow<str>>(&message).unwrap(), "é");
    assert_fails(consistent().decode::<&str>(&message), ErrorKind::Unsupported, "");
}

#[test]
fn a_key_that_goes_by_address_may_point_to_the_owner_of_its_set() {
    use fury_core::ByAddress;
    #[derive(Encode, Decode)]
    struct Town {
        roads: std::collections::HashSet<ByAddress<Link<Town>>>,
    }
    let [town, twin] = [(); 2].map(|()| link(Town { roads: Default::default() }));
    town.borrow_mut().roads.extend([town.clone(), twin].map(ByAddress));
    for fury in codecs() {
        let back = copy(&fury, &town);
        assert_eq!(back.borrow().roads.len(), 2);
        assert!(back.borrow_mut().roads.remove(&ByAddress(back.clone())));
    }
    town.borrow_mut().roads.clear();
}

#[test]
fn a_key_that_goes_by_address_costs_nothing_for_what_it_points_to() {
    use std::collections::HashSet;

    use fury_core::ByAddress;
    let text = Rc::new("x".repeat(10_000));
    let fury = Fury::builder().max_copied_bytes(0).build().unwrap();
    let message = fury.encode(&vec![HashSet::from([ByAddress(text)]); 10]).unwrap();

    let sets: Vec<HashSet<ByAddress<Rc<String>>>> = fury.decode(&message).unwrap();
    assert!(sets.len() == 10 && sets[0].len() == 1 && sets[0] == sets[9]);
    let by_content = fury.decode::<Vec<HashSet<Rc<String>>>>(&message);
    assert_fails(by_content, ErrorKind::Limit, "[2][0]");
}

#[test]
fn a_tuple_that_is_shared_under_two_types_is_copied_unless_it_can_change() {
    let pair = Rc::new((0, 1));
    let twice = (pair.clone(), pair);
    assert_reads(&twice, (Rc::new((0i64, 1i64)), Rc::new((0.0, 1.0))));
    let cells = read_as::<(Link<(i64, i64)>, Link<(f64, f64)>)>(&Fury::default(), &twice);
    assert_fails(cells, ErrorKind::TypeMismatch, "[1]");
}
