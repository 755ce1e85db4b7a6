//! Times, UUIDs and decimals, between their C structs and the core's values.

use std::fmt::{self, Write};

use fury_core::__private::notation::{self, time};
use fury_core::__private::{Decoder, Kind, WireFormat, WireType, error};
use fury_core::value::{Date, Decimal, Duration, Time, Timestamp, Uuid};
use fury_core::{Decode, Result, Value};

/// The bytes of the C type up to its padding, and zeros behind them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Scalar(pub [u8; 20]);

/// How many bytes stand before the padding, if `kind` is one of these types.
pub fn data_size(kind: Kind) -> Option<usize> {
    match kind {
        Kind::Date | Kind::Time => Some(8),
        Kind::Duration => Some(12),
        Kind::Timestamp => Some(13),
        Kind::Uuid => Some(16),
        Kind::Decimal => Some(20),
        _ => None,
    }
}

impl Scalar {
    pub fn read<F: WireFormat>(
        d: &mut Decoder<'_, '_, F>,
        kind: Kind,
        wire: WireType,
    ) -> Result<Self> {
        let start = d.input.position();
        let value = match kind {
            Kind::Date => Date::decode_value(d, wire)?.into(),
            Kind::Time => Time::decode_value(d, wire)?.into(),
            Kind::Duration => Duration::decode_value(d, wire)?.into(),
            Kind::Timestamp => Timestamp::decode_value(d, wire)?.into(),
            Kind::Uuid => Uuid::decode_value(d, wire)?.into(),
            _ => Decimal::decode_value(d, wire)?.into(),
        };
        let too_long =
            || error!(Inexact, "the digits of the decimal do not fit 128 bits").at(start);
        Self::of(&value).ok_or_else(too_long)
    }

    /// `None` if no C type holds `value`.
    pub fn of(value: &Value) -> Option<Self> {
        let span = |span: Duration, naive: bool| {
            let (seconds, nanos) = (span.seconds(), span.subsec_nanos());
            Self::of_fields(&[&seconds.to_ne_bytes(), &nanos.to_ne_bytes(), &[naive.into()]])
        };
        Some(match value {
            Value::Date(date) => Self::of_fields(&[&date.0.to_ne_bytes()]),
            Value::Time(time) => Self::of_fields(&[&time.as_nanos().to_ne_bytes()]),
            Value::Duration(duration) => span(*duration, false),
            Value::Timestamp(moment) => span(moment.since_epoch(), moment.is_naive()),
            Value::Uuid(uuid) => Self::of_fields(&[&uuid.0]),
            Value::Decimal(decimal) => {
                let digits = decimal.unscaled.to_i128()?;
                let [low, high] = [digits, digits >> 64].map(|half| (half as u64).to_ne_bytes());
                Self::of_fields(&[&low, &high, &decimal.scale.to_ne_bytes()])
            }
            _ => return None,
        })
    }

    pub fn of_fields(fields: &[&[u8]]) -> Self {
        let mut scalar = Self::default();
        let bytes = fields.iter().copied().flatten();
        scalar.0.iter_mut().zip(bytes).for_each(|(target, byte)| *target = *byte);
        scalar
    }

    fn field<const N: usize>(&self, offset: usize) -> [u8; N] {
        std::array::from_fn(|index| self.0[offset + index])
    }

    /// Fails if the caller has put a field out of its range.
    pub fn to_value(self, kind: Kind) -> Result<Value> {
        let first = i64::from_ne_bytes(self.field(0));
        let span = || {
            let nanos = u32::from_ne_bytes(self.field(8));
            Duration::new(first, nanos)
                .ok_or_else(|| error!(Malformed, "nanos is below 10^9, not {nanos}"))
        };
        Ok(match (kind, self.0[12]) {
            (Kind::Date, _) => Date(first).into(),
            (Kind::Time, _) => Time::from_nanos(first as u64)
                .ok_or_else(|| error!(Malformed, "a time of day is less than 24 hours"))?
                .into(),
            (Kind::Duration, _) => span()?.into(),
            (Kind::Timestamp, 0) => Timestamp::utc(span()?).into(),
            (Kind::Timestamp, 1) => Timestamp::naive(span()?).into(),
            (Kind::Timestamp, byte) => {
                return Err(error!(Malformed, "a bool is 0 or 1, not {byte}"));
            }
            (Kind::Uuid, _) => Uuid(self.field(0)).into(),
            _ => {
                let high = i128::from(i64::from_ne_bytes(self.field(8)));
                let digits = high << 64 | i128::from(first as u64);
                Decimal::new(digits, i32::from_ne_bytes(self.field(16))).into()
            }
        })
    }

    pub fn print(self, out: &mut String, kind: Kind) -> fmt::Result {
        match &self.to_value(kind) {
            Ok(Value::Date(date)) => write!(out, "{}", time::date(*date)),
            Ok(Value::Time(clock)) => write!(out, "{}", time::time(*clock)),
            Ok(Value::Duration(span)) => write!(out, "{}", time::duration(*span)),
            Ok(Value::Timestamp(moment)) => write!(out, "{}", time::timestamp(*moment)),
            Ok(Value::Uuid(uuid)) => write!(out, "{}", notation::uuid(*uuid)),
            Ok(decimal) => write!(out, "{decimal}"),
            Err(error) => write!(out, "<{error}>"),
        }
    }
}
