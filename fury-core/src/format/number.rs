//! Numbers whose wire type is known only at run time, and exact conversions between them.

use std::fmt;

use super::Scalars;
use crate::error::{Error, Result, error};
use crate::schema::{BigInt, Kind};
use crate::wire::float::{BFLOAT16, FLOAT16, FLOAT32};
use crate::wire::{Reader, Writer};

/// The value of any integer or float.
#[derive(Clone, Debug)]
pub enum Number {
    Int(i128),
    /// Beyond an `i128`.
    Big(BigInt),
    Float(f64),
}

/// Reads an integer of at most 64 bits; `None`, having read nothing, if `kind` is no such type.
#[inline(always)]
pub fn read_int(input: &mut Reader<'_>, kind: Kind) -> Result<Option<i128>> {
    Ok(Some(match kind {
        Kind::VarInt64 => input.var64()?.into(),
        Kind::VarInt32 => input.var32()?.into(),
        Kind::VarUInt64 => input.uvar64()?.into(),
        Kind::VarUInt32 => input.uvar32()?.into(),
        Kind::Int8 => i8::from_le_bytes(input.array()?).into(),
        Kind::Int16 => i16::from_le_bytes(input.array()?).into(),
        Kind::Int32 => i32::from_le_bytes(input.array()?).into(),
        Kind::Int64 => i64::from_le_bytes(input.array()?).into(),
        Kind::UInt8 => input.byte()?.into(),
        Kind::UInt16 => u16::from_le_bytes(input.array()?).into(),
        Kind::UInt32 => u32::from_le_bytes(input.array()?).into(),
        Kind::UInt64 => u64::from_le_bytes(input.array()?).into(),
        Kind::SliInt64 => input.sli64()?.into(),
        Kind::SliUInt64 => input.usli64()?.into(),
        _ => return Ok(None),
    }))
}

/// Reads a float; `None`, having read nothing, if `kind` is no such type.
#[inline]
pub fn read_float(input: &mut Reader<'_>, kind: Kind) -> Result<Option<f64>> {
    Ok(Some(match kind {
        Kind::Float64 => f64::from_le_bytes(input.array()?),
        Kind::Float32 => FLOAT32.widen(u32::from_le_bytes(input.array()?)),
        Kind::Float16 => FLOAT16.widen(u16::from_le_bytes(input.array()?).into()),
        Kind::BFloat16 => BFLOAT16.widen(u16::from_le_bytes(input.array()?).into()),
        _ => return Ok(None),
    }))
}

/// Writes `value` as the integer type `kind`; `None`, having written nothing, if it does not fit.
#[inline(always)]
pub fn write_int(out: &mut Writer<'_>, kind: Kind, value: i128) -> Option<()> {
    match kind {
        Kind::VarInt64 => out.var64(value.try_into().ok()?),
        Kind::VarInt32 => out.var32(value.try_into().ok()?),
        Kind::VarUInt64 => out.uvar64(value.try_into().ok()?),
        Kind::VarUInt32 => out.uvar32(value.try_into().ok()?),
        Kind::Int8 => out.array(i8::try_from(value).ok()?.to_le_bytes()),
        Kind::Int16 => out.array(i16::try_from(value).ok()?.to_le_bytes()),
        Kind::Int32 => out.array(i32::try_from(value).ok()?.to_le_bytes()),
        Kind::Int64 => out.array(i64::try_from(value).ok()?.to_le_bytes()),
        Kind::UInt8 => out.byte(value.try_into().ok()?),
        Kind::UInt16 => out.array(u16::try_from(value).ok()?.to_le_bytes()),
        Kind::UInt32 => out.array(u32::try_from(value).ok()?.to_le_bytes()),
        Kind::UInt64 => out.array(u64::try_from(value).ok()?.to_le_bytes()),
        Kind::SliInt64 => out.sli64(value.try_into().ok()?),
        Kind::SliUInt64 => out.usli64(value.try_into().ok()?),
        _ => return None,
    }
    Some(())
}

