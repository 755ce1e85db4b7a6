//! Pausing the cycle collector.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::ffi;
use pyo3::prelude::*;

/// Whether some thread has turned the collector off. The GIL orders all uses.
static IS_PAUSED: AtomicBool = AtomicBool::new(false);

/// Keeps the cycle collector off until dropped. All that a decoder makes stays alive, so each
/// collection meanwhile would only walk it again.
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

/// The child of a `fork` lacks the thread that would have ended a pause.
#[pyfunction]
pub fn resume_collector_in_child(py: Python<'_>) {
    if IS_PAUSED.load(Relaxed) {
        resume(py);
    }
}
