//! Reading values that hold no others.

use fury_core::__private::number::Number;
use fury_core::__private::{
    BigInt, Decoder, Duration, Kind, Slot, Text, WireFormat, WireType, error,
};
use fury_core::{Error, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{
    IntoPyDict, PyBool, PyByteArray, PyBytes, PyDelta, PyFloat, PyInt, PyMemoryView, PyString,
    PyTime,
};

use super::Builder;
use crate::cpython::{Object, ascii_string};
use crate::plan::hint::{Form, Hint, type_code};
use crate::support::error::Carry;
use crate::support::imports::intern;
use crate::support::signals::SLOW_VALUE;

const SECONDS_PER_DAY: i64 = 86_400;

impl<'t, 'py> Builder<'t, 'py> {
    /// Reads a `str`, `int`, `float` or `bool` that needs no conversion, which most values are.
    #[inline(always)]
    pub(super) fn read_common_scalar<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &Hint,
    ) -> Result<Option<Object<'py>>> {
        let py = self.cx.py;
        let is_plain = matches!(hint.form, Form::Str | Form::Int | Form::Number | Form::Bool);
        if !(is_plain && hint.ty.kind == ty.kind || matches!(hint.form, Form::Any | Form::AnyKey)) {
            return Ok(None);
        }
        Ok(match ty.kind {
            Kind::String => Some(self.read_string(d)?),
            Kind::VarInt64 => Some(self.read_int(d)?),
            Kind::Float64 => Some(self.read_float(d)?),
            Kind::Bool => Some(PyBool::new(py, d.input.bool()?).to_owned().into_any()),
            _ => None,
        })
    }

    /// [`read`](Self::read) for a dict's key, which is likely to be a string that was seen before.
    #[inline(always)]
    pub(super) fn read_key<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        if !slot.is_bare(Kind::String) || !matches!(hint.form, Form::Str | Form::AnyKey) {
            return self.read(d, slot, hint);
        }
        let text = d.input.text()?;
        if let Text::Ascii(ascii) = text
            && let Some(key) = self.keys.get(self.cx.py, ascii)
        {
            return key.carry();
        }
        self.string(text).map_err(|error| error.at(d.input.position() - text.byte_len()))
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
    pub(super) fn read_string<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
    ) -> Result<Object<'py>> {
        let text = d.input.text()?;
        self.string(text).map_err(|error| error.at(d.input.position() - text.byte_len()))
    }

    #[inline(always)]
    fn string(&self, text: Text<'_>) -> Result<Object<'py>> {
        let py = self.cx.py;
        match text {
            Text::Ascii(ascii) => ascii_string(py, ascii).carry(),
            _ => self.other_string(text),
        }
    }

    #[inline(never)]
    fn other_string(&self, text: Text<'_>) -> Result<Object<'py>> {
        let py = self.cx.py;
        match text {
            Text::Ascii(_) | Text::Utf8(_) | Text::Latin1(_) => {
                Ok(PyString::new(py, &text.to_str()?).into_any())
            }
            Text::Utf16(bytes) => PyBytes::new(py, bytes)
                .call_method1(intern!(py, "decode"), ("utf-16-le", "surrogatepass"))
                .carry(),
        }
    }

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
            Form::Decimal => {
                self.cx.imports.decimal.bind(py).call1((d.read_decimal(ty)?.to_string(),)).carry()
            }
            _ if ty.kind != hint.ty.kind => Err(d.mismatch(&hint.name(), ty)),
            _ => self.read_exactly(d, ty),
        };
        scalar.map_err(|error| error.at(start))
    }

    fn read_exactly<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
    ) -> Result<Object<'py>> {
        let (py, known, input) = (self.cx.py, self.cx.imports, &mut d.input);
        match ty.kind {
            Kind::String => self.read_string(d),

            Kind::Uuid => {
                let int = [(intern!(py, "int"), u128::from_be_bytes(F::read_uuid(input)?.0))];
                int.into_py_dict(py)
                    .and_then(|int| known.uuid.bind(py).call((), Some(&int)))
                    .carry()
            }
            Kind::Duration => self.timedelta(F::read_duration(input)?, "timedelta"),
            Kind::Timestamp => {
                let timestamp = F::read_timestamp(input)?;
                let epoch =
                    if timestamp.is_naive() { &known.epoch_naive } else { &known.epoch_utc };
                self.after(epoch, Some(timestamp.since_epoch()), "datetime")
            }
            Kind::Date => {
                let seconds = F::read_date(input)?.0.checked_mul(SECONDS_PER_DAY);
                self.after(
                    &known.epoch_date,
                    seconds.and_then(|seconds| Duration::new(seconds, 0)),
                    "date",
                )
            }
            Kind::Time => {
                let nanos = F::read_time(input)?.as_nanos();
                let (seconds, micros) =
                    (nanos / 1_000_000_000, self.micros((nanos % 1_000_000_000) as u32)?);
                let [hour, minute, second] =
                    [seconds / 3600, seconds / 60 % 60, seconds % 60].map(|n| n as u8);
                PyTime::new(py, hour, minute, second, micros, None).map(Bound::into_any).carry()
            }
            Kind::Ext => {
                let data = PyBytes::new(py, d.read_foreign_ext(ty)?);
                known.ext_bytes.bind(py).call1((self.identity(d, ty)?, data)).carry()
            }
            _ => Err(d.mismatch(&"None", ty)),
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

    fn timedelta(&self, span: Duration, target: &str) -> Result<Object<'py>> {
        let days = span
            .seconds()
            .div_euclid(SECONDS_PER_DAY)
            .try_into()
            .map_err(|_| out_of_range(target))?;
        let (seconds, micros) =
            (span.seconds().rem_euclid(SECONDS_PER_DAY), self.micros(span.subsec_nanos())?);
        let delta = PyDelta::new(self.cx.py, days, seconds as i32, micros as i32, false);
        delta.map(Bound::into_any).map_err(|_| out_of_range(target))
    }

    fn after(
        &self,
        epoch: &Py<PyAny>,
        span: Option<Duration>,
        target: &str,
    ) -> Result<Object<'py>> {
        let delta = self.timedelta(span.ok_or_else(|| out_of_range(target))?, target)?;
        epoch.bind(self.cx.py).add(delta).map_err(|_| out_of_range(target))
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
        let items = self.read_list(d, ty, self.cx.natural.list_of(item), None)?.into_any();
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
