//! Reading the values that hold no others.

use std::str::FromStr;

use fury_core::__private::number::Number;
use fury_core::__private::{FuryFormat, collect_bytes};
use fury_core::value::{EnumCase, ExtBytes, Float, Int, Kind, PackedArray, SparseTensor, Tensor};
use fury_core::{Identity, Value};

use super::member;
use crate::failure::{Failure, Result, Status};
use crate::json::declared::parse_kind;
use crate::json::form::{self, Form, LAYOUTS};
use crate::json::syntax::{Json, JsonValue, Text};
use crate::notation::number::{Literal, parse_non_finite};

/// A number where `kind` is declared.
pub fn number(json: Json<'_>, literal: Literal<'_>, kind: Kind) -> Result<Value> {
    let value = match kind {
        Kind::Decimal => literal.to_decimal().map(Value::from),
        _ if kind.is_float() => {
            Some(literal.to_float(kind).ok_or_else(|| unfit(json, kind))?.into())
        }
        _ if kind.is_number() && literal.text() == "-0" => Some(0.into()),
        _ => literal.to_value(),
    };
    value.ok_or_else(|| unfit(json, Kind::Decimal))
}

fn unfit(json: Json<'_>, kind: Kind) -> Failure {
    json.fault(
        Status::Unconvertible,
        format_args!("{} does not fit {kind} exactly", json.excerpt()),
    )
}

/// A string where `kind` is declared.
pub fn string(json: Json<'_>, text: Text<'_>, kind: Kind) -> Result<Value> {
    match (form::spelling(kind), text) {
        (Some((parse, expected)), _) => parsed(json, expected, parse),
        (None, Text::Unicode(text)) => Ok(text.into_owned().into()),
        (None, Text::Utf16(units)) => Ok(Value::Utf16(units)),
    }
}

/// An object's key where keys of `kind` are declared.
pub fn key(json: Json<'_>, text: Text<'_>, kind: Kind) -> Result<Value> {
    match text.as_str().filter(|_| kind.is_number()).and_then(Literal::parse) {
        Some(literal) => number(json, literal, kind),
        None => string(json, text, kind),
    }
}

/// What `parse` makes of a string.
pub fn parsed<T>(json: Json<'_>, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
    let JsonValue::String(Text::Unicode(text)) = json.shape() else {
        return Err(json.is_not(expected));
    };
    parse(&text).ok_or_else(|| json.is_not(expected))
}

pub fn natural<T: FromStr>(json: Json<'_>) -> Result<T> {
    let number = if let JsonValue::Number(literal) = json.shape() { literal.text() } else { "" };
    number
        .parse()
        .map_err(|_| json.is_not(format!("an integer that fits {}", std::any::type_name::<T>())))
}

pub fn pair<'a>(json: Json<'a>, expected: &str) -> Result<[Json<'a>; 2]> {
    let items = json.items().ok().map(|items| items.take(3).collect::<Vec<_>>());
    items.and_then(|items| items.try_into().ok()).ok_or_else(|| json.is_not(expected))
}

pub fn identity(json: Json<'_>) -> Result<Identity> {
    match json.shape() {
        JsonValue::Null => Ok(Identity::Anonymous),
        JsonValue::Number(_) => natural(json).map(Identity::Id),
        _ => parsed(json, "a type's id or name, or null", |name| Some(name.into())),
    }
}

