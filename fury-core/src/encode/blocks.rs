//! Writing a list of structs as [`Block`]s.

use super::{Encode, Encoder};
use crate::error::Result;
use crate::format::{Block, LEADING_ELEMENTS, MAX_BLOCK, WireFormat};

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes the elements of a list, which have no framing of their own, as far as they can be
    /// blocks: all of them, or the leading ones.
    #[inline(never)]
    pub(super) fn write_blocks<'t, T: Encode + 't>(
        &mut self,
        items: &mut impl Iterator<Item = &'t T>,
        declared: bool,
    ) -> Result<()> {
        let len = const { Block::element_len::<F>(T::BLOCK) };
        let mut start = 0;
        for (index, item) in items.take(LEADING_ELEMENTS).enumerate() {
            start = self.out.position();
            item.encode_value(self, declared).map_err(|error| error.in_item(index))?;
        }
        let is_pattern = self.out.position() - start == len;
        let Some(last) = self.out.last(len).filter(|_| is_pattern) else {
            return Ok(());
        };
        let mut pattern = [0; MAX_BLOCK];
        pattern[..len].copy_from_slice(last);
        items.for_each(|item| item.fill_block::<F>(self.out.draft(&pattern[..len])));
        Ok(())
    }
}

/// Puts the numbers of a field into `block`, which starts at its framing.
#[inline(always)]
pub fn fill_field<T: Encode, F: WireFormat>(value: &T, block: &mut [u8]) {
    value.fill_block::<F>(&mut block[const { Block::gap::<F>(T::BLOCK) }..]);
}
