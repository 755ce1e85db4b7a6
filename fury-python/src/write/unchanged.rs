//! Refusing what would come back changed, for a codec that stands in for pickle.

use fury_core::__private::error;
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDate, PyDateTime, PyDelta, PyDict, PyFloat, PyFrozenSet, PyInt,
    PyList, PyMemoryView, PySet, PyString, PyTime, PyTimeAccess, PyTuple, PyTzInfoAccess,
};

use super::Walker;
use crate::cpython::Object;
use crate::plan::hint::{Form, Hint};
use crate::support::error::{Carry, class_name};
use crate::support::imports::{call_bulk, intern};

impl<'py> Walker<'_, 'py> {
    /// Fails unless `object`, written by the resolved `hint`, is read as what it is.
    #[inline(never)]
    pub(super) fn require_unchanged(&self, object: &Object<'py>, hint: &Hint) -> Result<()> {
        if self.is_unchanged(object, hint).carry()? {
            return Ok(());
        }
        Err(error!(Inexact, "this {} would come back changed", class_name(object)))
    }

    pub(super) fn is_unchanged(&self, object: &Object<'py>, hint: &Hint) -> PyResult<bool> {
        let (py, known, class) = (self.cx.py, self.cx.imports, object.get_type());
        Ok(match hint.form {
            Form::Bool => object.is_exact_instance_of::<PyBool>(),
            Form::Int | Form::Number if self.cx.types.options.exact => {
                match hint.ty.kind.is_float() {
                    true => object.is_exact_instance_of::<PyFloat>(),
                    false => object.is_exact_instance_of::<PyInt>(),
                }
            }
            Form::Int | Form::Number => {
                object.is_exact_instance_of::<PyInt>() || object.is_exact_instance_of::<PyFloat>()
            }
            Form::Str => object.is_exact_instance_of::<PyString>(),
            Form::Bytes => object.is_exact_instance_of::<PyBytes>(),
            Form::ByteArray => object.is_exact_instance_of::<PyByteArray>(),
            Form::MemoryView => {
                object.is_exact_instance_of::<PyMemoryView>()
                    && object.getattr(intern!(py, "format"))?.eq("B")?
                    && object.getattr(intern!(py, "ndim"))?.eq(1)?
            }
            Form::Decimal => class.is(&known.decimal) && super::scalars::decimal_of(object).is_ok(),
            Form::Uuid => class.is(&known.uuid),
            Form::Duration => object.is_exact_instance_of::<PyDelta>(),
            Form::Date => object.is_exact_instance_of::<PyDate>(),
            Form::Time => object
                .cast_exact::<PyTime>()
                .is_ok_and(|time| !time.get_fold() && time.get_tzinfo().is_none()),
            Form::Timestamp => object.cast_exact::<PyDateTime>().is_ok_and(|time| {
                !time.get_fold() && time.get_tzinfo().is_none_or(|zone| zone.is(&known.utc))
            }),
            Form::AnyArray => {
                class.is(&known.array)
                    && !matches!(
                        object.getattr(intern!(py, "typecode"))?.extract::<char>()?,
                        'l' | 'L' | 'u' | 'w'
                    )
            }
            Form::Bulk(_) => call_bulk(intern!(py, "is_unchanged"), (object,))?.is_truthy()?,
            Form::List => object.is_exact_instance_of::<PyList>(),
            Form::Set => object.is_exact_instance_of::<PySet>(),
            Form::FrozenSet => object.is_exact_instance_of::<PyFrozenSet>(),
            Form::Tuple | Form::OpenTuple => object.is_exact_instance_of::<PyTuple>(),
            Form::Dict => object.is_exact_instance_of::<PyDict>(),
            // A reader that has the class makes an instance of it.
            Form::Record | Form::EnumCase | Form::UnionCase | Form::ExtBytes => false,
            _ => true,
        })
    }
}
