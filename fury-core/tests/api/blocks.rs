//! Long lists of fixed-size structs take a path of their own, which must show in nothing.

use std::rc::Rc;

use fury_core::{Decode, Encode, ErrorKind, Format, Fury, Mode, Value};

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

#[test]
fn damage_has_the_result_that_it_has_on_the_general_path() {
    for fury in codecs() {
        let bytes = fury.encode(&edges()).unwrap();
        for (position, byte) in (0..bytes.len()).flat_map(|at| [(at, 0x00), (at, 0x41), (at, 0xfe)])
        {
            let mut damaged = bytes.clone();
            damaged[position] = byte;
            let blocks =
                fury.decode::<Vec<Edge>>(&damaged).map(|edges| fury.encode(&edges).unwrap());
            let general =
                fury.decode::<Vec<Box<Edge>>>(&damaged).map(|edges| fury.encode(&edges).unwrap());
            assert_eq!(blocks.map_err(|e| e.to_string()), general.map_err(|e| e.to_string()));
        }
    }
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
