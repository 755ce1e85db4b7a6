//! Checking what the caller passes: pointers, arrays and options.

use std::mem::{MaybeUninit, offset_of};
use std::{ptr, slice};

use fury_core::__private::{LimitOptions, Settings, error};
use fury_core::{Format, Mode, Peer, Result};

use crate::abi::{self, Buffer, Options};

/// The size of the options in the first release, which programs that were built then still pass.
const FIRST_OPTIONS_SIZE: usize = offset_of!(Options, untrusted);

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
    if !(FIRST_OPTIONS_SIZE as u64..=4096).contains(&size) {
        return Err(error!(Config, "options.size is {size}; start from FURY_OPTIONS_INIT"));
    }
    // SAFETY: the caller's promise.
    let bytes = unsafe { slice::from_raw_parts(options.cast::<u8>(), size as usize) };
    let (known, later) = bytes.split_at(bytes.len().min(size_of::<Options>()));
    if later.iter().any(|byte| *byte != 0) {
        return Err(error!(Config, "an option is set that this version of the library lacks"));
    }
    let mut options = Options::default();
    // SAFETY: `known` is no longer than the struct, whose fields are integers.
    unsafe { ptr::copy_nonoverlapping(known.as_ptr(), (&raw mut options).cast(), known.len()) };
    options.settings()
}

impl Options {
    fn settings(self) -> Result<Settings> {
        let invalid = |name, value: u64| Err(error!(Config, "options.{name} cannot be {value}"));
        let mut settings = Settings::of(match self.format {
            abi::FORMAT_FURY => Format::Fury,
            abi::FORMAT_FORY => Format::Fory,
            other => return invalid("format", other.into()),
        });
        settings.mode = match self.mode {
            abi::MODE_META_SHARE => Mode::MetaShare,
            abi::MODE_KEY_VALUE => Mode::KeyValue,
            abi::MODE_CONSISTENT => Mode::Consistent,
            other => return invalid("mode", other.into()),
        };
        settings.peer = match self.peer {
            abi::PEER_NONE => None,
            abi::PEER_PYFORY => Some(Peer::Pyfory),
            abi::PEER_JAVA => Some(Peer::Java),
            abi::PEER_RUST => Some(Peer::Rust),
            other => return invalid("peer", other),
        };
        settings.tracking = match self.refs {
            abi::REFS_DEFAULT => settings.tracking,
            abi::REFS_ON => true,
            abi::REFS_OFF => false,
            other => return invalid("refs", other.into()),
        };
        settings.deterministic = match self.deterministic {
            0 | 1 => self.deterministic == 1,
            other => return invalid("deterministic", other.into()),
        };
        let given = |limit: u64| (limit != 0).then(|| limit.try_into().unwrap_or(usize::MAX));
        let limits = LimitOptions {
            untrusted: match self.untrusted {
                0 | 1 => self.untrusted == 1,
                other => return invalid("untrusted", other),
            },
            max_depth: given(self.max_depth),
            max_empty_items: given(self.max_empty_items),
            max_copied_bytes: given(self.max_copied_bytes),
            max_type_defs: given(self.max_type_defs),
            max_fields: given(self.max_fields),
            max_cache_bytes: given(self.max_cache_bytes),
            max_frame_bytes: None,
            max_block_bytes: None,
        };
        settings.limits = limits.resolve();
        settings.checked()
    }
}
