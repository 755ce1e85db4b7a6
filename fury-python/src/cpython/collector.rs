//! Sparing the cycle collector its walks through what a decoder makes, all of which is alive.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::ffi;
use pyo3::prelude::*;

use super::access::YoungTail;

/// A shorter message seldom has the containers to make a collection due.
const LONG_MESSAGE: usize = 4 << 10;

/// Whether some thread has turned the collector off. The GIL orders all uses.
static IS_PAUSED: AtomicBool = AtomicBool::new(false);

/// Keeps the cycle collector off until dropped.
pub struct CollectorPause<'py> {
    was_enabled: bool,
    py: Python<'py>,
}

impl<'py> CollectorPause<'py> {
    #[inline]
    pub fn new(py: Python<'py>) -> Self {
        // SAFETY: the thread is attached.
        let was_enabled = unsafe { ffi::PyGC_Disable() } != 0;
        if was_enabled {
            IS_PAUSED.store(true, Relaxed);
        }
        Self { was_enabled, py }
    }
}

impl Drop for CollectorPause<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.was_enabled {
            resume(self.py);
        }
    }
}

#[inline]
fn resume(_attached: Python<'_>) {
    IS_PAUSED.store(false, Relaxed);
    // SAFETY: the thread is attached.
    unsafe { ffi::PyGC_Enable() };
}

/// The containers that are made while a message is read.
///
/// The collection that a pause has put off would find them all alive, and move them from the young
/// generation to the next. Moving them unseen saves a third of the time that a document takes.
pub struct Newcomers<'py>(Option<YoungTail<'py>>);

impl<'py> Newcomers<'py> {
    /// Before a message of `len` bytes is read.
    #[inline]
    pub fn of_message(py: Python<'py>, len: usize) -> Self {
        Self((len >= LONG_MESSAGE && IS_PAUSED.load(Relaxed)).then(|| YoungTail::begin(py)))
    }

    /// Once it has been read.
    #[inline]
    pub fn promote(self) {
        if let Some(tail) = self.0 {
            tail.promote_if_due();
        }
    }
}

/// The child of a `fork` lacks the thread that would have ended a pause.
#[pyfunction]
pub fn resume_collector_in_child(py: Python<'_>) {
    if IS_PAUSED.load(Relaxed) {
        resume(py);
    }
}
