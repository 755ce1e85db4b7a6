//! What an error says, and what it leaves behind.

use std::collections::BTreeMap;
use std::io;
use std::sync::Mutex;
use std::time::Duration;

use fury_core::records::RecordReader;
use fury_core::{ErrorKind, Fury, Identity};

use crate::support::*;

data! {
    struct Package { name: String, depends: Vec<Package> }
    struct Other;
}

#[test]
fn an_error_has_a_kind_an_offset_and_a_path() {
    let package = |name: &str, depends| Package { name: name.into(), depends };
    let root = package("a", vec![package("b", vec![]), package("~", vec![])]);
    for fury in codecs() {
        let mut bytes = fury.encode(&root).unwrap();
        let text = bytes.iter().position(|byte| *byte == b'~').unwrap();
        bytes[text] = 0xff;
        let path = "Package.depends[1].name";
        let error = assert_fails(fury.decode::<Package>(&bytes), ErrorKind::Malformed, path);
        assert_eq!(error.offset(), Some(text));
        assert_eq!(error.to_string(), format!("{} (at {path}, byte {text})", error.message()));
    }
}

#[test]
fn a_path_shows_the_key_of_a_map() {
    assert_unreadable::<BTreeMap<String, u8>>(
        BTreeMap::from([("k", -1)]),
        ErrorKind::Inexact,
        r#"["k"]"#,
    );
    assert_unwritable(BTreeMap::from([(5, Some(Some(())))]), ErrorKind::Unsupported, "[5]");
}

#[test]
fn a_failed_write_leaves_the_buffer_and_the_codec_as_they_were() {
    for (fury, fresh) in codecs().into_iter().zip(codecs()) {
        let mut buffer = vec![1, 2];
        assert_fails(
            fury.encode_into(&mut buffer, &(link(Other), Some(Some(())))),
            ErrorKind::Unsupported,
            "[1]",
        );
        assert_eq!(buffer, [1, 2]);
        fury.encode_into(&mut buffer, &link(Other)).unwrap();
        assert_eq!(buffer[2..], fresh.encode(&link(Other)).unwrap());
    }
}

#[test]
fn contradictory_registrations_fail_to_build() {
    let first = || Fury::builder().register::<Package>(1);
    for builder in [
        first().register::<Other>(1),
        first().register::<Package>(2),
        first().register::<Other>(Identity::MAX_ID + 1),
        first().register_named::<Other>(""),
        first().register::<String>(2),
    ] {
        assert_fails(builder.build(), ErrorKind::Config, "");
    }
    round_trip_with(first().register::<Package>(1).register::<Other>(Identity::MAX_ID), Other);
}

#[test]
fn a_path_shows_only_the_start_of_a_long_key() {
    let path = format!(r#"["{}...]"#, "é".repeat(63));
    assert_unwritable(
        BTreeMap::from([("é".repeat(1000), Some(Some(())))]),
        ErrorKind::Unsupported,
        &path,
    );
}

#[test]
fn a_record_file_that_is_read_as_one_message_is_told_as_such() {
    let file =
        fury_core::records::RecordWriter::new(&Fury::default(), Vec::new()).finish().unwrap();
    let error = assert_fails(fury_core::from_slice::<Other>(&file), ErrorKind::Malformed, "");
    assert!(error.message().contains("record file"), "{error}");
}

#[test]
fn a_codec_prints_its_settings_and_not_its_tables() {
    let fury = Fury::builder().register::<Package>(1).build().unwrap();
    assert_eq!(format!("{fury:?}"), "Fury { format: Fury, mode: MetaShare, refs: true, .. }");
}

#[test]
fn an_error_becomes_an_io_error_and_back() {
    let bytes = fury_core::to_vec("text").unwrap();
    for (message, kind) in
        [(&bytes[..3], io::ErrorKind::UnexpectedEof), (&[0xff], io::ErrorKind::InvalidData)]
    {
        let error = fury_core::from_slice::<String>(message).unwrap_err();
        let (text, offset) = (error.to_string(), error.offset());
        assert_eq!(error.io_error_kind(), None);
        let converted = io::Error::from(error);
        assert_eq!((converted.kind(), converted.to_string()), (kind, text));
        assert_eq!(converted.downcast::<fury_core::Error>().unwrap().offset(), offset);
    }
}

#[test]
fn an_input_that_would_block_is_told_from_damage() {
    struct Empty;

    impl io::Read for Empty {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }

    let error = RecordReader::new(&Fury::default(), Empty).read::<String>().unwrap_err();
    assert_eq!(error.io_error_kind(), Some(io::ErrorKind::WouldBlock));
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::WouldBlock);
}

#[test]
fn the_wait_for_a_held_lock_is_an_option() {
    let waiting = |timeout| Fury::builder().lock_timeout(timeout).build().unwrap();
    let lock = Mutex::new(7);
    let guard = lock.lock().unwrap();
    let error = waiting(Duration::ZERO).encode(&lock).unwrap_err();
    assert!(error.message().ends_with("lock_timeout = 0ns"), "{error}");

    std::thread::scope(|scope| {
        let writer = scope.spawn(|| waiting(Duration::MAX).encode(&lock).unwrap());
        drop(guard);
        assert_eq!(writer.join().unwrap(), fury_core::to_vec(&7).unwrap());
    });
}
