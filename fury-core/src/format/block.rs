//! Structs whose values all take the same bytes apart from their numbers, as points and colours do.
//!
//! In a list of them, one element that went the general way shows what stands between the numbers.
//! The others are then written or read at constant offsets, like a C array.

use super::{WireFormat, field_order};
use crate::schema::{Kind, Shape};

/// The longest value that is treated as a block.
pub const MAX_BLOCK: usize = 512;
/// A shorter list does not repay the look at its pattern.
pub const MIN_BLOCKS: usize = 8;
/// The elements that go the general way: the first may introduce types, the second is the pattern.
pub const LEADING_ELEMENTS: usize = 2;

/// What a fixed-width number, or a struct of only such numbers and such structs, is made of.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    number_bytes: usize,
    /// The structs inside it, each of which has some framing.
    inner_structs: usize,
    is_struct: bool,
    /// Whether the framing before it is never shorter than the format's `STRUCT_GAP`.
    can_nest: bool,
    /// Whether Fory's libraries may disagree on the order of its numbers.
    has_odd_names: bool,
}

impl Block {
    pub const fn number(width: usize) -> Option<Self> {
        let (is_struct, can_nest, has_odd_names) = (false, true, false);
        Some(Self { number_bytes: width, inner_structs: 0, is_struct, can_nest, has_odd_names })
    }

    /// The width of a `kind` of which any bits are a value.
    pub fn number_width(kind: Kind) -> Option<usize> {
        (kind.is_primitive() && !kind.is_variable() && kind != Kind::Bool).then(|| kind.width())
    }

    pub const fn can_nest(self) -> bool {
        self.can_nest
    }

    pub const fn has_odd_names(block: Option<Self>) -> bool {
        matches!(block, Some(Self { has_odd_names: true, .. }))
    }

    /// Whether there is a block among a struct's `fields`.
    pub const fn is_among(mut fields: &[Option<Block>]) -> bool {
        while let [None, rest @ ..] = fields {
            fields = rest;
        }
        !fields.is_empty()
    }

    pub const fn of_struct(shape: &Shape, mut fields: &[Option<Block>]) -> Option<Self> {
        let (mut number_bytes, mut inner_structs) = (0, 0);
        let mut has_odd_names = shape.has_odd_names();
        while let [field, rest @ ..] = fields {
            let Some(field @ Block { can_nest: true, .. }) = field else { return None };
            number_bytes += field.number_bytes;
            inner_structs += field.inner_structs + field.is_struct as usize;
            has_odd_names |= field.has_odd_names;
            fields = rest;
        }
        // Tags would move the fields of a struct that is not evolving.
        if number_bytes == 0 || !shape.evolving && shape.has_tags() {
            return None;
        }
        Some(Self {
            number_bytes,
            inner_structs,
            is_struct: true,
            can_nest: shape.evolving,
            has_odd_names,
        })
    }

    /// The bytes of a value, if each struct inside it has the shortest framing. No framing is
    /// shorter, so a value of this length has all its numbers where `offsets` says.
    const fn len<F: WireFormat>(self) -> usize {
        self.number_bytes + self.inner_structs * F::STRUCT_GAP
    }

    /// The framing before it as a field.
    pub const fn gap<F: WireFormat>(block: Option<Self>) -> usize {
        if let Some(Block { is_struct: true, .. }) = block { F::STRUCT_GAP } else { 0 }
    }

    /// Its length as a field, with the framing.
    pub const fn field_len<F: WireFormat>(block: Option<Self>) -> usize {
        if let Some(some) = block { Self::gap::<F>(block) + some.len::<F>() } else { 0 }
    }

    /// The length of a list's elements, if they are structs that can be treated as blocks; else 0.
    pub const fn element_len<F: WireFormat>(block: Option<Self>) -> usize {
        match block {
            Some(block) if block.is_struct && block.len::<F>() <= MAX_BLOCK => block.len::<F>(),
            _ => 0,
        }
    }

    /// Where each of a struct's fields starts, its framing included.
    pub const fn offsets<F: WireFormat, const N: usize>(
        shape: &Shape,
        fields: [Option<Block>; N],
    ) -> [usize; N] {
        let order = field_order::<N>(F::FORMAT, shape.fields);
        let (mut offsets, mut next, mut position) = ([0; N], 0, 0);
        while position < N {
            offsets[order[position]] = next;
            next += Self::field_len::<F>(fields[order[position]]);
            position += 1;
        }
        offsets
    }
}
