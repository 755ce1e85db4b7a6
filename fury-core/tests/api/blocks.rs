//! Long lists of fixed-size structs take a path of their own, which must show in nothing.

use std::rc::Rc;

use fury_core::{Decode, DecodeOwned, Encode, ErrorKind, Format, Fury, Mode, Value};

use crate::support::{assert_fails, read_as};

#[derive(Encode, Decode, Clone, Copy, PartialEq, Debug)]
struct Point {
    level: u8,
    y: f32,
    x: f64,
}

#[derive(Encode, Decode, Clone, Copy, PartialEq, Debug)]
struct Edge {
    to: Point,
    weight: i16,
    from: Point,
}

fn edges() -> Vec<Edge> {
    let point = |n: u8| Point { level: n, y: f32::from(n) / 2.0, x: -f64::from(n) };
    (0..40).map(|n| Edge { from: point(n), to: point(n + 100), weight: -i16::from(n) }).collect()
}

fn codecs() -> Vec<Fury> {
    let fury = [Mode::MetaShare, Mode::KeyValue, Mode::Consistent].map(|mode| (Format::Fury, mode));
    let fory = [Mode::MetaShare, Mode::Consistent].map(|mode| (Format::Fory, mode));
    let build = |(format, mode)| {
        let builder = Fury::builder().format(format).mode(mode);
        builder.register::<Point>(1).register::<Edge>(2).build().unwrap()
    };
    fury.into_iter().chain(fory).map(build).collect()
}

#[test]
fn the_bytes_are_those_of_the_general_path() {
    // A box is written as its content, but is never a block.
    let boxed: Vec<_> = edges().into_iter().map(Box::new).collect();
    for fury in codecs() {
        let bytes = fury.encode(&edges()).unwrap();
        assert_eq!(bytes, fury.encode(&boxed).unwrap());
        assert_eq!(fury.decode::<Vec<Edge>>(&bytes).unwrap(), edges());
    }
}

/// Reads `bytes` as a list of `T`, and again with each of its bytes damaged.
fn assert_reads_as_boxes_do<T: Encode + DecodeOwned>(fury: &Fury, bytes: &[u8]) {
    let damage = (0..bytes.len()).flat_map(|at| [(at, 0x00), (at, 0x41), (at, 0xfe)]);
    for (position, byte) in damage.chain([(0, bytes[0])]) {
        let mut damaged = bytes.to_vec();
        damaged[position] = byte;
        let blocks = fury.decode::<Vec<T>>(&damaged).map(|items| fury.encode(&items).unwrap());
        let general =
            fury.decode::<Vec<Box<T>>>(&damaged).map(|items| fury.encode(&items).unwrap());
        assert_eq!(blocks.map_err(|e| e.to_string()), general.map_err(|e| e.to_string()));
    }
}

#[test]
fn damage_has_the_result_that_it_has_on_the_general_path() {
    for fury in codecs() {
        assert_reads_as_boxes_do::<Edge>(&fury, &fury.encode(&edges()).unwrap());
    }
}

#[test]
fn added_and_dropped_fields_have_the_result_that_they_have_on_the_general_path() {
    #[derive(Encode, Decode, PartialEq, Debug)]
    struct Later {
        from: Point,
        #[fury(default = seven)]
        cost: f32,
        to: Point,
        #[fury(default)]
        hops: i32,
        label: Option<String>,
    }
    fn seven() -> f32 {
        7.0
    }
    let later = |Edge { from, to, .. }| Later { from, cost: 7.0, to, hops: 0, label: None };
    for format in [Format::Fury, Format::Fory] {
        let builder = Fury::builder().format(format).register::<Point>(1);
        let bytes = builder.clone().register::<Edge>(2).build().unwrap().encode(&edges()[..12]);
        let (bytes, reader) = (bytes.unwrap(), builder.register::<Later>(2).build().unwrap());
        let expected: Vec<_> = edges().into_iter().take(12).map(later).collect();
        assert_eq!(reader.decode::<Vec<Later>>(&bytes).unwrap(), expected);
        assert_reads_as_boxes_do::<Later>(&reader, &bytes);
    }
}

