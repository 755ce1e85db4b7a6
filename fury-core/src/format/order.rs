//! Sorting fields into a format's order, at compile time and at run time by the same rule.

use std::cmp::Ordering;

use super::{fory, fury};
use crate::schema::{Field, FieldDef, Format, Key, Kind};

/// What a field's place depends on.
#[derive(Clone, Copy)]
struct Rank<'a> {
    /// The format's verdict on the field's type. Ties go to the key.
    class: u32,
    key: Key<'a>,
    format: Format,
}

impl<'a> Rank<'a> {
    const fn new(format: Format, kind: Kind, nullable: bool, key: Key<'a>) -> Self {
        let class = match format {
            Format::Fury => fury::field_class(kind, nullable),
            Format::Fory => fory::field_class(kind, nullable),
        };
        Self { class, key, format }
    }

    const fn precedes(self, other: Self) -> bool {
        match self.format {
            _ if self.class != other.class => self.class < other.class,
            Format::Fury => self.key.precedes(other.key),
            Format::Fory => fory::key_precedes(self.key, other.key),
        }
    }
}

/// The class of a primitive, below 2^25. Both formats put those that are not nullable first, then
/// fixed widths before variable ones, wider before narrower, and lower type ids before higher.
pub(super) const fn primitive_class(kind: Kind, nullable: bool, id: u32) -> u32 {
    let narrowness = 8 - kind.width() as u32;
    (nullable as u32) << 24 | (kind.is_variable() as u32) << 16 | narrowness << 8 | id
}

/// The indexes of `fields`, of which there are `N`, in the order of the wire.
pub const fn field_order<const N: usize>(format: Format, fields: &[Field]) -> [usize; N] {
    let mut ranks = [Rank { class: 0, key: Key::Tag(0), format }; N];
    let mut order = [0; N];
    let mut next = 0;
    while next < N {
        let field @ Field { ty, .. } = &fields[next];
        let rank = Rank::new(format, ty.kind, ty.nullable, field.key());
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
pub fn def_order(format: Format, fields: &[FieldDef]) -> Vec<usize> {
    let rank = |index: usize| {
        let FieldDef { ty, key, .. } = &fields[index];
        Rank::new(format, ty.kind, ty.nullable, key.as_key())
    };
    sorted_indexes(fields.len(), &|a, b| match (rank(a), rank(b)) {
        (a, b) if a.precedes(b) => Ordering::Less,
        (a, b) if b.precedes(a) => Ordering::Greater,
        _ => Ordering::Equal,
    })
}

/// The indexes below `len`, in a stable order. Each use of the standard sort is 10 KB of code.
pub fn sorted_indexes(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::from_iter(0..len);
    order.sort_by(|a, b| compare(*a, *b));
    order
}
