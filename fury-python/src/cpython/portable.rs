//! What `layout.rs` does, through the C API alone.

use std::ptr;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

/// The value of an `int`, if an `i64` holds it.
#[inline]
pub fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
    let mut overflow = 0;
    // SAFETY: the object is an `int`, for which the call cannot fail.
    let value = unsafe { ffi::PyLong_AsLongLongAndOverflow(int.as_ptr(), &mut overflow) };
    (overflow == 0).then_some(value)
}

/// The text of a `str`, unless it has a lone surrogate.
#[inline]
pub fn utf8<'a>(string: &'a Bound<'_, PyString>) -> Option<&'a str> {
    string.to_str().ok()
}

/// The key and value of a dict's entry at or after `position`, which moves on. They are borrowed,
/// and valid until Python code runs.
#[inline]
pub fn next_entry(
    dict: &Bound<'_, PyDict>,
    position: &mut isize,
) -> Option<[*mut ffi::PyObject; 2]> {
    let (mut key, mut value) = (ptr::null_mut(), ptr::null_mut());
    // SAFETY: the dict is alive, and `PyDict_Next` checks the position.
    let found = unsafe { ffi::PyDict_Next(dict.as_ptr(), position, &mut key, &mut value) };
    (found != 0).then_some([key, value])
}

/// # Safety
///
/// As for its twin, although this one needs no promise.
#[cfg(not(known_layout))]
pub unsafe fn entries(
    dict: &Bound<'_, PyDict>,
    position: &mut isize,
) -> impl Iterator<Item = [*mut ffi::PyObject; 2]> {
    std::iter::from_fn(move || next_entry(dict, position))
}

/// The C API has no short cut to an attribute, so every use misses.
#[derive(Default)]
#[cfg(not(known_layout))]
pub struct SharedKey {}

#[cfg(not(known_layout))]
impl SharedKey {
    pub fn get<'py>(&self, _: &Bound<'py, PyAny>, _: &Py<PyString>) -> Option<Bound<'py, PyAny>> {
        None
    }

    pub fn add<V>(&self, _: &Bound<'_, PyAny>, _: &Py<PyString>, value: V) -> Result<(), V> {
        Err(value)
    }
}

#[cfg(not(known_layout))]
pub fn prefetch_attributes(_: &Bound<'_, PyAny>) {}

/// The C API tells nothing of a dict's table, so only a change of size is noticed.
#[cfg(not(known_layout))]
pub fn key_stamp(_: &Bound<'_, PyDict>) -> usize {
    0
}

#[cfg(not(known_layout))]
pub fn dict_search_length(_: &Bound<'_, PyDict>, _: isize) -> usize {
    0
}
