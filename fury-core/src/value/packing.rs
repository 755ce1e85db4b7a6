//! Exact conversions of values into the items of a packed array.

use super::access::mismatch;
use super::{Kind, PackedArray, Value};
use crate::error::Result;
use crate::format::FuryFormat;
use crate::wire::collect_bytes;

/// `items` as an array of `item`, which is a fixed-width primitive.
pub(super) fn pack(item: Kind, items: &[Value]) -> Result<PackedArray> {
    let mut result = Ok(());
    let bytes = collect_bytes(|out| {
        result = items.iter().enumerate().try_for_each(|(index, value)| {
            let written = match (value.as_bool(), value.as_number()) {
                (Some(value), _) if item == Kind::Bool => {
                    out.byte(value.into());
                    Ok(())
                }
                (_, Some(number)) if item != Kind::Bool => number.write::<FuryFormat>(out, item),
                _ => Err(mismatch(&item, value)),
            };
            written.map_err(|error| error.in_item(index))
        });
    });
    result?;
    PackedArray::from_bytes(item.array_of().unwrap_or(item), &bytes)
}

/// [`pack`] where nothing declares the type of the items: they get the one that Python gives them.
pub(super) fn pack_undeclared(items: &[Value]) -> Result<PackedArray> {
    let is_float = |value: &Value| matches!(value.resolve(), Value::Float(_));
    let [first, second, third] = match items.first() {
        Some(first) if first.as_bool().is_some() => return pack(Kind::Bool, items),
        Some(_) if !items.iter().any(is_float) => [Kind::Int64, Kind::UInt64, Kind::Float64],
        _ => [Kind::Float64, Kind::Int64, Kind::UInt64],
    };
    pack(first, items)
        .or_else(|error| pack(second, items).or_else(|_| pack(third, items)).map_err(|_| error))
}
