//! Sorting fields into a format's order, at compile time and at run time by the same rule.

use std::cmp::Ordering;

use super::fury;
use crate::schema::{Field, FieldDef, Format, Key, Kind};

/// What a field's place depends on.
#[derive(Clone, Copy)]
struct Rank<'a> {
    /// The format's verdict on the field's type. Ties go to the key.
    class: u32,
    key: Key<'a>,
}

impl<'a> Rank<'a> {
    const fn new(format: Format, kind: Kind, nullable: bool, key: Key<'a>) -> Self {
        let class = match format {
            Format::Fury => fury::field_class(kind, nullable),
        };
        Self { class, key }
    }

    const fn precedes(self, other: Self) -> bool {
        self.class < other.class || self.class == other.class && self.key.precedes(other.key)
    }
}

/// The indexes of `fields`, of which there are `N`, in the order of the wire.
pub const fn field_order<const N: usize>(format: Format, fields: &[Field]) -> [usize; N] {
    let mut ranks = [Rank { class: 0, key: Key::Tag(0) }; N];
    let mut order = [0; N];
    let mut next = 0;
    while next < N {
        let Field { ty, key, .. } = &fields[next];
        let rank = Rank::new(format, ty.kind, ty.nullable, *key);
        let mut place = next;
        while place > 0 && rank.precedes(ranks[place - 1]) {
            (ranks[place], order[place]) = (ranks[place - 1], order[place - 1]);
            place -= 1;
        }
        (ranks[place], order[place]) = (rank, next);
        next += 1;
    }
    order
}

/// [`field_order`] at run time.
pub(super) fn sorted(format: Format, fields: &[FieldDef]) -> Vec<usize> {
    let rank = |index: usize| {
        let FieldDef { ty, key, .. } = &fields[index];
        Rank::new(format, ty.kind, ty.nullable, key.as_key())
    };
    let mut order: Vec<usize> = (0..fields.len()).collect();
    order.sort_by(|a, b| match (rank(*a), rank(*b)) {
        (a, b) if a.precedes(b) => Ordering::Less,
        (a, b) if b.precedes(a) => Ordering::Greater,
        _ => Ordering::Equal,
    });
    order
}
