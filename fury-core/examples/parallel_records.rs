//! Reads a record file on every core, each thread a range of its bytes.
//!
//! ```text
//! cargo run --release --features zstd --example parallel_records -- events.fury
//! ```

use std::ops::Range;
use std::{env, fs, thread};

use fury_core::records::RecordReader;
use fury_core::{BoxError, Fury, Value};

/// Decodes the records of one range, and returns how many they were.
fn read_range(fury: &Fury, path: &str, bytes: Range<u64>) -> fury_core::Result<u64> {
    let mut reader = RecordReader::open(fury, path)?.with_range(bytes)?;
    reader.iter::<Value>().map(|record| record.map(|_| 1)).sum()
}

fn main() -> Result<(), BoxError> {
    let path = &env::args().nth(1).ok_or("name a record file")?;
    let (fury, threads) = (&Fury::default(), thread::available_parallelism()?.get() as u64);
    let share = fs::metadata(path)?.len().div_ceil(threads);
    thread::scope(|scope| {
        let ranges = (0..threads).map(|index| index * share..(index + 1) * share);
        let readers: Vec<_> =
            ranges.map(|bytes| scope.spawn(move || read_range(fury, path, bytes))).collect();
        for (index, reader) in readers.into_iter().enumerate() {
            println!("thread {index}: {} records", reader.join().expect("reading never panics")?);
        }
        Ok(())
    })
}
