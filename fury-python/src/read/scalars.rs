//! Reading values that hold no others.

use fury_core::__private::number::Number;
use fury_core::__private::{
    BigInt, Decimal, Decoder, Duration, Kind, Text, Timestamp, WireFormat, WireType, error,
    utf8_to_utf16,
};
use fury_core::{Error, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDate, PyDateTime, PyDelta, PyFloat, PyInt, PyMemoryView,
    PyString, PyTime,
};

use super::Builder;
use super::key_cache::Words;
use crate::cpython::{Attribute, Object, new, new_decimal};
use crate::plan::hint::{Form, Hint, type_code};
use crate::support::calendar::{SECONDS_PER_DAY, clock_of, date_of};
use crate::support::error::Carry;
use crate::support::imports::intern;
use crate::support::signals::SLOW_VALUE;

/// Longer text goes to the interpreter's decoder, which needs no buffer.
const MAX_BUFFERED_TEXT: usize = 1 << 16;

impl<'t, 'py> Builder<'t, 'py> {
    /// Reads a string that is a dict's key, and so is likely to have been seen before.
    #[inline(always)]
    pub(super) fn read_text_key<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        if let Some(encoded) = d.input.peek_short_text()
            && let Some(key) = self.scratch.keys.get(self.cx.py, Words::of(encoded))
        {
            d.input.advance(encoded.len());
            return Ok(key);
        }
        self.read_new_key(d)
    }

    #[inline(never)]
    fn read_new_key<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>) -> Result<Object<'py>> {
        let (encoded, key) = (d.input.peek_short_text(), self.read_string(d)?);
        if let Some(encoded) = encoded {
            self.scratch.keys.put(Words::of(encoded), &key);
        }
        Ok(key)
    }

    #[inline(always)]
    pub(super) fn read_int<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        Ok(PyInt::new(self.cx.py, d.input.var64()?).into_any())
    }

    #[inline(always)]
    pub(super) fn read_float<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        Ok(PyFloat::new(self.cx.py, f64::from_le_bytes(d.input.array()?)).into_any())
    }

    #[inline(always)]
    pub(super) fn read_bool<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        Ok(PyBool::new(self.cx.py, d.input.bool()?).to_owned().into_any())
    }

    #[inline(always)]
    pub(super) fn read_string<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        match d.input.text()? {
            Text::Ascii(ascii) => new::ascii(self.cx.py, ascii),
            text => self.other_string(text, d.input.position()),
        }
    }

    /// For `text` that ends at the position `end`.
    #[inline(never)]
    fn other_string(&mut self, text: Text<'_>, end: usize) -> Result<Object<'py>> {
        let py = self.cx.py;
        let string = match text {
            Text::Ascii(ascii) => new::ascii(py, ascii),
            Text::Latin1(bytes) => new::string(py, bytes),
            Text::Utf8(bytes)
                if bytes.len() <= MAX_BUFFERED_TEXT
                    && let Some(units) = utf8_to_utf16(bytes, &mut self.scratch.units) =>
            {
                new::string(py, units)
            }
            Text::Utf8(bytes) => match PyString::from_bytes(py, bytes) {
                Ok(string) => Ok(string.into_any()),
                Err(exception) => text.to_str().and(Err(exception).carry()),
            },
            Text::Utf16(bytes) => PyBytes::new(py, bytes)
                .call_method1(intern!(py, "decode"), ("utf-16-le", "surrogatepass"))
                .carry(),
        };
        string.map_err(|error| error.at(end - text.byte_len()))
    }

    /// Reads bytes, a time, a UUID or a decimal as its own class.
    #[inline(never)]
    pub(super) fn read_standard<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        kind: Kind,
    ) -> Result<Object<'py>> {
        let (py, start) = (self.cx.py, d.input.position());
        let value = match kind {
            Kind::Binary => d.read_buffer().map(|bytes| PyBytes::new(py, bytes).into_any()),
            Kind::Timestamp => self.datetime(F::read_timestamp(&mut d.input)?),
            Kind::Date => {
                let date =
                    date_of(F::read_date(&mut d.input)?.0).ok_or_else(|| out_of_range("date"));
                date.and_then(|(year, month, day)| PyDate::new(py, year, month, day).carry())
                    .map(Bound::into_any)
            }
            Kind::Time => self.time(F::read_time(&mut d.input)?.as_nanos()),
            Kind::Duration => self.timedelta(F::read_duration(&mut d.input)?),
            Kind::Uuid => self.uuid(u128::from_be_bytes(F::read_uuid(&mut d.input)?.0)),
            Kind::Decimal => self.decimal(&F::read_decimal(&mut d.input)?),
            _ => Err(d.mismatch(&"None", WireType::of(kind))),
        };
        value.map_err(|error| error.at(start))
    }

    /// Reads any scalar, which may call for a conversion.
    #[inline(never)]
    pub(super) fn read_scalar<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let (py, start) = (self.cx.py, d.input.position());
        self.signals.count(SLOW_VALUE)?;
        let scalar = match hint.form {
            Form::Int | Form::Number => self.read_number(d, ty, hint),
            Form::Bytes | Form::ByteArray | Form::MemoryView => self.read_bytes(d, ty, hint),
            Form::Array | Form::AnyArray => self.read_array(d, ty, hint),
            Form::Bulk(bulk) => self.read_bulk(d, ty, bulk, hint),
            Form::Bool => d.read_bool(ty)?.into_bound_py_any(py).carry(),
            Form::Str if ty.kind != Kind::String => d.read_str(ty)?.into_bound_py_any(py).carry(),
            Form::Decimal => self.decimal(&d.read_decimal(ty)?),
            _ if ty.kind != hint.ty.kind => Err(d.mismatch(&hint.name(), ty)),
            Form::Str => self.read_string(d),
            Form::ExtBytes => {
                let data = PyBytes::new(py, d.read_foreign_ext(ty)?);
                self.cx.imports.ext_bytes.bind(py).call1((self.identity(d, ty)?, data)).carry()
            }
            _ => self.read_standard(d, ty.kind),
        };
        scalar.map_err(|error| error.at(start))
    }

    #[inline(never)]
    fn decimal(&mut self, decimal: &Decimal) -> Result<Object<'py>> {
        let class = self.cx.imports.decimal.bind(self.cx.py);
        self.signals.count(SLOW_VALUE)?;
        let small = decimal.unscaled.to_i128().and_then(|unscaled| unscaled.try_into().ok());
        small
            .and_then(|unscaled| new_decimal(class, (unscaled, decimal.scale)))
            .unwrap_or_else(|| class.call1((decimal.to_string(),)).carry())
    }

    /// Fills the slots as the class's `__init__` does.
    #[inline(never)]
    fn uuid(&mut self, int: u128) -> Result<Object<'py>> {
        let (py, imports) = (self.cx.py, self.cx.imports);
        let uuid = self.instance(None, &imports.uuid)?;
        let (int, safety) = (int.into_bound_py_any(py).carry()?, imports.unknown_safety.bind(py));
        let slots = [
            (&imports.uuid_int, &mut Some(int)),
            (&imports.uuid_is_safe, &mut Some(safety.clone())),
        ];
        match Attribute::set_all(&uuid, slots.into_iter()) {
            2 => Ok(uuid),
            _ => {
                Err(error!(Unsupported, "uuid.UUID has been replaced by a class with other slots"))
            }
        }
    }

    fn micros(&self, nanos: u32) -> Result<u32> {
        if self.cx.types.options.exact_time && !nanos.is_multiple_of(1000) {
            return Err(error!(
                Inexact,
                "the time has digits below a microsecond, and exact_time is set"
            ));
        }
        Ok(nanos / 1000)
    }

    #[inline(never)]
    fn timedelta(&self, span: Duration) -> Result<Object<'py>> {
        let days = span.seconds().div_euclid(SECONDS_PER_DAY);
        let days = days.try_into().map_err(|_| out_of_range("timedelta"))?;
        let (seconds, micros) =
            (span.seconds().rem_euclid(SECONDS_PER_DAY), self.micros(span.subsec_nanos())?);
        let delta = PyDelta::new(self.cx.py, days, seconds as i32, micros as i32, false);
        delta.map(Bound::into_any).map_err(|_| out_of_range("timedelta"))
    }

    #[inline(never)]
    fn datetime(&self, timestamp: Timestamp) -> Result<Object<'py>> {
        let (py, span) = (self.cx.py, timestamp.since_epoch());
        let (year, month, day) = date_of(span.seconds().div_euclid(SECONDS_PER_DAY))
            .ok_or_else(|| out_of_range("datetime"))?;
        let [hour, minute, second] = clock_of(span.seconds().rem_euclid(SECONDS_PER_DAY) as u32);
        let micros = self.micros(span.subsec_nanos())?;
        let zone = (!timestamp.is_naive()).then(|| self.cx.imports.utc.bind(py));
        let time = PyDateTime::new(py, year, month, day, hour, minute, second, micros, zone);
        time.map(Bound::into_any).carry()
    }

    #[inline(never)]
    fn time(&self, nanos: u64) -> Result<Object<'py>> {
        let [hour, minute, second] = clock_of((nanos / 1_000_000_000) as u32);
        let micros = self.micros((nanos % 1_000_000_000) as u32)?;
        PyTime::new(self.cx.py, hour, minute, second, micros, None).map(Bound::into_any).carry()
    }

    fn read_number<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &Hint,
    ) -> Result<Object<'py>> {
        let py = self.cx.py;
        let kind = if hint.form == Form::Int { Kind::BigInt } else { hint.ty.kind };
        match d.read_number(ty, kind, hint.name(), |number| number.as_kind(kind))? {
            Number::Int(int) => match i64::try_from(int) {
                Ok(small) => small.into_bound_py_any(py),
                Err(_) => int.into_bound_py_any(py),
            },
            Number::Big(int) => big_int(py, &int),
            Number::Float(float) => float.into_bound_py_any(py),
        }
        .carry()
    }

    fn read_bytes<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &Hint,
    ) -> Result<Object<'py>> {
        let py = self.cx.py;
        let converted;
        let bytes = if ty.kind == Kind::Binary {
            d.read_buffer()?
        } else {
            converted = d.read_vec::<u8>(ty)?;
            &converted
        };
        match hint.form {
            Form::ByteArray => Ok(PyByteArray::new(py, bytes).into_any()),
            Form::MemoryView => match self.view_of(bytes, false)? {
                Some(view) => Ok(view),
                None => PyMemoryView::from(&PyBytes::new(py, bytes)).map(Bound::into_any).carry(),
            },
            _ => Ok(PyBytes::new(py, bytes).into_any()),
        }
    }

    /// Reads an `array.array`, or a list where that has no type code for the items.
    fn read_array<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &Hint,
    ) -> Result<Object<'py>> {
        let (py, kind) =
            (self.cx.py, if hint.form == Form::AnyArray { ty.kind } else { hint.ty.kind });
        let item = kind.array_item().ok_or_else(|| d.mismatch(&hint.name(), ty))?;
        let (array, code) = (self.cx.imports.array.bind(py), type_code(kind));
        if let Some(code) = code.filter(|_| ty.kind == kind && cfg!(target_endian = "little"))
            && let Some(packed) = d.read_packed(ty)?
        {
            return array.call1((code, PyBytes::new(py, packed.bytes()))).carry();
        }
        let items = self.read_list(d, ty, self.cx.natural.list_of(item), None)?;
        code.map_or_else(|| Ok(items.clone()), |code| array.call1((code, &items)).carry())
    }
}

fn big_int<'py>(py: Python<'py>, int: &BigInt) -> PyResult<Object<'py>> {
    let arguments = (PyBytes::new(py, int.magnitude()), "little");
    let magnitude = py.get_type::<PyInt>().call_method1("from_bytes", arguments)?;
    if int.is_negative() { magnitude.neg() } else { Ok(magnitude) }
}

#[cold]
fn out_of_range(target: &str) -> Error {
    error!(Inexact, "the time is out of the range of {target}")
}
