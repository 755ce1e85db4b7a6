//! Everything that goes below PyO3's safe API, each piece behind a safe one of its own.

#[cfg(known_layout)]
mod layout;
mod plain;
mod portable;

use std::mem::MaybeUninit;
use std::ptr;

use fury_core::__private::{Ascii, Sink};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyType};

pub use self::access::{small_int, utf8};
#[cfg(known_layout)]
use self::layout as access;
pub use self::plain::Plain;
#[cfg(not(known_layout))]
use self::portable as access;

pub type Object<'py> = Bound<'py, PyAny>;

unsafe extern "C" {
    /// Documented, and in every version, in spite of its name.
    fn _PyBytes_Resize(bytes: *mut *mut ffi::PyObject, len: ffi::Py_ssize_t) -> std::ffi::c_int;
}

/// The address of an object's class, which is what most type checks compare.
#[inline(always)]
pub fn class_address(object: &Object<'_>) -> usize {
    object.get_type_ptr().addr()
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
    unsafe { Bound::from_borrowed_ptr_or_opt(py, object).unwrap_unchecked() }
}

/// `list[index]`, with no exception made if it is out of range.
#[inline(always)]
pub fn list_item<'py>(list: &Bound<'py, PyList>, index: usize) -> Option<Object<'py>> {
    // SAFETY: the index is in range.
    (index < list.len())
        .then(|| unsafe { own(list.py(), ffi::PyList_GET_ITEM(list.as_ptr(), index as _)) })
}

/// Whether every item of a list is of exactly the class at this address.
#[inline]
pub fn all_of_class(list: &Bound<'_, PyList>, class: usize) -> bool {
    // SAFETY: the index is in range, and the list keeps the item alive.
    let class_at = |index| unsafe { ffi::Py_TYPE(ffi::PyList_GET_ITEM(list.as_ptr(), index as _)) };
    // With no early exit the loads overlap, and bring the items into the cache for their writing.
    (0..list.len()).fold(true, |all, index| all & (class_at(index).addr() == class))
}

/// An empty list with room for `capacity` items. Unlike a list of nulls, user code may see it.
#[inline]
pub fn list_with_capacity(py: Python<'_>, capacity: usize) -> PyResult<Bound<'_, PyList>> {
    // SAFETY: the size goes to 0 before anything can look at the null items.
    unsafe {
        let list = Bound::from_owned_ptr_or_err(py, ffi::PyList_New(capacity as _))?;
        (*list.as_ptr().cast::<ffi::PyVarObject>()).ob_size = 0;
        Ok(list.cast_into_unchecked())
    }
}

#[inline(always)]
pub fn push(list: &Bound<'_, PyList>, item: Object<'_>) -> PyResult<()> {
    let raw = list.as_ptr().cast::<ffi::PyListObject>();
    // SAFETY: the item goes into allocated room behind the last one, and the list takes its count.
    unsafe {
        let len = (*raw).ob_base.ob_size;
        if len >= (*raw).allocated {
            return list.append(item);
        }
        (*raw).ob_item.offset(len).write(item.into_ptr());
        (*raw).ob_base.ob_size = len + 1;
    }
    Ok(())
}

/// `object.__new__(class)`, which runs no code of the class.
#[inline]
pub fn allocate<'py>(
    class: &Bound<'py, PyType>,
    no_arguments: &Object<'py>,
) -> PyResult<Object<'py>> {
    // SAFETY: `object` has a `tp_new`, and it takes any class with the empty tuple.
    unsafe {
        let new = ffi::PyBaseObject_Type.tp_new.unwrap_unchecked();
        let object = new(class.as_type_ptr(), no_arguments.as_ptr(), ptr::null_mut());
        Bound::from_owned_ptr_or_err(class.py(), object)
    }
}

/// How to get and set one attribute on the instances of one class.
pub struct Attribute {
    pub name: Py<PyString>,
    /// The class, and the offset of the attribute's `__slots__` entry in its instances.
    slot: Option<(Py<PyType>, isize)>,
}

impl Attribute {
    pub fn new(class: &Bound<'_, PyType>, name: &str) -> Self {
        let name = PyString::intern(class.py(), name);
        let offset = class.getattr(&name).ok().and_then(|member| slot_offset(class, &member));
        Self { name: name.unbind(), slot: offset.map(|offset| (class.clone().unbind(), offset)) }
    }

    #[inline]
    fn slot_in(&self, object: &Object<'_>) -> Option<*mut *mut ffi::PyObject> {
        let (class, offset) = self.slot.as_ref()?;
        (class_address(object) == class.as_ptr().addr())
            .then(|| object.as_ptr().wrapping_byte_offset(*offset).cast())
    }

    #[inline]
    pub fn get<'py>(&self, object: &Object<'py>) -> PyResult<Object<'py>> {
        // SAFETY: the slot lies in an instance of the class that it was found for.
        let value = self
            .slot_in(object)
            .and_then(|slot| unsafe { Bound::from_borrowed_ptr_or_opt(object.py(), *slot) });
        value.map_or_else(|| object.getattr(&self.name), Ok)
    }

    /// `object.__setattr__`, which a frozen class does not hinder.
    #[inline]
    pub fn set(&self, object: &Object<'_>, value: Object<'_>) -> PyResult<()> {
        if let Some(slot) = self.slot_in(object) {
            // SAFETY: as in `get`. The slot takes the new count and gives up the old one.
            unsafe { ffi::Py_XDECREF(slot.replace(value.into_ptr())) };
            return Ok(());
        }
        // SAFETY: all three objects are alive.
        match unsafe {
            ffi::PyObject_GenericSetAttr(object.as_ptr(), self.name.as_ptr(), value.as_ptr())
        } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(object.py())),
        }
    }
}

