//! Finishing a tuple that a cycle has needed before its items were read.

use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// Gives `tuple` the items of `source`. It must never have been hashed.
pub fn replace_items(tuple: &Bound<'_, PyTuple>, source: &Bound<'_, PyTuple>) -> PyResult<()> {
    if tuple.len() != source.len() {
        return Err(PyValueError::new_err("a tuple in a cycle has changed its length"));
    }
    for (index, item) in (0..).zip(source) {
        // SAFETY: the index is in range, and the tuple takes the new count and gives up the old.
        // No slice of its items is held, as those last only while no value is read.
        unsafe {
            let old = ffi::PyTuple_GET_ITEM(tuple.as_ptr(), index);
            ffi::PyTuple_SET_ITEM(tuple.as_ptr(), index, item.into_ptr());
            ffi::Py_DECREF(old);
        }
    }
    Ok(())
}
