//! Reading lists, tuples, sets and dicts.

use fury_core::__private::{Decoder, Kind, Slot, WireFormat, WireType, decode_tuple};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySet, PyTuple};

use super::waiting::{Entry, take_entries};
use super::{Builder, Id};
use crate::cpython::{Object, Plain, list_with_capacity, push, set_frozen};
use crate::keys::guard::Table;
use crate::plan::hint::{Form, Hint};
use crate::support::error::{Carry, key_label};

/// The memory that it takes to keep a collection for later, and each of its entries.
const WAITING: usize = 256;
const WAITING_ENTRY: usize = 32;

impl<'t, 'py> Builder<'t, 'py> {
    /// Reads any sequence into a list. `hint` has the elements' hint as its arg.
    #[inline(never)]
    pub(super) fn read_list<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Bound<'py, PyList>> {
        d.read_list(ty, move |d, len, slot| self.read_elements(d, len, slot, hint, id))
    }

    #[inline(always)]
    fn read_elements<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        len: usize,
        slot: Slot,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Bound<'py, PyList>> {
        let list =
            list_with_capacity(self.cx.py, d.capacity_for(len, size_of::<usize>())).carry()?;
        self.remember(id, &list, hint);
        if len != 0 {
            self.read_into(d, (&list, len), slot, &hint.args[0])?;
        }
        Ok(list)
    }

    /// Reads `len` elements. Floats, integers and strings that stand bare have a loop each.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        list: (&Bound<'py, PyList>, usize),
        slot: Slot,
        element: &'t Hint,
    ) -> Result<()> {
        let are = |kind, class| slot.is_bare(kind) && element.plain.has_any(class);
        if are(Kind::Float64, Plain::FLOAT) {
            self.fill(list, |this| this.read_float(d))
        } else if are(Kind::String, Plain::STR) {
            self.fill(list, |this| this.read_string(d))
        } else if are(Kind::VarInt64, Plain::INT) {
            self.fill(list, |this| this.read_int(d))
        } else {
            self.fill(list, |this| this.read(d, slot, element))
        }
    }

    #[inline(always)]
    fn fill(
        &mut self,
        (list, len): (&Bound<'py, PyList>, usize),
        mut read: impl FnMut(&mut Self) -> Result<Object<'py>>,
    ) -> Result<()> {
        self.signals.count(len)?;
        for index in 0..len {
            self.signals.at_item(index)?;
            push(list, read(self).map_err(|error| error.in_item(index))?).carry()?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn read_tuple<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        if hint.form == Form::OpenTuple {
            return d.read_list(ty, move |d, len, slot| {
                self.reserve_tuple(id, hint, len);
                Ok(self.read_elements(d, len, slot, hint, None)?.to_tuple().into_any())
            });
        }
        self.reserve_tuple(id, hint, hint.args.len());
        let items = self.read_one_of_each(d, ty, &hint.args)?;
        PyTuple::new(self.cx.py, items).map(Bound::into_any).carry()
    }

    /// Reads a sequence that has one element for each of `hints`.
    pub(super) fn read_one_of_each<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hints: &'t [Hint],
    ) -> Result<Vec<Object<'py>>> {
        decode_tuple(d, ty, hints.len(), |d, slot| {
            let read =
                |(index, hint)| self.read(d, slot, hint).map_err(|error| error.in_item(index));
            hints.iter().enumerate().map(read).collect()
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
            self.signals.count(len)?;
            let table = self.guard.table(len);
            for index in 0..len {
                self.signals.at_item(index)?;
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
        let waiting = &mut self.unfinished.waiting;
        let is_frozen = waiting.remove_partial_set(&set) || hint.form == Form::FrozenSet;
        if later.is_empty() {
            set_frozen(&set, is_frozen);
        } else {
            waiting.add(&set, later, is_frozen);
        }
        Ok(set)
    }

    #[inline(never)]
    pub(super) fn read_dict<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let (dict, mut later) = (PyDict::new(self.cx.py).into_any(), Vec::new());
        let (key_hint, value_hint) = (&hint.args[0], &hint.args[1]);
        self.remember(id, &dict, hint);
        d.read_map(ty, |d, len| {
            self.signals.count(len)?;
            let table = self.guard.table(len);
            d.read_entries(ty, len, |d, index, key, value| {
                self.signals.at_item(index)?;
                let start = d.input.position();
                let key =
                    self.read_key(d, key, key_hint).map_err(|error| error.in_entry(index, None))?;
                let added = self.read(d, value, value_hint).and_then(|value| {
                    let is_new = self.add(d, (&dict, table), (&key, Some(&value)), &mut later);
                    is_new
                        .and_then(|is_new| if is_new { Ok(()) } else { Err(d.repeated(ty)) })
                        .map_err(|error| error.at(start))
                });
                added.map_err(|error| error.in_entry(index, key_label(&key)))
            })
        })?;
        if !later.is_empty() {
            self.unfinished.waiting.add(&dict, later, false);
        }
        Ok(dict)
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
