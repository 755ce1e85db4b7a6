//! Any record file, read to its end past whatever is damaged.

#![no_main]

use fury_core::records::{RecordReader, RecordWriter};
use fury_core::{ErrorKind, Value};
use fury_fuzz::FURY;

const MAGIC_LEN: usize = 6;

/// `file` with the checksums that its frames should have, which a fuzzer cannot guess.
fn mended(file: &[u8]) -> Vec<u8> {
    let mut mended = file.to_vec();
    let mut rest = mended.get_mut(MAGIC_LEN..).unwrap_or_default();
    while let Some((head, after)) = rest.split_first_chunk_mut::<8>() {
        let (len, check) = head.split_at_mut(4);
        check.copy_from_slice(&crc32fast::hash(len).to_le_bytes());
        let len = u32::from_le_bytes(len.try_into().unwrap()) as usize;
        let Some((message, after)) = after.split_at_mut_checked(len) else { break };
        let Some((check, after)) = after.split_first_chunk_mut() else { break };
        (*check, rest) = (crc32fast::hash(message).to_le_bytes(), after);
    }
    mended
}

fn check(file: &[u8]) {
    let codecs = &FURY[0];
    let (mut log, mut kept) = (RecordReader::new(&codecs.reader, file), Vec::new());
    let mut copy = RecordWriter::new(&codecs.writer, Vec::new());
    for step in 0.. {
        assert!(step <= file.len() + 1, "the reader does not move on");
        match log.read::<Value>() {
            // The other targets check why a value is refused. Here it must spoil no later record.
            Ok(Some(value)) => kept.extend(copy.write(&value).map(|()| value)),
            Ok(None) => break,
            Err(error) => {
                assert!(error.record().is_some_and(|record| record.offset <= file.len() as u64));
                let is_damaged = error.kind() == ErrorKind::Damaged;
                assert!(!is_damaged || log.skip_damaged().unwrap() > 0, "{error}");
            }
        }
    }
    let copy = copy.finish().unwrap();
    let again: Result<Vec<Value>, _> =
        RecordReader::new(&codecs.writer, &copy[..]).iter().collect();
    assert!(again.expect("what was written can be read") == kept);
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    check(file);
    check(&mended(file));
});
