//! A length that the input merely claims allocates nothing large.
//!
//! This is a binary of its own because it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use fury_core::{Array, DecodeOwned, Value, from_slice};

thread_local!(static REQUESTED: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTED.set(REQUESTED.get().saturating_add(layout.size()));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[track_caller]
fn assert_fails_within<T: DecodeOwned>(budget: usize, message: &[u8]) {
    REQUESTED.set(0);
    assert!(from_slice::<T>(message).is_err());
    let requested = REQUESTED.get();
    assert!((1..budget).contains(&requested), "{requested} bytes for {message:02x?}");
}

/// Puts lengths from a million up between `before` and `after`.
#[track_caller]
fn check<T: DecodeOwned>(before: &[u8], after: &[u8]) {
    for claim in [&[0xc2, 0x84, 0x3d][..], &[0xfe, 0xff, 0xff, 0xff, 0x0f], &[0xfe; 9]] {
        let message = [before, claim, after].concat();
        assert_fails_within::<T>(32 << 10, &message);
        assert_fails_within::<Value>(32 << 10, &message);
    }
}

#[test]
fn collections() {
    check::<Vec<i64>>(&[0x06, 0xff, 14], &[4, 7, 0]);
    check::<Vec<f64>>(&[0x06, 0xff, 14], &[4, 11, 0]);
    check::<Vec<String>>(&[0x06, 0xff, 14], &[4, 12, 2]);
    check::<HashSet<i64>>(&[0x06, 0xff, 15], &[4, 7, 0]);
    check::<HashMap<i64, i64>>(&[0x06, 0xff, 16], &[1, 0x88, 7, 7, 0, 0]);
}

#[test]
fn text_buffers_and_tensors() {
    check::<String>(&[0x06, 0xff, 12], b"a");
    check::<Vec<u8>>(&[0x06, 0xff, 20], b"a");
    check::<Array<Vec<i16>>>(&[0x06, 0xff, 24], b"ab");
    check::<Vec<u8>>(&[0x06, 0xff, 30], &[1]);
    check::<Value>(&[0x06, 0xff, 31, 0], &[1]);
    check::<Value>(&[0x06, 0xff, 37], b"a");
}

#[test]
fn names_fields_and_defs() {
    let section = [0x16, 7, 0, 0, 0, 0xff, 0x40, 0];
    check::<Value>(&[0x06, 0xff, 35, 0], b"a");
    check::<Value>(&[0x26, 0xff, 34, 0x10], &[9, 1, 0, 1]);
    check::<Value>(&section, &[]);
    check::<Value>(&[&section[..], &[1, 0x1f, 0, 0, 0, 0, 0, 0, 0]].concat(), &[0, 34]);
    check::<Value>(&[&section[..], &[1, 0x11, 0, 0, 0, 0, 0, 0, 0]].concat(), &[34]);
}

#[test]
fn nested_lists_cannot_each_claim_the_rest_of_the_input() {
    // A thousand levels, each of 2,000 lists.
    let message = [&[0x06, 0xff, 14][..], &[0xd0, 0x0f, 4, 14].repeat(1000)].concat();
    assert_fails_within::<Value>(100 * message.len(), &message);
}
