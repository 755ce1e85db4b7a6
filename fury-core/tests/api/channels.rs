//! Type defs that carry over from message to message (section 11).

use fury_core::records::Channel;
use fury_core::value::Record;
use fury_core::{ErrorKind, Fury, Value};

use crate::support::*;

data! {
    struct Point { x: i32, y: i32 }
    struct Label { text: String }
}

const POINT: Point = Point { x: 1, y: 2 };

fn label() -> Label {
    Label { text: "a".into() }
}

fn ends(fury: &Fury) -> (Channel, Channel) {
    (Channel::new(fury), Channel::new(fury))
}

#[test]
fn a_def_is_sent_once() {
    let fury = Fury::default();
    let (mut writer, mut reader) = ends(&fury);
    let [first, second] = [(); 2].map(|()| writer.encode(&POINT).unwrap());
    assert_eq!(first, fury.encode(&POINT).unwrap());
    assert!(second.len() < first.len());

    assert_fails(reader.decode::<Point>(&second), ErrorKind::LostDefs, "");
    for message in [&first, &second] {
        assert_eq!(reader.decode::<Point>(message).unwrap(), POINT);
    }
    assert!(fury.decode::<Point>(&second).unwrap_err().message().contains("part of a channel"));
}

#[test]
fn a_message_that_fails_to_decode_still_brings_its_defs() {
    let (mut writer, mut reader) = ends(&Fury::default());
    assert!(reader.decode::<String>(&writer.encode(&POINT).unwrap()).is_err());
    for garbage in ["", "16 05 00 00 00 01", "16 05 00 00 00 01 00 00 00 00 00"] {
        assert!(reader.decode::<Point>(&hex(garbage)).is_err());
    }
    assert_eq!(reader.decode::<Point>(&writer.encode(&POINT).unwrap()).unwrap(), POINT);
}

#[test]
fn a_message_that_fails_to_encode_takes_its_defs_back() {
    let (mut writer, mut reader) = ends(&Fury::default());
    reader.decode::<Label>(&writer.encode(&label()).unwrap()).unwrap();
    assert!(writer.encode(&(POINT, Some(Some(None::<i32>)))).is_err());
    let both = (POINT, label());
    assert_eq!(reader.decode(&writer.encode(&both).unwrap()).ok(), Some(both));
}

#[test]
fn channels_and_plain_messages_of_one_codec_do_not_mix() {
    for fury in both_formats_from(Fury::builder().register::<Point>(1).register::<Label>(2)) {
        let ((mut points, mut point_reader), (mut labels, mut label_reader)) =
            (ends(&fury), ends(&fury));
        for _ in 0..3 {
            assert_eq!(point_reader.decode(&points.encode(&POINT).unwrap()).ok(), Some(POINT));
            assert_eq!(copy(&fury, &label()), label());
            assert_eq!(point_reader.decode(&points.encode(&POINT).unwrap()).ok(), Some(POINT));
            assert_eq!(label_reader.decode(&labels.encode(&label()).unwrap()).ok(), Some(label()));
        }
    }
}

#[test]
fn a_channel_can_move_to_another_thread() {
    let (mut writer, mut reader) = ends(&Fury::default());
    let mut pass = move || reader.decode::<Point>(&writer.encode(&POINT).unwrap()).unwrap();
    pass();
    assert_eq!(std::thread::spawn(pass).join().unwrap(), POINT);
}

#[test]
fn endless_new_types_make_the_writer_start_again() {
    let fury = Fury::default();
    let (mut writer, mut reader) = ends(&fury);
    let standalone = (0..4000).filter(|number| {
        let mut record = Record::new(1);
        record.insert(&*format!("{number:0100}"), 1);
        let value = Value::Record(record);
        let message = writer.encode(&value).unwrap();
        assert_eq!(reader.decode::<Value>(&message).unwrap(), value);
        message == fury.encode(&value).unwrap()
    });
    assert_eq!(standalone.count(), 2);
}
