//! The hash tables of sets and dicts.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PySet};

use super::{Object, access};

/// A set looks at so many slots in a row before it probes elsewhere.
const SET_ROW: usize = 10;

/// Turns a `set` into a `frozenset` in place, or back. Returns whether it was frozen. Any other
/// object is left as it is.
pub fn set_frozen(set: &Object<'_>, frozen: bool) -> bool {
    let was_frozen = set.is_exact_instance_of::<PyFrozenSet>();
    if was_frozen || set.is_exact_instance_of::<PySet>() {
        // SAFETY: the two classes are static and share one struct, whose hash is -1 until known.
        unsafe {
            let class =
                if frozen { &raw mut ffi::PyFrozenSet_Type } else { &raw mut ffi::PySet_Type };
            (*set.as_ptr()).ob_type = class;
            (*set.as_ptr().cast::<ffi::PySetObject>()).hash = -1;
        }
    }
    was_frozen
}

/// Whether the hash of an object is its address, and so can depend on nothing in it.
#[inline]
pub fn hashes_by_address(object: &Object<'_>) -> bool {
    // SAFETY: both classes are alive.
    let hashes = unsafe { [(*object.get_type_ptr()).tp_hash, ffi::PyBaseObject_Type.tp_hash] };
    matches!(hashes, [Some(own), Some(plain)] if std::ptr::fn_addr_eq(own, plain))
}

/// How many probes a set or dict takes to find a free slot for a key with this hash.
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
    .0
}

/// Follows the interpreter's probe sequence through a table of `len` slots, which is a power of two.
/// Gives the number of probes, and the slot that they end at.
#[inline(always)]
pub fn steps_until(hash: isize, len: usize, is_free: impl Fn(usize) -> bool) -> (usize, usize) {
    let (mut slot, mut rest, mut steps) = (hash as usize, hash as usize, 0);
    while steps < len && !is_free(slot & (len - 1)) {
        rest >>= 5;
        (slot, steps) = (slot.wrapping_mul(5).wrapping_add(rest + 1), steps + 1);
    }
    (steps, slot & (len - 1))
}
