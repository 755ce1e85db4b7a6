//! Between the two wire formats.

use fury_core::records::RecordReader;
use fury_core::value::{Record, Uuid};
use fury_core::{Format, Fury, Value, from_slice};

use crate::support::{Folder, cycle, diamonds, message, record_file};

#[test]
fn a_message_must_be_in_the_format_that_is_named() {
    let folder = Folder::new();
    for (own, other, name) in [("fury", "fory", "Fory"), ("fory", "fury", "Fury")] {
        let bytes = folder.pipe(&format!("convert --to {own}"), "7").bytes();
        assert_eq!(folder.pipe(&format!("convert --from {own} --to json"), &bytes).text(), "7\n");
        let error = folder.pipe(&format!("convert --from {other} --to json"), &bytes).error(4);
        assert_eq!(error, format!("this is not in the {name} format of --from"));
        assert_eq!(folder.run(&format!("convert --from {own} --to json")).text(), "");
    }
}

#[test]
fn sharing_survives_the_way_to_fory_and_back() {
    let folder = Folder::new();
    for value in [cycle(), diamonds(64)] {
        let fory = folder.pipe("convert --to fory", message(value.clone())).bytes();
        assert_eq!(fory[0], 0x01);
        assert_eq!(folder.pipe("convert --to fury", fory).bytes(), message(value));
    }
}

#[test]
fn what_shares_nothing_is_written_as_forys_default_has_it() {
    let point = Value::from(Record::new(1).with("x", 1));
    let fory = Fury::builder().format(Format::Fory).build().unwrap().encode(&point).unwrap();
    assert_eq!(Folder::new().pipe("convert --to fory", message(point)).bytes(), fory);
}

#[test]
fn without_tracking_a_cycle_fails_and_copies_are_bounded() {
    let (folder, command) =
        (Folder::new(), "convert --to fury --refs false --max-copied-bytes 1000");
    folder.pipe(command, message(cycle())).error(7);
    let error = folder.pipe(command, message(diamonds(64))).error(6);
    assert!(error.contains("--max-copied-bytes"), "{error}");
}

#[test]
fn a_record_file_stays_one() {
    let points = [1, 2].map(|x| Value::from(Record::new(1).with("x", x)));
    let file = Folder::new().pipe("convert --to fory", record_file(&points)).bytes();
    let read: Result<Vec<Value>, _> =
        RecordReader::new(&Fury::default(), &file[..]).iter().collect();
    assert_eq!((read.unwrap(), file[14]), (points.into(), 0x01));
}

#[test]
fn the_mode_can_be_changed() {
    let point = Value::from(Record::new(1).with("x", 1));
    let bytes =
        Folder::new().pipe("convert --to fury --mode key-value", message(point.clone())).bytes();
    assert_eq!((bytes[0], from_slice::<Value>(&bytes).unwrap()), (0x26, point));
}

#[test]
fn what_fory_cannot_hold_is_refused_with_its_place() {
    let file = record_file([Value::from(1), vec![Uuid([0; 16])].into()]);
    let error = Folder::new().pipe("convert --to fory", file).error(7);
    assert!(error.starts_with("record 1: ") && error.contains("UUID"), "{error}");
}
