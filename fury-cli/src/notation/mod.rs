//! How scalars are spelled, in JSON and for people.

pub mod number;

use fury_core::__private::FuryFormat;
use fury_core::__private::Reader;
pub use fury_core::__private::notation::{parse_uuid, time, uuid};
use fury_core::__private::number::Number;
use fury_core::Value;
use fury_core::value::{Float, Int, Kind, PackedArray};

/// The type of the items of `array`.
pub fn item_kind(array: &PackedArray) -> Kind {
    array.kind().array_item().expect("a packed array has an array type")
}

pub fn items(array: &PackedArray) -> impl ExactSizeIterator<Item = Value> {
    let kind = item_kind(array);
    array.as_bytes().chunks_exact(kind.width()).map(move |bytes| {
        match Number::read::<FuryFormat>(&mut Reader::new(bytes), kind) {
            Ok(Some(Number::Int(int))) => Int::new(int, kind).into(),
            Ok(Some(Number::Float(float))) => Float::new(float, kind).into(),
            _ => Value::Bool(bytes != [0]),
        }
    })
}
