//! Short messages that ask for much work, and back-references to what they must not reach.

use std::cell::Cell;
use std::collections::{BinaryHeap, HashSet};
use std::rc::Rc;

use fury_core::value::{EnumCase, ExtBytes, Map, Record, Shared, Tensor};
use fury_core::{Adapter, BoxError, Decode, Encode, ErrorKind, Fury, Value, from_slice, to_vec};

use crate::support::*;

data! {
    #[fury(evolving = false)] struct Marker;
    struct Nothing;
}

#[test]
fn fields_that_take_no_bytes_count_as_empty_items_unless_the_reader_has_them() {
    data! {
        struct Marked { a: Marker, b: Marker, c: Marker, d: Marker, on: bool }
    }
    let fury = Fury::builder().register::<Marker>(1).max_empty_items(300).build().unwrap();
    let one = Marked { a: Marker, b: Marker, c: Marker, d: Marker, on: true };
    // The one field with bytes makes up for one of the four.
    let (fits, exceeds) = (vec![one.clone(); 100], vec![one; 101]);
    assert_eq!(read_as::<Value>(&fury, &fits).unwrap().as_slice().unwrap().len(), 100);
    assert_names(read_as::<Value>(&fury, &exceeds), "max_empty_items");
    assert_names(read_as::<Vec<Nothing>>(&fury, &exceeds), "max_empty_items");
    assert_eq!(copy(&fury, &exceeds), exceeds);
}

#[test]
fn a_list_cannot_claim_the_bytes_that_stand_before_it() {
    thread_local!(static BUILT: Cell<usize> = const { Cell::new(0) });

    #[derive(Decode)]
    struct Counted {
        #[fury(default = count)]
        _number: usize,
    }

    fn count() -> usize {
        BUILT.replace(BUILT.get() + 1)
    }

    let bytes = to_vec(&("a".repeat(5000), vec![Nothing; 5000])).unwrap();
    let fury = Fury::builder().max_empty_items(10).build().unwrap();
    assert_names(fury.decode::<(String, Vec<Counted>)>(&bytes), "max_empty_items");
    assert_eq!(BUILT.get(), 0);
}

#[test]
fn the_rows_of_an_empty_tensor_count_as_empty_items() {
    let tensor = |shape: &[u64]| Tensor { shape: shape.into(), items: Vec::<u8>::new() };
    round_trip(tensor(&[0, 3, 1080, 1920]));
    round_trip(tensor(&[1000, 1000, 0]));
    let free = Fury::builder().max_empty_items(usize::MAX).build().unwrap();
    for huge in [tensor(&[1 << 40, 0]), tensor(&[1 << 40, 1 << 40, 0, 5])] {
        assert_names(to_vec(&huge), "max_empty_items");
        assert_names(from_slice::<Value>(&free.encode(&huge).unwrap()), "max_empty_items");
    }
}

fn copying_little() -> Fury {
    Fury::builder().max_copied_bytes(10_000).build().unwrap()
}

#[test]
fn a_long_shared_key_counts_each_time_that_it_is_hashed() {
    let sets = |len| {
        let key = Rc::<str>::from("a".repeat(len));
        vec![HashSet::from([key, "b".into()]); 1000]
    };
    let fury = copying_little();
    assert_eq!(copy(&fury, &sets(250)), sets(250));
    assert!(read_as::<Value>(&fury, &sets(250)).is_ok());
    assert_names(read_as::<Vec<HashSet<Rc<str>>>>(&fury, &sets(1000)), "max_copied_bytes");
    assert_names(read_as::<Value>(&fury, &sets(1000)), "max_copied_bytes");

    let long = Value::from(Shared::new("a".repeat(1000)));
    let in_tuple = Value::Tuple(vec![long].into());
    for key in [in_tuple.clone(), Shared::new(in_tuple).into()] {
        let maps = vec![Value::from(Map::from_iter([(key, 1), (Value::Null, 2)])); 1000];
        assert_names(read_as::<Value>(&fury, &maps), "max_copied_bytes");
    }
}

