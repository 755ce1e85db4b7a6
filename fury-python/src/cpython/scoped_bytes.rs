//! Borrowed bytes inside an object that Python code may keep for longer than they live.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{ptr, slice};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// The address and the length of what is still unread. The length is 0 unless bytes are lent.
#[derive(Default)]
pub struct ScopedBytes(Mutex<(usize, usize)>);

impl ScopedBytes {
    fn unread(&self) -> MutexGuard<'_, (usize, usize)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lends `bytes` while `run` lasts, and also gives how many were taken.
    pub fn lend<R>(&self, bytes: &[u8], run: impl FnOnce() -> R) -> (R, usize) {
        struct Loan<'a>(&'a ScopedBytes);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                self.0.unread().1 = 0;
            }
        }
        let _loan = Loan(self);
        *self.unread() = (bytes.as_ptr().expose_provenance(), bytes.len());
        let result = run();
        (result, bytes.len() - self.unread().1)
    }

    /// A copy of the next `size` bytes, or else the number that are left.
    pub fn take<'py>(&self, py: Python<'py>, size: usize) -> Result<Bound<'py, PyBytes>, usize> {
        let mut unread = self.unread();
        let (address, left) = *unread;
        *unread = (address.wrapping_add(size), left.checked_sub(size).ok_or(left)?);
        if size == 0 {
            return Ok(PyBytes::new(py, &[]));
        }
        // SAFETY: the length is not 0, so `lend` still borrows these bytes. It cannot end while the
        // lock is held, and making a `bytes` runs no Python code.
        let bytes = unsafe { slice::from_raw_parts(ptr::with_exposed_provenance(address), size) };
        Ok(PyBytes::new(py, bytes))
    }
}