/// Writes `value` as the float type `kind`; `None`, having written nothing, if it would change.
#[inline]
pub fn write_float(out: &mut Writer<'_>, kind: Kind, value: f64) -> Option<()> {
    match kind {
        Kind::Float64 => out.array(value.to_le_bytes()),
        Kind::Float32 => out.array(FLOAT32.narrow(value)?.to_le_bytes()),
        Kind::Float16 => out.array((FLOAT16.narrow(value)? as u16).to_le_bytes()),
        Kind::BFloat16 => out.array((BFLOAT16.narrow(value)? as u16).to_le_bytes()),
        _ => return None,
    }
    Some(())
}

/// Whether `kind` is a float type that holds `value` exactly.
#[inline]
pub fn holds_float(kind: Kind, value: f64) -> bool {
    match kind {
        Kind::Float32 => FLOAT32.narrow(value).is_some(),
        Kind::Float16 => FLOAT16.narrow(value).is_some(),
        Kind::BFloat16 => BFLOAT16.narrow(value).is_some(),
        _ => kind == Kind::Float64,
    }
}

impl Number {
    /// Reads a number; `None`, having read nothing, if `kind` is no number.
    #[inline]
    pub fn read<F: Scalars>(input: &mut Reader<'_>, kind: Kind) -> Result<Option<Self>> {
        if let Some(value) = read_int(input, kind)? {
            return Ok(Some(Number::Int(value)));
        }
        if kind == Kind::BigInt {
            return F::read_bigint(input).map(|value| Some(value.into()));
        }
        Ok(read_float(input, kind)?.map(Number::Float))
    }

    /// Writes the number as the number type `kind`, which must hold it exactly.
    pub fn write<F: Scalars>(&self, out: &mut Writer<'_>, kind: Kind) -> Result<()> {
        let written = match kind {
            Kind::BigInt => self.to_bigint().map(|big| F::write_bigint(out, &big)).transpose()?,
            _ if kind.is_float() => self.to_f64().and_then(|value| write_float(out, kind, value)),
            _ => self.to_i128().and_then(|value| write_int(out, kind, value)),
        };
        written.ok_or_else(|| self.does_not_fit(kind.name()))
    }

    /// The same number as a value of the number type `kind`, if that holds it exactly.
    #[inline]
    pub fn as_kind(&self, kind: Kind) -> Option<Self> {
        match self {
            Number::Int(value) if kind.holds(*value) => Some(Number::Int(*value)),
            _ if kind.is_float() => {
                self.to_f64().filter(|v| holds_float(kind, *v)).map(Number::Float)
            }
            _ if kind == Kind::BigInt => self.to_bigint().map(Number::from),
            _ => self.to_i128().filter(|value| kind.holds(*value)).map(Number::Int),
        }
    }

    #[inline(always)]
    pub fn to_i128(&self) -> Option<i128> {
        match self {
            Number::Int(value) => Some(*value),
            _ => self.to_bigint()?.to_i128(),
        }
    }

    pub fn to_bigint(&self) -> Option<BigInt> {
        match self {
            Number::Int(value) => Some((*value).into()),
            Number::Big(value) => Some(value.clone()),
            Number::Float(value) => BigInt::from_f64(*value),
        }
    }

    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Number::Float(value) => Some(*value),
            Number::Int(value) if value.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => {
                Some(*value as i64 as f64)
            }
            _ => self.to_bigint()?.to_f64(),
        }
    }

    #[cold]
    pub fn does_not_fit(&self, target: &str) -> Error {
        error!(Inexact, "{self} does not fit {target} exactly")
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        value.to_i128().map_or(Number::Big(value), Number::Int)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Int(value) => write!(f, "{value}"),
            Number::Big(value) => write!(f, "an integer of {} bytes", value.magnitude().len()),
            Number::Float(value) => write!(f, "{value:?}"),
        }
    }
}