/// Where instances of `class` hold what `member` describes, if that is a plain, writable slot.
fn slot_offset(class: &Bound<'_, PyType>, member: &Object<'_>) -> Option<isize> {
    if member.get_type_ptr() != &raw mut ffi::PyMemberDescr_Type {
        return None;
    }
    // SAFETY: the object is a member descriptor, whose definition lives as long as it does.
    unsafe {
        let descriptor = &*member.as_ptr().cast::<ffi::PyMemberDescrObject>();
        let definition = &*descriptor.d_member.cast::<ffi::PyMemberDef>();
        let is_plain = definition.type_code == ffi::Py_T_OBJECT_EX && definition.flags == 0;
        let applies = ffi::PyType_IsSubtype(class.as_type_ptr(), descriptor.d_common.d_type) != 0;
        (is_plain && applies).then_some(definition.offset)
    }
}

/// Keeps the cycle collector off until dropped. All that a decoder makes stays alive, so each
/// collection meanwhile would only walk it again.
pub struct CollectorPause<'py> {
    was_enabled: bool,
    _attached: Python<'py>,
}

impl<'py> CollectorPause<'py> {
    #[inline]
    pub fn new(py: Python<'py>) -> Self {
        // SAFETY: the thread is attached.
        Self { was_enabled: unsafe { ffi::PyGC_Disable() } != 0, _attached: py }
    }
}

impl Drop for CollectorPause<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.was_enabled {
            // SAFETY: the thread is attached.
            unsafe { ffi::PyGC_Enable() };
        }
    }
}

/// Runs `read` on the bytes of any object that has a buffer, without a copy if they are contiguous.
#[inline]
pub fn with_bytes<R>(object: &Object<'_>, read: impl FnOnce(&[u8]) -> R) -> PyResult<R> {
    let (copy, buffer);
    let bytes = if let Ok(bytes) = object.cast::<PyBytes>() {
        bytes.as_bytes()
    } else {
        buffer = PyUntypedBuffer::get(object)?;
        if buffer.is_c_contiguous() && buffer.len_bytes() != 0 {
            // SAFETY: the export keeps the memory in place. As with every reader of a buffer, the
            // caller must not write to it meanwhile.
            unsafe { std::slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes()) }
        } else {
            copy = pyo3::types::PyMemoryView::from(object)?.call_method0("tobytes")?;
            copy.cast::<PyBytes>()?.as_bytes()
        }
    };
    Ok(read(bytes))
}

/// What a [`BytesSink`] unwinds with when the interpreter has no memory for it.
pub struct OutOfMemory;

/// Collects output in a `bytes` object. A short message is gathered on the stack first, which is
/// faster than shrinking an allocation.
pub struct BytesSink<'py> {
    py: Python<'py>,
    short: [MaybeUninit<u8>; 2048],
    /// Null or a `bytes` object of `capacity` bytes that nothing else refers to.
    long: *mut ffi::PyObject,
    capacity: usize,
    len: usize,
}

impl<'py> BytesSink<'py> {
    #[inline]
    pub fn new(py: Python<'py>) -> Self {
        let short = [MaybeUninit::uninit(); 2048];
        Self { py, capacity: short.len(), short, long: ptr::null_mut(), len: 0 }
    }

    /// What was committed.
    #[inline]
    pub fn take(&mut self) -> PyResult<Object<'py>> {
        let (mut bytes, len) = (std::mem::take(&mut self.long), std::mem::take(&mut self.len));
        self.capacity = self.short.len();
        // SAFETY: `commit` vouches for `len` bytes. A failed resize frees the object and nulls it.
        unsafe {
            if bytes.is_null() {
                bytes = ffi::PyBytes_FromStringAndSize(self.short.as_ptr().cast(), len as _);
            } else {
                _PyBytes_Resize(&mut bytes, len as _);
            }
            Bound::from_owned_ptr_or_err(self.py, bytes)
        }
    }

    #[cold]
    fn enlarge(&mut self, filled: usize, needed: usize) {
        let was_short = self.long.is_null();
        // The slack lets a short tail follow one huge buffer without doubling it.
        let capacity = needed.saturating_add(1024).max(2 * self.capacity).min(isize::MAX as usize);
        // SAFETY: the object is ours alone, and holds `capacity` bytes, more than `filled`.
        unsafe {
            if was_short {
                self.long = ffi::PyBytes_FromStringAndSize(ptr::null(), capacity as _);
            } else {
                _PyBytes_Resize(&mut self.long, capacity as _);
            }
            if self.long.is_null() {
                ffi::PyErr_Clear();
                self.capacity = self.short.len();
                std::panic::resume_unwind(Box::new(OutOfMemory));
            }
            if was_short {
                ptr::copy_nonoverlapping(
                    self.short.as_ptr().cast(),
                    ffi::PyBytes_AsString(self.long),
                    filled,
                );
            }
        }
        self.capacity = capacity;
    }
}

// SAFETY: `enlarge` makes the region large enough and keeps its filled bytes. Nothing else moves it.
unsafe impl Sink for BytesSink<'_> {
    #[inline]
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        if self.capacity - filled < extra {
            self.enlarge(filled, filled.saturating_add(extra));
        }
        if self.long.is_null() {
            return &mut self.short;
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

impl Drop for BytesSink<'_> {
    fn drop(&mut self) {
        // SAFETY: the pointer is null or owned, and the thread is attached.
        unsafe { ffi::Py_XDECREF(self.long) }
    }
}
