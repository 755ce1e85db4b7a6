//! The catalog's types, as Fory's Rust library declares them.

#![allow(clippy::too_many_arguments, reason = "`new` takes every field")]

use std::any::Any;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fory::{
    BFloat16, Date, Decimal, Duration, Error, Float16, Fory, ForyEnum, ForyStruct, ForyUnion,
    RcWeak, ReadContext, Serializer, Timestamp, UnknownCase, WriteContext,
};

/// Declares structs, each with a `new` that takes its fields in order. The fields reach the derive
/// as plain tokens, since it does not see through a `ty` fragment.
macro_rules! structs {
    (@new $name:ident { $($(#[$option:meta])* $vis:vis $field:ident: $type:ty),* }) => {
        impl $name {
            pub fn new($($field: $type),*) -> Self {
                Self { $($field),* }
            }
        }
    };
    ($($name:ident $fields:tt)*) => {$(
        #[derive(ForyStruct, Debug)]
        pub struct $name $fields
        structs!(@new $name $fields);
    )*};
}

#[derive(ForyStruct, Debug, Clone, Copy)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(ForyStruct, Debug, Clone, Copy)]
#[fory(evolving = false)]
pub struct FixedPoint {
    pub x: i32,
    pub y: i32,
}

#[derive(ForyEnum, Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Color {
    #[default]
    Red,
    Green,
    Blue,
}

#[derive(ForyUnion, Debug, Clone)]
pub enum Shape {
    #[fory(unknown)]
    Unknown(UnknownCase),
    #[fory(id = 0, default)]
    Label(String),
    #[fory(id = 1)]
    Size(i64),
    #[fory(id = 2)]
    Spot(Point),
}

#[derive(Debug, Clone)]
pub struct Blob(pub Vec<u8>);

impl Serializer for Blob {
    type Target = Self;

    fn write_data(blob: &Self, context: &mut WriteContext) -> Result<(), Error> {
        context.writer.write_var_u32(blob.0.len() as u32);
        context.writer.write_bytes(&blob.0);
        Ok(())
    }

    fn read_data(context: &mut ReadContext) -> Result<Self, Error> {
        let length = context.reader.read_var_u32()?;
        Ok(Self(context.reader.read_bytes(length as usize)?.to_vec()))
    }

    fn default_value(_: &mut ReadContext) -> Result<Self, Error> {
        Ok(Self(Vec::new()))
    }
}

structs! {
    Empty {}
    Numbers {
        flag: bool, int8: i8, int16: i16,
        var32: i32, #[fory(encoding = fixed)] fix32: i32,
        var64: i64, #[fory(encoding = fixed)] fix64: i64,
        #[fory(encoding = tagged)] tag64: i64,
        uint8: u8, uint16: u16, uvar32: u32, #[fory(encoding = fixed)] ufix32: u32,
        uvar64: u64, #[fory(encoding = fixed)] ufix64: u64,
        #[fory(encoding = tagged)] utag64: u64,
        float32: f32, float64: f64
    }
    Halves { half: Float16, brain: BFloat16 }
    Texts { empty: String, ascii: String, latin: String, bmp: String, astral: String }
    Times { day: Date, instant: Timestamp, span: Duration }
    Receipt { amount: Decimal, #[fory(bytes)] data: Vec<u8> }
    Arrays {
        #[fory(array)] bools: Vec<bool>, #[fory(array)] int8s: Vec<i8>,
        #[fory(array)] int16s: Vec<i16>, #[fory(array)] int32s: Vec<i32>,
        #[fory(array)] int64s: Vec<i64>, #[fory(array)] uint8s: Vec<u8>,
        #[fory(array)] uint16s: Vec<u16>, #[fory(array)] uint32s: Vec<u32>,
        #[fory(array)] uint64s: Vec<u64>, #[fory(array)] float16s: Vec<Float16>,
        #[fory(array)] bfloat16s: Vec<BFloat16>, #[fory(array)] float32s: Vec<f32>,
        #[fory(array)] float64s: Vec<f64>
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
        #[fory(id = 1)] name: String, #[fory(id = 2)] count: i32,
        #[fory(id = 20)] note: String, #[fory(id = 300)] title: String
    }
    Snake { user_name: String, item_count: i32 }
    // The derive does not compile with a capital in a field name.
    Camel { user_name: String, item_count: i32 }
    Acronym { user_id: String }
    Many {
        f0: i32, f1: i32, f2: i32, f3: i32, f4: i32, f5: i32, f6: i32, f7: i32,
        f8: i32, f9: i32, f10: i32, f11: i32, f12: i32, f13: i32, f14: i32,
        f15: i32, f16: i32, f17: i32, f18: i32, f19: i32, f20: i32, f21: i32,
        f22: i32, f23: i32, f24: i32, f25: i32, f26: i32, f27: i32, f28: i32,
        f29: i32, f30: i32, f31: i32, f32: i32
    }
    Dynamic { pub value: Box<dyn Any> }
    StructHoles {
        maybe: Option<Point>, items: Vec<Option<Point>>,
        values: BTreeMap<String, Option<Point>>
    }
    Pair { pub left: Option<Rc<Point>>, pub right: Option<Rc<Point>> }
    Group { pub items: Vec<Rc<Point>>, pub values: BTreeMap<String, Rc<Point>> }
    Node {
        pub label: String, pub children: Vec<Rc<RefCell<Node>>>, pub parent: RcWeak<RefCell<Node>>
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
    NewPerson { id: i64, name: String, email: Option<String>, visits: i32 }
    Reading { count: i32, ratio: f32, digits: String }
    NewReading { count: i64, ratio: f64, digits: i32 }

    FixedHolder { value: FixedPoint, items: Vec<FixedPoint> }
    Choices { level: String, access: u64 }
    Big { amount: Decimal }
    Couple { pair: (i64, String) }
    Marked { words: Rc<Vec<String>>, home: Rc<Point> }
    Label { text: Rc<String> }
}

/// Registers every type: by name in `namespace`, or by id without one.
pub fn register(fory: &mut Fory, namespace: Option<&str>, reading: bool) -> Result<(), Error> {
    let mut id = 0;
    macro_rules! each {
        ($by_id:ident, $by_name:ident: $($type:ident)*) => {$(
            id += 1;
            match namespace {
                None => fory.$by_id::<$type>(id)?,
                Some(space) => fory.$by_name::<$type>(&format!("{space}.{}", stringify!($type)))?,
            }
        )*};
    }
    each!(register, register_by_name: Point Color);
    each!(register_union, register_union_by_name: Shape);
    each!(register_serializer, register_serializer_by_name: Blob);
    each!(register, register_by_name:
        Empty Numbers Halves Texts Times Receipt Arrays Lists Maps Nested ListHoles MapHoles
        Optionals Tagged Snake Camel Acronym Many Dynamic StructHoles Pair Group Node
        StructField StructList StructMap EnumField EnumList EnumMap
        UnionField UnionList UnionMap ExtField ExtList ExtMap);
    if reading {
        each!(register, register_by_name: NewPerson NewReading);
    } else {
        each!(register, register_by_name: Person Reading);
    }
    each!(register, register_by_name: FixedPoint FixedHolder Choices Big Couple Marked Label);
    Ok(())
}
