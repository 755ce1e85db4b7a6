//! Reaching into `int`s, `str`s, `dict`s and instances by the layouts of CPython 3.11 to 3.14.
//!
//! Each function saves the interpreter some work in the common case, and leaves the rest to its
//! twin in `portable.rs`. `build.rs` turns this module on for the tested versions only, and it
//! leaves everything to those twins until the interpreter has passed `layout_check.rs`.

use std::ffi::c_ulong;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

use super::tables::steps_until;
use super::{Object, portable};

pub(super) static IS_TRUSTED: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub fn knows_layout() -> bool {
    IS_TRUSTED.load(Relaxed)
}

#[repr(C)]
pub(super) struct Int {
    head: ffi::PyObject,
    /// Before 3.12 the number of digits, with the sign. Since then, that number above three bits
    /// of which the low two are 0 for positive, 1 for zero and 2 for negative.
    size: isize,
    /// Lowest first, 30 bits each.
    pub(super) digits: [u32; 2],
}

#[inline(always)]
pub fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
    if !knows_layout() {
        return portable::small_int(int);
    }
    let raw = int.as_ptr().cast::<Int>();
    // SAFETY: the object is an `int`.
    let size = unsafe { (*raw).size };
    let digit = |index: usize| {
        // SAFETY: each use below reads only the digits that the `int` has.
        i64::from(unsafe { (&raw const (*raw).digits).cast::<u32>().add(index).read() })
    };
    // Most are positive, and of one digit.
    if size == if cfg!(Py_3_12) { 1 << 3 } else { 1 } {
        return Some(digit(0));
    }
    let (len, sign) = match cfg!(Py_3_12) {
        true => (size as usize >> 3, 1 - (size & 3) as i64),
        false => (size.unsigned_abs(), size.signum() as i64),
    };
    match len {
        1 => Some(sign * digit(0)),
        2 => Some(sign * (digit(0) | digit(1) << 30)),
        0 => Some(0),
        _ => portable::small_int(int),
    }
}

/// The bits `compact` and `ascii` in the state of a string.
const COMPACT_ASCII: u32 = if cfg!(target_endian = "little") { 0b11 << 5 } else { 0b11 << 25 };

#[inline(always)]
pub fn utf8<'a>(string: &'a Bound<'_, PyString>) -> Option<&'a str> {
    let header = string.as_ptr().cast::<ffi::PyASCIIObject>();
    // SAFETY: the characters of a compact ASCII string follow its header, and never change.
    unsafe {
        if !knows_layout() || (*header).state & COMPACT_ASCII != COMPACT_ASCII {
            return portable::utf8(string);
        }
        let bytes = std::slice::from_raw_parts(header.add(1).cast(), (*header).length as usize);
        Some(std::str::from_utf8_unchecked(bytes))
    }
}

/// # Safety
///
/// `string` must be a compact ASCII string.
#[inline(always)]
pub unsafe fn ascii_data(string: *mut ffi::PyObject) -> *mut u8 {
    match knows_layout() {
        true => string.cast::<ffi::PyASCIIObject>().wrapping_add(1).cast(),
        // SAFETY: the caller's promise.
        false => unsafe { portable::ascii_data(string) },
    }
}

/// The table of a dict. The hash index follows it, and then the entries.
#[repr(C)]
pub(super) struct Keys {
    references: isize,
    log2_size: u8,
    log2_index_bytes: u8,
    kind: u8,
    version: u32,
    usable: isize,
    entries: isize,
}

/// The kind of table whose entries start with a hash. In the others all keys are strings.
const GENERAL_KEYS: u8 = 0;

/// A key and its value, which is null if the entry was deleted.
type Entry = [*mut ffi::PyObject; 2];

/// The first entry of a dict, the bytes from one to the next, and their number. `None` if the dict
/// keeps its values in an array of their own.
#[inline(always)]
fn table_of(dict: &Bound<'_, PyDict>) -> Option<(*const Entry, usize, usize)> {
    if !knows_layout() {
        return None;
    }
    // SAFETY: a dict always has a table, whose entries follow its index.
    unsafe {
        let dict = &*dict.as_ptr().cast::<ffi::PyDictObject>();
        let keys = dict.ma_keys.cast::<Keys>();
        let hash_bytes = if (*keys).kind == GENERAL_KEYS { size_of::<isize>() } else { 0 };
        let first = keys.add(1).wrapping_byte_add((1 << (*keys).log2_index_bytes) + hash_bytes);
        let table =
            (first.cast_const().cast(), size_of::<Entry>() + hash_bytes, (*keys).entries as usize);
        dict.ma_values.is_null().then_some(table)
    }
}

#[inline(always)]
pub fn next_entry(dict: &Bound<'_, PyDict>, position: &mut isize) -> Option<Entry> {
    let Some((first, stride, len)) = table_of(dict) else {
        return portable::next_entry(dict, position);
    };
    while (*position as usize) < len {
        // SAFETY: the entry is one of the table.
        let entry @ [_, value] = unsafe { first.byte_add(*position as usize * stride).read() };
        *position += 1;
        if !value.is_null() {
            return Some(entry);
        }
    }
    None
}

