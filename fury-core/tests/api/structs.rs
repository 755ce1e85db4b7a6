//! A struct is read by straight-line code or by the shared loop, which must show in nothing. Both
//! build it in place, so each field must be dropped once, however the read ends.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fury_core::{
    Adapter, BoxError, Decode, Encode, ErrorKind, Format, Fury, Mode, UnknownFields, Value,
};

use crate::support::{assert_fails, both_formats_from, evolving, read_as};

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

#[test]
fn damage_has_the_same_result_on_both_paths() {
    // A struct that keeps unknown fields always takes the loop.
    #[derive(Decode)]
    struct KeptPoint {
        level: u8,
        y: f32,
        x: f64,
        #[fury(unknown)]
        _rest: UnknownFields,
    }
    #[derive(Decode)]
    struct KeptEdge {
        to: KeptPoint,
        weight: i16,
        from: KeptPoint,
        #[fury(unknown)]
        _rest: UnknownFields,
    }
    let point = |KeptPoint { level, y, x, .. }| Point { level, y, x };
    let edge =
        |KeptEdge { to, weight, from, .. }| Edge { to: point(to), weight, from: point(from) };
    let (fury, mut intact) = (Fury::default(), 0);
    let bytes = fury.encode(&edges()[..6]).unwrap();
    for (position, byte) in (0..bytes.len()).flat_map(|at| [(at, 0x00), (at, 0x41), (at, 0xfe)]) {
        let mut damaged = bytes.clone();
        damaged[position] = byte;
        let by_loop =
            fury.decode::<Vec<KeptEdge>>(&damaged).map(|all| all.into_iter().map(edge).collect());
        let [straight, by_loop] = [fury.decode::<Vec<Edge>>(&damaged), by_loop].map(|read| {
            read.map(|edges| fury.encode(&edges).unwrap()).map_err(|error| error.kind())
        });
        assert_eq!(straight, by_loop, "{byte:02x} at {position}");
        intact += usize::from(straight.is_ok());
    }
    assert!((1..3 * bytes.len()).contains(&intact));
}

thread_local!(static ALIVE: Cell<isize> = const { Cell::new(0) });

/// Counts its instances. Reading one fails if it says "fail", and panics if it says "panic".
#[derive(Debug, PartialEq)]
struct Counted(String);

impl Counted {
    fn new(text: &str) -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self(text.into())
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

impl Adapter<Counted> for Counted {
    type Repr = String;

    fn to_repr(value: &Counted) -> Result<String, BoxError> {
        Ok(value.0.clone())
    }

    fn from_repr(text: String) -> Result<Counted, BoxError> {
        assert_ne!(text, "panic");
        if text == "fail" { Err("refused".into()) } else { Ok(Counted::new(&text)) }
    }
}

/// More fields than are unrolled, and than the loop has bits for in one word.
macro_rules! wide {
    ($($field:ident)*) => {
        #[derive(Encode, Decode, Debug, PartialEq)]
        struct Wide {
            number: i32,
            $(#[fury(with = Counted)] $field: Counted,)*
        }

        /// `text` stands in the field at `position`.
        fn wide(position: usize, text: &str) -> Wide {
            let mut texts = (0..).map(|at| Counted::new(if at == position { text } else { "ok" }));
            Wide { number: 7, $($field: texts.next().unwrap(),)* }
        }
    };
}

wide! {
    z y x w v u t s r q p o n m l k j i h g f e d c b a
    aa ab ac ad ae af ag ah ai aj ak al am an ao ap aq ar at au av aw ax ay az
    ba bb bc bd be bf bg bh bi bj bk bl bm bn bo bp
}

#[test]
fn each_field_is_dropped_once_however_the_read_ends() {
    for fury in both_formats_from(Fury::builder().register::<Wide>(1)) {
        for (position, text) in (0..67).flat_map(|at| [(at, "fine"), (at, "fail"), (at, "panic")]) {
            let bytes = fury.encode(&[wide(0, "ok"), wide(position, text)]).unwrap();
            match catch_unwind(AssertUnwindSafe(|| fury.decode::<Vec<Wide>>(&bytes))) {
                Ok(Ok(read)) => assert_eq!((text, &read[1]), ("fine", &wide(position, text))),
                Ok(Err(error)) => assert_eq!((text, error.kind()), ("fail", ErrorKind::Custom)),
                Err(_) => assert_eq!(text, "panic"),
            }
            assert_eq!(ALIVE.get(), 0, "{text} at {position} in {fury:?}");
        }
    }
}

#[test]
fn a_field_past_the_first_word_of_marks_can_be_missing() {
    for fury in evolving() {
        let whole: Value = read_as(&fury, &wide(0, "ok")).unwrap();
        let mut short = fury_core::value::Record::new(fury_core::Identity::Anonymous);
        for (key, value) in
            whole.as_record().unwrap().iter().filter(|(key, _)| **key != "bo".into())
        {
            short.insert(key.clone(), value.clone());
        }
        assert_fails(read_as::<Wide>(&fury, &short), ErrorKind::MissingField, "Wide.bo");
        assert_eq!(ALIVE.get(), 0);
    }
}

#[test]
fn the_fields_that_were_read_are_dropped_when_another_is_missing() {
    #[derive(Encode)]
    struct Few {
        a: &'static str,
        z: &'static str,
    }
    for fury in evolving() {
        let read = read_as::<Wide>(&fury, &Few { a: "ok", z: "ok" });
        assert_fails(read, ErrorKind::MissingField, "Wide.number");
        assert_eq!(ALIVE.get(), 0);
    }
}

#[test]
fn added_and_dropped_fields_are_read_in_both_formats() {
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
    }
}

#[test]
fn a_change_inside_a_field_or_to_its_type_is_read() {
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
