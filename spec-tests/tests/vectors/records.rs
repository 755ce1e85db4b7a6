//! The channel and the record file.

use std::fs;

use fury_core::records::{Channel, RecordReader, RecordWriter};
use fury_core::{DecodeOwned, Encode, Mode, Value};

use crate::types::{Color, Hidden, Point, codec};
use crate::{bytes_of, rows};

#[test]
fn a_channel_writes_and_reads_its_messages() {
    fn check<T: Encode + DecodeOwned>(ends: &mut [Channel; 2], value: T, message: &[u8]) {
        assert_eq!(ends[0].encode(&value).unwrap(), message);
        let read: T = ends[1].decode(message).unwrap();
        assert_eq!(fury_core::to_vec(&read).unwrap(), fury_core::to_vec(&value).unwrap());
    }

    let fury = codec(Mode::MetaShare, false);
    let ends = &mut [Channel::new(&fury), Channel::new(&fury)];
    for row in rows("channel.jsonl") {
        if row["restart"] == true {
            ends[0].restart();
        }
        let message = &bytes_of(&row);
        match row["value"].as_str().unwrap() {
            "Point(x=1, y=2)" => check(ends, Point { x: 1, y: 2 }, message),
            "Point(x=3, y=4)" => check(ends, Point { x: 3, y: 4 }, message),
            "Color.RED" => check(ends, Color::Red, message),
            "Hidden(on=True)" => check(ends, Hidden { on: true }, message),
            "Hidden(on=False)" => check(ends, Hidden { on: false }, message),
            other => panic!("{other} has no Rust value"),
        }
    }
}

#[test]
fn a_channel_notices_a_lost_restart() {
    let messages: Vec<_> = rows("channel.jsonl").iter().map(bytes_of).collect();
    let mut channel = Channel::new(&codec(Mode::MetaShare, false));
    for message in &messages[..3] {
        channel.decode::<Value>(message).unwrap();
    }
    let error = channel.decode::<Value>(&messages[4]).unwrap_err();
    assert!(error.message().contains("other type defs"), "{error}");
}

#[test]
fn the_record_file_reads_and_writes() {
    let fury = codec(Mode::MetaShare, false);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/vectors/points.fury");
    let untyped = |message: Vec<u8>| fury.decode::<Value>(&message).unwrap();
    let point = |x, y| untyped(fury.encode(&Point { x, y }).unwrap());
    let list = [point(3, 4), untyped(fury.encode(&Color::Red).unwrap())];
    let records = [point(1, 2), Value::Null, Value::List(list.into_iter().collect())];

    let mut log = RecordReader::open(&fury, path).unwrap();
    assert_eq!(log.iter().collect::<Result<Vec<Value>, _>>().unwrap(), records);
    let mut log = RecordWriter::new(&fury, Vec::new());
    records.iter().for_each(|record| log.write(record).unwrap());
    assert_eq!(log.finish().unwrap(), fs::read(path).unwrap());
}