/// `visit` must run no Python code.
#[inline(always)]
pub fn for_each_entry(dict: &Bound<'_, PyDict>, mut visit: impl FnMut(Entry)) {
    let Some((first, stride, len)) = table_of(dict) else {
        return portable::for_each_entry(dict, visit);
    };
    for index in 0..len {
        // SAFETY: the entry is one of the table, which does not change meanwhile.
        let entry @ [_, value] = unsafe { first.byte_add(index * stride).read() };
        if !value.is_null() {
            visit(entry);
        }
    }
}

/// A number that changes when a dict gains a key.
#[inline(always)]
pub fn key_stamp(dict: &Bound<'_, PyDict>) -> usize {
    if !knows_layout() {
        return 0;
    }
    let raw = dict.as_ptr().cast::<ffi::PyDictObject>();
    // SAFETY: a dict always has a table. One with separate values shares that, so it tells nothing.
    unsafe {
        let keys = (*raw).ma_keys.cast::<Keys>();
        if (*raw).ma_values.is_null() {
            keys.addr() ^ ((*keys).usable as usize).rotate_left(32)
        } else {
            0
        }
    }
}

/// How many taken slots of a dict's index lie on the way of a key with this hash.
pub fn dict_search_length(dict: &Bound<'_, PyDict>, hash: isize) -> usize {
    if !knows_layout() {
        return 0;
    }
    // SAFETY: the index follows the head of the table, and no Python code runs while it is read.
    let (index, slots) = unsafe {
        let keys = (*dict.as_ptr().cast::<ffi::PyDictObject>()).ma_keys.cast::<Keys>();
        let bytes = 1 << (*keys).log2_index_bytes;
        (std::slice::from_raw_parts(keys.add(1).cast::<u8>(), bytes), 1 << (*keys).log2_size)
    };
    // A free slot holds -1.
    let width = index.len() / slots;
    steps_until(hash, slots, |slot| index[slot * width..][..width].iter().all(|byte| *byte == 0xff))
        .0
}

/// The place of one attribute's name in the table that the instances of a class share.
///
/// Until its `__dict__` is asked for, an instance has only an array of values, in the order of that
/// table. The table only grows at its end, and never outgrows the array of any instance.
#[derive(Default)]
pub struct SharedKey {
    /// How many entries there are up to and with the name's, or 0 until that is found.
    end: AtomicUsize,
}

const INLINE_VALUES: c_ulong = 1 << 2;
const MANAGED_DICT: c_ulong = 1 << 4;

pub type Values = *mut *mut ffi::PyObject;

impl SharedKey {
    /// The attribute `name` of `object`, if it is in the array.
    ///
    /// # Safety
    ///
    /// All uses of this must be for one name, and for objects of exactly one class.
    #[inline(always)]
    pub unsafe fn get<'py>(
        &self,
        object: &Object<'py>,
        name: &Py<PyString>,
    ) -> Option<Object<'py>> {
        let (values, index) = (readable_values(object)?, self.index_in(object, name)?);
        // SAFETY: the index is within the array, whose values are null or owned by the instance.
        unsafe { Bound::from_borrowed_ptr_or_opt(object.py(), *values.add(index)) }
    }

    /// Gives `object` the attribute `name`, if the array has an empty place for it.
    ///
    /// # Safety
    ///
    /// As for [`get`](Self::get). `values` must be the object's [`writable_values`], with no Python
    /// code run since.
    #[inline(always)]
    pub unsafe fn add<'py>(
        &self,
        (object, values): (&Object<'_>, Values),
        name: &Py<PyString>,
        value: Object<'py>,
    ) -> Result<(), Object<'py>> {
        let Some(index) = self.index_in(object, name) else { return Err(value) };
        // SAFETY: the index is within the array, and only an empty place is filled and recorded.
        unsafe {
            if !(*values.add(index)).is_null() {
                return Err(value);
            }
            *values.add(index) = value.into_ptr();
            record_order(values, index as u8);
        }
        Ok(())
    }

    #[inline(always)]
    fn index_in(&self, object: &Object<'_>, name: &Py<PyString>) -> Option<usize> {
        self.end.load(Relaxed).checked_sub(1).or_else(|| self.search(object, name))
    }

    #[cold]
    fn search(&self, object: &Object<'_>, name: &Py<PyString>) -> Option<usize> {
        // SAFETY: the keys of a shared table are strings, so an entry is a key and an unused value.
        let entries: &[Entry] = unsafe {
            let keys = shared_keys(object)?;
            let first = keys.add(1).byte_add(1 << (*keys).log2_index_bytes);
            std::slice::from_raw_parts(first.cast(), (*keys).entries as usize)
        };
        let index = entries.iter().position(|[key, _]| *key == name.as_ptr())?;
        self.end.store(index + 1, Relaxed);
        Some(index)
    }
}

