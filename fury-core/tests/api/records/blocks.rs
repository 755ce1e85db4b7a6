//! Version 2: blocks, seeking and ranges.

use std::cell::Cell;
use std::io::{Seek, SeekFrom};

use fury_core::{Format, Mode, Value};

use super::*;

/// A block as the specification has it, around bytes that need no escape.
fn block(compression: u8, count: u32, content_len: usize, body: &[u8]) -> Vec<u8> {
    let checked = |bytes: &[u8]| [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
    let numbers = [count, content_len as u32, body.len() as u32].map(u32::to_le_bytes);
    let header = [b"\x89FURYB", &[compression][..], numbers.as_flattened()].concat();
    [checked(&header), checked(body)].concat()
}

/// Counts the bytes that are read.
struct Metered<'a>(Cursor<Vec<u8>>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0.read(room).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn records_of_every_mode_and_size_come_back() {
    let long = Entry { number: 1, text: "long".repeat(400_000) };
    let records: Vec<_> = (0..9000).map(entry).chain([long]).chain((0..9).map(entry)).collect();
    let settings = [Mode::MetaShare, Mode::KeyValue, Mode::Consistent].map(|m| (Format::Fury, m));
    for (format, mode) in settings.into_iter().chain([(Format::Fory, Mode::MetaShare)]) {
        let fury = Fury::builder().format(format).mode(mode).register::<Entry>(1).build().unwrap();
        for &kind in &KINDS[1..] {
            let mut log = writer_of(RecordWriter::new(&fury, Vec::new()), kind);
            for (index, record) in records.iter().enumerate() {
                if index % 4000 == 0 {
                    assert!(log.write(&(record, Some(Some(None::<i32>)))).is_err());
                }
                log.write(&Some(record).filter(|_| index % 700 != 3)).unwrap();
            }
            let file = log.finish().unwrap();
            let mut log = RecordReader::new(&fury, Trickle::new(&file[..], 5000));
            let due = records.iter().enumerate().map(|(at, r)| (at % 700 != 3).then(|| r.clone()));
            assert!(log.iter::<Option<Entry>>().map(Result::unwrap).eq(due));
        }
    }
}

#[test]
fn any_changed_or_missing_byte_costs_just_its_block() {
    for &kind in &KINDS[1..] {
        let [start, end] = [20, 40].map(|count| flushed(kind, 0..count, 20).len());
        let file = flushed(kind, 0..60, 20);
        let due = ((0..20).chain(40..60).collect(), vec![(ErrorKind::Damaged, 20, start)]);
        for position in start..end {
            let (mut changed, mut shorter) = (file.clone(), file.clone());
            changed[position] ^= 0x10;
            shorter.remove(position);
            assert_eq!(salvaged(&changed), due);
            assert_eq!(salvaged(&shorter).0, due.0);
        }
        for position in 0..8 {
            let mut changed = file.clone();
            changed[position] ^= 0x10;
            assert_eq!(salvaged(&changed), ((0..60).collect(), vec![(ErrorKind::Damaged, 0, 0)]));
        }
    }
}

#[test]
fn a_torn_block_before_sound_ones_is_damage_and_is_not_cut() {
    let (kind, path) = (Some(Compression::None), fresh("torn-inside.fury"));
    let file = [&flushed(kind, 0..500, 500)[..100], &flushed(kind, 7..9, 1)].concat();
    assert_eq!(salvaged(&file), (vec![7, 8], vec![(ErrorKind::Damaged, 0, 8)]));
    fs::write(&path, &file).unwrap();
    assert!(RecordWriter::append(&Fury::default(), &path).is_err());
    assert_eq!(fs::read(&path).unwrap(), file);
}

#[test]
fn count_and_seek_agree_with_reading() {
    for &kind in KINDS {
        let file = flushed(kind, 0..30_000, 9000);
        let mut log = reader_of(&file);
        for number in [29_999, 0, 8999, 9000, 9001, 9005, 9002, 17_000, 1, 26_000, 7999, 8000] {
            assert_eq!(log.seek(number.into()).unwrap(), u64::from(number));
            assert_eq!(log.read().unwrap(), Some(entry(number)));
            assert_eq!(log.count().unwrap(), 30_000);
            assert_eq!(log.read().unwrap(), (number < 29_999).then(|| entry(number + 1)));
        }
        for number in [30_000, u64::MAX] {
            assert_eq!(log.seek(number).unwrap(), 30_000);
            assert_eq!(log.read::<Entry>().unwrap(), None);
        }
    }
}

