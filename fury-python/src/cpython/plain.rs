//! Sorting objects into the plain built-ins, without running any Python code.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use super::{Object, access, exactly, items_of, small_int};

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
    /// All that may hold other values.
    pub const CONTAINERS: Plain = Plain::LIST.with(Plain::DICT).with(Plain::OTHER);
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
    pub(super) unsafe fn of_raw(py: Python<'_>, object: *mut ffi::PyObject) -> Self {
        // SAFETY: the caller's promise, which holds throughout as no Python code runs.
        let object = unsafe { Borrowed::from_ptr_or_opt(py, object).unwrap_unchecked() };
        Self::of(&object)
    }

    /// The classes of a list's items, up to the first that is [`OTHER`](Self::OTHER).
    #[inline(always)]
    pub fn of_items(list: &Bound<'_, PyList>) -> Self {
        let (mut all, mut last_class) = (Self::EMPTY, std::ptr::null_mut());
        // SAFETY: no Python code runs in the loop, and the list keeps each item alive.
        unsafe {
            for &item in items_of(list) {
                if ffi::Py_TYPE(item) == last_class {
                    continue;
                }
                let class = Self::of_raw(list.py(), item);
                all = all.with(class);
                match class {
                    Self::OTHER => break,
                    // The next `int` may be too large.
                    Self::INT => {}
                    _ => last_class = ffi::Py_TYPE(item),
                }
            }
        }
        all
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
