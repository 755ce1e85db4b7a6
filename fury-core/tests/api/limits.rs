//! The limits and the other settings of a codec.

use std::collections::{HashMap, HashSet};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Barrier;

use fury_core::value::Record;
use fury_core::{Decode, Encode, ErrorKind, Fury, Value};

use crate::support::*;

data! {
    struct Empty;
}

#[derive(Encode, Decode)]
struct Chain {
    next: Option<Box<Chain>>,
}

impl Chain {
    fn of(len: usize) -> Self {
        (1..len).fold(Self { next: None }, |next, _| Self { next: Some(next.into()) })
    }

    fn len(&self) -> usize {
        std::iter::successors(Some(self), |link| link.next.as_deref()).count()
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        while let Some(mut next) = self.next.take() {
            self.next = next.next.take();
        }
    }
}

#[test]
fn the_default_depth_is_ten_thousand_on_write_and_on_read() {
    for (fury, deep) in codecs().into_iter().zip(codecs_from(Fury::builder().max_depth(100_000))) {
        assert_eq!(copy(&fury, &Chain::of(10_000)).len(), 10_000);
        assert_eq!(copy(&deep, &Chain::of(100_000)).len(), 100_000);
        for len in [10_001, 100_000] {
            let written = fury.encode(&Chain::of(len)).unwrap_err();
            let read = fury.decode::<Chain>(&deep.encode(&Chain::of(len)).unwrap());
            let read = assert_fails(read, ErrorKind::Limit, &written.path());
            assert_eq!((written.kind(), written.message()), (read.kind(), read.message()));
            assert!(read.message().contains("max_depth") && read.to_string().len() < 300);
        }
    }
}

#[test]
fn writing_reading_and_skipping_count_depth_alike() {
    type BytesAndList = (Vec<u8>, Vec<i8>);
    data! {
        enum Case { Named { items: Vec<HashMap<u8, BytesAndList>> } }
        struct Holder { case: Case }
    }
    let value = Holder { case: Case::Named { items: vec![[(1, (vec![2], vec![3]))].into()] } };
    for max_depth in 0..10 {
        for (fury, free) in
            evolving_from(Fury::builder().max_depth(max_depth)).iter().zip(evolving())
        {
            let bytes = free.encode(&value).unwrap();
            let passed = [
                fury.encode(&value).is_ok(),
                fury.decode::<Holder>(&bytes).is_ok(),
                fury.decode::<Empty>(&bytes).is_ok(),
                fury.decode::<Value>(&bytes).is_ok(),
                fury.encode(&free.decode::<Value>(&bytes).unwrap()).is_ok(),
            ];
            assert_eq!(passed, [max_depth >= 7; 5], "max_depth = {max_depth}");
        }
    }
}

#[test]
fn items_that_take_no_bytes_are_counted_over_the_whole_message() {
    let [fury, ..] = codecs_from(Fury::builder().max_empty_items(100));
    let lists = |count| vec![vec![Empty; 60]; count];
    assert_eq!(copy(&fury, &lists(1)), lists(1));
    assert_fails(fury.encode(&lists(2)), ErrorKind::Limit, "[1]");
    let bytes = fury_core::to_vec(&lists(2)).unwrap();
    assert_fails(fury.decode::<Vec<Vec<Empty>>>(&bytes), ErrorKind::Limit, "[1]");
}

#[test]
fn copies_cannot_blow_a_message_up() {
    data! {
        struct Shared { halves: Vec<Rc<Shared>> }
        struct Plain { halves: Vec<Plain> }
    }
    let leaf = Rc::new(Shared { halves: vec![] });
    let tree = (0..60).fold(leaf, |half, _| Rc::new(Shared { halves: vec![half.clone(), half] }));
    for fury in codecs_from(Fury::builder().max_copied_bytes(10_000)) {
        let error = read_as::<Plain>(&fury, &tree).err().unwrap();
        assert!(error.kind() == ErrorKind::Limit && error.message().contains("max_copied_bytes"));
        let back = copy(&fury, &tree);
        assert!(Rc::ptr_eq(&back.halves[0], &back.halves[1]));
    }
}

#[test]
fn eight_threads_share_a_new_codec() {
    data! {
        struct Job { thread: usize, steps: Vec<Empty> }
    }
    for fury in codecs_from(Fury::builder().register_named::<Job>("Job")) {
        let (fury, start) = (&fury, &Barrier::new(8));
        std::thread::scope(|scope| {
            for thread in 0..8 {
                scope.spawn(move || {
                    start.wait();
                    for steps in 0..50 {
                        let job = Job { thread, steps: vec![Empty; steps] };
                        assert_eq!(copy(fury, &job), job);
                    }
                });
            }
        });
    }
}

#[test]
fn equal_maps_and_sets_give_equal_bytes_on_request() {
    // Each call seeds its hashers anew.
    let build = || -> HashMap<String, HashSet<u32>> {
        (0..150).map(|key| (key.to_string(), (0..key % 9).collect())).collect()
    };
    for (fury, unsorted) in codecs_from(Fury::builder().deterministic(true)).iter().zip(codecs()) {
        let bytes = fury.encode(&build()).unwrap();
        assert_eq!(fury.encode(&build()).unwrap(), bytes);
        assert_eq!(fury.encode(&read_as::<Value>(&unsorted, &build()).unwrap()).unwrap(), bytes);
        assert_eq!(copy(fury, &build()), build());
    }
}

#[test]
fn a_name_has_a_limit_because_each_value_and_step_of_a_path_may_copy_it() {
    let longest = "é".repeat(512);
    let too_long = format!("{longest}a");
    for fury in evolving() {
        let record = Record::new(&*longest).with(&*longest, 1);
        assert_eq!(copy(&fury, &record), record);
        assert_fails(fury.encode(&Record::new(&*too_long)), ErrorKind::Limit, "");
        assert_fails(fury.encode(&Record::new(1).with(&*too_long, 1)), ErrorKind::Limit, "");
    }
    let message = [&hex("26 ff 23 00 8c 40"), too_long.as_bytes(), &hex("20 00")].concat();
    assert_fails(fury_core::from_slice::<Value>(&message), ErrorKind::Limit, "");
}

#[test]
fn a_failed_read_has_the_stack_to_drop_what_it_built() {
    #[derive(Encode, Decode, Default)]
    struct Fork {
        first: Option<Box<Fork>>,
        second: Option<Box<Fork>>,
    }
    let branch = || (0..4_900).fold(None, |second, _| Some(Box::new(Fork { first: None, second })));
    // Deep branches, whole by the time of the error, hang from every part of a deep trunk.
    let trunk = (0..5_000).fold(Fork::default(), |rest, level| Fork {
        first: if level % 100 == 0 { branch() } else { None },
        second: Some(rest.into()),
    });
    let bytes = consistent().encode(&ManuallyDrop::new(trunk) as &Fork).unwrap();
    let error = consistent().decode::<Fork>(&bytes[..bytes.len() - 1]).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Truncated);
}
