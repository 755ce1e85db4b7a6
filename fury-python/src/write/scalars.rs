//! Writing values that hold no others.

use fury_core::__private::number::Number;
use fury_core::__private::{
    BigInt, Date, Decimal, Duration, Encoder, Kind, Text, Time, Timestamp, Uuid, WireFormat,
    Writer, collect_bytes, error,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyDate, PyDateTime, PyDelta, PyDeltaAccess, PyFloat, PyInt, PyString, PyTime,
    PyTimeAccess, PyTzInfoAccess,
};

use super::Walker;
use super::bulk::{write_bulk, write_bytes};
use crate::cpython::{Object, small_decimal, small_int, utf8, with_bytes};
use crate::plan::hint::{Form, Hint};
use crate::plan::record_layout::identity_of;
use crate::support::calendar::{SECONDS_PER_DAY, days_since_epoch, seconds_since_midnight};
use crate::support::error::{Carry, class_name};
use crate::support::imports::{Imports, intern};
use crate::support::signals::SLOW_VALUE;

/// From the first moment of the year 1 to the last second of 9999, counted from 1970.
const DATETIME_RANGE: std::ops::RangeInclusive<i64> = -62_135_596_800..=253_402_300_799;
/// More than the longest integer on the wire has.
const MAX_DIGITS: usize = 25_000;

impl<'py> Walker<'_, 'py> {
    /// Writes `object`, which `hint` accepts, as a `kind`.
    #[inline(never)]
    pub(super) fn write_scalar<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        kind: Kind,
    ) -> Result<()> {
        let (py, out) = (self.cx.py, &mut e.out);
        match hint.form {
            Form::Bool => object.is_truthy().carry().map(|value| out.byte(value.into())),
            Form::Int => number_of(object)?.write::<F>(out, kind).map_err(|error| {
                match object.is_instance_of::<PyInt>() {
                    true if kind == Kind::VarInt64 => {
                        error!(Inexact, "{}; annotate it as BigInt", error.message())
                    }
                    _ => error,
                }
            }),
            Form::Number => number_of(object)?.write::<F>(out, kind),
            Form::Str => write_string(e, object.cast().carry()?),
            Form::Bytes | Form::ByteArray | Form::MemoryView => write_bytes(e, object),
            Form::Decimal => {
                self.signals.count(SLOW_VALUE)?;
                F::write_decimal(out, &decimal_of(object)?)
            }
            Form::Uuid => {
                let int = self.cx.imports.uuid_int.get(object);
                let int: u128 = int.and_then(|int| int.extract()).carry()?;
                F::write_uuid(out, &Uuid(int.to_be_bytes()))
            }
            Form::Duration => F::write_duration(out, &duration_of(object)?),
            Form::Timestamp => F::write_timestamp(out, &self.timestamp_of(object)?),
            Form::Date => {
                F::write_date(out, &Date(days_since_epoch(object.cast::<PyDate>().carry()?)))
            }
            Form::Time => F::write_time(out, &time_of(object.cast().carry()?)?),
            Form::Array | Form::AnyArray => self.write_array(e, object, kind),
            Form::Bulk(bulk) => write_bulk(e, object, bulk, kind),
            Form::ExtBytes => {
                let data = object.getattr(intern!(py, "bytes")).carry()?;
                let identity = identity_of(object)?;
                with_bytes(&data, |bytes| e.write_foreign_ext(&identity, bytes)).carry()?
            }
            _ => Err(self.mismatch(object, hint)),
        }
    }

    fn timestamp_of(&self, object: &Object<'py>) -> Result<Timestamp> {
        let time = object.cast::<PyDateTime>().carry()?;
        let seconds =
            days_since_epoch(time) * SECONDS_PER_DAY + i64::from(seconds_since_midnight(time));
        let local = span_of(seconds, time.get_microsecond())?;
        let offset = match time.get_tzinfo() {
            None => return Ok(Timestamp::naive(local)),
            Some(zone) if zone.is(&self.cx.imports.utc) => return Ok(Timestamp::utc(local)),
            Some(zone) => zone.call_method1(intern!(self.cx.py, "utcoffset"), (time,)).carry()?,
        };
        if offset.is_none() {
            return Ok(Timestamp::naive(local));
        }
        let offset = duration_of(&offset)?;
        if offset.as_nanos().abs() >= i128::from(SECONDS_PER_DAY) * 1_000_000_000 {
            return Err(error!(Unsupported, "the offset of the time's zone is a day or more"));
        }
        let borrows = offset.subsec_nanos() > local.subsec_nanos();
        let nanos =
            local.subsec_nanos() + u32::from(borrows) * 1_000_000_000 - offset.subsec_nanos();
        let seconds = local.seconds() - offset.seconds() - i64::from(borrows);
        if !DATETIME_RANGE.contains(&seconds) {
            return Err(error!(Inexact, "in UTC, the datetime is beyond the years 1 to 9999"));
        }
        span_of(seconds, nanos / 1000).map(Timestamp::utc)
    }

    fn write_array<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        kind: Kind,
    ) -> Result<()> {
        let is_array = object.is_instance(self.cx.imports.array.bind(self.cx.py)).carry()?;
        if is_array && self.array_kind(object)? == kind && cfg!(target_endian = "little") {
            return match F::places_arrays(e.peer()) {
                true => write_bytes(e, object),
                false => with_bytes(object, |bytes| e.write_packed(bytes)).carry()?,
            };
        }
        let item = kind.array_item().unwrap_or(kind);
        let items: Vec<_> = object.try_iter().and_then(Iterator::collect).carry()?;
        let write_item = |out: &mut Writer<'_>, value: &Object<'py>| {
            match (item, value.cast::<PyBool>()) {
                (Kind::Bool, Ok(value)) => out.byte(value.is_true().into()),
                (Kind::Bool, _) | (_, Ok(_)) => {
                    return Err(error!(
                        TypeMismatch,
                        "expected {item}, found {}",
                        class_name(value)
                    ));
                }
                _ => number_of(value)?.write::<F>(out, item)?,
            }
            Ok(())
        };
        let mut written = Ok(());
        let bytes = collect_bytes(|out| {
            written = items.iter().enumerate().try_for_each(|(index, value)| {
                write_item(out, value).map_err(|error| error.in_item(index))
            });
        });
        written.and_then(|()| e.write_packed(&bytes))
    }
}

