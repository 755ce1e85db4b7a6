//! Prefetches objects before they are written. Most of the time that a large value takes is spent
//! waiting for memory, and this lets the waits overlap.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::access::attribute_values;
use super::{Object, items_of};

/// An instance's pointer to its values stands up to so many bytes before it.
const BEFORE_INSTANCE: isize = 32;
/// How many instances are written while one step towards a later one's attributes arrives.
const INSTANCES_AHEAD: usize = 4;
/// The same for short lists, which take less time each.
const LISTS_AHEAD: usize = 12;

/// Prefetches the attributes of an instance.
#[inline(always)]
pub fn prefetch_attributes(instance: &Object<'_>) {
    // SAFETY: no Python code runs in the loop.
    unsafe { attribute_values(instance) }.iter().copied().for_each(two_lines);
}

/// Before the instance at `index` is written: takes each of three later ones a step further along
/// the way to its attributes. The first ones of the list all take their first step at its start.
#[inline(always)]
pub fn prefetch_instances(list: &Bound<'_, PyList>, index: usize) {
    // SAFETY: no Python code runs here, and the list keeps its items alive.
    unsafe {
        let items = items_of(list);
        let head =
            |item: &*mut ffi::PyObject| two_lines(item.wrapping_byte_offset(-BEFORE_INSTANCE));
        if index == 0 {
            items.iter().take(3 * INSTANCES_AHEAD).for_each(head);
        }
        let Some(farthest) = items.get(index + 3 * INSTANCES_AHEAD) else { return };
        let ahead = |steps| Borrowed::from_ptr(list.py(), items[index + steps * INSTANCES_AHEAD]);
        head(farthest);
        two_lines(attribute_values(&ahead(2)).as_ptr().cast_mut());
        prefetch_attributes(&ahead(1));
    }
}

/// Before the list at `index` is written: asks for the items of a later one.
#[inline(always)]
pub fn prefetch_lists(list: &Bound<'_, PyList>, index: usize) {
    // SAFETY: no Python code runs here, the list keeps its items alive, and the class is checked.
    unsafe {
        if let Some(&later) = items_of(list).get(index + LISTS_AHEAD)
            && ffi::PyList_CheckExact(later) != 0
        {
            two_lines((*later.cast::<ffi::PyListObject>()).ob_item);
        }
    }
}

/// Prefetches 64 bytes. The allocator does not align its blocks with the lines of the cache.
#[inline(always)]
fn two_lines<T>(start: *mut T) {
    #[cfg(target_arch = "x86_64")]
    for address in [start, start.wrapping_byte_add(63)] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch takes any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = start;
}
