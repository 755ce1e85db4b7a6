//! What a writer needs that completes and moves its bytes after it has written them.

use std::any::TypeId;
use std::ops::Range;

use super::Encoder;
use crate::error::Result;
use crate::format::{FuryFormat, WireFormat};
use crate::schema::Mode;
use crate::wire::{Sink, Writer};

impl<'a, F: WireFormat> Encoder<'a, F> {
    /// This encoder, if the values of its message mean the same at any position, stay in the
    /// buffer to the end, and need no particular order.
    #[inline]
    pub(crate) fn as_rearrangeable(&mut self) -> Option<&mut Encoder<'a, FuryFormat>> {
        let is_plain = self.settings.mode == Mode::MetaShare
            && !self.settings.deterministic
            && !self.scratch.delivery.out_of_band;
        // SAFETY: the type ids say that `F` is `FuryFormat`, so this is the same reference.
        (TypeId::of::<F>() == TypeId::of::<FuryFormat>() && is_plain)
            .then(|| unsafe { &mut *std::ptr::from_mut(self).cast() })
    }

    /// Counts the items without bytes in a collection of `len`, which takes `bytes` with its length.
    #[inline(always)]
    pub(crate) fn count_empty_items(&mut self, bytes: Range<usize>, len: usize) -> Result<()> {
        // A length takes at most five bytes.
        if bytes.end - bytes.start >= len + 5 {
            return Ok(());
        }
        self.empty_items.charge(len, bytes.len() - Writer::uvar_len(len as u64), bytes.end)
    }

    /// The writer of this encoder, and an encoder for the same message that writes to `sink`.
    #[inline]
    pub(crate) fn split<'s>(
        &'s mut self,
        sink: &'s mut dyn Sink,
    ) -> (&'s mut Writer<'a>, Encoder<'s, F>) {
        let mut second = Encoder::new(sink, self.scratch, self.settings, self.catalog);
        (second.depth, second.empty_items) = (self.depth, self.empty_items);
        (&mut self.out, second)
    }
}
