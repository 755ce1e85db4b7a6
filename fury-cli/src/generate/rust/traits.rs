//! Which traits each item can derive, and wrappers for the keys that lack `Hash`.

use super::item::{Constructor, Item, RustType, UNKNOWN_CASE, UNKNOWN_FIELDS, VALUE, fixed_point};
use crate::failure::Result;
use crate::generate::inexpressible;

/// How far values can be compared. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum EqLevel {
    None,
    PartialEq,
    Eq,
    Hash,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Derives {
    pub clones: bool,
    pub comparison: EqLevel,
    /// Whether a value is sure to have no cycle in it, and not to change while it is borrowed.
    is_inert: bool,
}

impl Derives {
    const ALL: Self = Self { clones: true, comparison: EqLevel::Hash, is_inert: true };

    pub fn of_items(items: &[Item]) -> Vec<Self> {
        fixed_point(items, Self::ALL, |item, known| match Self::of_all(item.types(), known) {
            members if item.is_trait() => Self { clones: false, ..members.at_most(EqLevel::None) },
            fields => fields,
        })
    }

    fn at_most(self, comparison: EqLevel) -> Self {
        Self { comparison: self.comparison.min(comparison), ..self }
    }

    fn of_all<'a>(types: impl IntoIterator<Item = &'a RustType>, items: &[Self]) -> Self {
        types.into_iter().map(|ty| Self::of(ty, items)).fold(Self::ALL, |all, one| Self {
            clones: all.clones && one.clones,
            is_inert: all.is_inert && one.is_inert,
            ..all.at_most(one.comparison)
        })
    }

    fn of(ty: &RustType, items: &[Self]) -> Self {
        let inner = Self::of_all(&ty.of, items);
        match ty.head {
            Constructor::Item(index) => items[index],
            Constructor::Path(
                "f32"
                | "f64"
                | "half::f16"
                | "half::bf16"
                | "arrow_array::RecordBatch"
                | "fury_core::ArrowTable"
                | "num_complex::Complex64",
            ) => inner.at_most(EqLevel::PartialEq),
            Constructor::Path(VALUE | UNKNOWN_CASE) => Self { is_inert: false, ..inner },
            Constructor::Path(UNKNOWN_FIELDS) => {
                Self { is_inert: false, ..inner.at_most(EqLevel::Eq) }
            }
            Constructor::HashSet | Constructor::HashMap => inner.at_most(EqLevel::Eq),
            Constructor::Rc => Self { clones: true, ..inner },
            Constructor::Weak => Self { clones: true, comparison: EqLevel::None, is_inert: false },
            // A derived `==` would go round the cycle for ever.
            Constructor::RefCell => Self { is_inert: false, ..inner.at_most(EqLevel::None) },
            Constructor::ByBytes | Constructor::ByAddress => {
                Self { comparison: EqLevel::Hash, ..inner }
            }
            _ => inner,
        }
    }
}

pub fn make_keys_hash(items: &mut [Item]) -> Result<()> {
    let traits = Derives::of_items(items);
    for item in items {
        if !item.fields_mut().all(|field| wrap_keys(&mut field.ty, &traits)) {
            return Err(inexpressible(&item.name, "in Rust a weak pointer cannot be a key"));
        }
    }
    Ok(())
}

/// Returns whether each key in `ty` could be made to hash.
fn wrap_keys(ty: &mut RustType, items: &[Derives]) -> bool {
    if !ty.of.iter_mut().all(|ty| wrap_keys(ty, items)) {
        return false;
    }
    let (Constructor::HashSet | Constructor::HashMap, [key, ..]) = (ty.head, &mut ty.of[..]) else {
        return true;
    };
    let traits = Derives::of(key, items);
    if traits.comparison == EqLevel::Hash {
        return true;
    }
    let mut key = key;
    while key.head == Constructor::Option {
        key = &mut key.of[0];
    }
    match key.head {
        _ if traits.is_inert => key.wrap(Constructor::ByBytes),
        Constructor::Weak => return false,
        Constructor::Rc => key.wrap(Constructor::ByAddress),
        Constructor::Box => *key = Constructor::ByAddress.of([Constructor::Rc.of(key.of.clone())]),
        _ => *key = Constructor::ByAddress.of([Constructor::Rc.of([key.clone()])]),
    }
    true
}
