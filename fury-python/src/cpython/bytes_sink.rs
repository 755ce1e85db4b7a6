//! Writing a message straight into a `bytes` object.

use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fury_core::__private::Sink;
use fury_core::Result;
use pyo3::ffi;
use pyo3::prelude::*;

use super::Object;
use super::new::made;

unsafe extern "C" {
    /// Documented, and in every version, in spite of its name.
    fn _PyBytes_Resize(bytes: *mut *mut ffi::PyObject, len: ffi::Py_ssize_t) -> std::ffi::c_int;
}

/// What a [`BytesSink`] unwinds with when the interpreter has no memory for it.
pub struct OutOfMemory;

/// The length of the last long message, up to [`MAX_GUESS`]. The next is often as long, and then
/// needs no copy as it grows.
static LAST_LEN: AtomicUsize = AtomicUsize::new(0);
const MAX_GUESS: usize = 32 << 20;

/// Space on the stack for a [`BytesSink`]. As a field of it, the compiler would fill it with zeros.
pub type ShortOutput = [MaybeUninit<u8>; 2048];

/// Collects output in a `bytes` object. A short message is gathered on the stack first, which is
/// faster than shrinking an allocation.
pub struct BytesSink<'a, 'py> {
    py: Python<'py>,
    short: &'a mut ShortOutput,
    /// Null or a `bytes` object of `capacity` bytes that nothing else refers to.
    long: *mut ffi::PyObject,
    capacity: usize,
    len: usize,
}

impl<'a, 'py> BytesSink<'a, 'py> {
    #[inline]
    pub fn new(py: Python<'py>, short: &'a mut ShortOutput) -> Self {
        Self { py, capacity: short.len(), short, long: ptr::null_mut(), len: 0 }
    }

    /// What was committed.
    #[inline]
    pub fn take(&mut self) -> Result<Object<'py>> {
        let (mut bytes, len) = (std::mem::take(&mut self.long), std::mem::take(&mut self.len));
        let spare = std::mem::replace(&mut self.capacity, self.short.len()) - len;
        // SAFETY: `commit` vouches for `len` bytes, and a zero may follow the last of the capacity.
        // A failed resize frees the object and nulls it.
        unsafe {
            if bytes.is_null() {
                let short = self.short.as_ptr().cast();
                return made(self.py, ffi::PyBytes_FromStringAndSize(short, len as _));
            }
            LAST_LEN.store(len.min(MAX_GUESS), Relaxed);
            if spare > len / 8 {
                _PyBytes_Resize(&mut bytes, len as _);
            } else {
                // glibc keeps freed blocks only up to the size of the last one that it has mapped.
                // If this one shrank, the next of its size would be mapped and faulted in anew.
                (*bytes.cast::<ffi::PyVarObject>()).ob_size = len as _;
                *ffi::PyBytes_AsString(bytes).add(len) = 0;
            }
            made(self.py, bytes)
        }
    }

    #[cold]
    fn enlarge(&mut self, filled: usize, needed: usize) {
        let was_short = self.long.is_null();
        // The slack lets a short tail follow one huge buffer without doubling it.
        let least = needed.max(LAST_LEN.load(Relaxed)).saturating_add(1024);
        let capacity = least.max(2 * self.capacity).min(isize::MAX as usize);
        if was_short {
            // SAFETY: with no source, the bytes are left as they are.
            self.long = unsafe { ffi::PyBytes_FromStringAndSize(ptr::null(), capacity as _) };
        } else {
            // SAFETY: the object is ours alone. A failed resize frees it and nulls the pointer.
            unsafe { _PyBytes_Resize(&mut self.long, capacity as _) };
        }
        if self.long.is_null() {
            drop(PyErr::take(self.py));
            self.capacity = self.short.len();
            std::panic::resume_unwind(Box::new(OutOfMemory));
        }
        if was_short {
            let short = self.short[..filled].as_ptr().cast();
            // SAFETY: the new object holds `capacity` bytes, more than `filled`.
            unsafe { ptr::copy_nonoverlapping(short, ffi::PyBytes_AsString(self.long), filled) };
        }
        self.capacity = capacity;
    }
}

// SAFETY: `enlarge` makes the region large enough and keeps its filled bytes. Nothing else moves it.
unsafe impl Sink for BytesSink<'_, '_> {
    #[inline]
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        if self.capacity - filled < extra {
            self.enlarge(filled, filled.saturating_add(extra));
        }
        if self.long.is_null() {
            return self.short;
        }
        // SAFETY: the object holds `capacity` bytes and is ours alone.
        unsafe {
            std::slice::from_raw_parts_mut(ffi::PyBytes_AsString(self.long).cast(), self.capacity)
        }
    }

    #[inline]
    unsafe fn commit(&mut self, filled: usize) {
        self.len = filled;
    }
}

impl Drop for BytesSink<'_, '_> {
    fn drop(&mut self) {
        // SAFETY: the pointer is null or owned, and the thread is attached.
        unsafe { ffi::Py_XDECREF(self.long) }
    }
}
