//! The catalog's types, as `fury-core` declares them.

#![allow(clippy::too_many_arguments, reason = "`new` takes every field")]
#![allow(non_snake_case, reason = "how such names are spelled on the wire is under test")]

use std::any::Any;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use fury_core::value::{Date, Decimal, Duration, Timestamp};
use fury_core::{BoxError, Decode, Encode, Ext, FuryBuilder};
use half::{bf16, f16};

/// Declares structs, each with a `new` that takes its fields in order.
macro_rules! structs {
    ($($(#[$own:meta])* $name:ident { $($(#[$option:meta])* $field:ident: $type:ty),* })*) => {$(
        #[derive(Encode, Decode)]
        $(#[$own])*
        pub struct $name { $($(#[$option])* pub $field: $type),* }

        impl $name {
            pub const fn new($($field: $type),*) -> Self {
                Self { $($field),* }
            }
        }
    )*};
}

#[derive(Encode, Decode, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Color {
    Red,
    Green,
    Blue,
}

#[derive(Encode, Decode, Clone)]
pub enum Shape {
    Label(String),
    Size(i64),
    Spot(Point),
}

#[derive(Encode, Decode, Clone)]
#[fury(ext)]
pub struct Blob(pub Vec<u8>);

impl Ext for Blob {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.extend(&self.0);
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(bytes.into()))
    }
}

#[derive(Encode, Decode)]
#[fury(by_name)]
pub enum Level {
    Low,
    #[fury(rename = "HIGH")]
    High,
}

bitflags::bitflags! {
    #[derive(Encode, Decode)]
    #[fury(flags)]
    pub struct Access: u8 { const READ = 1; const WRITE = 2; }
}

pub trait Anything: Any {}
impl<T: Any> Anything for T {}
fury_core::polymorphic!(dyn Anything => i64, String, Point);

structs! {
    #[derive(Clone, Copy)] Point { x: i32, y: i32 }
    #[derive(Clone, Copy)] #[fury(evolving = false)] FixedPoint { x: i32, y: i32 }
    Empty {}
    Numbers {
        flag: bool, int8: i8, int16: i16,
        var32: i32, #[fury(fixed)] fix32: i32,
        var64: i64, #[fury(fixed)] fix64: i64,
        #[fury(sli)] tag64: i64,
        uint8: u8, uint16: u16, uvar32: u32, #[fury(fixed)] ufix32: u32,
        uvar64: u64, #[fury(fixed)] ufix64: u64,
        #[fury(sli)] utag64: u64,
        float32: f32, float64: f64
    }
    Halves { half: f16, brain: bf16 }
    Texts { empty: String, ascii: String, latin: String, bmp: String, astral: String }
    Times { day: Date, instant: Timestamp, span: Duration }
    Receipt { amount: Decimal, data: Vec<u8> }
    Arrays {
        #[fury(array)] bools: Vec<bool>, #[fury(array)] int8s: Vec<i8>,
        #[fury(array)] int16s: Vec<i16>, #[fury(array)] int32s: Vec<i32>,
        #[fury(array)] int64s: Vec<i64>, #[fury(array)] uint8s: Vec<u8>,
        #[fury(array)] uint16s: Vec<u16>, #[fury(array)] uint32s: Vec<u32>,
        #[fury(array)] uint64s: Vec<u64>, #[fury(array)] float16s: Vec<f16>,
        #[fury(array)] bfloat16s: Vec<bf16>, #[fury(array)] float32s: Vec<f32>,
        #[fury(array)] float64s: Vec<f64>
    }
    Lists {
        empty: Vec<String>, ints: Vec<i32>, words: Vec<String>, unique: BTreeSet<String>
    }
    Maps {
        empty: BTreeMap<String, String>, counts: BTreeMap<String, i32>,
        many: BTreeMap<i64, i64>
    }
    Nested { rows: Vec<Vec<String>>, groups: BTreeMap<String, Vec<String>> }
    ListHoles { items: Vec<Option<String>> }
    MapHoles {
        keys: BTreeMap<Option<String>, String>, values: BTreeMap<String, Option<String>>
    }
    Optionals {
        count: Option<i32>, text: Option<String>, color: Option<Color>,
        words: Option<Vec<String>>
    }
    Tagged {
        #[fury(tag = 1)] name: String, #[fury(tag = 2)] count: i32,
        #[fury(tag = 20)] note: String, #[fury(tag = 300)] title: String
    }
    Snake { user_name: String, item_count: i32 }
    Camel { userName: String, itemCount: i32 }
    Acronym { userID: String }
    Many {
        f0: i32, f1: i32, f2: i32, f3: i32, f4: i32, f5: i32, f6: i32, f7: i32,
        f8: i32, f9: i32, f10: i32, f11: i32, f12: i32, f13: i32, f14: i32,
        f15: i32, f16: i32, f17: i32, f18: i32, f19: i32, f20: i32, f21: i32,
        f22: i32, f23: i32, f24: i32, f25: i32, f26: i32, f27: i32, f28: i32,
        f29: i32, f30: i32, f31: i32, f32: i32
    }
    Dynamic { value: Option<Box<dyn Anything>> }
    StructHoles {
        maybe: Option<Point>, items: Vec<Option<Point>>,
        values: BTreeMap<String, Option<Point>>
    }
    Pair { left: Option<Rc<Point>>, right: Option<Rc<Point>> }
    Group { items: Vec<Rc<Point>>, values: BTreeMap<String, Rc<Point>> }
    Node {
        label: String, children: Vec<Rc<RefCell<Node>>>, parent: Weak<RefCell<Node>>
    }

    StructField { value: Point }
    StructList { value: Vec<Point> }
    StructMap { value: BTreeMap<String, Point> }
    EnumField { value: Color }
    EnumList { value: Vec<Color> }
    EnumMap { value: BTreeMap<String, Color> }
    UnionField { value: Shape }
    UnionList { value: Vec<Shape> }
    UnionMap { value: BTreeMap<String, Shape> }
    ExtField { value: Blob }
    ExtList { value: Vec<Blob> }
    ExtMap { value: BTreeMap<String, Blob> }

    Person { id: i64, name: String, aliases: Vec<String>, home: Point }
    NewPerson { id: i64, name: String, email: Option<String>, #[fury(default)] visits: i32 }
    Reading { count: i32, ratio: f32, digits: String }
    NewReading { count: i64, ratio: f64, digits: i32 }

    FixedHolder { value: FixedPoint, items: Vec<FixedPoint> }
    Choices { level: Level, access: Access }
    Big { amount: i128 }
    Couple { pair: (i64, String) }
    Marked { words: Rc<Vec<String>>, home: Rc<Point> }
    Label { text: Rc<String> }
}

/// Registers every type: by name in `namespace`, or by id without one.
pub fn register(mut builder: FuryBuilder, namespace: Option<&str>, reading: bool) -> FuryBuilder {
    let mut id = 0;
    macro_rules! each {
        ($($type:ident)*) => {{$(
            id += 1;
            builder = match namespace {
                None => builder.register::<$type>(id),
                Some(space) => builder.register_named::<$type>(&format!("{space}.{}", stringify!($type))),
            };
        )*}};
    }
    each!(Point Color Shape Blob Empty Numbers Halves Texts Times Receipt Arrays Lists Maps Nested
        ListHoles MapHoles Optionals Tagged Snake Camel Acronym Many Dynamic StructHoles Pair Group
        Node StructField StructList StructMap EnumField EnumList EnumMap UnionField UnionList
        UnionMap ExtField ExtList ExtMap);
    match reading {
        true => each!(NewPerson NewReading),
        false => each!(Person Reading),
    }
    each!(FixedPoint FixedHolder Choices Big Couple Marked Label);
    builder
}