#[test]
fn a_change_that_is_more_than_an_added_or_dropped_number_is_read_too() {
    #[derive(Encode, Decode)]
    struct Flat {
        y: f32,
        x: f64,
    }
    #[derive(Encode, Decode)]
    struct InnerChanged {
        to: Flat,
        from: Point,
    }
    #[derive(Encode, Decode)]
    struct Widened {
        to: Point,
        weight: f32,
    }
    #[derive(Encode, Decode)]
    struct Nullable {
        to: Point,
        weight: Option<i16>,
    }
    #[derive(Encode, Decode)]
    struct NothingInCommon {
        #[fury(default)]
        other: u8,
    }
    let fury = Fury::default();
    let bytes = fury.encode(&edges()[..10]).unwrap();
    assert_eq!(fury.decode::<Vec<InnerChanged>>(&bytes).unwrap()[9].to.x, -109.0);
    assert_eq!(fury.decode::<Vec<Widened>>(&bytes).unwrap()[9].weight, -9.0);
    assert_eq!(fury.decode::<Vec<Nullable>>(&bytes).unwrap()[9].weight, Some(-9));
    assert_reads_as_boxes_do::<InnerChanged>(&fury, &bytes);
    assert_reads_as_boxes_do::<Widened>(&fury, &bytes);
    assert_reads_as_boxes_do::<Nullable>(&fury, &bytes);

    #[derive(Encode, Clone)]
    struct Empty {}
    assert_eq!(read_as::<Vec<NothingInCommon>>(&fury, &vec![Empty {}; 20]).unwrap().len(), 20);
    assert_eq!(read_as::<Vec<NothingInCommon>>(&fury, &[edges()[0].to; 20]).unwrap().len(), 20);
}

#[test]
fn tags_skipped_fields_and_type_arguments_do_not_move_the_offsets() {
    #[derive(Encode)]
    struct Written {
        #[fury(tag = 2)]
        b: f32,
        #[fury(tag = 1)]
        a: f32,
        dropped: f64,
        at: Point,
    }
    #[derive(Encode, Decode)]
    struct Read<T> {
        #[fury(skip)]
        cache: u8,
        at: Point,
        #[fury(tag = 1)]
        second: T,
        #[fury(tag = 2)]
        first: f32,
    }
    let write = |Edge { to: at, from, .. }| Written { b: at.y, a: from.y, dropped: at.x, at };
    let written: Vec<_> = edges().into_iter().take(9).map(write).collect();
    let (fury, bytes) = (Fury::default(), fury_core::to_vec(&written).unwrap());
    let last = fury.decode::<Vec<Read<f32>>>(&bytes).unwrap().pop().unwrap();
    assert_eq!((last.cache, last.at, last.second, last.first), (0, written[8].at, 4.0, 54.0));
    assert_reads_as_boxes_do::<Read<f32>>(&fury, &bytes);
    assert_reads_as_boxes_do::<Read<f64>>(&fury, &bytes);
    assert_reads_as_boxes_do::<Read<Box<f32>>>(&fury, &bytes);
}

#[test]
fn another_layout_of_the_same_length_is_not_taken_for_the_own() {
    #[derive(Encode)]
    struct Swapped {
        level: u8,
        y: f64,
        x: f32,
    }
    let written: Vec<_> = (0..20).map(|level| Swapped { level, y: 1.0, x: 2.0 }).collect();
    let expected: Vec<_> = (0..20).map(|level| Point { level, y: 1.0, x: 2.0 }).collect();
    assert_eq!(read_as::<Vec<Point>>(&Fury::default(), &written).unwrap(), expected);
}

#[test]
fn tracked_structs_inside_the_elements_keep_their_ids() {
    #[derive(Encode)]
    struct Tracked {
        to: Rc<Point>,
        weight: i16,
        from: Rc<Point>,
    }
    let track =
        |edge: &Edge| Tracked { to: edge.to.into(), weight: edge.weight, from: edge.from.into() };
    let written: Vec<_> = edges().iter().map(track).collect();
    let fury = Fury::builder().mode(Mode::Consistent).build().unwrap();
    let read: (Vec<Edge>, Point) = read_as(&fury, &(&written, &written[30].to)).unwrap();
    assert_eq!(read, (edges(), edges()[30].to));
}

#[test]
fn an_element_of_another_type_is_an_error_with_its_place() {
    let fury = Fury::default();
    let mut list: Value = read_as(&fury, &edges()).unwrap();
    let Value::Record(edge) = &mut list[30] else { panic!("an edge is a struct") };
    edge.insert("to", "nowhere");
    assert_fails(read_as::<Vec<Edge>>(&fury, &list), ErrorKind::TypeMismatch, "[30].to");
}
