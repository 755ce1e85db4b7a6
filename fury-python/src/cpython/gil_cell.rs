//! Shared state that the GIL guards, which costs no atomic operation.

use std::cell::{Ref, RefCell, RefMut};

use pyo3::PyVisit;
use pyo3::prelude::*;

/// A `RefCell` that threads can share. No Python code may run while it is borrowed, since another
/// thread could then find it taken, and panic.
#[derive(Default)]
pub struct GilCell<T>(RefCell<T>);

// SAFETY: the module keeps the GIL enabled, and each method takes a proof that it is held. A guard
// cannot be sent to code that runs without it.
unsafe impl<T: Send> Sync for GilCell<T> {}

impl<T> GilCell<T> {
    pub fn new(value: T) -> Self {
        Self(RefCell::new(value))
    }

    #[inline(always)]
    pub fn borrow<'a>(&'a self, _attached: Python<'a>) -> RefMut<'a, T> {
        self.0.borrow_mut()
    }

    /// For the collector, which an allocation may start while the cell is borrowed.
    pub fn for_traversal<'a>(&'a self, _attached: &'a PyVisit<'_>) -> Option<Ref<'a, T>> {
        self.0.try_borrow().ok()
    }
}