#[test]
fn a_long_name_counts_each_time_that_a_value_copies_it() {
    let values = |len| {
        let identity = fury_core::Identity::Name("a".repeat(len));
        let case = Value::from(EnumCase { identity: identity.clone(), case: 0 });
        [case, ExtBytes { identity, bytes: vec![] }.into()].map(|value| vec![value; 1000])
    };
    for (short, long) in values(256).iter().zip(values(1000)) {
        assert_eq!(&copy(&copying_little(), short), short);
        assert_names(read_as::<Value>(&copying_little(), &long), "max_copied_bytes");
    }
}

#[test]
fn a_skipped_field_is_read_again_once_for_nothing_and_then_as_a_copy() {
    data! {
        struct Written { dropped: Rc<Vec<u32>>, kept: Vec<Rc<Vec<u32>>> }
        struct Sharing { kept: Vec<Rc<Vec<u32>>> }
        struct Copying { kept: Vec<Vec<u32>> }
    }
    let list = Rc::new(vec![1; 20_000]);
    let written = |count| Written { dropped: list.clone(), kept: vec![list.clone(); count] };
    let fury = Fury::builder().max_copied_bytes(0).build().unwrap();
    assert_eq!(read_as::<Sharing>(&fury, &written(1000)).unwrap().kept.len(), 1000);
    assert_eq!(read_as::<Copying>(&fury, &written(1)).unwrap().kept[0], *list);
    assert_names(read_as::<Copying>(&fury, &written(2)), "max_copied_bytes");
}

#[test]
fn an_inline_field_that_stands_twice_is_found_after_any_earlier_struct() {
    let [_, key_value] = evolving();
    let tagged = |tags: &[u8]| {
        let fields = tags.iter().flat_map(|tag| [0x09, 0x01, *tag, 0x01]);
        hex("26 ff 22 10").into_iter().chain([tags.len() as u8]).chain(fields).collect::<Vec<_>>()
    };
    for tags in [&[1, 2, 3][..], &[1, 2, 4, 3], &[1, 3, 2], &[1, 2]] {
        assert_eq!(key_value.decode::<Record>(&tagged(tags)).unwrap().iter().len(), tags.len());
        for twice in tags {
            let read = key_value.decode::<Record>(&tagged(&[tags, &[*twice]].concat()));
            assert!(read.unwrap_err().message().contains("twice"));
        }
    }
}

#[test]
fn a_value_that_contradicts_its_def_reads_as_it_is_and_is_not_written_back() {
    // The field #1 is declared a struct, and its type meta says INT8.
    let value: Value = from_slice(&hex("26 ff 22 10 01 09 22 01 02 07")).unwrap();
    assert_eq!(value.to_string(), "struct { #1: 7 }");
    assert_fails(to_vec(&value), ErrorKind::TypeMismatch, "(anonymous).#1");
}

