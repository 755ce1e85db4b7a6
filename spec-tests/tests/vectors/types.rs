//! The types that `vectors/README.md` defines.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use fury_core::{BoxError, Decode, Encode, Ext, Fury, FuryBuilder, Mode, Value};

#[derive(Encode, Decode)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Encode, Decode)]
pub enum Color {
    Red,
    Green,
    Blue,
}

#[derive(Encode, Decode)]
pub struct Person {
    pub name: String,
    pub age: Option<i32>,
    pub tags: Vec<String>,
    pub scores: BTreeMap<String, i64>,
    pub home: Point,
    pub color: Color,
    pub extra: Value,
}

pub type NodeRef = Rc<RefCell<Node>>;

#[derive(Encode, Decode)]
pub struct Node {
    pub label: String,
    pub next: Option<NodeRef>,
}

#[derive(Encode, Decode)]
#[fury(evolving = false)]
pub struct Vec2 {
    pub x: f32,
    pub y: f32,
}

#[derive(Encode, Decode)]
#[fury(evolving = false)]
pub struct Mixed {
    pub b: String,
    pub a: i32,
    #[fury(tag = 1)]
    pub note: String,
}

#[derive(Encode, Decode)]
pub struct Shape {
    pub origin: Vec2,
    pub outline: Vec<Vec2>,
    pub anchors: Vec<Option<Point>>,
    #[fury(tag = 200)]
    pub owner: Contact,
    #[fury(array)]
    pub raw: Vec<i32>,
}

/// Rust has no inheritance, so the fields of `Point` stand here too.
#[derive(Encode, Decode)]
pub struct Point3 {
    pub x: i32,
    pub y: i32,
    pub label: String,
    pub z: i16,
}

#[derive(Encode, Decode)]
pub enum Contact {
    Nobody,
    Email(String),
    Phone(i64, String),
    Post { city: String },
}

#[derive(Encode, Decode)]
#[fury(ext)]
pub struct Money(pub Vec<u8>);

impl Ext for Money {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.extend(&self.0);
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(bytes.into()))
    }
}

#[derive(Encode, Decode)]
pub struct Holder {
    pub inner: Hidden,
}

#[derive(Encode, Decode)]
pub struct Team {
    pub members: Vec<NodeRef>,
}

#[derive(Encode, Decode)]
pub struct Grid {
    pub rows: Vec<Vec<i32>>,
    pub pair: (i64, String),
    pub price: Money,
    pub notes: BTreeMap<i32, Option<String>>,
}

#[derive(Encode, Decode)]
pub enum Switch {
    Off,
    On,
}

#[derive(Encode, Decode)]
pub struct Hidden {
    pub on: bool,
}

#[derive(Encode, Decode)]
pub struct Numbers {
    pub var_int32_: i32,
    pub bool_: bool,
    #[fury(sli)]
    pub sli_int64_: i64,
    pub int16_: i16,
    pub float32_: f32,
    pub var_int64_: i64,
    pub int8_: i8,
    pub float64_: f64,
    #[fury(fixed)]
    pub int32_: i32,
    #[fury(fixed)]
    pub int64_: i64,
    pub var_uint64_: u64,
    pub maybe: Option<f64>,
}

#[derive(Encode, Decode)]
pub struct Named {
    #[fury(rename = "userName")]
    pub user_name: String,
    #[fury(rename = "Kind")]
    pub kind: String,
    #[fury(rename = "ID")]
    pub id: i32,
    pub größe: i32,
    pub x2: bool,
}

pub fn codec(mode: Mode, refs: bool) -> Fury {
    builder().mode(mode).refs(refs).build().unwrap()
}

pub fn builder() -> FuryBuilder {
    Fury::builder()
        .register::<Point>(1)
        .register::<Color>(2)
        .register::<Person>(3)
        .register::<Node>(4)
        .register::<Vec2>(5)
        .register::<Mixed>(6)
        .register::<Shape>(7)
        .register::<Point3>(8)
        .register::<Contact>(9)
        .register::<Money>(10)
        .register::<Holder>(11)
        .register::<Team>(12)
        .register::<Grid>(13)
        .register::<Numbers>(32703)
        .register_named::<Named>("example.Named")
}
