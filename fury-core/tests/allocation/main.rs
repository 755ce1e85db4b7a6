//! A length that the input merely claims allocates nothing large, and neither does bulk data that
//! is only passed on.
//!
//! This is a binary of its own because it replaces the allocator.

mod amplification;
mod untrusted;

use std::alloc::{GlobalAlloc, Layout, System};
use std::borrow::Cow;
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::io;

use fury_core::records::{RecordReader, RecordWriter};
use fury_core::value::Tensor;
use fury_core::{Array, DecodeOwned, ErrorKind, Fury, Mode, Value, from_slice};

thread_local! {
    static REQUESTED: Cell<usize> = const { Cell::new(0) };
    static FREED: Cell<usize> = const { Cell::new(0) };
    /// The most by which the first has been ahead of the second.
    static PEAK: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTED.set(REQUESTED.get().saturating_add(layout.size()));
        PEAK.set(PEAK.get().max(REQUESTED.get().saturating_sub(FREED.get())));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        FREED.set(FREED.get().saturating_add(layout.size()));
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The most memory that `run` holds at once. A block that grows counts with both of its sizes.
fn peak_of<R>(run: impl FnOnce() -> R) -> (R, usize) {
    [&REQUESTED, &FREED, &PEAK].into_iter().for_each(|count| count.set(0));
    (run(), PEAK.get())
}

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

fn requested_by<T>(run: impl FnOnce() -> T) -> (T, usize) {
    REQUESTED.set(0);
    (run(), REQUESTED.get())
}

#[test]
fn a_tensor_goes_out_of_band_and_comes_back_with_no_copy() {
    let (fury, items) = (Fury::default(), vec![7u8; 64 << 20]);
    let tensor = Tensor { shape: vec![64, 1 << 20], items: &items[..] };
    let ((), requested) = requested_by(|| {
        let message = fury.encode_out_of_band(&tensor, |buffer| std::ptr::eq(buffer, &items[..]));
        let message = message.unwrap();
        let back: Tensor<Cow<[u8]>> = fury.decode_out_of_band(&message, [&items[..]]).unwrap();
        assert!(std::ptr::eq(&*back.items, &items[..]));
    });
    assert!(requested < 32 << 10, "{requested} bytes");
}

#[test]
fn streaming_takes_one_small_buffer() {
    let map: HashMap<u32, u32> = (0..100_000).zip(0..).collect();
    let value = ("a".repeat(1 << 20), vec![0.5; 1 << 17], Array(vec![1u64; 1 << 17]), map);
    for mode in [Mode::Consistent, Mode::KeyValue] {
        let fury = Fury::builder().mode(mode).build().unwrap();
        let ((), requested) = requested_by(|| fury.encode_to(io::sink(), &value).unwrap());
        assert!(requested < 96 << 10, "{requested} bytes");
    }
}

#[test]
fn more_records_take_no_more_memory() {
    #[derive(fury_core::Encode, fury_core::Decode)]
    struct Tick {
        number: u64,
    }

    let fury = Fury::default();
    let requested_for = |count: u64| {
        let mut file = Vec::with_capacity(32 * count as usize);
        let (sum, requested) = requested_by(|| {
            let mut log = RecordWriter::new(&fury, &mut file);
            (0..count).for_each(|number| log.write(&Tick { number }).unwrap());
            let mut log = RecordReader::new(&fury, &log.finish().unwrap()[..]);
            log.iter::<Tick>().map(|tick| tick.unwrap().number).sum::<u64>()
        });
        assert_eq!(sum, count * (count - 1) / 2);
        requested
    };
    let (few, many) = (requested_for(10_000), requested_for(100_000));
    assert!(many < few + (8 << 10), "{few} bytes, then {many}");
}

#[test]
fn a_frame_that_claims_four_gibibytes() {
    let file = [&b"\x89FURY\x01"[..], &[0xff; 8], &[0; 100]].concat();
    let mut log = RecordReader::new(&Fury::default(), &file[..]);
    let (error, requested) = requested_by(|| log.read::<Value>().unwrap_err());
    assert_eq!(error.kind(), ErrorKind::TornTail);
    assert!(requested < 96 << 10, "{requested} bytes");
}
