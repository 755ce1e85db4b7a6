//! Pausing the cycle collector during a long read, all of whose objects are alive.
//!
//! A loop that only reads would then never start a collection. So each read first runs the one that
//! is due, when the result of the last is most likely to be gone.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PySet;

/// A shorter message starts few collections, and is read with the collector on.
const LONG_MESSAGE: usize = 1 << 10;
/// By default, so many new containers make a collection of the middle generation due.
const MANY_CONTAINERS: usize = 7000;

/// The containers in the large cyclic messages that were read since [`catch_up`] last ran.
static IN_CYCLES: AtomicUsize = AtomicUsize::new(0);

/// Whether some thread has turned the collector off. The GIL orders all uses.
static IS_PAUSED: AtomicBool = AtomicBool::new(false);

/// Keeps the cycle collector off until dropped.
pub struct CollectorPause<'py> {
    was_enabled: bool,
    py: Python<'py>,
}

impl<'py> CollectorPause<'py> {
    /// Before a message of `len` bytes is read. This may run Python code.
    #[inline(always)]
    pub fn for_message(py: Python<'py>, len: usize) -> fury_core::Result<Option<Self>> {
        let is_long = len >= LONG_MESSAGE;
        if is_long || cfg!(Py_3_12) {
            // What a signal's handler raises reaches the caller as it is.
            Self::run_due_collection(py, is_long).map_err(std::io::Error::other)?;
        }
        Ok(is_long.then(|| Self::new(py)))
    }

    #[inline]
    fn run_due_collection(py: Python<'py>, is_long: bool) -> PyResult<()> {
        if is_long {
            // A new container starts the collection that is due. Sets have no free list.
            PySet::empty(py)?;
        }
        // Since 3.12 that collection waits for this check, which a loop in C never makes.
        if cfg!(Py_3_12) {
            py.check_signals()?;
        }
        if is_long && IN_CYCLES.load(Relaxed) != 0 {
            catch_up(py)?;
        }
        Ok(())
    }

    /// Notes that the message had a cycle, and so many containers.
    pub fn has_read_cycles(&self, containers: usize) {
        if self.was_enabled && containers >= MANY_CONTAINERS {
            IN_CYCLES.fetch_add(containers, Relaxed);
        }
    }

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

/// The older generations are collected after so many collections of the younger. A pause makes one
/// of hundreds, so a hundred large results that outlived a collection could pile up. This runs as
/// many middle collections as were skipped. All but the first find nothing to do, and leave it to
/// the interpreter whether a full one is worth its cost.
#[cold]
fn catch_up(py: Python<'_>) -> PyResult<()> {
    let (containers, gc) = (IN_CYCLES.swap(0, Relaxed), py.import("gc")?);
    let (young, middle, old): (usize, usize, usize) =
        gc.call_method0("get_threshold")?.extract()?;
    if young == 0 || !gc.call_method0("isenabled")?.is_truthy()? {
        return Ok(());
    }
    let skipped = containers / young.saturating_mul(middle + 1);
    (0..skipped.min(old + 1)).try_for_each(|_| gc.call_method1("collect", (1,)).map(drop))
}

/// The child of a `fork` lacks the thread that would have ended a pause.
#[pyfunction]
pub fn resume_collector_in_child(py: Python<'_>) {
    if IS_PAUSED.load(Relaxed) {
        resume(py);
    }
}
