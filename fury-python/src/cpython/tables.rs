//! The hash tables of sets and dicts.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PySet};

use super::{Object, access};

/// A set looks at so many slots in a row before it jumps.
const SET_ROW: usize = 10;

/// Fills a new frozenset. That fails once anything else refers to it.
pub fn add_to_frozenset(set: &Bound<'_, PyFrozenSet>, element: &Object<'_>) -> PyResult<()> {
    // SAFETY: both objects are alive.
    match unsafe { ffi::PySet_Add(set.as_ptr(), element.as_ptr()) } {
        0 => Ok(()),
        _ => Err(PyErr::fetch(set.py())),
    }
}

/// How many jumps a set or dict takes to find a free slot for a key with this hash.
pub fn search_length(collection: &Object<'_>, hash: isize) -> usize {
    if let Ok(dict) = collection.cast::<PyDict>() {
        return access::dict_search_length(dict, hash);
    }
    if !collection.is_instance_of::<PySet>() && !collection.is_instance_of::<PyFrozenSet>() {
        return 0;
    }
    // SAFETY: Python's headers declare this table, and no Python code runs while it is read.
    let slots = unsafe {
        let set = collection.as_ptr().cast::<ffi::PySetObject>();
        std::slice::from_raw_parts((*set).table, (*set).mask as usize + 1)
    };
    steps_until(hash, slots.len(), |slot| {
        let row = slots.get(slot..slot + SET_ROW).unwrap_or(&slots[slot..=slot]);
        row.iter().any(|entry| entry.key.is_null())
    })
}

/// Follows the interpreter's way through a table of `len` slots, which is a power of two.
pub(super) fn steps_until(hash: isize, len: usize, is_free: impl Fn(usize) -> bool) -> usize {
    let (mut slot, mut rest, mut steps) = (hash as usize, hash as usize, 0);
    while steps < len && !is_free(slot & (len - 1)) {
        rest >>= 5;
        (slot, steps) = (slot.wrapping_mul(5).wrapping_add(rest + 1), steps + 1);
    }
    steps
}