#[test]
fn a_seek_takes_in_the_defs_of_the_records_that_it_passes() {
    let fury = Fury::default();
    for &kind in KINDS {
        let mut log = writer_of(RecordWriter::new(&fury, b"before".to_vec()), kind);
        log.write("none").and_then(|()| log.write(&entry(1))).unwrap();
        log.write(&entry(2)).unwrap();
        let mut input = Cursor::new(log.finish().unwrap());
        input.set_position(6);
        let mut log = RecordReader::new(&fury, input);
        log.seek(2).unwrap();
        assert_eq!(log.read().unwrap(), Some(entry(2)));
    }
}

#[test]
fn count_and_seek_read_little_but_headers() {
    let (fury, read) = (Fury::default(), Cell::new(0));
    let mut log = RecordWriter::new(&fury, Vec::new()).with_compression(Compression::None);
    (0..100).for_each(|n| log.write(&vec![n as u8; 50_000]).and_then(|()| log.flush()).unwrap());
    let mut log = RecordReader::new(&fury, Metered(Cursor::new(log.finish().unwrap()), &read));
    assert_eq!(log.count().unwrap(), 100);
    assert!(read.replace(0) < 30_000);
    log.seek(77).unwrap();
    assert_eq!(log.read::<&[u8]>().unwrap().unwrap()[0], 77);
    assert!(read.get() < 60_000);
}

#[test]
fn headers_that_claim_long_bodies_do_not_have_the_file_read_again_and_again() {
    let (claim, read) = (block(0, 1, 0, &[0; 200_000]), Cell::new(0));
    let file = Metered(Cursor::new(claim[..23].repeat(20_000)), &read);
    let (_, errors) = salvage_rest(&mut RecordReader::seekable(&Fury::default(), file));
    assert_eq!(errors.len(), 20_000);
    assert!(read.get() < 50 * 23 * 20_000);
}

#[test]
fn counting_passes_a_damaged_body_and_stops_at_a_damaged_header() {
    let kind = Some(Compression::None);
    let (start, mut file) = (flushed(kind, 0..20, 20).len(), flushed(kind, 0..60, 20));
    file[start + 40] ^= 1;
    let mut log = reader_of(&file);
    assert_eq!((log.count().unwrap(), log.seek(45).unwrap()), (60, 45));
    assert_eq!(place(&log.seek(25).unwrap_err()), (ErrorKind::Damaged, 20, start));

    file[start + 8] ^= 1;
    let mut log = reader_of(&file);
    assert_eq!(place(&log.count().unwrap_err()), (ErrorKind::Damaged, 20, start));
    assert_eq!(log.read().unwrap(), Some(entry(0)));
}

#[test]
fn ranges_of_any_size_yield_each_record_once() {
    let fury = Fury::default();
    for &kind in KINDS {
        // Whole record files as records must not pass for blocks of the outer one.
        let inner = KINDS.iter().map(|kind| flushed(*kind, 0..3, 1));
        let records: Vec<_> = inner.chain([b"\x89FURY\0\x89FURY".to_vec()]).collect();
        let mut log = writer_of(RecordWriter::new(&fury, Vec::new()), kind);
        records.iter().for_each(|record| log.write(record).and_then(|()| log.flush()).unwrap());
        let file = log.finish().unwrap().repeat(2);
        for size in 1..=file.len() as u64 {
            let mut found: Vec<Vec<u8>> = Vec::new();
            for start in (0..file.len() as u64 + size).step_by(size as usize) {
                let mut log = reader_of(&file).with_range(start..start + size).unwrap();
                let (count, before) = (log.count().unwrap(), found.len());
                found.extend(log.iter::<Vec<u8>>().map(Result::unwrap));
                assert_eq!(count, (found.len() - before) as u64);
            }
            assert_eq!(found, [&records[..], &records].concat());
        }
    }
}

#[test]
fn some_range_reports_a_damaged_marker() {
    let kind = Some(Compression::None);
    let (start, mut file) = (flushed(kind, 0..5, 5).len(), flushed(kind, 0..15, 5));
    file[start] ^= 1;
    for cut in 0..file.len() as u64 {
        let [(mut numbers, errors), (later, more)] = [0..cut, cut..u64::MAX]
            .map(|bytes| salvage_rest(&mut reader_of(&file).with_range(bytes).unwrap()));
        numbers.extend(later);
        assert_eq!((numbers, errors.len() + more.len()), ((0..5).chain(10..15).collect(), 1));
    }
}

