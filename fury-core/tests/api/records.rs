//! Record files (section 12).

mod blocks;
mod recovery;

use std::io::{self, Cursor, Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::{fs, thread};

use fury_core::records::{Compression, RecordReader, RecordWriter};
use fury_core::{Error, ErrorKind, Fury};

use crate::streams::Trickle;
use crate::support::*;

data! {
    struct Entry { number: u32, text: String }
}

fn entry(number: u32) -> Entry {
    Entry { number, text: "x".repeat(number as usize % 7) }
}

fn file_of(count: u32) -> Vec<u8> {
    let mut log = RecordWriter::new(&Fury::default(), Vec::new());
    (0..count).for_each(|number| log.write(&entry(number)).unwrap());
    log.finish().unwrap()
}

/// Each way to write a file: version 1, and version 2 with each compression.
const KINDS: &[Option<Compression>] = &[
    None,
    Some(Compression::None),
    #[cfg(feature = "zstd")]
    Some(Compression::Zstd),
];

fn writer_of<W: Write>(writer: RecordWriter<W>, kind: Option<Compression>) -> RecordWriter<W> {
    kind.into_iter().fold(writer, RecordWriter::with_compression)
}

/// A file of these entries, flushed after every `per_block` of them.
fn flushed(kind: Option<Compression>, numbers: Range<u32>, per_block: usize) -> Vec<u8> {
    let mut log = writer_of(RecordWriter::new(&Fury::default(), Vec::new()), kind);
    for (index, number) in numbers.enumerate() {
        log.write(&entry(number)).unwrap();
        if (index + 1) % per_block == 0 {
            log.flush().unwrap();
        }
    }
    log.finish().unwrap()
}

fn reader_of(file: &[u8]) -> RecordReader<Cursor<&[u8]>> {
    RecordReader::seekable(&Fury::default(), Cursor::new(file))
}

/// The numbers of the entries that can be read, and the errors on the way.
fn salvage(input: impl Read) -> (Vec<u32>, Vec<Error>) {
    salvage_rest(&mut RecordReader::new(&Fury::default(), input))
}

fn salvage_rest(log: &mut RecordReader<impl Read>) -> (Vec<u32>, Vec<Error>) {
    let (mut numbers, mut errors) = (Vec::new(), Vec::new());
    while let Some(record) = log.read::<Entry>().transpose() {
        match record {
            Ok(found) => {
                assert_eq!(found, entry(found.number));
                numbers.push(found.number);
            }
            Err(error) => {
                if error.kind() == ErrorKind::Damaged {
                    assert!(log.skip_damaged().unwrap() > 0);
                }
                errors.push(error);
            }
        }
    }
    (numbers, errors)
}

/// [`salvage`], which must come out the same whether or not the input can seek.
fn salvaged(file: &[u8]) -> (Vec<u32>, Vec<(ErrorKind, u64, usize)>) {
    let [piped, seekable] = [salvage(file), salvage_rest(&mut reader_of(file))]
        .map(|(numbers, errors)| (numbers, errors.iter().map(place).collect()));
    assert_eq!(piped, seekable);
    piped
}

fn place(error: &Error) -> (ErrorKind, u64, usize) {
    let position = error.record().unwrap();
    (error.kind(), position.number, position.offset as usize)
}

/// A path for one test, with no file yet.
fn fresh(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    if path.exists() {
        fs::remove_file(&path).unwrap();
    }
    path
}

#[test]
fn records_survive_short_and_interrupted_calls() {
    let records = [entry(1), Entry { number: 2, text: "long".repeat(50_000) }, entry(3)];
    for fury in both_formats_from(Fury::builder().register::<Entry>(1)) {
        let mut log = RecordWriter::new(&fury, Trickle::new(Vec::new(), 5));
        for record in &records {
            assert!(log.write(&(record, Some(Some(None::<i32>)))).is_err());
            log.write(record).unwrap();
        }
        let file = log.finish().unwrap().inner;
        let mut log = RecordReader::new(&fury, Trickle::new(&file[..], 5));
        assert!(log.iter::<Entry>().map(Result::unwrap).eq(records.clone()));
    }
}

#[test]
fn a_flushed_record_arrives_through_a_pipe_that_stays_open() {
    let (fury, (reading, writing)) = (Fury::default(), io::pipe().unwrap());
    let mut reader = RecordReader::new(&fury, reading);
    let mut writer = RecordWriter::new(&fury, writing);
    writer.write("borrowed").and_then(|()| writer.flush()).unwrap();
    assert_eq!(reader.read::<&str>().unwrap(), Some("borrowed"));

    let rest = thread::spawn(move || (0..10_000).try_for_each(|n| writer.write(&entry(n))));
    assert!(reader.iter::<Entry>().map(Result::unwrap).eq((0..10_000).map(entry)));
    rest.join().unwrap().unwrap();
}

#[test]
fn a_flush_that_failed_goes_on_where_it_stopped() {
    struct Stalling(Vec<u8>, bool);

    impl Write for Stalling {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { Err(io::ErrorKind::TimedOut.into()) } else { self.0.write(&bytes[..1]) }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut log = RecordWriter::new(&Fury::default(), Stalling(Vec::new(), false));
    log.write(&entry(0)).unwrap();
    assert_eq!((0..).take_while(|_| log.flush().is_err()).count(), file_of(1).len());
    assert_eq!(log.finish().unwrap().0, file_of(1));
}

#[test]
fn every_cut_yields_the_whole_records_and_then_says_so() {
    let (file, ends) = (file_of(3), [0, 1, 2, 3].map(|count| file_of(count).len()));
    for cut in 0..=file.len() {
        let whole = ends[1..].iter().filter(|end| **end <= cut).count();
        let start = if cut < ends[0] { 0 } else { ends[whole] };
        let (numbers, errors) = salvage(&file[..cut]);
        assert_eq!(numbers, [0, 1, 2][..whole]);
        let torn = (cut != start).then_some((ErrorKind::TornTail, whole as u64, start));
        assert_eq!(errors.iter().map(place).collect::<Vec<_>>(), torn.as_slice());
    }
}

#[test]
fn any_changed_byte_costs_just_its_record() {
    for (number, others) in [(1, [0, 2]), (2, [0, 1])] {
        let start = file_of(number).len();
        for position in start..file_of(number + 1).len() {
            let mut file = file_of(3);
            file[position] ^= 0x10;
            let (numbers, errors) = salvage(&file[..]);
            assert_eq!(numbers, others);
            let places: Vec<_> = errors.iter().map(place).collect();
            assert_eq!(places, [(ErrorKind::Damaged, number.into(), start)]);
        }
    }
}

#[test]
fn damage_is_not_passed_unless_asked() {
    let mut file = file_of(3);
    file[file_of(1).len()] ^= 1;
    let mut log = RecordReader::new(&Fury::default(), &file[..]);
    assert_eq!(log.skip_damaged().unwrap(), 0);
    assert_eq!(log.iter::<Entry>().map(|record| record.is_ok()).collect::<Vec<_>>(), [true, false]);
    assert_eq!(log.read::<Entry>().unwrap_err().kind(), ErrorKind::Damaged);
}

#[test]
fn lost_defs_come_again_within_a_mebibyte() {
    let mut file = file_of(40_000);
    file[20] ^= 1;
    let (numbers, errors) = salvage(&file[..]);
    assert!(numbers.iter().copied().eq(errors.len() as u32..40_000));
    assert!(!numbers.is_empty() && place(errors.last().unwrap()).2 < 1 << 20);
}

#[test]
fn appending_cuts_a_torn_tail_off_and_reports_it() {
    let (fury, path, whole) = (Fury::default(), fresh("torn.fury"), file_of(2).len());
    for (cut, kept, torn) in
        [(0, 0, None), (3, 0, Some(3)), (whole, 2, None), (whole + 9, 2, Some(9))]
    {
        fs::write(&path, &file_of(3)[..cut]).unwrap();
        let (mut log, torn_tail) = RecordWriter::append(&fury, &path).unwrap();
        assert_eq!(
            torn_tail.map(|torn| (torn.position.number, torn.cut_bytes)),
            torn.map(|len| (kept, len))
        );
        log.write(&entry(9)).and_then(|()| log.sync()).unwrap();
        let (numbers, errors) = salvage(fs::File::open(&path).unwrap());
        assert_eq!((numbers, errors.len()), ((0..kept as u32).chain([9]).collect(), 0));
    }
}

#[test]
fn appending_to_a_damaged_or_foreign_file_cuts_nothing() {
    let (path, mut damaged) = (fresh("damaged.fury"), file_of(2));
    *damaged.last_mut().unwrap() ^= 1;
    for (content, number, offset) in [(damaged, 1, file_of(1).len()), (b"hi".into(), 0, 0)] {
        fs::write(&path, &content).unwrap();
        let error = RecordWriter::append(&Fury::default(), &path).err().unwrap();
        assert_eq!(place(&error), (ErrorKind::Damaged, number, offset));
        assert_eq!(fs::read(&path).unwrap(), content);
    }
}

#[test]
fn a_file_has_one_writer_at_a_time() {
    let (fury, path) = (Fury::default(), fresh("locked.fury"));
    let (mut first, _) = RecordWriter::append(&fury, &path).unwrap();
    first.write(&entry(0)).and_then(|()| first.flush()).unwrap();
    assert_fails(RecordWriter::append(&fury, &path), ErrorKind::Io, "");
    assert_fails(RecordWriter::create(&fury, &path), ErrorKind::Io, "");
    first.write(&entry(1)).unwrap();
    drop(first);
    assert_eq!(fs::read(&path).unwrap(), file_of(2));

    RecordWriter::create(&fury, &path).unwrap();
    assert_eq!(fs::read(&path).unwrap(), file_of(0));
}
