//! Work that must wait while a cycle leaves objects unfinished.
//!
//! Once a reference has led back to an object that is still being read, anything read afterwards
//! may reach it. Hashing such a thing, or running its `__post_init__`, waits for the message's end.

use std::mem::take;

use fury_core::__private::error;
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PySet, PyString};

use super::Builder;
use super::finishing::Finishing;
use crate::class::Class;
use crate::cpython::Object;
use crate::error::Carry;
use crate::key_guard::{Lookup, Table};

#[derive(Default)]
pub(super) struct Unfinished<'t, 'py> {
    pub(super) has_cycle: bool,
    /// The tracked instances that are being read: the id, the class, and where the members start in
    /// `values`.
    pub(super) instances: Vec<(usize, &'t Class, usize)>,
    /// How many of those have been given the members that they have so far.
    pub(super) up_to_date: usize,
    insertions: Vec<(Table, Insertion<'py>)>,
    /// Keys that had to be hashed early, each with its collection.
    hashed_early: Vec<(Object<'py>, Object<'py>)>,
    finishers: Vec<Finishing<'t, 'py>>,
}

/// An element for a set, or an entry for a dict.
pub(super) enum Insertion<'py> {
    Element(Bound<'py, PySet>, Object<'py>),
    Entry(Bound<'py, PyDict>, Object<'py>, Object<'py>),
}

impl Unfinished<'_, '_> {
    /// Marks a point in the message for [`Builder::fill_now`].
    pub(super) fn mark(&self) -> usize {
        self.insertions.len()
    }
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Whether the hash of `key` might look at an unfinished object.
    #[inline(always)]
    pub(super) fn must_wait(&self, key: &Object<'py>) -> bool {
        self.unfinished.has_cycle
            && !key.is_exact_instance_of::<PyString>()
            && !key.is_exact_instance_of::<PyInt>()
    }

    /// Runs `look_up`, which hashes `key` and looks for it in `collection`, if that is affordable.
    #[inline(always)]
    pub(super) fn guarded<R>(
        &mut self,
        table: Table,
        collection: &Object<'py>,
        key: &Object<'py>,
        look_up: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let lookup = Lookup { table, collection, key, allowance: self.allowance };
        self.guard.admit(self.cx, lookup, look_up)
    }

    /// Returns whether the key was new.
    #[inline(always)]
    pub(super) fn apply(&mut self, table: Table, insertion: &Insertion<'py>) -> Result<bool> {
        match insertion {
            Insertion::Element(set, element) => {
                let len = set.len();
                self.guarded(table, set, element, || set.add(element).carry())?;
                Ok(set.len() > len)
            }
            Insertion::Entry(dict, key, value) => {
                let len = dict.len();
                self.guarded(table, dict, key, || dict.set_item(key, value).carry())?;
                Ok(dict.len() > len)
            }
        }
    }

    pub(super) fn insert_later(&mut self, table: Table, insertion: Insertion<'py>) {
        self.unfinished.insertions.push((table, insertion));
    }

    /// Runs a class's `__post_init__` or its like, as soon as that is safe.
    #[inline]
    pub(super) fn finish_instance(&mut self, finishing: Finishing<'t, 'py>) -> Result<()> {
        if self.unfinished.has_cycle {
            self.unfinished.finishers.push(finishing);
            return Ok(());
        }
        finishing.run()
    }

    /// For what cannot wait: gives each open instance the members that have been read so far,
    /// which the order of fields makes all its scalars, and makes the insertions since `mark`.
    pub(super) fn fill_now(&mut self, mark: usize) -> Result<()> {
        if !self.unfinished.has_cycle {
            return Ok(());
        }
        for open in self.unfinished.up_to_date..self.unfinished.instances.len() {
            let (id, class, first) = self.unfinished.instances[open];
            let instance = self.instance(Some(id), &class.class)?;
            for (member, value) in
                self.cx.body(class)?.members.all.iter().zip(&self.values[first..])
            {
                value
                    .as_ref()
                    .map_or(Ok(()), |value| member.attribute.set(&instance, value.clone()))
                    .carry()?;
            }
        }
        self.unfinished.up_to_date = self.unfinished.instances.len().saturating_sub(1);
        for (table, insertion) in self.unfinished.insertions.split_off(mark) {
            self.pulse.count(1)?;
            if !self.apply(table, &insertion)? {
                return Err(hashed_too_early());
            }
            self.unfinished.hashed_early.push(match insertion {
                Insertion::Element(set, element) => (set.into_any(), element),
                Insertion::Entry(dict, key, _) => (dict.into_any(), key),
            });
        }
        Ok(())
    }

    /// Has the end of the message check that `key` is still found in `collection`.
    pub(super) fn check_later(&mut self, collection: &Object<'py>, key: Object<'py>) {
        self.unfinished.hashed_early.push((collection.clone(), key));
    }

    /// Does all that has waited.
    #[inline]
    pub(super) fn finish(&mut self) -> Result<()> {
        if self.unfinished.has_cycle { self.finish_cycles() } else { Ok(()) }
    }

    fn finish_cycles(&mut self) -> Result<()> {
        for (table, insertion) in take(&mut self.unfinished.insertions) {
            self.pulse.count(1)?;
            if !self.apply(table, &insertion)? {
                return Err(error!(Malformed, "a set or map in a cycle has the same key twice"));
            }
        }
        self.confirm_verdicts()?;
        self.unfinished.finishers.iter().try_for_each(Finishing::run)?;
        for (collection, key) in take(&mut self.unfinished.hashed_early) {
            self.pulse.count(1)?;
            // The key may have grown since it was weighed. Its collisions have been counted.
            let alone = self.guard.table(1);
            if !self.guarded(alone, &collection, &key, || collection.contains(&key).carry())? {
                return Err(hashed_too_early());
            }
        }
        Ok(())
    }
}

#[cold]
fn hashed_too_early() -> Error {
    error!(
        Reference,
        "a frozenset or an adapted value in a cycle holds a key whose hash depends on that cycle"
    )
}
