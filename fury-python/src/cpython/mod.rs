//! Everything that goes below PyO3's safe API, each piece behind a safe one of its own.

mod attribute;
mod builtins;
mod bytes_sink;
mod collector;
mod decimal;
mod gil_cell;
#[cfg(known_layout)]
mod layout;
#[cfg(known_layout)]
mod layout_check;
pub mod new;
mod portable;
mod prefetch;
mod scoped_bytes;
mod sequence;
mod stacks;
mod tables;
mod thread_exit;

use std::ffi::c_int;
use std::ptr;

use fury_core::{Error, Result};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyType};
use pyo3::{PyTypeInfo, ffi};

pub use self::access::{key_stamp, knows_layout, small_int, utf8};
pub use self::attribute::Attribute;
pub use self::builtins::{Builtin, Builtins};
pub use self::bytes_sink::{BytesSink, OutOfMemory, ShortOutput};
pub use self::collector::{CollectorPause, resume_collector_in_child};
pub use self::decimal::{new_decimal, small_decimal};
pub use self::gil_cell::GilCell;
#[cfg(known_layout)]
use self::layout as access;
#[cfg(not(known_layout))]
use self::portable as access;
pub use self::prefetch::prefetch_attributes;
pub use self::scoped_bytes::ScopedBytes;
pub use self::sequence::{Sequence, push, replace_items};
pub use self::stacks::{NoPythonCode, StackBounds};
pub use self::tables::{hashes_by_address, search_length, set_frozen, steps_until};
pub use self::thread_exit::ExitGuard;

pub type Object<'py> = Bound<'py, PyAny>;

/// Prepares this module, at import. It uses the private layouts that pass their checks, unless
/// `FURY_PORTABLE` is set.
pub fn initialize(py: Python<'_>) -> PyResult<()> {
    if std::env::var_os("FURY_PORTABLE").is_none() {
        #[cfg(known_layout)]
        layout_check::check_layout(py);
        decimal::check_layout(py).ok();
    }
    Builtin::install(py)
}

/// The exception that a call of the C API has just set.
#[cold]
#[inline(never)]
fn pending_error(py: Python<'_>) -> Error {
    crate::support::error::carried(PyErr::fetch(py))
}

#[inline(always)]
fn check(py: Python<'_>, status: c_int) -> Result<()> {
    if status < 0 { Err(pending_error(py)) } else { Ok(()) }
}

/// The address of an object's class, which is what most type checks compare.
#[inline(always)]
pub fn class_address(object: &Object<'_>) -> usize {
    object.get_type_ptr().addr()
}

/// `cast_exact`, which would make an error each time that the class is another.
#[inline(always)]
pub fn exactly<'a, 'py, T: PyTypeInfo>(object: &'a Object<'py>) -> Option<&'a Bound<'py, T>> {
    // SAFETY: the class has just been checked.
    object.is_exact_instance_of::<T>().then(|| unsafe { object.cast_unchecked() })
}

#[inline]
pub fn reference_count(object: &Object<'_>) -> isize {
    // SAFETY: the object is alive.
    unsafe { ffi::Py_REFCNT(object.as_ptr()) }
}

/// The entries of a dict, which may change between two of them.
#[derive(Clone)]
pub struct Entries<'a, 'py> {
    dict: &'a Bound<'py, PyDict>,
    position: isize,
}

impl<'a, 'py> Entries<'a, 'py> {
    #[inline(always)]
    pub fn of(dict: &'a Bound<'py, PyDict>) -> Self {
        Self { dict, position: 0 }
    }

    /// The classes of all keys, and those of all values.
    #[inline(always)]
    pub fn classes(&self) -> [Builtins; 2] {
        let mut all = [Builtins::EMPTY; 2];
        access::for_each_entry(
            self.dict,
            #[inline(always)]
            |entry| {
                // SAFETY: the dict keeps both alive, as no Python code runs.
                let [key, value] = unsafe { &*ptr::from_ref(&entry).cast::<[Object<'py>; 2]>() };
                all = [all[0] | Builtin::of(key).bit(), all[1] | Builtin::of(value).bit()];
            },
        );
        all
    }
}

impl<'py> Iterator for Entries<'_, 'py> {
    type Item = [Object<'py>; 2];

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let entry = access::next_entry(self.dict, &mut self.position)?;
        // SAFETY: both are alive, and are owned before any Python code runs.
        Some(unsafe { &*ptr::from_ref(&entry).cast::<Self::Item>() }.clone())
    }
}

/// Runs `read` on the bytes of any object that has a buffer, without a copy if they are contiguous.
#[inline]
pub fn with_bytes<R>(object: &Object<'_>, read: impl FnOnce(&[u8]) -> R) -> PyResult<R> {
    let (copy, export);
    let bytes = if let Ok(bytes) = object.cast::<PyBytes>() {
        bytes.as_bytes()
    } else if let Ok(Some(contiguous)) = BufferView::if_contiguous(object) {
        export = contiguous;
        export.bytes()
    } else {
        copy = pyo3::types::PyMemoryView::from(object)?.call_method0("tobytes")?;
        copy.cast::<PyBytes>()?.as_bytes()
    };
    Ok(read(bytes))
}

/// The contiguous memory of an object, which stays in place as long as this lives.
pub struct BufferView(PyUntypedBuffer);

impl BufferView {
    pub fn of(object: &Object<'_>) -> PyResult<Self> {
        let export = Self::if_contiguous(object)?;
        export.ok_or_else(|| PyBufferError::new_err("the buffer is not contiguous"))
    }

    fn if_contiguous(object: &Object<'_>) -> PyResult<Option<Self>> {
        Ok(Some(PyUntypedBuffer::get(object)?).filter(|buffer| buffer.is_c_contiguous()).map(Self))
    }

    pub fn bytes(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the export keeps the memory in place. As with every reader of a buffer, the
            // caller must not write to it meanwhile.
            len => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }

    pub fn is_writable(&self) -> bool {
        !self.0.readonly()
    }

    /// Copies `bytes` into an object that is new, and just as long.
    pub fn fill(self, py: Python<'_>, bytes: &[u8]) -> PyResult<()> {
        if !self.is_writable() || self.0.len_bytes() != bytes.len() {
            return Err(PyBufferError::new_err("the new buffer does not fit its content"));
        }
        run_copy(py, bytes.len(), &mut || {
            // SAFETY: the export keeps so many writable bytes in place.
            unsafe { ptr::copy(bytes.as_ptr(), self.0.buf_ptr().cast(), bytes.len()) }
        });
        Ok(())
    }
}

/// Runs a copy of `len` bytes. Other threads run meanwhile if that is worth the wait for the GIL.
pub fn run_copy(py: Python<'_>, len: usize, copy: &mut (dyn FnMut() + Send)) {
    if len >= 1 << 20 { py.detach(copy) } else { copy() }
}

/// A number that changes when a class or one of its bases does. It is 0 while there is none.
#[inline(always)]
pub fn class_version(class: &Py<PyType>) -> u32 {
    // SAFETY: the class is alive.
    unsafe { (*class.as_ptr().cast::<ffi::PyTypeObject>()).tp_version_tag }
}
