//! Exact conversions of values that hold no others.

use std::borrow::Cow;

use crate::error::{Result, error};
use crate::format::number::{self, Number};
use crate::schema::{Form, Node};
use crate::value::access::mismatch;
use crate::value::packing::{pack, pack_undeclared};
use crate::value::{Float, Int, Kind, PackedArray, SparseTensor, Tensor, Value};
use crate::wire::Reader;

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

/// `value` as a `node`, whose wire type is `kind`.
pub fn leaf<'a>(node: &Node, kind: Kind, value: &'a Value) -> Result<Cow<'a, Value>> {
    let items = || sequence(value).ok_or_else(|| mismatch(&kind, value));
    let converted = match kind.array_item() {
        _ if kind.is_number() => Cow::Owned(number(node.form, kind, value)?),
        _ if node.form == Form::Unit => return Err(mismatch(&"no data", value)),
        _ if matches!(kind, Kind::Tensor | Kind::SparseTensor) => tensor(node, kind, value)?,
        _ if value.kind() == Some(kind) => Cow::Borrowed(value),
        Some(item) => Cow::Owned(pack(item, &items()?)?.into()),
        _ if kind == Kind::Binary => {
            Cow::Owned(Value::Bytes(pack(Kind::UInt8, &items()?)?.as_bytes().into()))
        }
        _ => return Err(mismatch(&kind, value)),
    };
    check(node, &converted).map(|()| converted)
}

/// `value` as a tensor of `kind`, with the items that `node` declares.
fn tensor<'a>(node: &Node, kind: Kind, value: &'a Value) -> Result<Cow<'a, Value>> {
    let declared = match node.of.first().map(|item| item.form) {
        Some(Form::Wire(item)) => Some(item),
        _ => None,
    };
    let fits = |array: &PackedArray| declared.is_none() || declared == array.kind().array_item();
    let convert = |items: Option<Cow<'_, [Value]>>| {
        let items = items.ok_or_else(|| mismatch(&kind, value))?;
        declared.map_or_else(|| pack_undeclared(&items), |item| pack(item, &items))
    };
    let repack = |array| convert(unpack(array).map(Cow::Owned));
    let flat = |items| Tensor { shape: vec![count(&items) as u64], items }.into();
    Ok(Cow::Owned(match (kind, value) {
        (Kind::Tensor, Value::Tensor(dense)) if fits(&dense.items) => {
            return Ok(Cow::Borrowed(value));
        }
        (Kind::SparseTensor, Value::SparseTensor(sparse)) if fits(&sparse.values) => {
            return Ok(Cow::Borrowed(value));
        }
        (Kind::Tensor, Value::Tensor(dense)) => {
            Tensor { shape: dense.shape.clone(), items: repack(&dense.items)? }.into()
        }
        (Kind::SparseTensor, Value::SparseTensor(sparse)) => {
            SparseTensor { values: repack(&sparse.values)?, ..(**sparse).clone() }.into()
        }
        (Kind::Tensor, Value::Array(array)) if fits(array) => flat(array.clone()),
        (Kind::Tensor, Value::Bytes(bytes)) if declared.is_none() => {
            flat(PackedArray::from_items(bytes))
        }
        (Kind::Tensor, _) => flat(convert(sequence(value))?),
        _ => return Err(mismatch(&kind, value)),
    }))
}

fn count(array: &PackedArray) -> usize {
    array.as_bytes().len() / array.kind().array_item().map_or(1, Kind::width)
}

/// What a type asks of a value beyond its wire type.
fn check(node: &Node, value: &Value) -> Result<()> {
    match value {
        Value::Bytes(bytes) => check_length(node.length, bytes.len()),
        Value::Array(array) => check_length(node.length, count(array)),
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
