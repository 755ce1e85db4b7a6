//! Reading a list of structs as [`Block`]s.

use super::{Decode, Decoder};
use crate::error::Result;
use crate::format::{Block, LEADING_ELEMENTS, Slot, WireFormat};

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the first of a list's `len` elements into `items`, and as many more as are blocks.
    #[inline(never)]
    pub(super) fn read_blocks<T: Decode<'de>>(
        &mut self,
        items: &mut Vec<T>,
        len: usize,
        slot: Slot,
    ) -> Result<()> {
        let block_len = const { Block::element_len::<F>(T::BLOCK) };
        let mut start = 0;
        for index in 0..LEADING_ELEMENTS {
            (start, self.stayed_direct) = (self.input.position(), true);
            items.push(T::decode(self, slot).map_err(|error| error.in_item(index))?);
        }
        let pattern = self.input.since(start);
        if pattern.len() != block_len || !self.stayed_direct {
            return Ok(());
        }
        // What does not match is left for the general way, which reads it or finds the fault.
        let blocks = self.input.rest().chunks_exact(block_len).take(len - LEADING_ELEMENTS);
        items.extend(blocks.map_while(|block| T::from_block::<F>(block, pattern)));
        self.input.advance((items.len() - LEADING_ELEMENTS) * block_len);
        Ok(())
    }
}

/// A field from `block`, which starts at its framing, if that is the same as in `pattern`.
#[inline(always)]
pub fn field_from_block<'de, T: Decode<'de>, F: WireFormat>(
    block: &[u8],
    pattern: &[u8],
) -> Option<T> {
    let gap = const { Block::gap::<F>(T::BLOCK) };
    let ((framing, block), (expected, pattern)) = (block.split_at(gap), pattern.split_at(gap));
    (framing == expected).then_some(())?;
    T::from_block::<F>(block, pattern)
}
