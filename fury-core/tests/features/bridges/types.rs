//! Every sort of type that each bridge has. The fuzz targets read these too.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fury_core::{Decode, Encode};

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marker;

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Meters(pub Option<u16>);

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[fury(evolving = false)]
pub struct Point {
    pub y: i8,
    pub x: i64,
}

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(pub u32, pub Option<bool>);

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[fury(tag = 200)]
    Low,
    #[fury(tag = 3)]
    High,
}

#[derive(Encode, Decode, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[fury(by_name)]
pub enum Side {
    Left,
    Right,
}

/// What both formats have.
#[derive(Encode, Decode, Debug, PartialEq)]
pub enum Common {
    Nothing,
    Single(f32),
    Pair(f64, u64),
    Text(Rc<str>),
    Bytes(Vec<u8>),
    Digest([u8; 2]),
    Corners([Point; 2]),
    Markers(Vec<Marker>),
    Length(Option<Meters>),
    Named {
        span: Span,
        level: Level,
        side: Side,
        #[fury(fixed, default = seven)]
        count: i32,
        next: Option<Box<Common>>,
    },
    Packed {
        #[fury(array)]
        bytes: Vec<u8>,
        #[fury(array)]
        shorts: Vec<i16>,
        #[fury(array)]
        switches: Vec<bool>,
        #[fury(array)]
        samples: Vec<f32>,
    },
    Many(Vec<Rc<Common>>),
}

fn seven() -> i32 {
    7
}

#[derive(Encode, Decode, Debug, PartialEq)]
pub enum InUniffi {
    Common(Common),
    At(SystemTime),
    For(Duration),
    Index(BTreeMap<String, InUniffi>),
    Grid(BTreeMap<Point, Meters>),
    Groups(BTreeSet<BTreeSet<Option<u8>>>),
}

#[derive(Encode, Decode, Debug, PartialEq)]
pub enum InRustbif {
    Common(Common),
    Wide(i128, u128),
    Letter(char),
    Unit(()),
    MaybeUnit(Option<()>),
    Nested((Option<u8>, (Side,))),
    Many(Vec<InRustbif>),
}

fn common() -> Common {
    let point = |x| Point { y: -1, x };
    let next = Some(Common::Text("é".into()).into());
    let (span, level, side) = (Span(300, Some(true)), Level::Low, Side::Right);
    let (shorts, samples) = (vec![-300, 1], vec![-0.0, 1.5]);
    let all = [
        Common::Nothing,
        Common::Single(0.1),
        Common::Pair(-2.5, u64::MAX),
        Common::Bytes(vec![0, 200]),
        Common::Digest([1, 2]),
        Common::Corners([point(i64::MIN), point(1)]),
        Common::Markers(vec![Marker, Marker]),
        Common::Length(Some(Meters(Some(5)))),
        Common::Named { span, level, side, count: -1, next },
        Common::Packed { bytes: vec![255], shorts, switches: vec![true, false], samples },
    ];
    Common::Many(all.map(Rc::new).into())
}

pub fn in_uniffi() -> InUniffi {
    let all = [
        ("a", InUniffi::Common(common())),
        ("b", InUniffi::At(UNIX_EPOCH - Duration::from_millis(1500))),
        ("c", InUniffi::For(Duration::new(5, 6))),
        ("d", InUniffi::Grid([(Point { y: 1, x: 2 }, Meters(None))].into())),
        ("e", InUniffi::Groups([[None, Some(1)].into(), [].into()].into())),
    ];
    InUniffi::Index(all.map(|(key, value)| (key.into(), value)).into())
}

pub fn in_rustbif() -> InRustbif {
    InRustbif::Many(vec![
        InRustbif::Common(common()),
        InRustbif::Wide(i128::MIN, u128::MAX),
        InRustbif::Letter('🦀'),
        InRustbif::Unit(()),
        InRustbif::MaybeUnit(None),
        InRustbif::Nested((Some(100), (Side::Left,))),
    ])
}
