//! The `Value` of the `serde_json` crate, as the plain values that it holds.

use serde_json::{Map, Number, Value};

use super::any::Either;
use super::repr::{decode_as, encode_as};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, TypeRef, ValueInfo};
use crate::error::{Result, error};
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Outline, Type};

/// An integer has the type that Python gives it, where that holds it.
type Plain = Either<Either<i64, u64>, f64>;

fn to_plain(number: &Number) -> Result<Plain> {
    let integer = number.as_i64().map(Either::Left).or(number.as_u64().map(Either::Right));
    // With the feature `arbitrary_precision`, a number may have more digits than a float.
    let is_exact = |float: &f64| Number::from_f64(*float).as_ref() == Some(number);
    (integer.map(Either::Left).or_else(|| number.as_f64().filter(is_exact).map(Either::Right)))
        .ok_or_else(|| error!(Inexact, "{number} is no integer of 64 bits, and no f64 prints so"))
}

impl Encode for Value {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        let place = Place { declared: false, ..place };
        match self {
            Value::Null => e.write_null(place),
            Value::Bool(value) => value.encode_at(e, place),
            Value::Number(number) => to_plain(number)?.encode_at(e, place),
            Value::String(text) => text.encode_at(e, place),
            Value::Array(items) => items.encode_at(e, place),
            Value::Object(entries) => entries.encode_at(e, place),
        }
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        Ok(ValueInfo::value(TypeRef::builtin(match self {
            Value::Null => return Ok(ValueInfo::NULL),
            Value::Bool(_) => Kind::Bool,
            Value::Number(number) => return to_plain(number)?.probe_type(e, false),
            Value::String(_) => Kind::String,
            Value::Array(_) => Kind::List,
            Value::Object(_) => Kind::Map,
        })))
    }
}

struct NotNull(Value);

impl<'de> Decode<'de> for NotNull {
    const TYPE: Type = Type::OBJECT;

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        Ok(Self(match ty.kind {
            Kind::Bool => bool::decode_value(d, ty)?.into(),
            Kind::String => String::decode_value(d, ty)?.into(),
            Kind::Map => Map::decode_value(d, ty)?.into(),
            kind if kind.is_number() => Number::decode_value(d, ty)?.into(),
            kind if kind.is_list() => Vec::<Value>::decode_value(d, ty)?.into(),
            kind => {
                return Err(error!(TypeMismatch, "JSON has no {kind}").at(d.input.position()));
            }
        }))
    }

    fn placeholder(_: u8) -> Option<Self> {
        None
    }
}

decode_as!(['de] Value => Option<NotNull>, |value| value.map_or(Value::Null, |value| value.0));

encode_as!([] Number => Plain, |number| to_plain(number));

impl<'de> Decode<'de> for Number {
    const TYPE: Type = Type::OBJECT;

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        let number = match ty.kind.is_float() {
            true => Number::from_f64(f64::decode_value(d, ty)?),
            false => Number::from_i128(i128::decode_value(d, ty)?),
        };
        let misfit = || error!(Inexact, "a JSON number is a finite float or an integer of 64 bits");
        number.ok_or_else(|| misfit().at(start))
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(0.into())
    }
}

impl Encode for Map<String, Value> {
    const TYPE: Type = Type::collection(Kind::Map, &[<str as Encode>::TYPE, Type::OBJECT]);

    fn outline() -> Outline {
        Outline::of_type(&<Self as Encode>::TYPE, &[String::outline, Value::outline])
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        e.encode_map(self.len(), self.iter(), declared)
    }
}

impl<'de> Decode<'de> for Map<String, Value> {
    const TYPE: Type = <Self as Encode>::TYPE;

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        d.read_pairs(ty, Self::with_capacity, |map, key, value| map.insert(key, value).is_none())
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::new())
    }
}