/// The value of `form`, with one of `parts` for each of its keys.
pub fn form(form: Form, parts: &[Json<'_>]) -> Result<Value> {
    let first = parts[0];
    Ok(match form {
        Form::Float => non_finite(first)?.into(),
        Form::Number => {
            let is_number = |name: &str| parse_kind(name).filter(|kind| kind.is_number());
            let kind = parsed(first, r#"a number type such as "INT32""#, is_number)?;
            match exactly(parts[1], kind)? {
                Number::Float(float) => Float::new(float, kind).into(),
                Number::Int(int) if kind != Kind::BigInt => Int::new(int, kind).into(),
                big => big.to_bigint().into(),
            }
        }
        Form::Of(Kind::Handle) => Value::Handle(natural(first)?),
        Form::Of(Kind::Enum) => {
            EnumCase { identity: identity(first)?, case: natural(parts[1])? }.into()
        }
        Form::Of(Kind::Ext) => {
            let bytes = parsed(parts[1], "base64", form::parse_base64)?;
            ExtBytes { identity: identity(first)?, bytes }.into()
        }
        Form::Of(Kind::Tensor) => {
            Value::Tensor(Tensor { shape: shape(first)?, items: packed(parts[1])? }.into())
        }
        Form::Of(Kind::SparseTensor) => {
            let layout = |name: &str| LAYOUTS.iter().find(|(_, own)| *own == name);
            Value::SparseTensor(Box::new(SparseTensor {
                layout: parsed(first, r#""coo", "csr" or "csc""#, layout)?.0,
                shape: shape(parts[1])?,
                indexes: parts[2].items()?.map(packed).collect::<Result<_>>()?,
                values: packed(parts[3])?,
            }))
        }
        Form::Of(kind) if let Some((parse, expected)) = form::spelling(kind) => {
            parsed(first, expected, parse)?
        }
        Form::Array => array(first, parts[1])?.into(),
        _ => unreachable!("the forms that hold values are the caller's"),
    })
}

fn non_finite(json: Json<'_>) -> Result<f64> {
    parsed(json, r#""NaN", "Infinity" or "-Infinity""#, parse_non_finite)
}

/// The values under the keys of `form`, which `json` must be.
fn parts_of<'a>(json: Json<'a>, form: Form) -> Result<Vec<Json<'a>>> {
    let members = json.members()?;
    if Form::of_keys(members.iter().map(|member| member.name.as_str())) != Some(form) {
        return Err(json.is_not(format_args!("the keys {:?}", form.keys())));
    }
    Ok(form.keys().iter().filter_map(|key| member(&members, key)).collect())
}

/// `json` as a value of the number type `kind`.
fn exactly(json: Json<'_>, kind: Kind) -> Result<Number> {
    let number = match json.shape() {
        JsonValue::Object => Number::Float(non_finite(parts_of(json, Form::Float)?[0])?),
        JsonValue::Number(literal) => match number(json, literal, kind)? {
            Value::Int(int) => Number::Int(int.get()),
            Value::BigInt(int) => int.into(),
            Value::Float(float) => Number::Float(float.get()),
            _ => return Err(unfit(json, kind)),
        },
        _ => return Err(json.is_not("a number")),
    };
    number.as_kind(kind).ok_or_else(|| unfit(json, kind))
}

fn shape(json: Json<'_>) -> Result<Vec<u64>> {
    json.items()?.map(natural).collect()
}

fn packed(json: Json<'_>) -> Result<PackedArray> {
    parts_of(json, Form::Array).and_then(|parts| array(parts[0], parts[1]))
}

fn array(kind: Json<'_>, content: Json<'_>) -> Result<PackedArray> {
    let is_item = |name: &str| parse_kind(name).filter(|kind| kind.array_of().is_some());
    items(content, parsed(kind, r#"an item type such as "INT32""#, is_item)?)
}

/// An array as a packed array with items of `kind`.
pub fn items(json: Json<'_>, kind: Kind) -> Result<PackedArray> {
    let (mut items, mut outcome) = (json.items()?, Ok(()));
    let bytes = collect_bytes(|out| {
        outcome = items.try_for_each(|item| match (item.shape(), kind) {
            (JsonValue::Bool(value), Kind::Bool) => {
                out.byte(value.into());
                Ok(())
            }
            (_, Kind::Bool) => Err(item.is_not("true or false")),
            _ => exactly(item, kind)?.write::<FuryFormat>(out, kind).map_err(Failure::writing),
        });
    });
    outcome?;
    PackedArray::from_bytes(kind.array_of().unwrap_or(kind), &bytes).map_err(Failure::writing)
}
