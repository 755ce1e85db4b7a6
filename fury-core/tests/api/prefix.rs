//! Several messages in one buffer.

use fury_core::{ErrorKind, Format, Fury, Value};

use crate::support::*;

data! {
    struct Point { x: i32, label: String }
    struct Line { ends: Vec<Point> }
}

fn point(x: i32) -> Point {
    Point { x, label: "p".into() }
}

fn all_codecs() -> impl Iterator<Item = Fury> {
    both_formats_from(Fury::builder().register::<Point>(1).register::<Line>(2))
}

#[test]
fn each_message_is_read_with_the_bytes_after_it() {
    for fury in all_codecs() {
        let line = Line { ends: vec![point(1), point(2)] };
        let parts = [fury.encode(&point(1)), fury.encode(&point(2)), fury.encode(&line)];
        let bytes = [parts.map(Result::unwrap).concat(), b"tail".into()].concat();
        let (first, rest) = fury.decode_prefix::<Point>(&bytes).unwrap();
        let (second, rest) = fury.decode_prefix::<Point>(rest).unwrap();
        assert_eq!((first, second), (point(1), point(2)));
        assert_eq!(fury.decode_prefix(rest).unwrap(), (line, &b"tail"[..]));
        assert_fails(fury.decode::<Point>(&bytes), ErrorKind::Malformed, "");
    }
}

#[test]
fn a_null_is_told_from_the_header_of_the_other_format() {
    let fory = Fury::builder().format(Format::Fory).build().unwrap();
    let values = [Value::Null, Value::from("a")];
    let written =
        [&fory, &Fury::default()].map(|fury| values.each_ref().map(|v| fury.encode(v).unwrap()));
    let messages = Vec::from_iter(written.iter().flat_map(|bytes| bytes.iter().zip(&values)));
    for (first, value) in &messages {
        for (second, _) in &messages {
            let bytes = [&first[..], second].concat();
            for reader in [&fory, &Fury::default()] {
                assert_eq!(reader.decode_prefix(&bytes).unwrap(), ((*value).clone(), &second[..]));
            }
        }
    }
}

#[test]
fn a_buffer_that_ends_inside_the_message_is_truncated() {
    for fury in all_codecs() {
        let bytes = fury.encode(&Line { ends: vec![point(1), point(2)] }).unwrap();
        for end in 0..bytes.len() {
            let error = fury.decode_prefix::<Line>(&bytes[..end]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Truncated, "{end}: {error}");
        }
    }
}
