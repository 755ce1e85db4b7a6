//! The core's bridges, for `bridges.py`, which hands them Fury messages and takes those back.

use fury_core::{__private as core, Schema};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::api::codec::Codec;
use crate::cpython::{Object, with_bytes};
use crate::support::error::raise;

#[pyclass(frozen, module = "fury_xlang._core")]
pub struct Bridge(core::Bridge);

impl Bridge {
    fn new(
        make: fn(&Schema, core::Limits) -> fury_core::Result<core::Bridge>,
        schema: &str,
        codec: &Bound<'_, Codec>,
    ) -> PyResult<Self> {
        let limits = codec.get().settings.limits;
        let bridge = Schema::from_json(schema).and_then(|schema| make(&schema, limits));
        bridge.map(Self).map_err(|error| raise(codec.py(), error, "FuryError"))
    }
}

#[pymethods]
impl Bridge {
    #[staticmethod]
    fn uniffi(schema: &str, codec: &Bound<'_, Codec>) -> PyResult<Self> {
        Self::new(core::Bridge::uniffi, schema, codec)
    }

    #[staticmethod]
    fn rustbif(schema: &str, codec: &Bound<'_, Codec>) -> PyResult<Self> {
        Self::new(core::Bridge::rustbif, schema, codec)
    }

    fn write_message<'py>(&self, py: Python<'py>, message: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = self.0.write_message(message).map_err(|e| raise(py, e, "EncodeError"))?;
        Ok(PyBytes::new(py, &bytes))
    }

    fn read_message<'py>(&self, data: &Object<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let message = with_bytes(data, |bytes| self.0.read_message(bytes))?;
        Ok(PyBytes::new(data.py(), &message.map_err(|e| raise(data.py(), e, "DecodeError"))?))
    }
}
