//! Data with no Rust type of its own.
//!
//! A [`Value`] holds any message whose fields are all described, and writes it back with the same
//! identities, sharing and wire types.
//!
//! ```
//! use fury_core::Value;
//! use fury_core::value::Record;
//!
//! let point = Value::from(Record::new("geo.Point").with("x", 1).with("tags", vec!["a", "b"]));
//! let back: Value = fury_core::from_slice(&fury_core::to_vec(&point)?)?;
//!
//! assert_eq!(back, point);
//! assert_eq!(back["tags"][1].as_str(), Some("b"));
//! assert_eq!(back.to_string(), r#"geo.Point { x: 1, tags: ["a", "b"] }"#);
//! # Ok::<(), fury_core::Error>(())
//! ```

mod access;
mod collection;
mod compare;
mod convert;
mod number;
mod packing;
mod print;
mod read;
mod record;
mod shared;
#[cfg(feature = "schema")]
pub(crate) mod typed;
pub(crate) mod unknown;
mod user;
pub(crate) mod walk;
mod write;

pub use collection::{Items, Map, PackedArray};
pub use number::{Float, Int};
pub use record::Record;
pub use shared::{Graph, Shared};
pub use unknown::{UnknownCase, UnknownFields};
pub use user::{EnumCase, ExtBytes, UnionCase};

pub use crate::schema::{
    BigInt, Date, Decimal, Duration, FieldKey, Kind, SparseLayout, SparseTensor, Tensor, Time,
    Timestamp, Uuid,
};

/// Any value that a message can hold.
///
/// What the writer tracked arrives as [`Value::Shared`], and Python tracks every container. The
/// `as_` methods, indexing and comparison look through it; call [`resolve`](Self::resolve) before
/// a `match`.
///
/// Two values are equal if they hold the same data. Neither the width of a number, nor sharing,
/// nor the order of a map, a set or a record's fields counts. Floats compare by their bits.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Value {
    /// `None`.
    #[default]
    Null,
    /// A boolean.
    Bool(bool),
    /// An integer of at most 64 bits.
    Int(Int),
    /// An integer that is written as a BIGINT.
    BigInt(BigInt),
    /// A float.
    Float(Float),
    /// A decimal number.
    Decimal(Box<Decimal>),
    /// Text.
    String(String),
    /// Text with a lone surrogate, which a `String` cannot hold, as its UTF-16 code units.
    Utf16(Vec<u16>),
    /// Bytes.
    Bytes(Vec<u8>),
    /// A UUID.
    Uuid(Uuid),
    /// A span of time.
    Duration(Duration),
    /// An instant or a wall-clock time.
    Timestamp(Timestamp),
    /// A calendar day.
    Date(Date),
    /// A time of day.
    Time(Time),
    /// A list.
    List(Items),
    /// A set, in the order of the message.
    Set(Items),
    /// A tuple.
    Tuple(Items),
    /// An array of arrays.
    Jagged(Items),
    /// A map.
    Map(Map),
    /// A packed array of primitives.
    Array(PackedArray),
    /// A tensor.
    Tensor(Box<Tensor<PackedArray>>),
    /// A sparse tensor.
    SparseTensor(Box<SparseTensor<PackedArray>>),
    /// An Arrow IPC stream that holds one record batch.
    ArrowRecordBatch(Vec<u8>),
    /// An Arrow IPC stream that holds a table.
    ArrowTable(Vec<u8>),
    /// The index of a file descriptor that travels beside the message.
    Handle(u32),
    /// A struct.
    Record(Record),
    /// A case of an enum.
    Enum(EnumCase),
    /// A case of a union, with its value.
    Union(Box<UnionCase>),
    /// The bytes of a custom serializer.
    Ext(Box<ExtBytes>),
    /// A value that may stand in several places, or inside itself.
    Shared(Shared),
}

impl Value {
    /// The wire type; `None` for null.
    pub fn kind(&self) -> Option<Kind> {
        Some(match self {
            Value::Null => return None,
            Value::Shared(shared) => return shared.get().kind(),
            Value::Bool(_) => Kind::Bool,
            Value::Int(int) => int.kind(),
            Value::BigInt(_) => Kind::BigInt,
            Value::Float(float) => float.kind(),
            Value::Decimal(_) => Kind::Decimal,
            Value::String(_) | Value::Utf16(_) => Kind::String,
            Value::Bytes(_) => Kind::Binary,
            Value::Uuid(_) => Kind::Uuid,
            Value::Duration(_) => Kind::Duration,
            Value::Timestamp(_) => Kind::Timestamp,
            Value::Date(_) => Kind::Date,
            Value::Time(_) => Kind::Time,
            Value::List(_) => Kind::List,
            Value::Set(_) => Kind::Set,
            Value::Tuple(_) => Kind::Tuple,
            Value::Jagged(_) => Kind::Jagged,
            Value::Map(_) => Kind::Map,
            Value::Array(array) => array.kind(),
            Value::Tensor(_) => Kind::Tensor,
            Value::SparseTensor(_) => Kind::SparseTensor,
            Value::ArrowRecordBatch(_) => Kind::ArrowRecordBatch,
            Value::ArrowTable(_) => Kind::ArrowTable,
            Value::Handle(_) => Kind::Handle,
            Value::Record(_) => Kind::Struct,
            Value::Enum(_) => Kind::Enum,
            Value::Union(_) => Kind::Union,
            Value::Ext(_) => Kind::Ext,
        })
    }

    /// The values that this one owns. A shared value belongs to its graph, so it is not among them.
    pub(crate) fn children(&self) -> Option<&Items> {
        match self {
            Value::List(items) | Value::Set(items) | Value::Tuple(items) | Value::Jagged(items) => {
                Some(items)
            }
            Value::Map(map) => Some(&map.0),
            Value::Record(record) => Some(&record.values),
            Value::Union(union) => Some(&union.value),
            _ => None,
        }
    }

    fn children_mut(&mut self) -> Option<&mut Items> {
        match self {
            Value::List(items) | Value::Set(items) | Value::Tuple(items) | Value::Jagged(items) => {
                Some(items)
            }
            Value::Map(map) => Some(&mut map.0),
            Value::Record(record) => Some(&mut record.values),
            Value::Union(union) => Some(&mut union.value),
            _ => None,
        }
    }
}
