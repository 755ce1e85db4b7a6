//! Prefetches objects before they are written. Most of the time that a large value takes is spent
//! waiting for memory, and this lets the waits overlap.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::access::attribute_values;
use super::{Object, Sequence};

/// An instance's pointer to its values stands up to so many bytes before it.
const BEFORE_INSTANCE: isize = 32;
/// How many items are written while one step towards a later one's content arrives.
const AHEAD: usize = 4;

#[inline(always)]
pub fn prefetch_attributes(instance: &Object<'_>) {
    // SAFETY: no Python code runs in the loop.
    unsafe { attribute_values(instance) }.iter().copied().for_each(two_lines);
}

impl Sequence<'_, '_> {
    /// Before the instance at `index` is written: takes each of three later ones a step further
    /// along the way to its attributes.
    #[inline(always)]
    pub fn prefetch_instances(&self, index: usize) {
        self.with_items(
            #[inline(always)]
            |items| {
                let Some(ahead) = items.get(index..=index + 3 * AHEAD) else { return };
                two_lines(ahead[3 * AHEAD].as_ptr().wrapping_byte_offset(-BEFORE_INSTANCE));
                // SAFETY: no Python code runs here.
                two_lines(unsafe { attribute_values(&ahead[2 * AHEAD]) }.as_ptr().cast_mut());
                prefetch_attributes(&ahead[AHEAD]);
            },
        );
    }

    /// Before the item at `index` is written: prefetches the array of a later list or dict.
    #[inline(always)]
    pub fn prefetch_containers(&self, index: usize) {
        self.with_items(|items| {
            let Some(later) = items.get(index + 3 * AHEAD) else { return };
            // SAFETY: the class is checked.
            unsafe {
                if later.is_exact_instance_of::<PyList>() {
                    two_lines((*later.as_ptr().cast::<ffi::PyListObject>()).ob_item);
                } else if later.is_exact_instance_of::<PyDict>() {
                    two_lines((*later.as_ptr().cast::<ffi::PyDictObject>()).ma_keys);
                }
            }
        });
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
