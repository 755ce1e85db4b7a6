//! Reading and filling lists and tuples in place.

use fury_core::__private::Kind;
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyTuple};

use super::{Builtin, Builtins, Object, exactly, small_int};

/// An exact list or tuple. As an iterator it gives up to as many items as that had at the start,
/// whatever user code does to a list meanwhile.
#[derive(Clone)]
pub struct Sequence<'a, 'py> {
    object: &'a Object<'py>,
    is_list: bool,
    next: usize,
    end: usize,
}

impl<'a, 'py> Sequence<'a, 'py> {
    #[inline(always)]
    pub fn of(object: &'a Object<'py>) -> Option<Self> {
        let is_list = object.is_exact_instance_of::<PyList>();
        let start = Self { object, is_list, next: 0, end: 0 };
        (is_list || object.is_exact_instance_of::<PyTuple>())
            .then(|| Self { end: start.current_len(), ..start })
    }

    /// The length at the start.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.end
    }

    #[inline(always)]
    pub fn current_len(&self) -> usize {
        // SAFETY: both classes keep their length there.
        unsafe { (*self.object.as_ptr().cast::<ffi::PyVarObject>()).ob_size as usize }
    }

    /// Runs `look` on the items. It must run no Python code.
    #[inline(always)]
    pub(super) fn with_items<R>(&self, look: impl FnOnce(&[Object<'py>]) -> R) -> R {
        let (raw, len) = (self.object.as_ptr(), self.current_len());
        // SAFETY: the array holds `len` owned objects, and stays as it is while no code runs.
        look(unsafe {
            let first = match self.is_list {
                _ if len == 0 => std::ptr::dangling(),
                true => (*raw.cast::<ffi::PyListObject>()).ob_item.cast_const(),
                false => (&raw const (*raw.cast::<ffi::PyTupleObject>()).ob_item).cast(),
            };
            std::slice::from_raw_parts(first.cast(), len)
        })
    }

    #[inline(always)]
    pub fn kind(&self) -> Kind {
        if self.is_list { Kind::List } else { Kind::Tuple }
    }

    /// Runs `look`, which must run no Python code, on the item at `index`.
    #[inline(always)]
    fn with_item<R>(
        &self,
        index: usize,
        look: impl FnOnce(&Object<'py>) -> Option<R>,
    ) -> Option<R> {
        // The first check lets the compiler drop that for an empty list.
        if index < self.current_len() {
            self.with_items(
                #[inline(always)]
                |items| look(items.get(index)?),
            )
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Object<'py>> {
        self.with_item(index, |item| Some(item.clone()))
    }

    /// The item at `index`, if it is an exact `float`.
    #[inline(always)]
    pub fn float_at(&self, index: usize) -> Option<f64> {
        self.with_item(index, float_of)
    }

    /// The item at `index`, if it is an exact `int` that fits.
    #[inline(always)]
    pub fn int_at(&self, index: usize) -> Option<i64> {
        self.with_item(index, int_of)
    }

    /// Up to `N` items and then zeros, if those are exact `float`s.
    #[inline(always)]
    pub fn floats<const N: usize>(&self) -> Option<[f64; N]> {
        self.copy(float_of)
    }

    /// Up to `N` items and then zeros, if those are exact `int`s that fit.
    #[inline(always)]
    pub fn ints<const N: usize>(&self) -> Option<[i64; N]> {
        self.copy(int_of)
    }

    #[inline(always)]
    fn copy<T: Copy + Default, const N: usize>(
        &self,
        value_of: impl Fn(&Object<'py>) -> Option<T>,
    ) -> Option<[T; N]> {
        let mut values = [T::default(); N];
        self.with_items(
            #[inline(always)]
            |items| {
                for (value, item) in values.iter_mut().zip(items) {
                    *value = value_of(item)?;
                }
                Some(())
            },
        )?;
        Some(values)
    }

    /// The classes of the items.
    #[inline(always)]
    pub fn classes(&self) -> Builtins {
        self.with_items(
            #[inline(always)]
            |items| {
                let mut all = Builtins::EMPTY;
                for item in items {
                    let is_float = item.is_exact_instance_of::<PyFloat>();
                    all =
                        all | if is_float { Builtin::Float.bit() } else { Builtin::of(item).bit() };
                }
                all
            },
        )
    }
}

#[inline(always)]
fn float_of(item: &Object<'_>) -> Option<f64> {
    Some(exactly::<PyFloat>(item)?.value())
}

#[inline(always)]
fn int_of(item: &Object<'_>) -> Option<i64> {
    small_int(exactly(item)?)
}

impl<'py> Iterator for Sequence<'_, 'py> {
    type Item = Object<'py>;

    #[inline(always)]
    fn next(&mut self) -> Option<Object<'py>> {
        let index = Some(self.next).filter(|index| *index < self.end)?;
        self.next += 1;
        self.get(index)
    }
}

/// Appends to a list, with no call into the interpreter while it has room.
#[inline(always)]
pub fn push(list: &Bound<'_, PyList>, item: Object<'_>) -> fury_core::Result<()> {
    let raw = list.as_ptr().cast::<ffi::PyListObject>();
    // SAFETY: the item goes into allocated room behind the last one, and the list takes its count.
    unsafe {
        let len = (*raw).ob_base.ob_size;
        if len >= (*raw).allocated {
            return super::check(list.py(), ffi::PyList_Append(raw.cast(), item.as_ptr()));
        }
        (*raw).ob_item.offset(len).write(item.into_ptr());
        (*raw).ob_base.ob_size = len + 1;
    }
    Ok(())
}

/// Gives `tuple`, which a cycle has needed early, the items of `source`. It must never have been
/// hashed.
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