/// The array of an instance's values, some of which may be null. It is empty if there is none.
///
/// # Safety
///
/// No Python code may run while the slice is in use.
#[inline(always)]
pub unsafe fn attribute_values<'a>(object: &'a Object<'_>) -> &'a [*mut ffi::PyObject] {
    match (readable_values(object), shared_keys(object)) {
        // SAFETY: the array has a place for each key.
        (Some(values), Some(keys)) => unsafe {
            std::slice::from_raw_parts(values, (*keys).entries as usize)
        },
        _ => &[],
    }
}

/// The table that the instances of the class of `object` share.
#[inline(always)]
fn shared_keys(object: &Object<'_>) -> Option<*const Keys> {
    let class = object.get_type_ptr().cast::<ffi::PyHeapTypeObject>();
    // SAFETY: only a heap type has a managed dict.
    let keys = has_flag(object, MANAGED_DICT).then(|| unsafe { (*class).ht_cached_keys })?;
    (!keys.is_null()).then_some(keys.cast_const().cast())
}

/// Every way into an instance starts here.
#[inline(always)]
fn has_flag(object: &Object<'_>, flag: c_ulong) -> bool {
    // SAFETY: the object keeps its class alive.
    knows_layout() && unsafe { (*object.get_type_ptr()).tp_flags & flag != 0 }
}

/// The array of an instance's values, unless something else holds its `__dict__`. Before 3.13, that
/// takes the array over once it is made.
#[inline(always)]
fn readable_values(object: &Object<'_>) -> Option<Values> {
    let own = own_values(object);
    if own.is_some() && !shares_values_with_dict(object) {
        return own;
    }
    let keys = shared_keys(object)?;
    // SAFETY: the dict is managed, so this word before the object is that or null.
    let dict = unsafe { object.as_ptr().cast::<*mut ffi::PyDictObject>().sub(3).read() };
    // SAFETY: the instance keeps its dict alive.
    let dict = unsafe { dict.as_ref().filter(|_| ffi::Py_REFCNT(dict.cast()) == 1)? };
    if cfg!(Py_3_13) {
        return own;
    }
    (dict.ma_keys.addr() == keys.addr() && !dict.ma_values.is_null()).then(|| dict.ma_values.cast())
}

/// The array of an instance's values, unless a dict counts what is in it.
#[inline(always)]
pub fn writable_values(object: &Object<'_>) -> Option<Values> {
    own_values(object).filter(|_| !shares_values_with_dict(object))
}

/// The array of an instance's values, while the instance itself holds it.
#[inline(always)]
fn own_values(object: &Object<'_>) -> Option<Values> {
    let words = object.as_ptr().cast::<Values>();
    if cfg!(Py_3_13) {
        // The array follows the object's slots, behind four bytes: capacity, size, embedded, valid.
        has_flag(object, INLINE_VALUES).then_some(())?;
        // SAFETY: the flag of the class says that its instances have that header.
        unsafe {
            let header = words.byte_offset((*object.get_type_ptr()).tp_basicsize).cast::<u8>();
            (*header.add(3) != 0).then(|| header.cast::<*mut ffi::PyObject>().add(1))
        }
    } else if !has_flag(object, MANAGED_DICT) {
        None
    } else if cfg!(Py_3_12) {
        // SAFETY: the dict is managed, so this word before the object is that, or null, or the
        // address of the byte before the array.
        let word = unsafe { *words.sub(3) };
        (word.addr() & 1 == 1).then(|| word.wrapping_byte_add(1))
    } else {
        // SAFETY: the dict is managed, so this word before the object is the array or null.
        Some(unsafe { *words.sub(4) }).filter(|values| !values.is_null())
    }
}

/// Since 3.13 an instance keeps its array once its `__dict__` is made, which counts what it holds.
#[inline(always)]
fn shares_values_with_dict(object: &Object<'_>) -> bool {
    // SAFETY: the dict is managed, so this word before the object is that or null.
    let dict = || unsafe { object.as_ptr().cast::<*mut ffi::PyObject>().sub(3).read() };
    cfg!(Py_3_13) && has_flag(object, MANAGED_DICT) && !dict().is_null()
}

/// Appends `index` to the list that gives `__dict__` its order.
///
/// # Safety
///
/// `values` must come from [`own_values`], and its place at `index` must just have been filled.
#[inline(always)]
unsafe fn record_order(values: Values, index: u8) {
    // SAFETY: the list has room for each place of the array.
    unsafe {
        if cfg!(Py_3_13) {
            // It follows the array.
            let header = values.sub(1).cast::<u8>();
            let (capacity, size) = (*header, header.add(1));
            *values.add(capacity.into()).cast::<u8>().add((*size).into()) = index;
            *size += 1;
        } else {
            // It grows downwards from its size, which stands before the array.
            let size = values.cast::<u8>().sub(2);
            *size += 1;
            *size.sub((*size).into()) = index;
        }
    }
}
