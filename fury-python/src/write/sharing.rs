//! Writing an object that was seen before as a back-reference.

use fury_core::__private::{Encoder, Place, TypeRef, ValueInfo, WireFormat, error};
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use smallvec::SmallVec;

use super::Walker;
use crate::cpython::{Builtin, Entries, Object, Sequence, exactly, reference_count};
use crate::plan::hint::{Form, Hint};
use crate::support::error::class_name;

/// No `__dict__` is taken to be longer.
const MAX_ATTRIBUTES: usize = 4096;

#[derive(Default)]
pub(super) struct Seen<'t, 'py> {
    /// Objects in the ref table. If one died, another could take its address.
    held: SmallVec<[Object<'py>; 2]>,
    /// Those for which two places may declare different things.
    declared: SmallVec<[FirstUse<'t, 'py>; 2]>,
    /// From an address into `declared`. It is filled only once an object comes up again.
    index: Option<Box<HashMap<usize, usize>>>,
}

struct FirstUse<'t, 'py> {
    object: Object<'py>,
    /// What it was first written by.
    hint: &'t Hint,
    is_open: bool,
}

impl<'t, 'py> Seen<'t, 'py> {
    fn find(&mut self, object: &Object<'py>) -> Option<&FirstUse<'t, 'py>> {
        let index = self.index.get_or_insert_default();
        for (at, first_use) in self.declared.iter().enumerate().skip(index.len()) {
            index.insert(first_use.object.as_ptr().addr(), at);
        }
        index.get(&object.as_ptr().addr()).map(|at| &self.declared[*at])
    }

    /// Whether its content is being written.
    pub(super) fn is_open(&mut self, object: &Object<'py>) -> bool {
        self.find(object).is_some_and(|first_use| first_use.is_open)
    }

    /// The same, with no cost for what is no list, dict or set.
    pub(super) fn is_open_container(&mut self, object: &Object<'py>) -> bool {
        matches!(Builtin::of(object), Builtin::List | Builtin::Dict | Builtin::Set)
            && self.is_open(object)
    }

    /// Gives an object a second reference, so that it does not look unshared, and keeps its address.
    #[inline]
    pub(super) fn hold(&mut self, object: &Object<'py>) {
        self.held.push(object.clone());
    }

    /// Gives each container in a collection a second reference, so that it does not look unshared.
    pub(super) fn hold_items(&mut self, holder: &Object<'py>) {
        let hold = |item| self.held.extend((!Builtin::is_primitive(&item)).then_some(item));
        if let Some(dict) = exactly::<PyDict>(holder) {
            Entries::of(dict).flatten().for_each(hold);
        } else if let Some(items) = Sequence::of(holder) {
            items.for_each(hold);
        }
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes an object that has an identity: as a back-reference, or as its head and what `write`
    /// writes. With tracking off, that fails on a cycle. See [`track`](Self::track) for `declared`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_shared<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        (ty, declared): (TypeRef, Option<&'t Hint>),
        mut place: Place,
        write: impl FnOnce(&mut Self, &mut Encoder<'_, F>) -> Result<()>,
    ) -> Result<()> {
        let (address, is_tracking, mut first_use) =
            (object.as_ptr().addr(), e.settings.tracking, None);
        if place.framing.flagged && place.tracks && is_tracking {
            let is_recorded = declared.is_some() && !has_one_owner(object);
            if !self.track(e, object, address, declared)? {
                return Ok(());
            }
            (place, first_use) =
                (place.after_flag(), is_recorded.then(|| self.seen.declared.len() - 1));
        }
        e.write_head(place, |_| Ok(ValueInfo::value(ty)))?;
        e.refusing_cycles_if(
            !is_tracking,
            address,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |e| write(self, e),
        )?;
        if let Some(at) = first_use {
            self.seen.declared[at].is_open = false;
        }
        Ok(())
    }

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
        if has_one_owner(object) {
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
        self.seen.declared.push(FirstUse { object: object.clone(), hint, is_open: true });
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

/// Whether only its container and the walk hold `object`, so that it cannot come up again.
#[inline(always)]
pub(super) fn has_one_owner(object: &Object<'_>) -> bool {
    reference_count(object) <= 2
}
