//! Reading `int`, `str` and `dict` objects in place, by the layouts of CPython 3.11 to 3.13.
//!
//! Each function saves a call into the interpreter for the common case, and leaves the rest to its
//! twin in `portable.rs`. `build.rs` turns this module on for the tested versions only.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

use super::portable;

#[repr(C)]
struct Int {
    head: ffi::PyObject,
    /// Before 3.12 the number of digits, with the sign. Since then, that number above three bits
    /// of which the low two are 0 for positive, 1 for zero and 2 for negative.
    size: isize,
    /// Lowest first, 30 bits each.
    digits: [u32; 2],
}

#[inline(always)]
pub fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
    let raw = int.as_ptr().cast::<Int>();
    // SAFETY: the object is an `int`.
    let size = unsafe { (*raw).size };
    let (len, sign) = match cfg!(Py_3_12) {
        true => (size as usize >> 3, 1 - (size & 3) as i64),
        false => (size.unsigned_abs(), size.signum() as i64),
    };
    let digit = |index: usize| {
        // SAFETY: each arm below reads only the digits that the `int` has.
        i64::from(unsafe { (&raw const (*raw).digits).cast::<u32>().add(index).read() })
    };
    match len {
        1 => Some(sign * digit(0)),
        2 => Some(sign * (digit(0) | digit(1) << 30)),
        0 => Some(0),
        _ => portable::small_int(int),
    }
}

#[inline(always)]
pub fn utf8<'a>(string: &'a Bound<'_, PyString>) -> Option<&'a str> {
    let raw = string.as_ptr();
    // SAFETY: the characters of a compact ASCII string follow its header, and never change.
    unsafe {
        if ffi::PyUnicode_IS_COMPACT_ASCII(raw) == 0 {
            return portable::utf8(string);
        }
        let header = raw.cast::<ffi::PyASCIIObject>();
        let bytes = std::slice::from_raw_parts(header.add(1).cast(), (*header).length as usize);
        Some(std::str::from_utf8_unchecked(bytes))
    }
}

/// The table of a dict. The hash index follows it, and then the entries.
#[repr(C)]
struct Keys {
    references: isize,
    log2_size: u8,
    log2_index_bytes: u8,
    kind: u8,
    version: u32,
    usable: isize,
    entries: isize,
}

/// The kind of table whose entries start with a hash. In the others all keys are strings.
const GENERAL_KEYS: u8 = 0;

#[inline(always)]
pub fn next_entry(
    dict: &Bound<'_, PyDict>,
    position: &mut isize,
) -> Option<[*mut ffi::PyObject; 2]> {
    let raw = dict.as_ptr().cast::<ffi::PyDictObject>();
    // SAFETY: a dict with no separate values has them in its table, and only its entries are read.
    unsafe {
        if !(*raw).ma_values.is_null() {
            return portable::next_entry(dict, position);
        }
        let keys = (*raw).ma_keys.cast::<Keys>();
        let hash_words = usize::from((*keys).kind == GENERAL_KEYS);
        let first =
            keys.add(1).byte_add(1 << (*keys).log2_index_bytes).cast::<*mut ffi::PyObject>();
        while (*position as usize) < (*keys).entries as usize {
            let entry =
                first.add(*position as usize * (2 + hash_words) + hash_words).cast::<[_; 2]>();
            *position += 1;
            // An entry that was deleted has no value.
            if let found @ [_, value] = entry.read() as [*mut ffi::PyObject; 2]
                && !value.is_null()
            {
                return Some(found);
            }
        }
    }
    None
}
