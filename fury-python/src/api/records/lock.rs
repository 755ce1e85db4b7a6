//! The lock of an open record file.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::cpython::ExitGuard;

/// A mutex that raises instead of deadlocking: on re-entry, and after a `fork`.
pub struct FileLock<T> {
    value: Mutex<T>,
    /// The thread that holds the lock, or 0.
    holder: AtomicUsize,
    /// Set in a forked process that lacks that thread.
    is_abandoned: AtomicBool,
}

/// A number for the current thread that is not 0.
#[inline]
fn this_thread() -> usize {
    thread_local!(static ANCHOR: u8 = const { 0 });
    ANCHOR.with(|anchor| std::ptr::from_ref(anchor).addr())
}

impl<T> FileLock<T> {
    pub fn new(value: T) -> Self {
        let (holder, is_abandoned) = Default::default();
        Self { value: Mutex::new(value), holder, is_abandoned }
    }

    /// Runs `use_it` once no other thread is using the value.
    #[inline]
    pub fn take<R>(
        &self,
        py: Python<'_>,
        use_it: impl FnOnce(&mut T) -> PyResult<R>,
    ) -> PyResult<R> {
        let _guard = ExitGuard::new();
        let mut value = self.if_free().map_or_else(|| self.wait(py), Ok)?;
        self.holder.store(this_thread(), Relaxed);
        let outcome = use_it(&mut value);
        self.holder.store(0, Relaxed);
        outcome
    }

    #[inline]
    pub fn if_free(&self) -> Option<MutexGuard<'_, T>> {
        match self.value.try_lock() {
            Ok(value) => Some(value),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    #[cold]
    fn wait(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, T>> {
        if self.holder.load(Relaxed) == this_thread() {
            return Err(PyRuntimeError::new_err(
                "the record file is used from inside its own call",
            ));
        }
        if self.is_abandoned.load(Relaxed) {
            return Err(PyRuntimeError::new_err(
                "another thread was using the record file at a fork",
            ));
        }
        Ok(self.value.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner))
    }

    /// To be called in a child process, before it starts a thread.
    pub fn after_fork(&self) {
        if self.if_free().is_none() && self.holder.load(Relaxed) != this_thread() {
            self.is_abandoned.store(true, Relaxed);
        }
    }
}
