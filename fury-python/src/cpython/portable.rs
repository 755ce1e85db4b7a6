//! What `layout.rs` does, through the C API alone.

use std::ptr;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

/// The value of an `int`, if an `i64` holds it.
#[cfg_attr(known_layout, inline(never))]
pub fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
    let mut overflow = 0;
    // SAFETY: the object is an `int`, for which the call cannot fail.
    let value = unsafe { ffi::PyLong_AsLongLongAndOverflow(int.as_ptr(), &mut overflow) };
    (overflow == 0).then_some(value)
}

/// The text of a `str`, unless it has a lone surrogate.
#[inline(never)]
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

/// `visit` must run no Python code.
#[inline]
pub fn for_each_entry(dict: &Bound<'_, PyDict>, visit: impl FnMut([*mut ffi::PyObject; 2])) {
    let mut position = 0;
    std::iter::from_fn(|| next_entry(dict, &mut position)).for_each(visit);
}

pub use ffi::PyUnicode_1BYTE_DATA as ascii_data;

#[cfg(not(known_layout))]
pub use self::stand_ins::*;

/// What `layout.rs` has no use for. Each `unsafe` is that of the twin: these need no promise.
#[cfg(not(known_layout))]
mod stand_ins {
    use super::*;
    use crate::cpython::Object;

    pub fn knows_layout() -> bool {
        false
    }

    /// The C API tells nothing of a dict's table, so only a change of size is noticed.
    pub fn key_stamp(_: &Bound<'_, PyDict>) -> usize {
        0
    }

    pub fn dict_search_length(_: &Bound<'_, PyDict>, _: isize) -> usize {
        0
    }

    /// The C API has no short cut to an attribute, so every use misses.
    #[derive(Default)]
    pub struct SharedKey {}

    impl SharedKey {
        pub unsafe fn get<'py>(&self, _: &Object<'py>, _: &Py<PyString>) -> Option<Object<'py>> {
            None
        }

        pub unsafe fn add<V>(
            &self,
            _: (&Object<'_>, ()),
            _: &Py<PyString>,
            value: V,
        ) -> Result<(), V> {
            Err(value)
        }
    }

    pub fn writable_values(_: &Object<'_>) -> Option<()> {
        None
    }

    pub unsafe fn attribute_values<'a>(_: &'a Object<'_>) -> &'a [*mut ffi::PyObject] {
        &[]
    }
}
