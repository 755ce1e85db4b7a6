//! Making a [`Value`] from ordinary Rust values.

use super::*;
use crate::Encode;
use crate::wire::float::FLOAT32;

macro_rules! from {
    ($($($ty:ty),+ => |$value:ident| $convert:expr;)*) => {$($(
        impl From<$ty> for Value {
            fn from($value: $ty) -> Self {
                $convert
            }
        }
    )+)*};
}

/// The wire type that Rust's `T` is written as.
fn kind_of<T: Encode>(_: T) -> Kind {
    T::TYPE.kind
}

from! {
    () => |_unit| Value::Null;
    bool => |value| Value::Bool(value);
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize
        => |value| Value::Int(Int::fitting(value as i128, kind_of(value)));
    i128, u128 => |value| Value::BigInt(value.into());
    f32 => |value| Value::Float(Float::fitting(FLOAT32.widen(value.to_bits()), Kind::Float32));
    f64 => |value| Value::Float(Float::fitting(value, Kind::Float64));
    &str, char => |text| Value::String(text.into());
    String => |text| Value::String(text);
    &[u8] => |bytes| Value::Bytes(bytes.into());
    Int => |value| Value::Int(value);
    BigInt => |value| Value::BigInt(value);
    Float => |value| Value::Float(value);
    Decimal => |value| Value::Decimal(value.into());
    Uuid => |value| Value::Uuid(value);
    Duration => |value| Value::Duration(value);
    Timestamp => |value| Value::Timestamp(value);
    Date => |value| Value::Date(value);
    Time => |value| Value::Time(value);
    Map => |value| Value::Map(value);
    PackedArray => |value| Value::Array(value);
    Tensor<PackedArray> => |value| Value::Tensor(value.into());
    SparseTensor<PackedArray> => |value| Value::SparseTensor(value.into());
    Record => |value| Value::Record(value);
    EnumCase => |value| Value::Enum(value);
    UnionCase => |value| Value::Union(value.into());
    ExtBytes => |value| Value::Ext(value.into());
    Shared => |value| Value::Shared(value);
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::Null, Into::into)
    }
}

/// Makes a list, also of a `Vec<u8>`; a `&[u8]` makes bytes.
impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(values: Vec<T>) -> Self {
        values.into_iter().collect()
    }
}

/// Collects a list.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Value::List(values.into_iter().collect())
    }
}
