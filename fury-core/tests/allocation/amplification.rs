//! Inputs that are made to cost more than their size, during the call or after it.

use fury_core::records::{Channel, RecordReader, RecordWriter};
use fury_core::value::{BigInt, Map, Record, Shared};
use fury_core::{ErrorKind, Format, Fury, Mode, Value};

use crate::{FREED, requested_by};

/// How many of the bytes that `run` allocates are still held afterwards.
fn kept_by(run: impl FnOnce()) -> usize {
    FREED.set(0);
    requested_by(run).1.saturating_sub(FREED.get())
}

fn evolving() -> [(Format, Mode); 3] {
    [
        (Format::Fury, Mode::MetaShare),
        (Format::Fury, Mode::KeyValue),
        (Format::Fory, Mode::MetaShare),
    ]
}

#[test]
fn endless_new_schemas_fill_the_caches_only_up_to_their_limit() {
    for (format, mode) in evolving() {
        let kept_with = |max_cache_bytes| {
            let builder = Fury::builder().format(format).mode(mode);
            let fury = builder.max_cache_bytes(max_cache_bytes).build().unwrap();
            kept_by(|| {
                for number in 0..2000 {
                    let record = Record::new(&*format!("T{number}")).with(number, true);
                    let bytes = fury.encode(&record).unwrap();
                    assert_eq!(fury.decode::<Record>(&bytes).unwrap(), record);
                }
            })
        };
        let (limited, unlimited) = (kept_with(32 << 10), kept_with(usize::MAX));
        assert!(limited < 256 << 10 && unlimited > 2 << 20, "{limited} and {unlimited} bytes");
    }
}

#[test]
fn a_channel_whose_messages_all_fail_keeps_no_more() {
    let (free, fury) =
        (Fury::default(), Fury::builder().max_cache_bytes(32 << 10).build().unwrap());
    let with_excess = |id| [free.encode(&Record::new(id).with("a", 1)).unwrap(), vec![0]].concat();
    let messages: Vec<_> = (0..3000).map(with_excess).collect();
    let mut channel = Channel::new(&fury);
    let kept =
        kept_by(|| messages.iter().for_each(|m| assert!(channel.decode::<Value>(m).is_err())));
    assert!(kept < 128 << 10, "{kept} bytes");
}

#[test]
fn a_failed_read_keeps_nothing_of_a_cyclic_value() {
    let node = fury_core::value::Graph::new().add();
    node.set(vec![node.clone().into(), Value::from("a".repeat(1 << 20))]).unwrap();
    let fury = Fury::builder().mode(Mode::KeyValue).build().unwrap();
    let bytes = [fury.encode(&Value::from(node)).unwrap(), vec![0]].concat();
    assert!(kept_by(|| assert!(fury.decode::<Value>(&bytes).is_err())) < 16 << 10);
}

#[test]
fn a_key_that_every_level_shares_is_not_spelled_out_for_each_step_of_the_path() {
    let keys = [
        Value::from("a".repeat(100_000)),
        Value::Bytes(vec![0; 100_000]),
        BigInt::from_magnitude(false, &[1; 5000]).into(),
    ];
    let fury = Fury::builder().mode(Mode::KeyValue).build().unwrap();
    for key in keys.map(Shared::new) {
        let nest = |inner, _| Map::from_iter([(key.clone(), inner)]).into();
        let bytes = fury.encode(&(0..1000).fold(Value::from(1), nest)).unwrap();
        let (error, requested) = requested_by(|| fury.decode::<Value>(&bytes[..bytes.len() - 1]));
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Truncated);
        assert!(requested < 2 << 20, "{requested} bytes");
    }
}

#[test]
fn neither_is_a_long_name() {
    // Each character is shown as five.
    let name = "\u{1}".repeat(1024);
    let one = Record::new(&*name).with(&*name, Shared::new(1));
    let nest = |inner, _| {
        let mut outer = one.clone();
        *outer.get_mut(&*name).unwrap() = inner;
        outer.into()
    };
    let bytes = fury_core::to_vec(&(0..1001).fold(Value::Null, nest)).unwrap();
    let fury = Fury::builder().max_depth(1000).build().unwrap();
    let (error, requested) = requested_by(|| fury.decode::<Value>(&bytes));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit);
    assert!(requested < 2 << 20, "{requested} bytes");
}

#[test]
fn a_frame_that_is_too_long_is_never_held() {
    let mut log = RecordWriter::new(&Fury::default(), Vec::new());
    log.write(&vec![0u8; 8 << 20]).unwrap();
    let (file, fury) =
        (log.finish().unwrap(), Fury::builder().max_frame_bytes(100).build().unwrap());
    let mut log = RecordReader::new(&fury, &file[..]);
    let (records, requested) = requested_by(|| log.iter::<Value>().collect::<Vec<_>>());
    assert!(matches!(&records[..], [Err(error)] if error.kind() == ErrorKind::Limit));
    assert!(requested < 96 << 10, "{requested} bytes");
}
