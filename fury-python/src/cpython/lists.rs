//! Looking into lists and filling them, with no call into the interpreter.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::{Object, own};

/// # Safety
///
/// No Python code may run while the slice is in use.
#[inline(always)]
pub(super) unsafe fn items_of<'a>(list: &'a Bound<'_, PyList>) -> &'a [*mut ffi::PyObject] {
    match list.len() {
        0 => &[],
        // SAFETY: a list that is not empty has an array of its items, which the caller keeps as it is.
        len => unsafe {
            std::slice::from_raw_parts((*list.as_ptr().cast::<ffi::PyListObject>()).ob_item, len)
        },
    }
}

/// `list[index]`, with no exception made if it is out of range.
#[inline(always)]
pub fn list_item<'py>(list: &Bound<'py, PyList>, index: usize) -> Option<Object<'py>> {
    // SAFETY: the index is in range.
    (index < list.len())
        .then(|| unsafe { own(list.py(), ffi::PyList_GET_ITEM(list.as_ptr(), index as _)) })
}

/// The value of `list[index]`, if that is exactly a `float`.
#[inline(always)]
pub fn float_item(list: &Bound<'_, PyList>, index: usize) -> Option<f64> {
    // SAFETY: the index is in range, and the list keeps the item alive while its value is read.
    unsafe {
        let item = (index < list.len()).then(|| ffi::PyList_GET_ITEM(list.as_ptr(), index as _))?;
        (ffi::PyFloat_CheckExact(item) != 0).then(|| ffi::PyFloat_AS_DOUBLE(item))
    }
}

/// The items of a list, if it has `N` and each is exactly a `float`.
#[inline(always)]
pub fn float_array<const N: usize>(list: &Bound<'_, PyList>) -> Option<[f64; N]> {
    let mut floats = (list.len() == N).then_some([0.0; N])?;
    for (index, float) in floats.iter_mut().enumerate() {
        *float = float_item(list, index)?;
    }
    Some(floats)
}

/// Whether every item of a list is of exactly the class at this address.
#[inline]
pub fn all_of_class(list: &Bound<'_, PyList>, class: usize) -> bool {
    // SAFETY: the index is in range, and the list keeps the item alive.
    let class_at = |index| unsafe { ffi::Py_TYPE(ffi::PyList_GET_ITEM(list.as_ptr(), index as _)) };
    // With no early exit the loads overlap, and bring the items into the cache for their writing.
    (0..list.len()).fold(true, |all, index| all & (class_at(index).addr() == class))
}

/// An empty list with room for `capacity` items. Unlike a list of nulls, user code may see it.
#[inline]
pub fn list_with_capacity(py: Python<'_>, capacity: usize) -> PyResult<Bound<'_, PyList>> {
    // SAFETY: the size goes to 0 before anything can look at the null items.
    unsafe {
        let list = Bound::from_owned_ptr_or_err(py, ffi::PyList_New(capacity as _))?;
        (*list.as_ptr().cast::<ffi::PyVarObject>()).ob_size = 0;
        Ok(list.cast_into_unchecked())
    }
}

#[inline(always)]
pub fn push(list: &Bound<'_, PyList>, item: Object<'_>) -> PyResult<()> {
    let raw = list.as_ptr().cast::<ffi::PyListObject>();
    // SAFETY: the item goes into allocated room behind the last one, and the list takes its count.
    unsafe {
        let len = (*raw).ob_base.ob_size;
        if len >= (*raw).allocated {
            return list.append(item);
        }
        (*raw).ob_item.offset(len).write(item.into_ptr());
        (*raw).ob_base.ob_size = len + 1;
    }
    Ok(())
}
