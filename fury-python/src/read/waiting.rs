//! The sets and dicts of a cyclic message whose keys cannot be hashed yet.
//!
//! They stay empty until the message ends. One key's hash may depend on another collection, so they
//! are filled in rounds, until every key is found where it was put. A frozenset is a set until it
//! is full, so that a hash which needs it fails instead of coming out wrong.

use std::mem::take;

use fury_core::__private::error;
use fury_core::{Error, ErrorKind, Result};
use hashbrown::HashMap;
use pyo3::exceptions::{PyException, PyMemoryError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySet};

use super::Builder;
use crate::cpython::{Builtin, Builtins, Object, hashes_by_address, set_frozen};
use crate::support::error::{Carry, cause_is};

/// Each round settles all that depends on collections in one direction through the message.
const MAX_ROUNDS: usize = 16;

/// An element of a set, or an entry of a dict.
pub(super) type Entry<'py> = (Object<'py>, Option<Object<'py>>);

#[derive(Default)]
pub(super) struct Waiting<'t, 'py> {
    /// In the order in which they were read to their end.
    all: Vec<Collection<'t, 'py>>,
    /// How many of those [`Builder::fill_early`] has tried.
    tried: usize,
    /// The indexes of those that no user code has been handed yet.
    unclaimed: Vec<usize>,
    /// By address, the sets that are not full, and whether each is to be frozen.
    partial_sets: HashMap<usize, bool>,
    /// How many times one has been filled.
    pub(super) fills: usize,
}

struct Collection<'t, 'py> {
    object: Object<'py>,
    entries: Vec<Entry<'py>>,
    is_frozen: bool,
    is_full: bool,
    /// Whether user code may have copied it, so that it is too late to fill it anew.
    is_claimed: bool,
    /// What an adapter has made of it, and the function that gives that the entries.
    copy: Option<(Object<'py>, &'t Py<PyAny>)>,
}

impl<'t, 'py> Waiting<'t, 'py> {
    /// Marks a point in the message for [`Builder::fill_now`].
    #[inline(always)]
    pub(super) fn mark(&self) -> usize {
        self.unclaimed.len()
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(super) fn add(&mut self, object: &Object<'py>, entries: Vec<Entry<'py>>, is_frozen: bool) {
        if object.is_instance_of::<PySet>() {
            self.add_partial_set(object, is_frozen);
        }
        self.unclaimed.push(self.all.len());
        let (object, is_full, is_claimed) = (object.clone(), false, false);
        self.all.push(Collection { object, entries, is_frozen, is_full, is_claimed, copy: None });
    }

    /// Has `refill` pass the entries of `repr` on to `copy`, if they are still to come.
    pub(super) fn add_copy(
        &mut self,
        repr: &Object<'py>,
        copy: &Object<'py>,
        refill: &'t Py<PyAny>,
    ) {
        if let Some(last) = self.all.last_mut().filter(|last| last.object.is(repr)) {
            last.copy = Some((copy.clone(), refill));
        }
    }

    pub(super) fn add_partial_set(&mut self, set: &Object<'py>, is_frozen: bool) {
        *self.partial_sets.entry(set.as_ptr().addr()).or_default() |= is_frozen;
    }

    /// Returns whether it was to be frozen.
    #[inline]
    pub(super) fn remove_partial_set(&mut self, set: &Object<'py>) -> bool {
        !self.partial_sets.is_empty()
            && self.partial_sets.remove(&set.as_ptr().addr()) == Some(true)
    }

    /// If `object` is a set that is not full, whether it is to be frozen.
    pub(super) fn partial_set(&self, object: &Object<'py>) -> Option<bool> {
        self.partial_sets.get(&object.as_ptr().addr()).copied()
    }
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Whether the hash of `key` might look at an unfinished object.
    #[inline(always)]
    pub(super) fn must_wait(&self, key: &Object<'py>) -> bool {
        self.has_cycle && !Builtin::of(key).is_in(Builtins::SCALARS) && !hashes_by_address(key)
    }

    /// Fills the collections since `mark`, and as many earlier ones as can be.
    pub(super) fn fill_early(&mut self, mark: usize) -> Result<()> {
        let waiting = &mut self.unfinished.waiting;
        let (untried, claimed) =
            (waiting.tried..waiting.all.len(), waiting.unclaimed.split_off(mark));
        waiting.tried = untried.end;
        self.try_each(untried)?;
        for index in claimed {
            self.fill_collection(index)?;
            self.unfinished.waiting.all[index].is_claimed = true;
        }
        Ok(())
    }

    /// Fills every collection. Returns the fault of a key that no order can get past.
    pub(super) fn fill_waiting(&mut self) -> Result<Option<Error>> {
        let all = 0..self.unfinished.waiting.all.len();
        let mut left: Vec<_> = all.clone().collect();
        for _ in 0..MAX_ROUNDS {
            let (failed, fault) = self.try_each(left.iter().copied())?;
            if !failed.is_empty() && failed.len() == left.len() {
                return Ok(fault);
            }
            left = failed;
            if left.is_empty() {
                for index in all.clone() {
                    left.extend(self.is_stale(index)?.then_some(index));
                }
            }
            if left.is_empty() {
                return Ok(None);
            }
            left.reverse();
        }
        Ok(Some(error!(
            Reference,
            "a set or dict in a cycle holds a key whose hash does not settle"
        )))
    }

    /// Returns the collections that could not be filled, and the first one's fault.
    fn try_each(
        &mut self,
        indexes: impl Iterator<Item = usize>,
    ) -> Result<(Vec<usize>, Option<Error>)> {
        let (mut failed, mut first) = (Vec::new(), None);
        for index in indexes {
            if let Some(fault) = tolerated(self.fill_collection(index))? {
                failed.push(index);
                first.get_or_insert(fault);
            }
        }
        Ok((failed, first))
    }

    fn fill_collection(&mut self, index: usize) -> Result<()> {
        let collection = &mut self.unfinished.waiting.all[index];
        if collection.is_full {
            return Ok(());
        }
        let (object, entries) = (collection.object.clone(), take(&mut collection.entries));
        let filled = self.insert_all(&object, &entries);

        let waiting = &mut self.unfinished.waiting;
        waiting.all[index].entries = entries;
        filled?;
        waiting.fills += 1;
        waiting.remove_partial_set(&object);
        let collection = &mut waiting.all[index];
        collection.is_full = true;
        set_frozen(&object, collection.is_frozen);
        match &collection.copy {
            Some((copy, refill)) => refill.bind(self.cx.py).call1((copy, object)).carry().map(drop),
            None => Ok(()),
        }
    }

    fn insert_all(&mut self, collection: &Object<'py>, entries: &[Entry<'py>]) -> Result<()> {
        let table = self.guard.table(entries.len());
        take_entries(collection)?;
        for (key, value) in entries {
            self.signals.count(1)?;
            if !self.insert(collection, table, key, value.as_ref())? {
                return Err(error!(Malformed, "a set or map in a cycle has the same key twice"));
            }
        }
        Ok(())
    }

