//! One type of each sort.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use fury_core::{BoxError, Decode, Encode, Ext, FuryBuilder, Value};

#[derive(Encode, Decode, Clone, Copy)]
#[fury(evolving = false)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

#[derive(Encode, Decode)]
pub struct Meters(pub Option<u32>);

#[derive(Encode)]
pub struct Span(pub i16, pub Point);

#[derive(Encode)]
pub struct Marker;

#[derive(Encode)]
pub enum Level {
    #[fury(tag = 3)]
    Low,
    #[fury(tag = 9)]
    High,
    #[fury(unknown)]
    Other(u32),
}

#[derive(Encode)]
#[fury(by_name)]
pub enum Side {
    #[fury(rename = "left")]
    Left,
}

#[derive(Encode)]
pub enum Event {
    Idle,
    Moved(Point),
    Pair(Meters, String),
    Named { at: Point, level: Level },
}

bitflags::bitflags! {
    #[derive(Encode)]
    #[fury(flags)]
    pub struct Access: u8 {
        const READ = 1;
        const WRITE = 4;
    }
}

#[derive(Encode)]
#[fury(ext)]
pub struct Blob(pub u8);

impl Ext for Blob {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.push(self.0);
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(u8::from_le_bytes(bytes.try_into()?)))
    }
}

pub trait Thing: std::any::Any {}
impl Thing for Point {}
impl Thing for Meters {}
impl Thing for String {}
fury_core::polymorphic!(dyn Thing => Point, Meters, String);

#[derive(Encode)]
pub struct Page<T> {
    pub items: Vec<T>,
}

#[derive(Encode)]
pub struct Tree {
    pub parent: Weak<RefCell<Tree>>,
    pub children: Vec<Rc<RefCell<Tree>>>,
}

#[derive(Encode)]
pub struct Everything {
    #[fury(tag = 1, default)]
    pub count: u64,
    #[fury(rename = "Initial")]
    pub initial: char,
    #[fury(fixed)]
    pub fixed: i32,
    pub wide: i128,
    pub digest: [u8; 2],
    #[fury(array)]
    pub samples: [f64; 2],
    pub pair: (Option<bool>, Point),
    pub length: Meters,
    pub span: Span,
    pub marker: Marker,
    pub levels: Vec<Level>,
    pub side: Side,
    pub access: Access,
    pub blob: Blob,
    pub events: Vec<Event>,
    pub index: BTreeMap<String, Option<Point>>,
    pub tags: BTreeSet<i8>,
    pub things: Vec<Box<dyn Thing>>,
    pub page: Page<Rc<String>>,
    pub shared_number: Rc<i32>,
    pub extra: Value,
}

pub fn register(builder: FuryBuilder) -> FuryBuilder {
    let named = builder.register::<Point>(1).register_named::<Meters>("units.Meters");
    named.register::<Span>(3).register::<Marker>(4).register::<Level>(5).register::<Event>(6)
}

pub fn everything() -> Everything {
    let (point, text) = (Point { x: 1.5, y: -2.0 }, Rc::new("twice".to_owned()));
    Everything {
        count: 7,
        initial: 'é',
        fixed: -1,
        wide: i128::MIN,
        digest: [1, 2],
        samples: [0.5, 2.0],
        pair: (None, point),
        length: Meters(Some(3)),
        span: Span(-4, point),
        marker: Marker,
        levels: vec![Level::Low, Level::High, Level::Other(20)],
        side: Side::Left,
        access: Access::READ | Access::WRITE,
        blob: Blob(9),
        events: vec![
            Event::Idle,
            Event::Moved(point),
            Event::Pair(Meters(None), "a".into()),
            Event::Named { at: point, level: Level::High },
        ],
        index: [("a".into(), Some(point)), ("b".into(), None)].into(),
        tags: [-1, 5].into(),
        things: vec![Box::new(point), Box::new(Meters(Some(1))), Box::new("text".to_owned())],
        page: Page { items: vec![text.clone(), text] },
        shared_number: Rc::new(5),
        extra: vec![Value::from(1), "two".into()].into(),
    }
}
