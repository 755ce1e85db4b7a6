//! Reading and making a `Decimal` of up to 18 digits, by the layout of the `_decimal` module.
//!
//! It has no C API, and going through text takes ten times as long.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::{Object, class_address};

/// The address of the class, if its layout has passed the check at import. It is never freed.
static CLASS: AtomicUsize = AtomicUsize::new(0);

const NEGATIVE: u8 = 1;
const INFINITE_OR_NAN: u8 = 0b1110;
/// Says that neither the number nor its words have an allocation of their own.
const INLINE: u8 = 0b11_0000;
const LIMIT: u64 = 10_u64.pow(18);
/// The wire's limit.
const MAX_SCALE: usize = 10_000;

/// A `PyDecObject`, with libmpdec's `mpd_t` in it.
#[repr(C)]
struct Decimal {
    head: ffi::PyObject,
    hash: isize,
    flags: u8,
    exponent: isize,
    digits: isize,
    len: isize,
    capacity: isize,
    /// Lowest first, 19 digits each.
    words: *mut u64,
    inline_words: [u64; 4],
}

/// The unscaled value and the scale of an exact `Decimal`, unless it is long, is not finite, is
/// negative zero or has a huge exponent.
#[inline]
pub fn small_decimal(object: &Object<'_>) -> Option<(i64, i32)> {
    (class_address(object) == CLASS.load(Relaxed)).then_some(())?;
    // SAFETY: the class has this layout, and a finite number has `len` words.
    let (flags, exponent, word) = unsafe {
        let Decimal { flags, exponent, len, words, .. } = *object.as_ptr().cast::<Decimal>();
        (flags & INFINITE_OR_NAN == 0 && len == 1).then(|| (flags, exponent, *words))?
    };
    let is_negative = flags & NEGATIVE != 0;
    let fits = word < LIMIT && exponent.unsigned_abs() <= MAX_SCALE && !(is_negative && word == 0);
    fits.then(|| (if is_negative { -(word as i64) } else { word as i64 }, -exponent as i32))
}

/// The inverse of [`small_decimal`], if that would take the result.
#[inline]
pub fn new_decimal<'py>(
    class: &Bound<'py, PyType>,
    (unscaled, scale): (i64, i32),
) -> Option<fury_core::Result<Object<'py>>> {
    let word = unscaled.unsigned_abs();
    let fits = word < LIMIT && scale.unsigned_abs() as usize <= MAX_SCALE;
    // SAFETY: the class has this layout, and the object is filled in as its own constructor does.
    (fits && class.as_ptr().addr() == CLASS.load(Relaxed)).then(|| unsafe {
        let raw = ffi::PyType_GenericAlloc(class.as_type_ptr(), 0);
        if let Some(new) = raw.cast::<Decimal>().as_mut() {
            (new.hash, new.flags) = (-1, INLINE | (u8::from(unscaled < 0) * NEGATIVE));
            (new.exponent, new.digits) = (-scale as isize, word.max(1).ilog10() as isize + 1);
            (new.len, new.capacity, new.inline_words[0]) = (1, 4, word);
            new.words = new.inline_words.as_mut_ptr();
        }
        super::new::made(class.py(), raw)
    })
}

/// Turns this module on if real numbers have the bytes that it would give them.
pub(super) fn check_layout(py: Python<'_>) -> PyResult<()> {
    let class = py.import("_decimal")?.getattr("Decimal")?.cast_into::<PyType>()?;
    if cfg!(not(target_pointer_width = "64"))
        || class.getattr("__basicsize__")?.extract::<usize>()? != size_of::<Decimal>()
    {
        return Ok(());
    }
    let trial = class.call1(("-1234567890123.45",))?;
    // SAFETY: the object is that large, and any bytes will do for these fields.
    let found = unsafe { &*trial.as_ptr().cast::<Decimal>() };
    if (found.hash, found.flags, found.exponent) == (-1, INLINE | NEGATIVE, -2)
        && (found.digits, found.len, found.capacity) == (15, 1, 4)
        && std::ptr::eq(found.words, found.inline_words.as_ptr())
        && found.inline_words[0] == 123_456_789_012_345
    {
        CLASS.store(class.into_ptr().addr(), Relaxed);
    }
    Ok(())
}
