//! What `_schema.py` asks of the core, so that both languages check and print a file alike.

use fury_core::Schema;
use pyo3::prelude::*;

use crate::support::error::raise;

#[pyfunction]
pub fn format_schema(py: Python<'_>, json: &str) -> PyResult<String> {
    let schema = Schema::from_json(json).map_err(|error| raise(py, error, "FuryError"))?;
    Ok(schema.in_earliest_version().to_json())
}

#[pyfunction]
pub fn builtin_type_names() -> Vec<String> {
    fury_core::__private::builtins().map(|(name, _)| name).collect()
}