#[test]
fn sharing_that_a_def_does_not_declare_is_not_dropped_in_another_mode() {
    data! {
        struct Two { a: String, b: String }
    }
    let [meta_share, _, consistent] = codecs_from(Fury::builder().register::<Two>(1));
    // A bare field has a ref flag whatever it declares, and a described one has none.
    let value: Value = consistent.decode(&hex("06 ff 41 00 06 78 fe 00")).unwrap();
    assert_eq!(copy(&consistent, &value).to_string(), r#"#1 { a: &1 "x", b: *1 }"#);
    let error = assert_fails(meta_share.encode(&value), ErrorKind::Reference, "#1.b");
    assert!(error.message().contains("not declared as tracked"));
}

#[test]
fn a_back_reference_is_never_read_as_a_pointer_to_another_type() {
    let shared = Rc::new(vec![1u8, 2]);
    for fury in codecs() {
        let pair = (shared.clone(), shared.clone());
        let kind = ErrorKind::TypeMismatch;
        assert_fails(read_as::<(Rc<Vec<u8>>, Rc<Vec<u64>>)>(&fury, &pair), kind, "[1]");
        assert_fails(read_as::<(Rc<[u8]>, Link<Vec<u8>>)>(&fury, &pair), kind, "[1]");
        assert_fails(read_as::<(Rc<Vec<u8>>, std::sync::Arc<Vec<u8>>)>(&fury, &pair), kind, "[1]");
        assert_fails(read_as::<(Rc<Vec<u8>>, std::rc::Weak<String>)>(&fury, &pair), kind, "[1]");
    }
}

#[derive(Encode, Decode)]
struct Task {
    rank: u8,
    next: Vec<Link<Task>>,
}

fn task_that_follows_itself() -> Vec<u8> {
    let task = link(Task { rank: 7, next: vec![] });
    task.borrow_mut().next.push(task.clone());
    let bytes = to_vec(&task).unwrap();
    task.borrow_mut().next.clear();
    bytes
}

#[test]
fn a_heap_never_compares_an_unfinished_element() {
    #[derive(Decode)]
    struct Ranked {
        rank: u8,
        next: BinaryHeap<Link<Ranked>>,
    }

    impl Ord for Ranked {
        fn cmp(&self, other: &Self) -> std::cmp::Ordering {
            self.rank.cmp(&other.rank)
        }
    }

    impl PartialOrd for Ranked {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            Some(self.cmp(other))
        }
    }

    impl PartialEq for Ranked {
        fn eq(&self, other: &Self) -> bool {
            self.rank == other.rank
        }
    }

    impl Eq for Ranked {}

    let read = from_slice::<Link<Ranked>>(&task_that_follows_itself());
    assert_fails(read, ErrorKind::Reference, "Ranked.next[0]");
    assert_eq!(from_slice::<BinaryHeap<u8>>(&to_vec(&[1, 1]).unwrap()).unwrap().into_vec(), [1, 1]);
}

#[test]
fn an_adapter_is_never_handed_an_unfinished_value() {
    #[derive(Decode)]
    struct Summary {
        rank: u8,
        #[fury(with = Vec<ByRank>, default)]
        next: Vec<u8>,
    }

    struct ByRank;

    impl Adapter<u8> for ByRank {
        type Repr = Link<Summary>;

        fn to_repr(rank: &u8) -> Result<Self::Repr, BoxError> {
            Ok(link(Summary { rank: *rank, next: vec![] }))
        }

        fn from_repr(task: Self::Repr) -> Result<u8, BoxError> {
            Ok(task.borrow().rank)
        }
    }

    let read = from_slice::<Link<Summary>>(&task_that_follows_itself());
    assert_fails(read, ErrorKind::Reference, "Summary.next");
    let chain = link(Task { rank: 1, next: vec![link(Task { rank: 2, next: vec![] })] });
    assert_eq!(from_slice::<Link<Summary>>(&to_vec(&chain).unwrap()).unwrap().borrow().next, [2]);
}

#[test]
fn a_long_shared_part_of_a_key_counts_each_time_that_it_is_hashed() {
    #[derive(Encode, Decode, PartialEq, Eq, Hash)]
    struct Named(Option<Rc<str>>, u32);

    let keys = |len| {
        let name = Rc::<str>::from("a".repeat(len));
        HashSet::<_>::from_iter((0..1000).map(|number| Named(Some(name.clone()), number)))
    };
    let fury = copying_little();
    assert_eq!(copy(&fury, &keys(250)).len(), 1000);
    assert_names(read_as::<HashSet<Named>>(&fury, &keys(1000)), "max_copied_bytes");
    assert_names(read_as::<HashSet<Value>>(&fury, &keys(1000)), "max_copied_bytes");
}

#[test]
fn values_that_collide_as_keys_count_each_time_that_they_are_compared() {
    // Only the first values in a key are hashed.
    let lists = |position| {
        Vec::from_iter((0..300).map(|number| {
            Vec::from_iter((0..70).map(|index| if index == position { number } else { 0 }))
        }))
    };
    let fury = Fury::builder().max_copied_bytes(1 << 20).build().unwrap();
    assert_eq!(read_as::<HashSet<Value>>(&fury, &lists(0)).unwrap().len(), 300);
    assert_names(read_as::<HashSet<Value>>(&fury, &lists(69)), "max_copied_bytes");
}
