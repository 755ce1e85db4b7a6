//! Between the core's errors and Python's exceptions.

use std::error::Error as _;
use std::io;

use fury_core::__private::error;
use fury_core::{Error, ErrorKind, Result};
use pyo3::exceptions::{PyException, PyMemoryError, PyOSError};
use pyo3::prelude::*;

use crate::cpython::{ExitGuard, Object};
use crate::support::imports::{Imports, from_package};

/// Wraps an exception in one of the core's errors, which gains a path as it is passed up.
pub trait Carry<T> {
    fn carry(self) -> Result<T>;
}

impl<T, E: Into<PyErr>> Carry<T> for Result<T, E> {
    #[inline]
    fn carry(self) -> Result<T> {
        self.map_err(|exception| carried(exception.into()))
    }
}

/// Advice that ends the text of an exception, after the place. It travels as an error's cause, and
/// is empty while it is still to be worked out.
#[derive(Debug)]
pub struct Remedy(pub String);

impl Remedy {
    pub fn of(error: &Error) -> Option<&Self> {
        error.source()?.downcast_ref()
    }
}

impl std::fmt::Display for Remedy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Remedy {}

/// The kinds that a `FuryError` keeps when user code raises it inside a call. The other kinds
/// describe the input or the file, and would blame the outer call's.
const KEPT_KINDS: [ErrorKind; 6] = [
    ErrorKind::Unregistered,
    ErrorKind::TypeMismatch,
    ErrorKind::Inexact,
    ErrorKind::Unsupported,
    ErrorKind::Limit,
    ErrorKind::Config,
];

/// The `kind` attribute of an exception: `TypeMismatch` is `"type_mismatch"`.
fn kind_name(kind: ErrorKind) -> String {
    let mut name = String::new();
    for letter in format!("{kind:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

#[cold]
pub fn carried(exception: PyErr) -> Error {
    let error = Python::attach(|py| {
        if !Imports::get(py).is_ok_and(|known| exception.is_instance(py, known.fury_error.bind(py)))
        {
            return error!(Custom, "{exception}");
        }
        let own = exception.value(py);
        let name = own.getattr("kind").and_then(|name| name.extract()).ok();
        let kind = KEPT_KINDS.into_iter().find(|kind| Some(kind_name(*kind)) == name);
        Error::new(kind.unwrap_or(ErrorKind::Custom), format_args!("{own}"))
    });
    error.caused_by(exception.into())
}

/// The exception for `error`: of the class that its kind has, or else of the one called `class`.
#[cold]
pub fn raise(py: Python<'_>, error: Error, class: &str) -> PyErr {
    let _guard = ExitGuard::new();
    if let Some(failure) = error.source().and_then(|source| source.downcast_ref::<io::Error>()) {
        return os_error(py, failure);
    }
    let cause = error.source().and_then(|source| source.downcast_ref::<PyErr>());
    if let Some(cause) = cause
        && (!cause.is_instance_of::<PyException>(py) || cause.is_instance_of::<PyMemoryError>(py))
    {
        // Ctrl-C and its like say nothing about the data.
        return cause.clone_ref(py);
    }
    let class = match error.kind() {
        ErrorKind::Limit => "LimitError",
        ErrorKind::TornTail => "TornTailError",
        ErrorKind::Damaged => "DamagedRecordError",
        _ => class,
    };
    let build = || {
        let text = format!("{error}{}", Remedy::of(&error).map_or("", |remedy| &remedy.0));
        let exception = from_package(py, "_errors", class)?.call1((text,))?;
        exception.setattr("kind", kind_name(error.kind()))?;
        exception.setattr("offset", error.offset())?;
        exception.setattr("path", error.path())?;
        if let Some(position) = error.record() {
            exception.setattr("record", position.number)?;
            exception.setattr("record_offset", position.offset)?;
        }
        Ok(PyErr::from_value(exception))
    };
    let exception = build().unwrap_or_else(|failure| failure);
    exception.set_cause(py, cause.map(|cause| cause.clone_ref(py)));
    exception
}

/// What a Python file raised, or the `OSError` that it would have.
fn os_error(py: Python<'_>, failure: &io::Error) -> PyErr {
    match (
        failure.get_ref().and_then(|inner| inner.downcast_ref::<PyErr>()),
        failure.raw_os_error(),
    ) {
        (Some(exception), _) => exception.clone_ref(py),
        (_, Some(number)) if cfg!(unix) => PyOSError::new_err((number, failure.to_string())),
        _ => io::Error::new(failure.kind(), failure.to_string()).into(),
    }
}

/// The name of an object's class.
pub fn class_name(object: &Object<'_>) -> String {
    if object.is_none() {
        return "None".into();
    }
    object.get_type().name().map_or_else(|_| "an object".into(), |name| name.to_string())
}

/// How a path shows a dict's key, if that is short and runs no user code.
#[cold]
pub fn key_label(key: &Object<'_>) -> Option<String> {
    use pyo3::types::{PyInt, PyString};
    // One long key may be shared by every level of a message, so it is not even formatted.
    let is_short = key.is_exact_instance_of::<PyString>() && key.len().is_ok_and(|len| len <= 80)
        || key.is_exact_instance_of::<PyInt>() && key.extract::<i128>().is_ok();
    let label = is_short.then(|| key.repr().ok())??.to_string();
    (label.len() <= 80).then_some(label)
}

/// Whether `error` carries an exception of the class `T`.
#[cold]
pub fn cause_is<T: pyo3::PyTypeInfo>(error: &Error) -> bool {
    let cause = error.source().and_then(|source| source.downcast_ref::<PyErr>());
    cause.is_some_and(|cause| Python::attach(|py| cause.is_instance_of::<T>(py)))
}
