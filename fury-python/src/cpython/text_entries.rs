//! Holding on to the entries of a small dict whose keys are strings.

use std::mem::MaybeUninit;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::{Object, Plain, access, own};

pub type TextEntry<'py> = (Bound<'py, PyString>, Object<'py>);

/// Room on the stack for [`TextEntries`]. As a field of it, the compiler would fill it with zeros.
pub type EntryRoom<'py> = [MaybeUninit<TextEntry<'py>>; 32];

/// The entries that a dict had, whose keys are all exactly `str` and whose values are plain.
pub struct TextEntries<'a, 'py> {
    /// The first `len` are initialized.
    room: &'a mut EntryRoom<'py>,
    len: usize,
    /// Those of the values.
    pub classes: Plain,
    /// Whether there are entries, and the values are scalars and empty lists.
    pub is_leaf: bool,
}

impl<'a, 'py> TextEntries<'a, 'py> {
    /// Those of `dict`, if it is such a dict and fits the room.
    #[inline(always)]
    pub fn of(dict: &Bound<'py, PyDict>, room: &'a mut EntryRoom<'py>) -> Option<Self> {
        let (py, len) = (dict.py(), dict.len());
        let mut held = Self { room, len: 0, classes: Plain::EMPTY, is_leaf: len != 0 };
        // SAFETY: no Python code runs in the loop, the dict keeps each key and value alive, and a
        // key is cast once its class has been checked.
        unsafe {
            for (place, [key, value]) in
                held.room.get_mut(..len)?.iter_mut().zip(access::entries(dict)?)
            {
                let class = Plain::of_raw(py, value);
                match class {
                    Plain::OTHER => return None,
                    Plain::LIST => held.is_leaf &= ffi::PyList_GET_SIZE(value) == 0,
                    Plain::DICT => held.is_leaf = false,
                    _ => {}
                }
                if ffi::PyUnicode_CheckExact(key) == 0 {
                    return None;
                }
                place.write((own(py, key).cast_into_unchecked(), own(py, value)));
                (held.len, held.classes) = (held.len + 1, held.classes.with(class));
            }
        }
        Some(held)
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[TextEntry<'py>] {
        // SAFETY: so many are initialized.
        unsafe { std::slice::from_raw_parts(self.room.as_ptr().cast(), self.len) }
    }
}

impl Drop for TextEntries<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        for index in 0..self.len {
            // SAFETY: so many are initialized, and each is dropped once.
            unsafe { self.room.get_unchecked_mut(index).assume_init_drop() };
        }
    }
}
