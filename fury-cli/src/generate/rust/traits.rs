//! Which traits each item can derive, and wrappers for the keys that lack `Hash`.

use super::item::{Head, Item, Type, UNKNOWN_CASE, UNKNOWN_FIELDS, VALUE, settle};
use crate::failure::Result;
use crate::generate::inexpressible;

/// How far values can be compared. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Comparison {
    None,
    PartialEq,
    Eq,
    Hash,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Abilities {
    pub clones: bool,
    pub comparison: Comparison,
    /// Whether a value is sure to have no cycle in it, and not to change while it is borrowed.
    is_inert: bool,
}

impl Abilities {
    const ALL: Self = Self { clones: true, comparison: Comparison::Hash, is_inert: true };

    pub fn of_items(items: &[Item]) -> Vec<Self> {
        settle(items, Self::ALL, |item, known| match Self::of_all(item.types(), known) {
            members if item.is_trait() => {
                Self { clones: false, ..members.at_most(Comparison::None) }
            }
            fields => fields,
        })
    }

    fn at_most(self, comparison: Comparison) -> Self {
        Self { comparison: self.comparison.min(comparison), ..self }
    }

    fn of_all<'a>(types: impl IntoIterator<Item = &'a Type>, items: &[Self]) -> Self {
        types.into_iter().map(|ty| Self::of(ty, items)).fold(Self::ALL, |all, one| Self {
            clones: all.clones && one.clones,
            is_inert: all.is_inert && one.is_inert,
            ..all.at_most(one.comparison)
        })
    }

    fn of(ty: &Type, items: &[Self]) -> Self {
        let inner = Self::of_all(&ty.of, items);
        match ty.head {
            Head::Item(index) => items[index],
            Head::Path(
                "f32"
                | "f64"
                | "half::f16"
                | "half::bf16"
                | "arrow_array::RecordBatch"
                | "fury_core::ArrowTable",
            ) => inner.at_most(Comparison::PartialEq),
            Head::Path(VALUE | UNKNOWN_CASE) => Self { is_inert: false, ..inner },
            Head::Path(UNKNOWN_FIELDS) => Self { is_inert: false, ..inner.at_most(Comparison::Eq) },
            Head::HashSet | Head::HashMap => inner.at_most(Comparison::Eq),
            Head::Rc => Self { clones: true, ..inner },
            Head::Weak => Self { clones: true, comparison: Comparison::None, is_inert: false },
            // A derived `==` would go round the cycle for ever.
            Head::RefCell => Self { is_inert: false, ..inner.at_most(Comparison::None) },
            Head::ByBytes | Head::ByAddress => Self { comparison: Comparison::Hash, ..inner },
            _ => inner,
        }
    }
}

pub fn make_keys_hash(items: &mut [Item]) -> Result<()> {
    let abilities = Abilities::of_items(items);
    for item in items {
        if !item.fields_mut().all(|field| wrap_keys(&mut field.ty, &abilities)) {
            return Err(inexpressible(&item.name, "in Rust a weak pointer cannot be a key"));
        }
    }
    Ok(())
}

/// Returns whether each key in `ty` could be made to hash.
fn wrap_keys(ty: &mut Type, items: &[Abilities]) -> bool {
    if !ty.of.iter_mut().all(|ty| wrap_keys(ty, items)) {
        return false;
    }
    let (Head::HashSet | Head::HashMap, [key, ..]) = (ty.head, &mut ty.of[..]) else { return true };
    let abilities = Abilities::of(key, items);
    if abilities.comparison == Comparison::Hash {
        return true;
    }
    let mut key = key;
    while key.head == Head::Option {
        key = &mut key.of[0];
    }
    match key.head {
        _ if abilities.is_inert => key.wrap(Head::ByBytes),
        Head::Weak => return false,
        Head::Rc => key.wrap(Head::ByAddress),
        Head::Box => *key = Head::ByAddress.of([Head::Rc.of(key.of.clone())]),
        _ => *key = Head::ByAddress.of([Head::Rc.of([key.clone()])]),
    }
    true
}
