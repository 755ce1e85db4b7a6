//! `fury check`.

use fury_core::value::Record;

use crate::support::{Folder, message, nest, record_file};

#[test]
fn a_sound_file_is_summed_up() {
    let folder = Folder::new();
    let summary = |input: &[u8]| folder.pipe("check", input).text();
    assert_eq!(summary(&message(true)), "standard input: ok, a Fury message of 10 bytes\n");
    assert_eq!(summary(&[1, 0xff, 1, 1]), "standard input: ok, a Fory message of 4 bytes\n");
    assert_eq!(summary(&record_file([1, 2])), "standard input: ok, 2 records in 50 bytes\n");
    assert_eq!(summary(&[]), "standard input: ok, 0 records in 0 bytes\n");
}

#[test]
fn damage_in_a_message_has_its_byte_and_its_field() {
    let mut bytes = message(Record::new("Switch").with("on", true));
    bytes[7] = 2;
    let error = Folder::new().pipe("check", bytes).error(4);
    assert_eq!(error, "a bool is 0 or 1, not 2 (at Switch.on, byte 7)");
}

#[test]
fn a_torn_tail_is_told_from_damage() {
    let (folder, mut file) = (Folder::new(), record_file([1, 2]));
    let torn = folder.pipe("check", &file[..45]).error(5);
    assert_eq!(torn, "record 1, at byte 28 of the file: the file has a torn tail of 17 bytes");
    file[40] ^= 1;
    let damaged = folder.pipe("check", file).error(4);
    assert_eq!(damaged, "record 1, at byte 28 of the file: the record fails its checksum");
}

#[test]
fn each_limit_names_the_flag_that_raises_it() {
    let folder = Folder::new();
    let pair = message(Record::new("A").with("x", Record::new("B")).with("y", 1));
    for (flag, enough, input) in [
        ("--max-depth", 3, message(nest(3))),
        ("--max-fields", 2, pair.clone()),
        ("--max-type-defs", 2, pair),
        ("--max-frame-bytes", 10, record_file([1])),
        ("--max-empty-items", 100, message(vec![Record::new("A"); 100])),
    ] {
        let error = folder.pipe(&format!("check {flag} 1"), &input).error(6);
        assert!(error.contains(flag), "{error}");
        folder.pipe(&format!("check {flag} {enough}"), &input).bytes();
    }
}

#[test]
fn json_is_pointed_to_convert() {
    let error = Folder::new().pipe("check", "{}").error(4);
    assert_eq!(error, "this is text, not a message; `fury convert` reads JSON");
}

#[test]
fn a_compressed_file_is_told_from_a_damaged_one() {
    for command in ["check", "convert --to fury"] {
        let error = Folder::new().pipe(command, b"\x1f\x8b\x08\0\0\0\0\0\0\x03").error(4);
        assert_eq!(error, "this is compressed; pipe it through `gzip -dc`");
    }
}
