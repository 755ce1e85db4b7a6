//! Reading lists, tuples, sets and dicts.

use fury_core::__private::{Chunk, Decoder, Kind, Slot, WireFormat, WireType, error};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySet};

use super::waiting::{Entry, take_entries};
use super::{Builder, Id};
use crate::cpython::{Object, new, push, set_frozen};
use crate::keys::guard::Table;
use crate::keys::probing::SMALL_DICT;
use crate::plan::hint::{Form, Hint};
use crate::support::error::{Carry, key_label};

/// The memory that it takes to keep a collection for later, and each of its entries.
const WAITING: usize = 256;
const WAITING_ENTRY: usize = 32;
/// Dicts of these lengths are made at their full size. A shorter one grows at most once, and a
/// longer one must grow as the guard of its keys expects.
const PRESIZED: std::ops::RangeInclusive<usize> = 11..=SMALL_DICT;
const DICT_ENTRY: usize = 64;

impl<'t, 'py> Builder<'t, 'py> {
    /// Reads any sequence into a list. `hint` has the elements' hint as its arg.
    #[inline(always)]
    pub(super) fn read_list<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        d.read_list(ty, move |d, len, slot| {
            let list = new::list(self.cx.py, d.capacity_for(len, size_of::<usize>()))?;
            self.remember(id, &list, hint);
            if len != 0 {
                self.read_into(d, (&list, len), slot, &hint.args[0])?;
            }
            Ok(list.into_any())
        })
    }

    /// Reads `len` elements. Floats, integers and strings that stand bare have a loop each.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        (list, len): (&Bound<'py, PyList>, usize),
        slot: Slot,
        element: &'t Hint,
    ) -> Result<()> {
        macro_rules! fill {
            ($read:expr) => {
                for index in 0..len {
                    self.signals.count(1)?;
                    push(list, $read.map_err(|error| error.in_item(index))?)?;
                }
            };
        }
        let is_as_is = slot.is_bare(slot.kind) && element.reads_as_is(slot.kind);
        match slot.kind {
            Kind::Float64 if is_as_is => fill!(self.read_float(d)),
            Kind::String if is_as_is => fill!(self.read_string(d)),
            Kind::VarInt64 if is_as_is => fill!(self.read_int(d)),
            kind if kind.holds_values() && !slot.framing.typed => {
                fill!(self.read_other(d, slot, element))
            }
            _ => fill!(self.read(d, slot, element)),
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn read_tuple<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let first = self.values.len();
        self.read_items(d, ty, (&hint.args, hint.form == Form::Tuple), id.map(|id| (id, hint)))?;
        let tuple = new::tuple(self.cx.py, &mut self.values[first..]);
        self.values.truncate(first);
        tuple
    }

    /// Appends the elements of a sequence to `values`. It has one for each of `hints` if it
    /// `is_fixed`, and else any number of the first. `tuple` is the id and hint to reserve.
    #[inline(always)]
    pub(super) fn read_items<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        (hints, is_fixed): (&'t [Hint], bool),
        tuple: Option<(usize, &'t Hint)>,
    ) -> Result<()> {
        let start = d.input.position();
        d.read_list(ty, move |d, len, slot| {
            if is_fixed && len != hints.len() {
                let expected = hints.len();
                return Err(error!(Inexact, "expected {expected} elements, found {len}").at(start));
            }
            if let Some((id, hint)) = tuple {
                self.reserve(Some(id), hint, len);
            }
            for index in 0..len {
                self.signals.count(1)?;
                let item = self.read(d, slot, &hints[if is_fixed { index } else { 0 }]);
                let item = item.map_err(|error| error.in_item(index))?;
                self.values.push(Some(item));
            }
            Ok(())
        })
    }

    /// Reads a set or a frozenset.
    #[inline(never)]
    pub(super) fn read_set<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let (set, mut later) = (PySet::empty(self.cx.py).carry()?.into_any(), Vec::new());
        self.remember(id, &set, hint);
        d.read_list(ty, |d, len, slot| {
            let table = self.guard.table(len);
            for index in 0..len {
                self.signals.count(1)?;
                let start = d.input.position();
                let locate = |error: Error| error.at(start).in_item(index);
                let element = self.read(d, slot, &hint.args[0]).map_err(locate)?;
                if !self.add(d, (&set, table), (&element, None), &mut later).map_err(locate)? {
                    let twice = d.repeated(ty);
                    return Err(if hint.form == Form::Set {
                        locate(twice)
                    } else {
                        twice.at(start)
                    });
                }
            }
            Ok(())
        })?;
        let is_frozen = self.has_cycle && self.unfinished.waiting.remove_partial_set(&set)
            || hint.form == Form::FrozenSet;
        if later.is_empty() {
            set_frozen(&set, is_frozen);
        } else {
            self.unfinished.waiting.add(&set, later, is_frozen);
        }
        Ok(set)
    }

    #[inline(always)]
    pub(super) fn read_dict<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        d.read_map(ty, move |d, len| {
            let capacity =
                if PRESIZED.contains(&len) { d.capacity_for(len, DICT_ENTRY) } else { 0 };
            let (dict, mut later) = (new::dict(self.cx.py, capacity)?, Vec::new());
            self.remember(id, &dict, hint);
            let (start, mut done, table) = (d.input.position(), 0, self.guard.table(len));
            while done < len {
                let chunk = d.read_chunk(ty, start, done, len)?;
                done = chunk.entries.end;
                if chunk.key.is_bare(Kind::String)
                    && hint.args[0].reads_as_is(Kind::String)
                    && later.is_empty()
                {
                    self.read_text_entries(d, &dict, chunk, &hint.args[1])?;
                } else {
                    self.read_entries(d, (&dict, table), chunk, &hint.args, &mut later)?;
                }
            }
            if !later.is_empty() {
                self.unfinished.waiting.add(&dict, later, false);
            }
            Ok(dict.into_any())
        })
    }

    /// Reads entries whose keys are strings, which need neither the guard nor to wait.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_text_entries<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        dict: &Bound<'py, PyDict>,
        chunk: Chunk,
        hint: &'t Hint,
    ) -> Result<()> {
        for index in chunk.entries {
            self.signals.count(1)?;
            let unread = d.input.rest().len();
            let key = self.read_text_key(d).map_err(|error| error.in_entry(index, None))?;
            let error = match self.read(d, chunk.value, hint) {
                Ok(value) if new::insert(dict, &key, &value)? => continue,
                Ok(_) => {
                    let start = d.input.position() + d.input.rest().len() - unread;
                    d.repeated(WireType::of(Kind::Map)).at(start)
                }
                Err(error) => error,
            };
            return Err(error.in_entry(index, key_label(&key)));
        }
        Ok(())
    }

    #[inline(never)]
    fn read_entries<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        (dict, table): (&Object<'py>, Table),
        chunk: Chunk,
        hints: &'t [Hint],
        later: &mut Vec<Entry<'py>>,
    ) -> Result<()> {
        for index in chunk.entries {
            self.signals.count(1)?;
            let start = d.input.position();
            let key = self.read(d, chunk.key, &hints[0]).map_err(|e| e.in_entry(index, None))?;
            let locate = |error: Error| error.in_entry(index, key_label(&key));
            let value = self.read(d, chunk.value, &hints[1]).map_err(locate)?;
            let is_new = self.add(d, (dict, table), (&key, Some(&value)), later);
            if !is_new.map_err(|error| locate(error.at(start)))? {
                return Err(locate(d.repeated(WireType::of(Kind::Map)).at(start)));
            }
        }
        Ok(())
    }

    /// Adds an entry to a set or dict, or keeps it for `later`. Returns whether it is new, if known.
    #[inline(always)]
    fn add<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        (collection, table): (&Object<'py>, Table),
        (key, value): (&Object<'py>, Option<&Object<'py>>),
        later: &mut Vec<Entry<'py>>,
    ) -> Result<bool> {
        if !later.is_empty() || self.must_wait(key) {
            return keep_for_later(d, collection, (key.clone(), value.cloned()), later)
                .map(|()| true);
        }
        self.insert(collection, table, key, value)
    }
}

/// Once one entry waits all do, so that the collection can be filled in order, and more than once.
#[inline(never)]
fn keep_for_later<'py, F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    collection: &Object<'py>,
    entry: Entry<'py>,
    later: &mut Vec<Entry<'py>>,
) -> Result<()> {
    if later.is_empty() {
        *later = take_entries(collection)?;
        d.charge_memory(WAITING + later.len() * WAITING_ENTRY)?;
    }
    later.push(entry);
    d.charge_memory(WAITING_ENTRY)
}
