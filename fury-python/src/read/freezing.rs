//! Putting keys into sets and dicts.
//!
//! The wire has one kind of set. Where nothing says that one is frozen it is read as a `set`, which
//! a key may then turn out to need for its hash. The writer's must have been frozen, so ours is too.

use fury_core::Result;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySet, PyTuple};

use super::Builder;
use crate::cpython::{Builtin, Object, exactly, hashes_by_address, new, set_frozen};
use crate::keys::guard::{Lookup, Table};
use crate::plan::class::{Category, Storage};
use crate::support::error::{Carry, cause_is};
use crate::support::stack::with_stack;

/// How many classes with a `__hash__` of their own may lie around such a set.
const MAX_GUESSES: usize = 4;

impl<'py> Builder<'_, 'py> {
    /// Runs `look_up`, which hashes `key` and looks for it in `collection`, if that is affordable.
    #[inline(always)]
    pub(super) fn guarded<R>(
        &mut self,
        table: Table,
        collection: &Object<'py>,
        key: &Object<'py>,
        look_up: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let lookup = Lookup { table, collection, key, budget: self.budget() };
        self.guard.admit(self.cx, lookup, look_up)
    }

    /// Adds an entry to a dict, or with no `value` an element to a set. Returns whether it is new.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        collection: &Object<'py>,
        table: Table,
        key: &Object<'py>,
        value: Option<&Object<'py>>,
    ) -> Result<bool> {
        let add = || match (exactly::<PyDict>(collection), value) {
            (Some(dict), Some(value)) => new::insert(dict, key, value),
            _ => {
                let set = collection.cast::<PySet>().carry()?;
                let len = set.len();
                set.add(key).carry().map(|()| set.len() > len)
            }
        };
        match self.guarded(table, collection, key, add) {
            Err(fault) if cause_is::<PyTypeError>(&fault) && self.make_hashable(key)? => {
                self.guarded(table, collection, key, add)
            }
            outcome => outcome,
        }
    }

    #[cold]
    fn make_hashable(&mut self, key: &Object<'py>) -> Result<bool> {
        self.try_freezing(key, std::slice::from_ref(key), &mut Vec::new(), 0)
    }

    /// Freezes the sets that hashing `parts` needs, and keeps them so if `whole` then has a hash.
    fn try_freezing(
        &mut self,
        whole: &Object<'py>,
        parts: &[Object<'py>],
        frozen: &mut Vec<Object<'py>>,
        guesses: usize,
    ) -> Result<bool> {
        let before = frozen.len();
        parts.iter().try_for_each(|part| self.freeze(part, frozen, guesses))?;
        let is_hashable = frozen.len() > before && self.is_hashable(whole)?;
        if !is_hashable {
            frozen.drain(before..).for_each(|set| _ = set_frozen(&set, false));
        }
        Ok(is_hashable)
    }

    /// The guard has already charged for what this visits, and charges for each hash that it tries.
    fn freeze(
        &mut self,
        value: &Object<'py>,
        frozen: &mut Vec<Object<'py>>,
        guesses: usize,
    ) -> Result<()> {
        self.signals.count(1)?;
        if value.is_exact_instance_of::<PySet>() {
            if self.unfinished.waiting.partial_set(value).is_none() {
                set_frozen(value, true);
                frozen.push(value.clone());
            }
            return Ok(());
        }
        if let Ok(tuple) = value.cast::<PyTuple>() {
            return with_stack(|| {
                tuple.iter().try_for_each(|item| self.freeze(&item, frozen, guesses))
            });
        }
        if Builtin::of(value) != Builtin::Other || hashes_by_address(value) {
            return Ok(());
        }
        let class = self.cx.class_of(&value.get_type())?;
        let hashed = self.cx.hashed(class)?;
        if !hashed.is_empty() {
            let mut parts = hashed.iter().filter_map(|attribute| attribute.get(value).ok());
            return with_stack(|| parts.try_for_each(|part| self.freeze(&part, frozen, guesses)));
        }
        if !matches!(class.category, Category::Struct | Category::Case(_)) || guesses == MAX_GUESSES
        {
            return Ok(());
        }
        let members = &self.cx.body(class)?.members;
        if members.storage != Storage::Attributes || self.is_hashable(value)? {
            return Ok(());
        }

        // The class has its own `__hash__`, so nothing tells which fields it looks at.
        let mut suspects = Vec::new();
        for field in members.all.iter().filter_map(|member| member.attribute.get(value).ok()) {
            suspects.extend((!self.is_hashable(&field)?).then_some(field));
        }
        for parts in suspects.chunks(1).chain([&suspects[..]]) {
            if self.try_freezing(value, parts, frozen, guesses + 1)? {
                break;
            }
        }
        Ok(())
    }

    fn is_hashable(&mut self, value: &Object<'py>) -> Result<bool> {
        self.guard.charge_for_trial(self.cx, self.budget())?;
        let alone = self.guard.table(1);
        let hashed = self.guarded(alone, value, value, || value.hash().carry().map(drop));
        Ok(super::waiting::tolerated(hashed)?.is_none())
    }
}
