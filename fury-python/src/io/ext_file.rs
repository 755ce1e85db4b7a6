//! The file from which a custom serializer with a layout of its own reads one value.

use fury_core::__private::error;
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cpython::{Object, ScopedBytes};
use crate::support::error::{Carry, raise};

/// The rest of a message, for as long as one call of ``from_file`` lasts.
#[pyclass(frozen, module = "fury_xlang._core")]
pub struct ExtFile(ScopedBytes);

#[pymethods]
impl ExtFile {
    /// Read exactly ``size`` bytes.
    fn read<'py>(&self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.0.take(py, size).map_err(|left| {
            let fault = error!(Truncated, "from_file asks for {size} bytes, and {left} are left");
            raise(py, fault, "DecodeError")
        })
    }
}

/// Has `from_file` read a value from the start of `bytes`, and gives the number that it took too.
pub fn read_value<'py>(from_file: &Object<'py>, bytes: &[u8]) -> Result<(Object<'py>, usize)> {
    let file = Bound::new(from_file.py(), ExtFile(ScopedBytes::default())).carry()?;
    let (value, len) = file.get().0.lend(bytes, || from_file.call1((&file,)));
    Ok((value.carry()?, len))
}

/// Have ``from_file`` read a value from exactly ``data``.
#[pyfunction]
pub fn read_ext<'py>(from_file: &Object<'py>, data: &[u8]) -> PyResult<Object<'py>> {
    let read = read_value(from_file, data).and_then(|(value, len)| match data.len() - len {
        0 => Ok(value),
        left => Err(error!(Malformed, "from_file has left {left} of the value's bytes unread")),
    });
    read.map_err(|error| raise(from_file.py(), error, "DecodeError"))
}
