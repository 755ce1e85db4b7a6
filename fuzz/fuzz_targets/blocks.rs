//! Record files of version 2: any file, any body behind valid checksums, and any records.

#![no_main]

use std::io::Cursor;

use fury_core::records::{Compression, RecordReader, RecordWriter};
use fury_core::{ErrorKind, Fury, Value};
use fury_fuzz::FURY;

type Reader<'a> = RecordReader<Cursor<&'a [u8]>>;

/// A file of one block, whose compression, count and content length are the first bytes of `data`.
fn with_checksums(data: &[u8]) -> Option<Vec<u8>> {
    let (&[compression, a, b, c, d], body) = data.split_first_chunk()?;
    let content_len =
        if compression == 0 { body.len() as u32 } else { u32::from_le_bytes([c, d, 0, 0]) };
    let numbers = [u32::from_le_bytes([a, b, 0, 0]), content_len, body.len() as u32];
    let numbers = numbers.map(u32::to_le_bytes);
    let checked = |bytes: &[u8]| [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
    let header = [b"\x89FURYB", &[compression][..], numbers.as_flattened()].concat();
    Some([b"\x89FURY\x02\0\xff".to_vec(), checked(&header), checked(body)].concat())
}

/// The records that can be read, and whether nothing failed on the way.
fn salvage(log: &mut Reader<'_>) -> (Vec<Value>, bool) {
    let (mut kept, mut is_sound) = (Vec::new(), true);
    while let Some(record) = log.read::<Value>().transpose() {
        match record {
            Ok(value) => kept.push(value),
            Err(error) => {
                let is_damaged = error.kind() == ErrorKind::Damaged;
                assert!(!is_damaged || log.skip_damaged().unwrap() > 0, "{error}");
                is_sound = false;
            }
        }
    }
    (kept, is_sound)
}

/// Counting, seeking and ranges end on any file, and agree with reading on a sound one.
fn check(fury: &Fury, file: &[u8], choice: usize) -> Vec<Value> {
    let open = || RecordReader::seekable(fury, Cursor::new(file));
    let (records, is_sound) = salvage(&mut open());
    let (mut log, number) = (open(), choice % (records.len() + 1));
    let (count, reached) = (log.count().ok(), log.seek(number as u64).ok());
    let (rest, _) = salvage(&mut log);
    let cut = (choice % (file.len() + 1)) as u64;
    let [front, back] =
        [0..cut, cut..u64::MAX].map(|bytes| salvage(&mut open().with_range(bytes).unwrap()).0);
    if is_sound {
        assert_eq!((count, reached), (Some(records.len() as u64), Some(number as u64)));
        assert!(rest == records[number..]);
        // A frame may hold what looks like a block.
        let has_frames = file.windows(6).any(|bytes| bytes == b"\x89FURY\x01");
        assert!(has_frames || [front, back].concat() == records);
    }
    records
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (codecs, choice) = (&FURY[0], crc32fast::hash(data) as usize);
    check(&codecs.reader, data, choice);
    with_checksums(data).inspect(|file| drop(check(&codecs.reader, file, choice)));

    // Pieces of the input as records: enough of them make columns, and any may need escapes.
    let compression = [Compression::None, Compression::Zstd][choice % 2];
    let mut log = RecordWriter::new(&codecs.writer, Vec::new()).with_compression(compression);
    let pieces = data.chunks(1 + choice / 2 % 64);
    pieces.clone().for_each(|piece| log.write(piece).unwrap());
    let read = check(&codecs.writer, &log.finish().unwrap(), choice);
    assert!(read.into_iter().eq(pieces.map(|piece| Value::Bytes(piece.into()))));
});
