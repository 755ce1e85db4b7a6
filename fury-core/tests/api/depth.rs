//! Very deep values on a very small stack. None of these types has a `Drop` that loops.

use std::cell::Cell;
use std::mem::take;
use std::rc::Rc;

use fury_core::{Decode, DecodeOwned, Encode, ErrorKind, Fury, Mode, Value};

use crate::support::*;

const MILLION: usize = 1_000_000;

thread_local!(static ALIVE: Cell<usize> = const { Cell::new(0) });

/// Counts the values that hold it.
struct Alive;

impl Default for Alive {
    fn default() -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self
    }
}

impl Drop for Alive {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

#[derive(Encode, Decode, Default)]
struct Boxed {
    next: Option<Box<Boxed>>,
    #[fury(skip)]
    _alive: Alive,
}

impl Boxed {
    fn of(len: usize) -> Self {
        (1..len)
            .fold(Self::default(), |next, _| Self { next: Some(next.into()), ..Self::default() })
    }

    fn dismantle(mut self) -> usize {
        let links =
            std::iter::from_fn(|| self.next.take().map(|mut next| self.next = next.next.take()));
        1 + links.count()
    }
}

#[derive(Encode, Decode, Default)]
struct Linked {
    next: Option<Link<Linked>>,
    #[fury(skip)]
    _alive: Alive,
}

fn on_a_small_stack(run: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let checked = || {
            run();
            assert_eq!(ALIVE.get(), 0);
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, checked).unwrap();
    });
}

fn codec(max_depth: usize) -> Fury {
    Fury::builder().mode(Mode::Consistent).max_depth(max_depth).build().unwrap()
}

/// With a byte too many, the read fails only once the whole value is built.
fn assert_fails_at_the_end<T: DecodeOwned>(fury: &Fury, bytes: &[u8]) {
    let before = ALIVE.get();
    assert_fails(fury.decode::<T>(&[bytes, &[0]].concat()), ErrorKind::Malformed, "");
    assert_eq!(ALIVE.get(), before);
}

/// One after another, as each takes a lot of stack in a debug build.
#[test]
fn lists_of_a_million_links() {
    let fury = &codec(MILLION);
    on_a_small_stack(|| {
        let list = Boxed::of(MILLION);
        let bytes = fury.encode(&list).unwrap();
        list.dismantle();
        assert_eq!(fury.decode::<Boxed>(&bytes).unwrap().dismantle(), MILLION);
        assert_fails_at_the_end::<Boxed>(fury, &bytes);
    });
    on_a_small_stack(|| {
        let dismantle = |first: Link<Linked>| {
            std::iter::successors(Some(first), |node| node.borrow_mut().next.take()).count() - 1
        };
        let last = link(Linked::default());
        let prepend = |next, _| link(Linked { next: Some(next), ..Linked::default() });
        let ring = (1..MILLION).fold(last.clone(), prepend);
        last.borrow_mut().next = Some(ring.clone());
        let bytes = fury.encode(&ring).unwrap();
        dismantle(ring);
        assert_eq!(dismantle(fury.decode(&bytes).unwrap()), MILLION);
        assert_fails_at_the_end::<Link<Linked>>(fury, &bytes);
    });
    on_a_small_stack(|| {
        let list = (0..MILLION).fold(Value::Null, |next, _| vec![next].into());
        let bytes = fury.encode(&list).unwrap();
        assert!(fury.decode::<Value>(&bytes).unwrap() == list);
    });
}

#[test]
fn an_error_near_the_root_drops_a_branch_of_the_default_depth() {
    on_a_small_stack(|| {
        let pair = (Boxed::of(9_999), "no number");
        for fury in codecs() {
            let bytes = fury.encode(&pair).unwrap();
            assert_fails(fury.decode::<(Boxed, u8)>(&bytes), ErrorKind::TypeMismatch, "[1]");
            let read = fury_core::records::Channel::new(&fury).decode::<(Boxed, u8)>(&bytes);
            assert_fails(read, ErrorKind::TypeMismatch, "[1]");
        }
        pair.0.dismantle();
    });
}

#[test]
fn a_chain_of_back_references_is_freed_link_by_link() {
    #[derive(Encode, Decode, Default)]
    struct Commit {
        parent: Option<Rc<Commit>>,
        #[fury(skip)]
        _alive: Alive,
    }

    /// Its pointer is of another type, and the last to hold the chain.
    #[derive(Encode, Decode, Default)]
    struct Branch {
        head: Rc<Commit>,
    }

    on_a_small_stack(|| {
        let child =
            |parent: &Rc<Commit>| Commit { parent: Some(parent.clone()), ..Commit::default() };
        let commits =
            std::iter::successors(Some(Rc::default()), |parent| Some(child(parent).into()));
        let commits: Vec<Rc<Commit>> = commits.take(50_000).collect();
        let branch = Rc::new(Branch { head: commits[commits.len() - 1].clone() });
        let (fury, mut value) = (codec(10), (commits, branch));
        assert_fails_at_the_end::<(Vec<Rc<Commit>>, Rc<Branch>)>(
            &fury,
            &fury.encode(&value).unwrap(),
        );
        take(&mut value.1);
        value.0.into_iter().rev().for_each(drop);
    });
}

#[test]
fn a_panic_on_a_further_stack_reaches_the_caller_and_spoils_nothing() {
    fn refuse() -> u8 {
        panic!("no default")
    }

    #[derive(Decode)]
    struct Panicking {
        _next: Option<Box<Boxed>>,
        #[fury(default = refuse)]
        _absent: u8,
    }

    on_a_small_stack(|| {
        let list = Boxed::of(1000);
        let bytes = fury_core::to_vec(&list).unwrap();
        assert!(std::panic::catch_unwind(|| fury_core::from_slice::<Panicking>(&bytes)).is_err());
        assert_eq!(fury_core::from_slice::<Boxed>(&bytes).unwrap().dismantle(), list.dismantle());
    });
}