#[test]
fn appending_keeps_the_version_and_the_compression() {
    let (fury, path) = (Fury::default(), fresh("kept.fury"));
    for (&kind, &asked) in KINDS.iter().flat_map(|a| KINDS.iter().map(move |b| (a, b))) {
        let start = flushed(kind, 0..0, 1);
        fs::write(&path, &start).unwrap();
        let mut log = writer_of(RecordWriter::append(&fury, &path).unwrap().0, asked);
        (0..100).for_each(|number| log.write(&entry(number)).unwrap());
        drop(log);
        let due = flushed(kind.and(asked.or(kind)), 0..100, 100);
        assert_eq!(fs::read(&path).unwrap()[start.len()..], due[start.len()..]);
    }
}

#[test]
fn content_that_breaks_the_rules_costs_its_block() {
    let null = b"\0\x02\x01";
    for (bad, kind, cause) in [
        (block(0, 2, 3, null), ErrorKind::Malformed, "do not add up"),
        (block(0, u32::MAX, 3, null), ErrorKind::Malformed, "do not add up"),
        (block(0, 1, 4, null), ErrorKind::Malformed, "3 bytes instead of 4"),
        (block(0, 1, 3, b"\0\x03\x01"), ErrorKind::Malformed, "no section to share"),
        (block(0, 1, 8, b"\0\x0c\x89FURY\x07"), ErrorKind::Malformed, "not escaped"),
        (block(9, 1, 3, null), ErrorKind::Unsupported, "compression 9"),
        (block(1, 1, (1 << 30) + 1, null), ErrorKind::Limit, "max_block_bytes = 1073741824"),
        #[cfg(feature = "zstd")]
        (block(1, 1, 1 << 30, null), ErrorKind::Malformed, "cannot expand"),
        #[cfg(feature = "zstd")]
        (block(1, 1, 3, null), ErrorKind::Malformed, "does not expand"),
    ] {
        let file = [&b"\x89FURY\x02\0\xff"[..], &bad, &block(0, 1, 3, null)].concat();
        let mut log = reader_of(&file);
        let error = log.read::<Value>().unwrap_err();
        assert!(error.kind() == kind && error.message().contains(cause), "{error:?}");
        assert_eq!(log.read().unwrap(), Some(Value::Null));
    }
}

#[test]
fn a_record_over_the_limit_is_passed() {
    let limited = Fury::builder().max_frame_bytes(100).build().unwrap();
    for (&kind, len) in KINDS.iter().flat_map(|kind| [(kind, 200), (kind, 5 << 20)]) {
        let mut log = writer_of(RecordWriter::new(&Fury::default(), Vec::new()), kind);
        log.write(&vec![7u8; len]).and_then(|()| log.write(&vec![8u8])).unwrap();
        let file = log.finish().unwrap();
        let mut log = RecordReader::seekable(&limited, Cursor::new(&file));
        assert_eq!(log.count().unwrap(), 2);
        assert!(log.read::<&[u8]>().unwrap_err().message().contains("max_frame_bytes = 100"));
        assert_eq!(log.read::<&[u8]>().unwrap(), Some(&[8][..]));
    }
}

#[cfg(feature = "zstd")]
#[test]
fn a_block_expands_only_within_the_limit() {
    let zeros = vec![0u8; 5 << 20];
    let write = |fury: &Fury| {
        let mut log = RecordWriter::new(fury, Vec::new()).with_compression(Compression::Zstd);
        log.write(&zeros).and_then(|()| log.finish()).unwrap()
    };
    let read = |fury: &Fury, file: &[u8]| RecordReader::new(fury, file).read::<Vec<u8>>();
    let (untrusted, bomb) = (Fury::builder().untrusted(), write(&Fury::default()));
    assert!(bomb.len() < 1000);
    let raised = untrusted.clone().max_block_bytes(6 << 20).build().unwrap();
    assert_eq!(read(&raised, &bomb).unwrap().unwrap(), zeros);

    for limited in [untrusted, Fury::builder().max_block_bytes(1000)] {
        let limited = limited.build().unwrap();
        assert!(read(&limited, &bomb).unwrap_err().message().contains("max_block_bytes"));
        assert_eq!(read(&limited, &write(&limited)).unwrap().unwrap(), zeros);
    }
}

#[cfg(feature = "zstd")]
#[test]
fn columns_take_counters_down_to_almost_nothing() {
    // Row by row, zstd leaves more than two bytes of each.
    assert!(flushed(Some(Compression::Zstd), 0..50_000, usize::MAX).len() < 25_000);
}