#[inline(always)]
pub(super) fn write_string<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    text: &Bound<'_, PyString>,
) -> Result<()> {
    let Some(text) = utf8(text) else { return write_with_surrogates(&mut e.out, text) };
    e.write_str(text);
    Ok(())
}

#[cold]
fn write_with_surrogates(out: &mut Writer<'_>, text: &Bound<'_, PyString>) -> Result<()> {
    let class = text.py().get_type::<PyString>();
    let encoded = class.call_method1("encode", (text, "utf-16-le", "surrogatepass")).carry()?;
    let units: Vec<u16> = Text::units(encoded.cast::<PyBytes>().carry()?.as_bytes()).collect();
    let len: usize =
        class.call_method1("__len__", (text,)).and_then(|len| len.extract()).carry()?;
    if char::decode_utf16(units.iter().copied()).count() != len {
        return Err(error!(
            Inexact,
            "two surrogates in the string would come back as one character"
        ));
    }
    out.utf16(&units);
    Ok(())
}

/// The value of an `int`, a `float`, or a numpy scalar of either kind.
pub(super) fn number_of(object: &Object<'_>) -> Result<Number> {
    let py = object.py();
    if let Ok(float) = object.cast::<PyFloat>() {
        return Ok(Number::Float(float.value()));
    }
    let Ok(int) = object.cast::<PyInt>() else {
        if object.hasattr(intern!(py, "dtype")).carry()? {
            let item = object.call_method0(intern!(py, "item")).carry()?;
            // The item of a `longdouble` is itself.
            if item.is_instance_of::<PyInt>() || item.is_instance_of::<PyFloat>() {
                return number_of(&item);
            }
        }
        return Err(error!(TypeMismatch, "expected a number, found {}", class_name(object)));
    };
    if let Some(small) = small_int(int) {
        return Ok(Number::Int(small.into()));
    }
    // Through the class, so that nothing that a subclass overrides is called.
    let class = py.get_type::<PyInt>();
    let parts = || {
        let magnitude = class.call_method1("__abs__", (int,))?;
        let len = magnitude.call_method0("bit_length")?.extract::<usize>()?.div_ceil(8);
        let negative = class.call_method1("__lt__", (int, 0))?.is_truthy()?;
        PyResult::Ok((
            negative,
            magnitude.call_method1("to_bytes", (len, "little"))?.cast_into::<PyBytes>()?,
        ))
    };
    let (negative, magnitude) = parts().carry()?;
    Ok(BigInt::from_magnitude(negative, magnitude.as_bytes()).into())
}

pub(super) fn decimal_of(object: &Object<'_>) -> Result<Decimal> {
    match small_decimal(object) {
        Some((unscaled, scale)) => Ok(Decimal::new(i128::from(unscaled), scale)),
        None => long_decimal_of(object),
    }
}

#[inline(never)]
fn long_decimal_of(object: &Object<'_>) -> Result<Decimal> {
    let class = Imports::get(object.py()).carry()?.decimal.bind(object.py());
    let parts = class.call_method1(intern!(object.py(), "as_tuple"), (object,)).carry()?;
    let (sign, digits, exponent): (u8, Vec<u8>, Object<'_>) = parts.extract().carry()?;
    if exponent.is_instance_of::<PyString>() {
        return Err(error!(Inexact, "a Decimal that is NaN or infinite cannot be written"));
    }
    let scale = exponent.extract::<i32>().ok().and_then(i32::checked_neg);
    let Some(scale) = scale.filter(|_| digits.len() <= MAX_DIGITS) else {
        return Err(error!(
            Unsupported,
            "the Decimal has too many digits or too large an exponent"
        ));
    };
    let unscaled = BigInt::from_digits(sign != 0, &digits);
    if unscaled.is_negative() != (sign != 0) {
        return Err(error!(Inexact, "a Decimal that is negative zero would lose its sign"));
    }
    Ok(Decimal { unscaled, scale })
}

fn duration_of(object: &Object<'_>) -> Result<Duration> {
    let delta = object.cast::<PyDelta>().carry()?;
    let seconds = i64::from(delta.get_days()) * SECONDS_PER_DAY + i64::from(delta.get_seconds());
    span_of(seconds, delta.get_microseconds() as u32)
}

#[inline]
fn span_of(seconds: i64, micros: u32) -> Result<Duration> {
    (micros.checked_mul(1000).and_then(|nanos| Duration::new(seconds, nanos)))
        .ok_or_else(|| error!(Unsupported, "the microseconds of the time are a second or more"))
}

fn time_of(time: &Bound<'_, PyTime>) -> Result<Time> {
    let micros =
        u64::from(seconds_since_midnight(time)) * 1_000_000 + u64::from(time.get_microsecond());
    Time::from_nanos(micros * 1000)
        .filter(|_| time.get_tzinfo().is_none())
        .ok_or_else(|| error!(Inexact, "a time with a tzinfo would lose it"))
}
