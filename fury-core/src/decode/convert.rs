//! Reading a scalar as another type than it was written as.

use std::borrow::Cow;

use super::Decoder;
use crate::error::{Result, error};
use crate::format::number::{self, Number};
use crate::format::{Convertible, WireFormat, WireType};
use crate::schema::{Decimal, Kind};

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads any number and converts it exactly to a `kind`, which errors call `target`.
    #[inline]
    pub fn read_number<T>(
        &mut self,
        ty: WireType,
        kind: Kind,
        target: &str,
        convert: impl Fn(&Number) -> Option<T>,
    ) -> Result<T> {
        // Data from Python, or from an older schema, mostly differs in the width of its integers.
        let mut ahead = self.input.clone();
        let int = match ty.kind {
            Kind::VarInt64 => ahead.var64()?,
            Kind::VarInt32 => ahead.var32()?.into(),
            _ => return self.read_other_number(ty, kind, target, convert),
        };
        match convert(&Number::Int(int.into())) {
            Some(value) => {
                self.input.resume(ahead);
                Ok(value)
            }
            None => self.read_other_number(ty, kind, target, convert),
        }
    }

    #[inline(never)]
    fn read_other_number<T>(
        &mut self,
        ty: WireType,
        kind: Kind,
        target: &str,
        convert: impl Fn(&Number) -> Option<T>,
    ) -> Result<T> {
        let start = self.input.position();
        if let Some(value) =
            number::read_int(&mut self.input, ty.kind)?.and_then(|int| convert(&Number::Int(int)))
        {
            return Ok(value);
        }
        self.input.seek(start);
        let number = self.read_any_number(ty, kind, target)?;
        convert(&number).ok_or_else(|| number.does_not_fit(target).at(start))
    }

    #[inline(never)]
    fn read_any_number(&mut self, ty: WireType, kind: Kind, target: &str) -> Result<Number> {
        match Number::read::<F>(&mut self.input, ty.kind)? {
            Some(number) => Ok(number),
            None => self.read_converted(ty, kind, target, |value| match value {
                Convertible::Number(number) => Some(number),
                _ => None,
            }),
        }
    }

    #[inline]
    pub fn read_bool(&mut self, ty: WireType) -> Result<bool> {
        if ty.kind == Kind::Bool {
            return self.input.bool();
        }
        self.read_converted(ty, Kind::Bool, "bool", |value| match value {
            Convertible::Bool(value) => Some(value),
            _ => None,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_str(&mut self, ty: WireType) -> Result<Cow<'de, str>> {
        if ty.kind == Kind::String {
            return self.input.str();
        }
        self.read_converted(ty, Kind::String, Kind::String.name(), |value| match value {
            Convertible::Text(text) => Some(text),
            _ => None,
        })
    }

    #[inline]
    pub fn read_decimal(&mut self, ty: WireType) -> Result<Decimal> {
        if ty.kind == Kind::Decimal {
            return F::read_decimal(&mut self.input);
        }
        self.read_converted(ty, Kind::Decimal, Kind::Decimal.name(), |value| match value {
            Convertible::Decimal(decimal) => Some(decimal),
            _ => None,
        })
    }

    /// Reads a `ty` as the other family of scalar that `kind` is of, where the format allows that.
    #[cold]
    #[inline(never)]
    fn read_converted<T>(
        &mut self,
        ty: WireType,
        kind: Kind,
        target: &str,
        take: fn(Convertible<'static>) -> Option<T>,
    ) -> Result<T> {
        // A format that converts has no BIGINT, and writes one as a DECIMAL wherever it stands.
        let is_integer = ty.kind == Kind::Decimal && kind.is_number();
        if !(F::CONVERTS_FIELDS && (ty.detail == WireType::WHOLE_FIELD || is_integer)) {
            return Err(self.mismatch(&target, ty));
        }
        let (start, input) = (self.input.position(), &mut self.input);
        let value = match ty.kind {
            Kind::Bool => Convertible::Bool(input.bool()?),
            Kind::String => Convertible::Text(input.str()?),
            Kind::Decimal => Convertible::Decimal(F::read_decimal(input)?),
            kind => Convertible::Number(
                Number::read::<F>(input, kind)?.ok_or_else(|| self.mismatch(&target, ty))?,
            ),
        };
        let converted = F::convert(value.clone(), kind).and_then(take);
        converted.ok_or_else(|| error!(Inexact, "{value} does not fit {target} exactly").at(start))
    }
}
