//! Everything that goes below PyO3's safe API, each piece behind a safe one of its own.

mod attribute;
mod bytes_sink;
mod collector;
#[cfg(known_layout)]
mod layout;
#[cfg(known_layout)]
mod layout_check;
mod lists;
mod plain;
mod portable;
mod prefetch;
mod scoped_bytes;
mod stacks;
mod tables;
mod text_entries;
mod thread_exit;
mod tuples;

use std::ptr;

use fury_core::__private::Ascii;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString, PyTuple, PyType};
use pyo3::{PyTypeInfo, ffi};

pub use self::access::{key_stamp, knows_layout, small_int, utf8};
pub use self::attribute::Attribute;
pub use self::bytes_sink::{BytesSink, OutOfMemory, ShortOutput};
pub use self::collector::{CollectorPause, resume_collector_in_child};
#[cfg(known_layout)]
use self::layout as access;
#[cfg(known_layout)]
pub use self::layout_check::check_layout;
use self::lists::items_of;
pub use self::lists::{all_of_class, float_array, float_item, list_item, list_with_capacity, push};
pub use self::plain::Plain;
#[cfg(not(known_layout))]
use self::portable as access;
#[cfg(not(known_layout))]
pub use self::portable::check_layout;
pub use self::prefetch::{prefetch_attributes, prefetch_instances, prefetch_lists};
pub use self::scoped_bytes::ScopedBytes;
pub use self::stacks::{NoPythonCode, StackBounds};
pub use self::tables::{hashes_by_address, search_length, set_frozen, steps_until};
pub use self::text_entries::{EntryRoom, TextEntries, TextEntry};
pub use self::thread_exit::ExitGuard;
pub use self::tuples::replace_items;

pub type Object<'py> = Bound<'py, PyAny>;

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

/// A `str` from text that is all ASCII. This saves the general decoder's set-up and its check.
#[inline(always)]
pub fn ascii_string<'py>(py: Python<'py>, text: Ascii<'_>) -> PyResult<Object<'py>> {
    let text = text.as_str();
    if text.len() < 2 {
        // The interpreter shares the strings of no and of one character.
        return Ok(PyString::new(py, text).into_any());
    }
    // SAFETY: a new string for characters up to 127 has room for one byte each, and is not shared.
    unsafe {
        let string = Bound::from_owned_ptr_or_err(py, ffi::PyUnicode_New(text.len() as _, 127))?;
        ptr::copy_nonoverlapping(
            text.as_ptr(),
            ffi::PyUnicode_1BYTE_DATA(string.as_ptr()),
            text.len(),
        );
        Ok(string)
    }
}

/// The entry of a dict at or after `position`, which moves on. The dict may change in between.
#[inline(always)]
pub fn next_entry<'py>(
    dict: &Bound<'py, PyDict>,
    position: &mut isize,
) -> Option<[Object<'py>; 2]> {
    let [key, value] = access::next_entry(dict, position)?;
    // SAFETY: both are alive, and are owned before any Python code runs.
    Some(unsafe { [own(dict.py(), key), own(dict.py(), value)] })
}

/// # Safety
///
/// `object` must be alive.
#[inline(always)]
unsafe fn own(py: Python<'_>, object: *mut ffi::PyObject) -> Object<'_> {
    // SAFETY: the caller's promise.
    unsafe {
        std::hint::assert_unchecked(!object.is_null());
        Bound::from_borrowed_ptr(py, object)
    }
}

/// `object.__new__(class)`, which runs no code of the class. `_structs.py` admits no class with a
/// native base, whose part of the instance this would leave as zeros.
#[inline]
pub fn allocate<'py>(
    class: &Bound<'py, PyType>,
    no_arguments: &Bound<'py, PyTuple>,
) -> PyResult<Object<'py>> {
    // SAFETY: `object` has a `tp_new`, and it takes any class and tuple.
    unsafe {
        let new = ffi::PyBaseObject_Type.tp_new.unwrap_unchecked();
        let object = new(class.as_type_ptr(), no_arguments.as_ptr(), ptr::null_mut());
        Bound::from_owned_ptr_or_err(class.py(), object)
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
