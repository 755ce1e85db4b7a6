//! Checking what the caller passes: pointers, arrays and options.

use std::mem::MaybeUninit;
use std::slice;

use fury_core::__private::{Settings, error};
use fury_core::{Format, Mode, Result};

use crate::abi::{self, Buffer, Options};

pub fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| error!(Config, "{name} is null"))
}

/// Fails if `data` cannot be an array of `len` items.
fn check_array<T>(data: *const T, len: usize, name: &str) -> Result<()> {
    if data.is_null() || !data.is_aligned() {
        return Err(error!(Config, "{name} is null or misaligned, and has a length of {len}"));
    }
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(error!(Config, "{name} cannot have a length of {len}"));
    }
    Ok(())
}

/// # Safety
///
/// Unless it is null, `data` must point to `len` items that do not change during `'a`.
pub unsafe fn array<'a, T>(data: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(data, len, name)?;
    // SAFETY: the caller's promise, and the check.
    Ok(unsafe { slice::from_raw_parts(data, len) })
}

impl<T> Buffer<T> {
    /// # Safety
    ///
    /// Unless it is null, `data` must have room for `capacity` items, which nothing else uses
    /// during `'a`.
    pub unsafe fn room<'a>(&self, name: &str) -> Result<&'a mut [MaybeUninit<T>]> {
        if self.capacity == 0 {
            return Ok(&mut []);
        }
        check_array(self.data, self.capacity, name)?;
        // SAFETY: the caller's promise, and the check.
        Ok(unsafe { slice::from_raw_parts_mut(self.data, self.capacity) })
    }

    pub fn overlaps(&self, other: &[T]) -> bool {
        let (start, other) = (self.data.addr(), other.as_ptr_range());
        let end = start.saturating_add(self.capacity.saturating_mul(size_of::<T>()));
        start.max(other.start.addr()) < end.min(other.end.addr())
    }

    /// Sets the size to 0, which is what a failure leaves.
    pub fn cleared(&mut self) -> &mut Self {
        self.size = 0;
        self
    }
}

/// # Safety
///
/// Unless it is null, `options` must point to as many bytes as its first field says.
pub unsafe fn settings(options: *const Options) -> Result<Settings> {
    if options.is_null() {
        return Options::default().settings();
    }
    // SAFETY: every version of the struct starts with its size.
    let size = unsafe { options.cast::<u64>().read() };
    if !(size_of::<Options>() as u64..=4096).contains(&size) {
        return Err(error!(Config, "options.size is {size}; start from FURY_OPTIONS_INIT"));
    }
    // SAFETY: the caller's promise.
    let bytes = unsafe { slice::from_raw_parts(options.cast::<u8>(), size as usize) };
    if bytes[size_of::<Options>()..].iter().any(|byte| *byte != 0) {
        return Err(error!(Config, "an option is set that this version of the library lacks"));
    }
    // SAFETY: the caller's promise, and the size is at least that of the struct.
    unsafe { options.read() }.settings()
}

impl Options {
    fn settings(self) -> Result<Settings> {
        let invalid = |name, value| Err(error!(Config, "options.{name} cannot be {value}"));
        let mut settings = Settings::of(match self.format {
            abi::FORMAT_FURY => Format::Fury,
            abi::FORMAT_FORY => Format::Fory,
            other => return invalid("format", other),
        });
        settings.mode = match self.mode {
            abi::MODE_META_SHARE => Mode::MetaShare,
            abi::MODE_KEY_VALUE => Mode::KeyValue,
            abi::MODE_CONSISTENT => Mode::Consistent,
            other => return invalid("mode", other),
        };
        settings.tracking = match self.refs {
            abi::REFS_DEFAULT => settings.tracking,
            abi::REFS_ON => true,
            abi::REFS_OFF => false,
            other => return invalid("refs", other),
        };
        settings.deterministic = match self.deterministic {
            0 | 1 => self.deterministic == 1,
            other => return invalid("deterministic", other),
        };
        let limits = &mut settings.limits;
        for (limit, given) in [
            (&mut limits.max_depth, self.max_depth),
            (&mut limits.max_empty_items, self.max_empty_items),
            (&mut limits.max_copied_bytes, self.max_copied_bytes),
            (&mut limits.max_type_defs, self.max_type_defs),
            (&mut limits.max_fields, self.max_fields),
            (&mut limits.max_cache_bytes, self.max_cache_bytes),
        ] {
            if given != 0 {
                *limit = given.try_into().unwrap_or(usize::MAX);
            }
        }
        settings.checked()
    }
}
