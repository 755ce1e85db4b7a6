//! The memory that a codec keeps from one read to the next, so that a short one allocates none.

use pyo3::prelude::*;

use super::key_cache::KeyCache;
use crate::cpython::GilCell;

/// Longer vectors are freed.
const MAX_KEPT: usize = 1 << 16;

/// Each read takes a [`Scratch`] out, as user code may start another meanwhile.
#[derive(Default)]
pub struct ScratchPool(GilCell<Option<Box<Scratch>>>);

#[derive(Default)]
pub(super) struct Scratch {
    pub(super) keys: KeyCache,
    /// For strings on their way from UTF-8.
    pub(super) units: Vec<u16>,
    /// These are empty. They only hold the allocations of the reader's vectors of the same names.
    pub(super) objects: Vec<[usize; 3]>,
    pub(super) instances: Vec<[usize; 3]>,
    pub(super) values: Vec<usize>,
}

impl ScratchPool {
    #[inline(always)]
    pub(super) fn take(&self, py: Python<'_>) -> Box<Scratch> {
        self.0.borrow(py).take().unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn put_back(&self, py: Python<'_>, scratch: Box<Scratch>) {
        let other = self.0.borrow(py).replace(scratch);
        drop(other);
    }
}

/// An empty vector with the allocation of `used`. Collecting reuses that if the items have one size.
#[inline(always)]
pub(super) fn recycle<T, U>(used: &mut Vec<T>) -> Vec<U> {
    used.clear();
    if used.capacity() > MAX_KEPT {
        return Vec::new();
    }
    std::mem::take(used).into_iter().filter_map(|_| None).collect()
}
