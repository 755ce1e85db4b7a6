//! Refusing the keys and adapted fields that a reader would refuse.
//!
//! A reader hashes a key, and hands a field to its adapter, as soon as it has read it. So neither
//! may point to a value that is still being read, and no two keys may come back equal.

use std::collections::HashSet;
use std::mem::replace;

use super::encoder::WriteNth;
use super::{Encode, Encoder, Place};
use crate::error::{Error, Result, error};
use crate::format::WireFormat;

/// What was met while keys were written.
#[derive(Clone, Copy, Default)]
pub(super) struct KeyTraits {
    /// A part whose bytes need not hold all of it: a skipped field, or a custom serializer's work.
    is_lossy: bool,
    /// A pointer, which the key may be compared by. Then equal bytes do not make equal keys.
    pub(super) has_pointer: bool,
}

impl<F: WireFormat> Encoder<'_, F> {
    /// Notes that two values of the type at hand may differ and still be written alike.
    #[inline(always)]
    pub fn note_lossy(&mut self) {
        self.scratch.refs.key_traits.is_lossy = true;
    }

    /// Runs `body`, which writes something that a reader looks at at once.
    #[inline]
    pub(crate) fn inspected<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        // A message that is only compared enters cycles elsewhere than the real one does.
        let is_read = !self.is_for_comparing();
        let outer = replace(&mut self.scratch.refs.is_inspected, is_read);
        let result = body(self);
        self.scratch.refs.is_inspected = outer;
        result
    }

    /// Runs `body`, which writes a pointer of which a reader looks at the address alone.
    pub(crate) fn by_address<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        self.scratch.refs.key_traits.has_pointer = true;
        let outer = replace(&mut self.scratch.refs.is_inspected, false);
        let result = body(self);
        self.scratch.refs.is_inspected = outer;
        result
    }

    /// Runs `body`, which writes keys, and adds what it meets to `traits`.
    #[inline]
    pub(super) fn write_keys<R>(
        &mut self,
        traits: &mut KeyTraits,
        body: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = replace(&mut self.scratch.refs.key_traits, *traits);
        let result = self.inspected(body);
        *traits = self.scratch.refs.key_traits;
        self.scratch.refs.key_traits = KeyTraits {
            is_lossy: outer.is_lossy | traits.is_lossy,
            has_pointer: outer.has_pointer | traits.has_pointer,
        };
        result
    }

    /// Fails if two of `keys`, which have been written and have `traits`, would come back as one.
    #[inline]
    pub(super) fn check_distinct<'t, K: Encode + 't>(
        &mut self,
        keys: impl Iterator<Item = &'t K>,
        traits: KeyTraits,
    ) -> Result<()> {
        // The keys inside a message that is only compared have been checked in the real one.
        if !traits.is_lossy || traits.has_pointer || self.is_for_comparing() {
            return Ok(());
        }
        let keys = Vec::from_iter(keys);
        self.compare_messages(keys.len(), &mut |e, index| keys[index].encode_at(e, Place::ANY))
    }

    #[inline(never)]
    fn compare_messages(&mut self, len: usize, write: &mut WriteNth<'_, F>) -> Result<()> {
        // A key that can stand only where it is declared makes no message of its own.
        let Ok((bytes, ranges)) = self.messages_of(len, write) else { return Ok(()) };
        let mut seen = HashSet::with_capacity(len);
        match ranges.into_iter().position(|range| !seen.insert(&bytes[range])) {
            Some(index) => Err(merging_keys().in_item(index)),
            None => Ok(()),
        }
    }
}

#[cold]
fn merging_keys() -> Error {
    error!(
        Unsupported,
        "two keys or set elements differ only in what is not written, so they would come back as \
         one; write the field that tells them apart, or leave it out of `Eq`, `Ord` and `Hash`"
    )
}

#[cold]
pub(super) fn inspected_cycle() -> Error {
    error!(
        Reference,
        "this cycle could not be read back: a key, a set or heap element, or a field with an \
         adapter points to a value around it; use a `Weak`, or `ByAddress` for a key"
    )
}
