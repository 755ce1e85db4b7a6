//! The limits on types, fields and frames.

use fury_core::records::{Channel, RecordReader, RecordWriter};
use fury_core::value::{EnumCase, Record};
use fury_core::{ErrorKind, Format, Fury, FuryBuilder, Mode, Value};

use crate::support::*;

data! {
    enum T0 { Only }
    enum T1 { Only }
    enum T2 { Only }
}

/// In consistent mode, only the registry says that a name is an enum's.
fn with_enums() -> FuryBuilder {
    let builder = Fury::builder().register_named::<T0>("a.T0");
    builder.register_named::<T1>("a.T1").register_named::<T2>("a.T2")
}

/// `fits` passes the `limited` codecs, and `exceeds` neither writes nor reads, cached or not.
#[track_caller]
fn assert_limit(limited: FuryBuilder, option: &str, fits: &Value, exceeds: &Value) {
    let mut checked = 0;
    for (fury, free) in both_formats_from(limited).zip(both_formats_from(with_enums())) {
        // Consistent mode cannot write a record.
        let Ok(bytes) = free.encode(exceeds) else { continue };
        for _ in 0..2 {
            assert_eq!(&copy(&fury, fits), fits);
            assert_names(fury.encode(exceeds), option);
            assert_names(fury.decode::<Value>(&bytes), option);
            assert_names(Channel::new(&fury).decode::<Value>(&bytes), option);
        }
        checked += 1;
    }
    assert!(checked >= 3);
}

#[test]
fn types_of_one_message() {
    let case = |number| EnumCase { identity: format!("a.T{number}").as_str().into(), case: 0 };
    let twice = |count| (0..count).chain(0..count).map(case).collect();
    assert_limit(with_enums().max_type_defs(2), "max_type_defs = 2", &twice(2), &twice(3));
}

#[test]
fn each_pair_of_names_is_a_type_in_the_fory_format() {
    let builder = Fury::builder().format(Format::Fory).mode(Mode::Consistent);
    // The enums a.b, b.a and a.a, the last two by the numbers of their names.
    let bytes = hex("01 ff 16 03 00 1a 02 00 61 02 00 62 00 1a 05 03 00 1a 03 03 00");
    let read = |max| builder.clone().max_type_defs(max).build().unwrap().decode::<Value>(&bytes);
    assert_eq!(read(3).unwrap().to_string(), "[a.b::0, b.a::0, a.a::0]");
    assert_names(read(2), "max_type_defs");
}

fn record_of(fields: u32) -> Value {
    (0..fields).fold(Record::new(1), |record, tag| record.with(tag, true)).into()
}

#[test]
fn fields_of_one_struct() {
    assert_limit(Fury::builder().max_fields(3), "max_fields = 3", &record_of(3), &record_of(4));
}

#[test]
fn the_limit_on_fields_can_be_raised_as_far_as_a_plan_can_count() {
    let wide = record_of(4097);
    assert_names(fury_core::to_vec(&wide), "max_fields = 4096");
    round_trip_evolving(Fury::builder().max_fields(65_535), &wide);
    assert_fails(Fury::builder().max_fields(65_536).build(), ErrorKind::Config, "");
}

#[test]
fn a_codec_needs_no_cache() {
    let builder = Fury::builder().max_cache_bytes(0);
    round_trip_evolving(builder.clone(), &record_of(3));
    let fury = builder.build().unwrap();
    let (mut sender, mut receiver) = (Channel::new(&fury), Channel::new(&fury));
    for fields in [1, 2, 1, 2] {
        let message = sender.encode(&record_of(fields)).unwrap();
        assert_eq!(receiver.decode::<Value>(&message).unwrap(), record_of(fields));
    }
}

fn round_trip_evolving(builder: FuryBuilder, value: &Value) {
    for fury in evolving_from(builder) {
        assert_eq!(&copy(&fury, value), value);
    }
}

#[test]
fn a_record_that_is_too_long_is_refused_and_passed_over() {
    let (free, long) = (Fury::default(), "a".repeat(200_000));
    let limit = free.encode("first").unwrap().len();
    let fury = Fury::builder().max_frame_bytes(limit).build().unwrap();

    let mut log = RecordWriter::new(&fury, Vec::new());
    log.write("first").unwrap();
    assert_names(log.write("second"), "max_frame_bytes");

    let mut log = RecordWriter::new(&free, Vec::new());
    ["first", &long, "third", &long].iter().for_each(|text| log.write(text).unwrap());
    let file = log.finish().unwrap();
    let outcomes: Vec<_> = RecordReader::new(&fury, &file[..file.len() - 1])
        .iter::<String>()
        .map(|record| record.map_err(|error| (error.kind(), error.record().unwrap().number)))
        .collect();
    let (limit, torn) = (ErrorKind::Limit, ErrorKind::TornTail);
    let (first, third) = (Ok("first".into()), Ok("third".into()));
    assert_eq!(outcomes, [first, Err((limit, 1)), third, Err((limit, 3)), Err((torn, 3))]);
}

#[test]
fn more_elements_than_a_length_can_count() {
    assert_names(fury_core::to_vec(&[(); 1 << 32][..]), "at most 4294967295 items");
}

#[test]
fn a_name_in_the_fory_format_is_measured_as_the_other_side_gets_it() {
    let builder = Fury::builder().format(Format::Fory);
    // Snake case doubles it.
    let record = Record::new(1).with(&*"A".repeat(600), true);
    assert_names(builder.clone().build().unwrap().encode(&record), "1024 bytes");

    // A namespace of 1,024 characters in five bits each, which is the type's own name too.
    let name = Value::from(EnumCase { identity: "a".repeat(1024).as_str().into(), case: 0 });
    let fury = builder.mode(Mode::Consistent).build().unwrap();
    let bytes = fury.encode(&name).unwrap();
    let (head, own_name) = (&bytes[..3], &bytes[4..bytes.len() - 1]);
    assert_names(fury.decode::<Value>(&[head, own_name, &hex("03 00")].concat()), "1024 bytes");
}
