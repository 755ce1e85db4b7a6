//! One message to a writer, and from a reader.

use std::collections::BTreeMap;
use std::error::Error as _;
use std::io::{self, Read, Write};

use fury_core::{Array, ErrorKind, Fury, Value};

use crate::support::*;

/// Is interrupted at every other call, and otherwise moves at most `step` bytes.
pub struct Trickle<T> {
    pub inner: T,
    step: usize,
    is_due: bool,
}

impl<T> Trickle<T> {
    pub fn new(inner: T, step: usize) -> Self {
        Self { inner, step, is_due: false }
    }

    fn allow(&mut self, len: usize) -> io::Result<usize> {
        self.is_due = !self.is_due;
        if self.is_due { Err(io::ErrorKind::Interrupted.into()) } else { Ok(len.min(self.step)) }
    }
}

impl<T: Write> Write for Trickle<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allow(bytes.len()).and_then(|len| self.inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<T: Read> Read for Trickle<T> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.allow(room.len()).and_then(|len| self.inner.read(&mut room[..len]))
    }
}

data! {
    struct Large {
        text: String,
        floats: Vec<f64>,
        packed: Array<Vec<u32>>,
        map: BTreeMap<u32, Option<String>>,
    }
}

fn large() -> Large {
    Large {
        text: "größe".repeat(20_000),
        floats: (0..20_000).map(f64::from).collect(),
        packed: Array((0..40_000).collect()),
        map: (0..20_000).map(|key| (key, (key != 19_000).then(|| key.to_string()))).collect(),
    }
}

#[test]
fn short_and_interrupted_calls_lose_nothing() {
    let value = large();
    for fury in both_formats_from(Fury::builder().register::<Large>(1)) {
        let mut file = Trickle::new(Vec::new(), 1000);
        fury.encode_to(&mut file, &value).unwrap();
        let read: Large = fury.decode_from(Trickle::new(&file.inner[..], 1000)).unwrap();
        assert!(read == value, "{fury:?}");
    }
}

#[test]
fn a_streamed_map_is_one_chunk_whatever_it_holds() {
    let entry = |key: i64| (key, if key < 200 { Value::from(key) } else { "text".into() });
    let (fury, map) = (consistent(), Value::Map((0..300).map(entry).collect()));
    let mut file = Vec::new();
    fury.encode_to(&mut file, &map).unwrap();
    assert_eq!(file[..7], hex("46 ff 10 ac 02 c8 07"));
    assert_eq!(fury.decode::<Value>(&file).unwrap(), map);
    assert_eq!(fury.encode(&map).unwrap()[..6], hex("06 ff 10 ac 02 7f"));
}

#[test]
fn null_is_still_one_byte() {
    let mut file = Vec::new();
    consistent().encode_to(&mut file, &None::<i32>).unwrap();
    assert_eq!(file, [1]);
}

#[test]
fn a_writer_that_fails_is_the_error() {
    for fury in both_formats_from(Fury::builder().register::<Large>(1)) {
        let error =
            assert_fails(fury.encode_to(&mut [0; 100_000][..], &large()), ErrorKind::Io, "");
        let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
        assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::WriteZero));
    }
}