    /// Whether the hash of a key has changed since it was put in. If so, the collection is due to be
    /// filled again.
    fn is_stale(&mut self, index: usize) -> Result<bool> {
        let object = self.unfinished.waiting.all[index].object.clone();
        let mut is_stale = false;
        for at in 0..self.unfinished.waiting.all[index].entries.len() {
            self.signals.count(1)?;
            let key = self.unfinished.waiting.all[index].entries[at].0.clone();
            // The key may have grown since it was weighed. Its collisions have been counted.
            let alone = self.guard.table(1);
            is_stale = !self.guarded(alone, &object, &key, || object.contains(&key).carry())?;
            if is_stale {
                break;
            }
        }
        let waiting = &mut self.unfinished.waiting;
        if !is_stale {
            return Ok(false);
        }
        if waiting.all[index].is_claimed {
            return Err(error!(
                Reference,
                "a value that an adapter takes holds a key whose hash depends on a cycle \
                 around it"
            ));
        }
        // It may have been frozen only for the sake of another key.
        let was_frozen = set_frozen(&object, false);
        (waiting.all[index].is_full, waiting.all[index].is_frozen) = (false, was_frozen);
        if object.is_instance_of::<PySet>() {
            waiting.add_partial_set(&object, was_frozen);
        }
        Ok(true)
    }
}

/// Empties a set or a dict.
pub(super) fn take_entries<'py>(collection: &Object<'py>) -> Result<Vec<Entry<'py>>> {
    if let Ok(dict) = collection.cast::<PyDict>() {
        let entries = dict.iter().map(|(key, value)| (key, Some(value))).collect();
        dict.clear();
        return Ok(entries);
    }
    let set = collection.cast::<PySet>().carry()?;
    let entries = set.iter().map(|element| (element, None)).collect();
    set.clear();
    Ok(entries)
}

/// Gives back, as a value, a fault that may only be due to unfinished objects.
pub(super) fn tolerated(outcome: Result<()>) -> Result<Option<Error>> {
    match outcome {
        Ok(()) => Ok(None),
        Err(fault) if fault.kind() == ErrorKind::Malformed => Ok(Some(fault)),
        Err(fault) if fault.kind() == ErrorKind::Limit || cause_is::<PyMemoryError>(&fault) => {
            Err(fault)
        }
        Err(fault) if cause_is::<PyException>(&fault) => Ok(Some(fault)),
        Err(fault) => Err(fault),
    }
}
