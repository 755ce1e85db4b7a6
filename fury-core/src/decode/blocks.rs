//! Reading a list of structs as [`Block`]s.
//!
//! Under the reader's own fields the offsets are constants. Where fields have been added or dropped
//! they are found in the pattern, as long as the others have stayed as they were.

use smallvec::{SmallVec, smallvec};

use super::{Decode, Decoder, Plan, Step};
use crate::error::Result;
use crate::format::{Block, LEADING_ELEMENTS, Slot, WireFormat};
use crate::schema::{Kind, UserType};

/// Where each of the reader's fields starts in a block, if the block has it.
type Offsets = SmallVec<[Option<u32>; 16]>;

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the first of a list's `len` elements into `items`, and as many more as are blocks.
    #[inline(never)]
    pub(super) fn read_blocks<T: Decode<'de>>(
        &mut self,
        items: &mut Vec<T>,
        len: usize,
        slot: Slot,
    ) -> Result<()> {
        let mut start = 0;
        for index in 0..LEADING_ELEMENTS {
            (start, self.stayed_direct) = (self.input.position(), true);
            items.push(T::decode_at(self, slot).map_err(|error| error.in_item(index))?);
        }
        let (pattern, own_len) =
            (self.input.since(start), const { Block::element_len::<F>(T::BLOCK) });
        let (rest, left) = (self.input.rest(), len - LEADING_ELEMENTS);
        // What does not match is left for the general way, which reads it or finds the fault.
        if own_len != 0 && pattern.len() == own_len && self.stayed_direct {
            let blocks = rest.chunks_exact(own_len).take(left);
            items.extend(blocks.map_while(|block| T::from_block::<F>(block, pattern)));
        } else if let Some(user) = T::TYPE.user
            && let Some(offsets) = self.find_offsets(start, slot, user(), T::FIELD_BLOCKS)
        {
            read_changed_blocks::<T, F>(items, left, rest, pattern, &offsets);
        }
        self.input.advance((items.len() - LEADING_ELEMENTS) * pattern.len());
        Ok(())
    }

    /// Goes over the struct that has just been read from `start`, if it has nothing but blocks.
    #[inline(never)]
    fn find_offsets(
        &mut self,
        start: usize,
        slot: Slot,
        reader: UserType,
        field_blocks: &[Option<Block>],
    ) -> Option<Offsets> {
        let (plan, end) = (self.plan(slot.ty(), Some(reader)).ok()?, self.input.position());
        let mut offsets: Offsets = smallvec![None; field_blocks.len()];
        self.input.seek(start);
        let passed = self.pass_fields(plan, &mut |target, position| {
            field_blocks.get(target)?.filter(|block| block.can_nest())?;
            offsets[target] = Some((position - start).try_into().ok()?);
            Some(())
        });
        let is_whole = passed.is_some() && self.input.position() == end && start != end;
        self.input.seek(end);
        is_whole.then_some(offsets)
    }

    /// Moves past fields that are blocks. `found` gets the index and the position of each that
    /// the reader has, and may refuse it.
    fn pass_fields(
        &mut self,
        plan: Plan,
        found: &mut dyn FnMut(usize, usize) -> Option<()>,
    ) -> Option<()> {
        for index in 0..self.listed_steps(plan)?.len() {
            let Step { slot, target, .. } = self.listed_steps(plan)?[index];
            let start = self.input.position();
            let own = self.own_field(plan, target).map(|field| (field.ty.kind, field.ty.local));
            if own.is_some() {
                found(target.into(), start)?;
            }
            match own.unwrap_or((slot.kind, None)) {
                (Kind::Struct, Some(inner)) => {
                    let plan = self.plan_at(slot, inner).ok()?.filter(|plan| plan.is_direct())?;
                    (self.input.position() - start == F::STRUCT_GAP).then_some(())?;
                    self.pass_fields(plan, &mut |_, _| Some(()))?;
                }
                (kind, _) if slot.is_bare(kind) => {
                    self.input.try_bytes(Block::number_width(kind)? as u64)?;
                }
                _ => return None,
            }
        }
        Some(())
    }
}

/// Reads up to `most` blocks from `input`. As arguments, the pattern and the offsets are known not
/// to change, so that their tests move out of the loop.
#[inline(never)]
fn read_changed_blocks<'de, T: Decode<'de>, F: WireFormat>(
    items: &mut Vec<T>,
    most: usize,
    input: &[u8],
    pattern: &[u8],
    offsets: &[Option<u32>],
) {
    let (blocks, offsets) = (input.chunks_exact(pattern.len()), &offsets[..T::FIELD_BLOCKS.len()]);
    let read = |block| T::from_changed_block::<F>(block, pattern, offsets);
    items.extend(blocks.take(most).map_while(read));
}

/// The offsets of a struct's own fields, as a block that has them all.
#[inline(always)]
pub fn all_present<const N: usize>(offsets: [usize; N]) -> [Option<u32>; N] {
    offsets.map(|offset| Some(offset as u32))
}

/// The field at `offset`, if its framing is the same as in `pattern`. `Some(None)` if the block
/// lacks the field.
#[inline(always)]
pub fn field_from_block<'de, T: Decode<'de>, F: WireFormat>(
    block: &[u8],
    pattern: &[u8],
    offset: Option<u32>,
) -> Option<Option<T>> {
    let Some(start) = offset.map(|offset| offset as usize) else { return Some(None) };
    let field = start..start + const { Block::field_len::<F>(T::BLOCK) };
    let gap = const { Block::gap::<F>(T::BLOCK) };
    let (framing, block) = block.get(field.clone())?.split_at(gap);
    let (expected, pattern) = pattern.get(field)?.split_at(gap);
    (framing == expected).then_some(())?;
    T::from_block::<F>(block, pattern).map(Some)
}
