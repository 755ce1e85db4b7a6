//! Making objects. These return the core's error, which unlike `PyErr` fits in a register.

use std::ptr;

use fury_core::__private::Ascii;
use fury_core::Result;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple, PyType};

use super::{Object, check, pending_error};

unsafe extern "C" {
    /// In the headers of every version, in spite of its name.
    fn _PyDict_NewPresized(capacity: ffi::Py_ssize_t) -> *mut ffi::PyObject;
}

/// # Safety
///
/// `object` must be a new reference to a `T`, or null with an exception set.
#[inline(always)]
pub(super) unsafe fn made<T>(py: Python<'_>, object: *mut ffi::PyObject) -> Result<Bound<'_, T>> {
    // SAFETY: the caller's promise.
    let object =
        unsafe { Bound::from_owned_ptr_or_opt(py, object).map(|o| o.cast_into_unchecked()) };
    object.ok_or_else(|| pending_error(py))
}

/// A `str` from text that is all ASCII. This saves the general decoder's set-up and its check.
#[inline(always)]
pub fn ascii<'py>(py: Python<'py>, text: Ascii<'_>) -> Result<Object<'py>> {
    let text = text.as_str();
    if text.len() < 2 {
        // The interpreter shares the strings of no and of one character.
        return Ok(PyString::new(py, text).into_any());
    }
    // SAFETY: a new string for characters up to 127 has room for one byte each, and is not shared.
    unsafe {
        let string: Object<'py> = made(py, ffi::PyUnicode_New(text.len() as _, 127))?;
        let characters = super::access::ascii_data(string.as_ptr());
        ptr::copy_nonoverlapping(text.as_ptr(), characters, text.len());
        Ok(string)
    }
}

/// A `str` with one character for each of `units`, which are `u8`s or `u16`s.
pub fn string<'py, T: Copy + Into<u16>>(py: Python<'py>, units: &[T]) -> Result<Object<'py>> {
    let widest = units.iter().fold(0, |all, unit| all | (*unit).into());
    if units.len() < 2 {
        let kind = size_of::<T>() as _;
        // SAFETY: a kind is the width of a unit.
        return unsafe {
            made(py, ffi::PyUnicode_FromKindAndData(kind, units.as_ptr().cast(), units.len() as _))
        };
    }
    // SAFETY: the string is new, and has the narrowest width that holds each unit. The sets of
    // bits that decide on a width are the same for `widest` as for the largest unit.
    unsafe {
        let string: Object<'py> = made(py, ffi::PyUnicode_New(units.len() as _, widest.into()))?;
        let data = ffi::PyUnicode_DATA(string.as_ptr());
        let wide = units.iter().map(|unit| (*unit).into()).enumerate();
        match widest {
            ..=0xff => wide.for_each(|(at, unit)| data.cast::<u8>().add(at).write(unit as u8)),
            _ => wide.for_each(|(at, unit)| data.cast::<u16>().add(at).write(unit)),
        }
        Ok(string)
    }
}

/// An empty list with room for `capacity` items. Unlike a list of nulls, user code may see it.
#[inline(always)]
pub fn list(py: Python<'_>, capacity: usize) -> Result<Bound<'_, PyList>> {
    // SAFETY: the size goes to 0 before anything can look at the null items.
    unsafe {
        let list: Bound<'_, PyList> = made(py, ffi::PyList_New(capacity as _))?;
        (*list.as_ptr().cast::<ffi::PyVarObject>()).ob_size = 0;
        Ok(list)
    }
}

/// A tuple that takes `items` over. Any that is missing becomes `None`.
///
/// The collector stops tracking a tuple of atomic values when it first meets one. Doing so here
/// spares it that visit.
#[inline(always)]
pub fn tuple<'py>(py: Python<'py>, items: &mut [Option<Object<'py>>]) -> Result<Object<'py>> {
    // SAFETY: each item is set before any Python code can run. A new tuple is tracked unless empty.
    unsafe {
        let tuple: Object<'py> = made(py, ffi::PyTuple_New(items.len() as _))?;
        let mut flags = 0;
        for (index, item) in (0..).zip(&mut *items) {
            let item = item.take().unwrap_or_else(|| py.None().into_bound(py));
            flags |= (*item.get_type_ptr()).tp_flags;
            ffi::PyTuple_SET_ITEM(tuple.as_ptr(), index, item.into_ptr());
        }
        if flags & ffi::Py_TPFLAGS_HAVE_GC == 0 && !items.is_empty() {
            ffi::PyObject_GC_UnTrack(tuple.as_ptr().cast());
        }
        Ok(tuple)
    }
}

/// An empty dict that will not have to grow before it has `capacity` entries.
#[inline(always)]
pub fn dict(py: Python<'_>, capacity: usize) -> Result<Bound<'_, PyDict>> {
    // SAFETY: both make a dict.
    unsafe {
        made(py, if capacity == 0 { ffi::PyDict_New() } else { _PyDict_NewPresized(capacity as _) })
    }
}

/// Sets an entry, and returns whether its key is new.
#[inline(always)]
pub fn insert(dict: &Bound<'_, PyDict>, key: &Object<'_>, value: &Object<'_>) -> Result<bool> {
    let len = dict.len();
    // SAFETY: all three are alive.
    check(dict.py(), unsafe { ffi::PyDict_SetItem(dict.as_ptr(), key.as_ptr(), value.as_ptr()) })?;
    Ok(dict.len() > len)
}

/// `base.__new__(class, *arguments)`, which runs no code of the class. `_structs.py` admits no
/// class with another native base, whose part of the instance this would leave as zeros.
#[inline]
pub fn instance<'py, Base: pyo3::PyTypeInfo>(
    class: &Bound<'py, PyType>,
    arguments: &Bound<'py, PyTuple>,
) -> Result<Object<'py>> {
    let (py, base) = (class.py(), Base::type_object_raw(class.py()));
    // SAFETY: a `tp_new` takes any tuple, and any class that derives from its own.
    unsafe {
        let derives = base == &raw mut ffi::PyBaseObject_Type
            || ffi::PyType_IsSubtype(class.as_type_ptr(), base) != 0;
        let new = (*base).tp_new.filter(|_| derives).expect("the class derives from its base");
        made(py, new(class.as_type_ptr(), arguments.as_ptr(), ptr::null_mut()))
    }
}
