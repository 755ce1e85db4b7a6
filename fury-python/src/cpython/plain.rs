//! Sorting objects into the plain built-ins, without running any Python code.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use smallvec::SmallVec;

use super::{Object, access, exactly, own, small_int};

/// A set of the exact built-in classes that most data is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Plain(u8);

impl Plain {
    pub const STR: Plain = Plain(1);
    /// An `int` that an `i64` holds.
    pub const INT: Plain = Plain(2);
    pub const FLOAT: Plain = Plain(4);
    pub const BOOL: Plain = Plain(8);
    pub const LIST: Plain = Plain(16);
    pub const DICT: Plain = Plain(32);
    pub const NONE: Plain = Plain(64);
    pub const OTHER: Plain = Plain(128);
    pub const EMPTY: Plain = Plain(0);
    pub const ALL_BUT_OTHER: Plain = Plain(127);

    #[inline(always)]
    pub fn of(object: &Object<'_>) -> Self {
        if object.is_exact_instance_of::<PyString>() {
            Self::STR
        } else if let Some(int) = exactly::<PyInt>(object) {
            if small_int(int).is_some() { Self::INT } else { Self::OTHER }
        } else if object.is_exact_instance_of::<PyFloat>() {
            Self::FLOAT
        } else if object.is_exact_instance_of::<PyList>() {
            Self::LIST
        } else if object.is_exact_instance_of::<PyDict>() {
            Self::DICT
        } else if object.is_none() {
            Self::NONE
        } else if object.is_exact_instance_of::<PyBool>() {
            Self::BOOL
        } else {
            Self::OTHER
        }
    }

    /// # Safety
    ///
    /// `object` must be alive.
    #[inline(always)]
    unsafe fn of_raw(py: Python<'_>, object: *mut ffi::PyObject) -> Self {
        // SAFETY: the caller's promise, which holds throughout as no Python code runs.
        let object = unsafe { Borrowed::from_ptr_or_opt(py, object).unwrap_unchecked() };
        Self::of(&object)
    }

    /// The classes of a list's items.
    #[inline(always)]
    pub fn of_items(list: &Bound<'_, PyList>) -> Self {
        (0..list.len()).fold(Self::EMPTY, |all, index| {
            // SAFETY: the index is in range, and the list keeps the item alive.
            all.with(unsafe {
                Self::of_raw(list.py(), ffi::PyList_GET_ITEM(list.as_ptr(), index as _))
            })
        })
    }

    /// The classes of the key and value of a dict's entry at or after `position`, which moves on.
    #[inline(always)]
    pub fn of_next_entry(dict: &Bound<'_, PyDict>, position: &mut isize) -> Option<[Self; 2]> {
        let [key, value] = access::next_entry(dict, position)?;
        // SAFETY: the dict keeps both alive.
        Some(unsafe { [Self::of_raw(dict.py(), key), Self::of_raw(dict.py(), value)] })
    }

    #[inline(always)]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub fn has_all(self, other: Self) -> bool {
        other.without(self) == Self::EMPTY
    }

    #[inline(always)]
    pub fn has_any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether there is more than one class.
    #[inline(always)]
    pub fn is_mixed(self) -> bool {
        self.0 & self.0.wrapping_sub(1) != 0
    }

    /// The place of the first class among the constants above; 8 if there is none.
    #[inline(always)]
    pub fn first(self) -> usize {
        self.0.trailing_zeros() as usize
    }
}

/// The entries of a small dict whose keys are all exactly `str`.
#[derive(Default)]
pub struct TextEntries<'py>(SmallVec<[(Bound<'py, PyString>, Object<'py>); MAX_TEXT_ENTRIES]>);

const MAX_TEXT_ENTRIES: usize = 32;

impl<'py> TextEntries<'py> {
    /// Holds on to the entries of `dict` and returns the classes of its values, if it is such a dict.
    #[inline(always)]
    pub fn take_from(&mut self, dict: &Bound<'py, PyDict>) -> Option<Plain> {
        if dict.len() > MAX_TEXT_ENTRIES {
            return None;
        }
        let (py, mut classes, mut position) = (dict.py(), Plain::EMPTY, 0);
        // SAFETY: no Python code runs in the loop, as the dict too holds each reference that it drops.
        for [key, value] in unsafe { access::entries(dict, &mut position) } {
            // SAFETY: the dict keeps both alive.
            let (key, value) = unsafe { (own(py, key), own(py, value)) };
            classes = classes.with(Plain::of(&value));
            self.0.push((exactly::<PyString>(&key)?.clone(), value));
        }
        Some(classes)
    }
}

impl<'py> std::ops::Deref for TextEntries<'py> {
    type Target = [(Bound<'py, PyString>, Object<'py>)];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
