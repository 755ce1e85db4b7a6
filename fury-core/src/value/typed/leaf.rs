//! Exact conversions of values that hold no others.

use std::borrow::Cow;
use std::fmt::Display;

use crate::error::{Error, Result, error};
use crate::format::FuryFormat;
use crate::format::number::{self, Number};
use crate::schema::{Form, Node};
use crate::value::{Float, Int, Kind, PackedArray, Tensor, Value};
use crate::wire::{Reader, collect_bytes};

#[cold]
pub fn mismatch(expected: &dyn Display, found: &Value) -> Error {
    let found = found.kind().map_or("null", Kind::name);
    error!(TypeMismatch, "expected {expected}, found {found}")
}

pub fn check_length(expected: Option<usize>, found: usize) -> Result<()> {
    match expected {
        Some(len) if len != found => Err(error!(Inexact, "expected {len} elements, found {found}")),
        _ => Ok(()),
    }
}

/// The items of anything that a reader takes for a sequence.
pub fn sequence(value: &Value) -> Option<Cow<'_, [Value]>> {
    match value {
        Value::Bytes(bytes) => Some(bytes.iter().copied().map(Value::from).collect()),
        Value::Array(array) => unpack(array).map(Cow::Owned),
        Value::Tensor(tensor) if tensor.shape.len() == 1 => unpack(&tensor.items).map(Cow::Owned),
        _ => value.as_slice().map(Cow::Borrowed),
    }
}

fn unpack(array: &PackedArray) -> Option<Vec<Value>> {
    let kind = array.kind().array_item()?;
    let item = |bytes: &[u8]| {
        let input = &mut Reader::new(bytes);
        Some(match number::read_int(input, kind).ok()? {
            Some(int) => Int::fitting(int, kind).into(),
            None if kind == Kind::Bool => input.bool().ok()?.into(),
            None => Float::fitting(number::read_float(input, kind).ok()??, kind).into(),
        })
    };
    array.as_bytes().chunks_exact(kind.width()).map(item).collect()
}

/// The bytes of `items` as a packed array of `kind`, which is a fixed-width primitive.
fn pack(kind: Kind, items: &[Value]) -> Result<Vec<u8>> {
    let mut result = Ok(());
    let bytes = collect_bytes(|out| {
        result = items.iter().enumerate().try_for_each(|(index, item)| {
            let written = match (item.as_bool(), item.as_number()) {
                (Some(value), _) if kind == Kind::Bool => {
                    out.byte(value.into());
                    Ok(())
                }
                (_, Some(number)) if kind != Kind::Bool => number.write::<FuryFormat>(out, kind),
                _ => Err(mismatch(&kind, item)),
            };
            written.map_err(|error| error.in_item(index))
        });
    });
    result.map(|()| bytes)
}

/// `value` as a `node`, whose wire type is `kind`.
pub fn leaf<'a>(node: &Node, kind: Kind, value: &'a Value) -> Result<Cow<'a, Value>> {
    let items = || sequence(value).ok_or_else(|| mismatch(&kind, value));
    let converted = match (kind.array_item(), value) {
        _ if kind.is_number() => Cow::Owned(number(node.form, kind, value)?),
        _ if node.form == Form::Unit => return Err(mismatch(&"no data", value)),
        _ if value.kind() == Some(kind) => Cow::Borrowed(value),
        (Some(item), _) => {
            Cow::Owned(PackedArray::from_bytes(kind, &pack(item, &items()?)?)?.into())
        }
        _ if kind == Kind::Binary => Cow::Owned(Value::Bytes(pack(Kind::UInt8, &items()?)?)),
        (_, Value::Array(array)) if kind == Kind::Tensor => {
            let tensor = Tensor { shape: vec![count(array) as u64], items: array.clone() };
            Cow::Owned(Value::Tensor(tensor.into()))
        }
        _ => return Err(mismatch(&kind, value)),
    };
    check(node, &converted).map(|()| converted)
}

fn count(array: &PackedArray) -> usize {
    array.as_bytes().len() / array.kind().array_item().map_or(1, Kind::width)
}

/// What a type asks of a value beyond its wire type.
fn check(node: &Node, value: &Value) -> Result<()> {
    let has_item = |items: &PackedArray| match node.of.first().map(|item| item.form) {
        Some(Form::Wire(item)) if item.array_of() != Some(items.kind()) => {
            Err(error!(TypeMismatch, "expected a tensor of {item}, found a {}", items.kind()))
        }
        _ => Ok(()),
    };
    match value {
        Value::Bytes(bytes) => check_length(node.length, bytes.len()),
        Value::Array(array) => check_length(node.length, count(array)),
        Value::Tensor(tensor) => has_item(&tensor.items),
        Value::SparseTensor(tensor) => has_item(&tensor.values),
        _ if node.form == Form::Char && value.as_str().is_none_or(|s| s.chars().count() != 1) => {
            Err(error!(Inexact, "a string that is not one character does not fit a char"))
        }
        _ => Ok(()),
    }
}

fn number(form: Form, kind: Kind, value: &Value) -> Result<Value> {
    let number = match value {
        // A format that has no BIGINT writes one as a DECIMAL.
        Value::Decimal(decimal) if decimal.scale == 0 => Some(decimal.unscaled.clone().into()),
        _ => value.as_number(),
    };
    let number: Number = number.ok_or_else(|| mismatch(&kind, value))?;
    let (converted, target) = match form {
        Form::Int128 => (number.to_i128().map(Value::from), "i128"),
        Form::UInt128 => {
            (number.to_bigint().and_then(|big| big.to_u128()).map(Value::from), "u128")
        }
        _ if kind == Kind::BigInt => (number.to_bigint().map(Value::from), kind.name()),
        _ if kind.is_float() => (
            number.to_f64().and_then(|value| Float::new(value, kind)).map(Value::from),
            kind.name(),
        ),
        _ => (number.to_i128().and_then(|int| Int::new(int, kind)).map(Value::from), kind.name()),
    };
    converted.ok_or_else(|| number.does_not_fit(target))
}
