//! Files of either version that were cut, joined, padded with zeros, or are still being written.

use super::*;

fn append_bytes(path: &PathBuf, bytes: &[u8]) {
    fs::OpenOptions::new().append(true).open(path).unwrap().write_all(bytes).unwrap();
}

#[test]
fn every_cut_yields_the_flushed_records_and_then_says_so() {
    for &kind in &KINDS[1..] {
        let ends = [0, 20, 40, 60].map(|count| flushed(kind, 0..count, 20).len());
        let file = flushed(kind, 0..60, 20);
        for cut in 0..=file.len() {
            let blocks = ends[1..].iter().filter(|end| **end <= cut).count();
            let (start, whole) = (if cut < ends[0] { 0 } else { ends[blocks] }, 20 * blocks as u64);
            let torn = (cut != start).then_some((ErrorKind::TornTail, whole, start));
            assert_eq!(salvaged(&file[..cut]), ((0..whole as u32).collect(), Vec::from_iter(torn)));
            assert_eq!(reader_of(&file[..cut]).count().unwrap(), whole);
            assert_eq!(reader_of(&file[..cut]).seek(59).unwrap(), whole.min(59));
        }
    }
}

#[test]
fn files_of_any_versions_can_be_concatenated() {
    let path = fresh("joined.fury");
    for (&first, &second) in KINDS.iter().flat_map(|a| KINDS.iter().map(move |b| (a, b))) {
        let parts = [(first, 0..30), (second, 30..30), (first, 30..40), (second, 40..70)];
        let file = parts.map(|(kind, numbers)| flushed(kind, numbers, 8)).concat();
        assert_eq!(salvaged(&file), ((0..70).collect(), vec![]));
        let mut log = reader_of(&file);
        assert_eq!(log.count().unwrap(), 70);
        for number in [69, 35, 0, 41] {
            log.seek(number.into()).unwrap();
            assert_eq!(log.read().unwrap(), Some(entry(number)));
        }

        fs::write(&path, &file).unwrap();
        RecordWriter::append(&Fury::default(), &path).unwrap().0.write(&entry(70)).unwrap();
        assert_eq!(salvaged(&fs::read(&path).unwrap()), ((0..71).collect(), vec![]));
    }
}

#[test]
fn zeros_up_to_the_end_are_a_torn_tail_wherever_they_start() {
    let path = fresh("zeros.fury");
    for &kind in KINDS {
        let ends = [0, 1, 2].map(|count| flushed(kind, 0..count, 1).len());
        let file = flushed(kind, 0..2, 1);
        for cut in 0..=file.len() {
            let padded = [&file[..cut], &[0; 4096]].concat();
            let is_whole = |end: &&usize| padded[..**end] == file[..**end];
            let start = ends.iter().rfind(is_whole).copied().unwrap_or(0);
            let whole = ends[1..].iter().filter(is_whole).count() as u32;
            let torn = (ErrorKind::TornTail, whole.into(), start);
            assert_eq!(salvaged(&padded), ((0..whole).collect(), vec![torn]), "{cut}");
            assert_eq!(reader_of(&padded).count().unwrap(), u64::from(whole));

            fs::write(&path, &padded).unwrap();
            let (mut log, torn_tail) = RecordWriter::append(&Fury::default(), &path).unwrap();
            assert_eq!(torn_tail.unwrap().cut_bytes, (padded.len() - start) as u64);
            log.write(&entry(whole)).and_then(|()| log.flush()).unwrap();
            assert_eq!(salvaged(&fs::read(&path).unwrap()), ((0..=whole).collect(), vec![]));
        }
    }
}

#[test]
fn zeros_before_more_records_are_damage() {
    for &kind in KINDS {
        let (head, rest) = (flushed(kind, 0..2, 1), flushed(kind, 2..4, 1));
        let file = [&head[..], &[0; 100_000], &rest].concat();
        assert_eq!(salvaged(&file), (vec![0, 1, 2, 3], vec![(ErrorKind::Damaged, 2, head.len())]));
    }
}

#[test]
fn endless_zeros_are_no_endless_wait() {
    let mut log = RecordReader::new(&Fury::default(), io::repeat(0));
    assert_eq!(log.read::<Entry>().unwrap_err().kind(), ErrorKind::Damaged);
}

#[test]
fn a_reader_follows_a_file_across_the_restart_of_its_writer() {
    let (fury, path) = (Fury::default(), fresh("followed.fury"));
    for &kind in KINDS {
        let (whole, file) = (flushed(kind, 0..2, 1).len(), flushed(kind, 0..3, 1));
        // The reader may have reported the torn tail, or merely have it in its buffer.
        for (cut, has_seen_it) in
            (whole + 1..file.len()).flat_map(|cut| [(cut, true), (cut, false)])
        {
            fs::write(&path, &file[..cut]).unwrap();
            let mut log = RecordReader::open(&fury, &path).unwrap();
            assert!(log.iter::<Entry>().take(2).map(Result::unwrap).eq((0..2).map(entry)));
            if has_seen_it {
                assert_eq!(log.read::<Entry>().unwrap_err().kind(), ErrorKind::TornTail);
                assert_eq!(log.read::<Entry>().unwrap(), None);
            }
            let (mut writer, _) = RecordWriter::append(&fury, &path).unwrap();
            for number in [7, 13] {
                writer.write(&entry(number)).and_then(|()| writer.flush()).unwrap();
                assert_eq!(log.read().unwrap(), Some(entry(number)));
                assert_eq!(log.read::<Entry>().unwrap(), None);
            }
        }
    }
}

#[test]
fn a_reader_follows_a_file_that_grows_by_single_bytes() {
    let path = fresh("growing.fury");
    for &kind in KINDS {
        fs::write(&path, []).unwrap();
        let (mut log, mut seen) = (RecordReader::open(&Fury::default(), &path).unwrap(), vec![]);
        for byte in flushed(kind, 0..40, 15) {
            append_bytes(&path, &[byte]);
            let (numbers, errors) = salvage_rest(&mut log);
            assert!(errors.iter().all(|error| error.kind() == ErrorKind::TornTail));
            seen.extend(numbers);
        }
        assert_eq!(seen, Vec::from_iter(0..40));
    }
}
