//! Writing an object that was seen before as a back-reference.

use fury_core::__private::{Encoder, WireFormat, error};
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySet, PyTuple};

use super::Walker;
use crate::cpython::{Object, Plain, exactly, next_entry, reference_count};
use crate::plan::hint::{Form, Hint};
use crate::support::error::class_name;

/// No `__dict__` is taken to be longer.
const MAX_ATTRIBUTES: usize = 4096;

#[derive(Default)]
pub(super) struct Seen<'t, 'py> {
    /// Objects in the ref table. If one died, another could take its address.
    held: Vec<Object<'py>>,
    /// Those for which two places may declare different things.
    declared: Vec<FirstUse<'t, 'py>>,
    /// From an address into `declared`. It is filled only once an object comes up again.
    index: HashMap<usize, usize>,
}

struct FirstUse<'t, 'py> {
    object: Object<'py>,
    /// What it was first written by.
    hint: &'t Hint,
    is_open: bool,
}

impl<'t, 'py> Seen<'t, 'py> {
    fn find(&mut self, object: &Object<'py>) -> Option<&FirstUse<'t, 'py>> {
        for (at, first_use) in self.declared.iter().enumerate().skip(self.index.len()) {
            self.index.insert(first_use.object.as_ptr().addr(), at);
        }
        self.index.get(&object.as_ptr().addr()).map(|at| &self.declared[*at])
    }

    /// Whether its content is being written.
    pub(super) fn is_open(&mut self, object: &Object<'py>) -> bool {
        self.find(object).is_some_and(|first_use| first_use.is_open)
    }

    /// The same, with no cost for what is no list, dict or set.
    pub(super) fn is_open_container(&mut self, object: &Object<'py>) -> bool {
        let is_container = Plain::of(object).has_any(Plain::LIST.with(Plain::DICT))
            || object.is_exact_instance_of::<PySet>();
        is_container && self.is_open(object)
    }

    /// Gives an object a second reference, so that it does not look unshared, and keeps its address.
    #[inline]
    pub(super) fn hold(&mut self, object: &Object<'py>) {
        self.held.push(object.clone());
    }

    /// Before the content of `object` is written. The result is for [`close`](Self::close).
    #[inline(always)]
    pub(super) fn open(&mut self, object: &Object<'py>) -> Option<usize> {
        self.declared.last_mut().filter(|last| last.object.is(object))?.is_open = true;
        Some(self.declared.len() - 1)
    }

    #[inline(always)]
    pub(super) fn close(&mut self, opened: Option<usize>) {
        if let Some(at) = opened {
            self.declared[at].is_open = false;
        }
    }

    /// Gives each container in a collection a second reference, so that it does not look unshared.
    pub(super) fn hold_items(&mut self, holder: &Object<'py>) {
        let hold = |item: Object<'py>| {
            self.held.extend(Plain::of(&item).has_any(Plain::CONTAINERS).then_some(item))
        };
        if let Some(dict) = exactly::<PyDict>(holder) {
            let mut position = 0;
            std::iter::from_fn(|| next_entry(dict, &mut position)).flatten().for_each(hold);
        } else if let Some(list) = exactly::<PyList>(holder) {
            list.iter().for_each(hold);
        } else if let Some(tuple) = exactly::<PyTuple>(holder) {
            tuple.iter().for_each(hold);
        }
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes the ref flag. Returns whether the value must follow. `declared` is `None` for an
    /// object that every place writes alike.
    #[inline(always)]
    pub(super) fn track<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        key: usize,
        declared: Option<&'t Hint>,
    ) -> Result<bool> {
        // Only its container and the walk hold it, so it cannot come up again.
        if reference_count(object) <= 2 {
            return e.track_unshared().map(|()| true);
        }
        match declared {
            Some(declared) => self.track_declared(e, object, declared),
            None => self.track_shared(e, object, key),
        }
    }

    #[inline(never)]
    fn track_shared<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        key: usize,
    ) -> Result<bool> {
        let is_new = e.track(key)?;
        if is_new {
            self.seen.held.push(object.clone());
        }
        Ok(is_new)
    }

    #[inline(never)]
    fn track_declared<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
    ) -> Result<bool> {
        if !e.track(object.as_ptr().addr())? {
            return self.check_agreement(object, hint).map(|()| false);
        }
        self.seen.declared.push(FirstUse { object: object.clone(), hint, is_open: false });
        // It may be the `__dict__` of an instance that is still to come.
        if self.may_meet_instances
            && exactly::<PyDict>(object).is_some_and(|dict| dict.len() <= MAX_ATTRIBUTES)
        {
            self.seen.hold_items(object);
        }
        Ok(true)
    }

    fn check_agreement(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<()> {
        if hint.form == Form::Any {
            return Ok(());
        }
        if let Some(first) = self.seen.find(object).map(|first_use| first_use.hint)
            && self.agreement(object, first, hint)?.holds()
        {
            return Ok(());
        }
        Err(error!(
            Reference,
            "this {} is shared with an earlier place that declares other types for it, so a reader \
             could not give it to both; declare the same in both places, or give each a copy",
            class_name(object)
        ))
    }
}
