//! Refusing an instance of a subclass that holds more than what its base writes.

use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDate, PyDateTime, PyDelta, PyDict, PyFloat, PyFrozenSet, PyInt,
    PyList, PyMemoryView, PySet, PyString, PyTime, PyTuple,
};

use super::Walker;
use crate::cpython::Object;
use crate::plan::class::{Class, Serializer};
use crate::plan::hint::Form;
use crate::support::error::Carry;
use crate::support::imports::{Imports, call_in, intern};

/// Whether `object` is no instance of a subclass of the built-in that `form` writes.
#[inline]
pub(super) fn is_exactly_builtin(known: &Imports, object: &Object<'_>, form: Form) -> bool {
    let is_a = |class: &Py<_>| object.get_type_ptr().addr() == class.as_ptr().addr();
    let is_sequence =
        || object.is_exact_instance_of::<PyTuple>() || object.is_exact_instance_of::<PyList>();
    match form {
        Form::List | Form::ForeignList | Form::Tuple | Form::OpenTuple => is_sequence(),
        Form::Dict => object.is_exact_instance_of::<PyDict>(),
        Form::Set | Form::FrozenSet => {
            object.is_exact_instance_of::<PySet>() || object.is_exact_instance_of::<PyFrozenSet>()
        }
        Form::Bool => object.is_exact_instance_of::<PyBool>(),
        Form::Int | Form::Number => {
            object.is_exact_instance_of::<PyInt>() || object.is_exact_instance_of::<PyFloat>()
        }
        Form::Str => object.is_exact_instance_of::<PyString>(),
        Form::Bytes | Form::ByteArray | Form::MemoryView => {
            object.is_exact_instance_of::<PyBytes>()
                || object.is_exact_instance_of::<PyByteArray>()
                || object.is_exact_instance_of::<PyMemoryView>()
        }
        Form::Decimal => is_a(&known.decimal),
        Form::Uuid => is_a(&known.uuid),
        Form::Duration => object.is_exact_instance_of::<PyDelta>(),
        Form::Timestamp => object.is_exact_instance_of::<PyDateTime>(),
        Form::Date => object.is_exact_instance_of::<PyDate>(),
        Form::Time => object.is_exact_instance_of::<PyTime>(),
        Form::Array | Form::AnyArray => is_a(&known.array) || is_sequence(),
        _ => true,
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// For an `object` that is about to be written as the built-in that it derives from.
    #[inline(never)]
    pub(super) fn check_subclass(&mut self, object: &Object<'py>) -> Result<()> {
        let (py, class) = (self.cx.py, self.cx.class_of_instance(object)?);
        let check = class.base_check.get_or_try_init(|| {
            let name = intern!(py, "base_check");
            let check = call_in(&self.cx.imports.subclasses, name, (&class.class,));
            check.map(|check| Box::new((!check.is_none()).then(|| check.unbind()))).carry()
        })?;
        check.as_ref().map_or(Ok(()), |check| check.bind(py).call1((object,)).carry().map(drop))
    }

    /// For an `object` that the serializer of its base has turned into `bytes`.
    #[cold]
    pub(super) fn check_serialized(
        &mut self,
        object: &Object<'py>,
        (base, serializer): (&Class, &Serializer),
        bytes: &Object<'py>,
    ) -> Result<()> {
        let class = self.cx.class_of_instance(object)?;
        if class.known_under(base).is_none() {
            let arguments =
                (object, &base.class, &serializer.from_bytes, bytes, self.cx.types.options.exact);
            let is_settled = call_in(
                &self.cx.imports.subclasses,
                intern!(self.cx.py, "check_serialized"),
                arguments,
            );
            if is_settled.and_then(|is_settled| is_settled.is_truthy()).carry()? {
                class.under.push((base.index, base.index));
            }
        }
        Ok(())
    }
}
