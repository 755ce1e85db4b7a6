//! Reading lists, tuples, sets and dicts.

use fury_core::__private::{Decoder, Kind, Slot, WireFormat, WireType, decode_tuple};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PyList, PySet, PyTuple};

use super::cycles::Insertion;
use super::{Builder, Id};
use crate::cpython::{Object, Plain, add_to_frozenset, list_with_capacity, push};
use crate::error::{Carry, key_label};
use crate::hint::{Form, Hint};
use crate::key_guard::Table;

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
        d.read_list(ty, move |d, len, slot| {
            let list =
                list_with_capacity(self.cx.py, d.capacity_for(len, size_of::<usize>())).carry()?;
            self.remember(id, &list, hint);
            if len != 0 {
                self.read_into(d, (&list, len), slot, &hint.args[0])?;
            }
            Ok(list)
        })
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
        self.pulse.count(len)?;
        for index in 0..len {
            self.pulse.at(index)?;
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
    ) -> Result<Object<'py>> {
        if hint.form == Form::OpenTuple {
            return Ok(self.read_list(d, ty, hint, None)?.to_tuple().into_any());
        }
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

    #[inline(never)]
    pub(super) fn read_set<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let set = PySet::empty(self.cx.py).carry()?;
        self.remember(id, &set, hint);
        d.read_list(ty, |d, len, slot| {
            self.pulse.count(len)?;
            let table = self.guard.table(len);
            for index in 0..len {
                self.pulse.at(index)?;
                let start = d.input.position();
                let inserted = self.read(d, slot, &hint.args[0]).and_then(|element| {
                    let must_wait = self.must_wait(&element);
                    self.insert(d, ty, (table, Insertion::Element(set.clone(), element)), must_wait)
                });
                inserted.map_err(|error| error.at(start).in_item(index))?;
            }
            Ok(())
        })?;
        Ok(set.into_any())
    }

    #[inline(never)]
    pub(super) fn read_frozenset<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let (start, mark) = (d.input.position(), self.unfinished.mark());
        let elements = self.read_list(d, ty, hint, None)?;
        self.fill_now(mark)?;
        let (set, table) =
            (PyFrozenSet::empty(self.cx.py).carry()?, self.guard.table(elements.len()));
        for (index, element) in elements.iter().enumerate() {
            self.pulse.at(index)?;
            self.guarded(table, &set, &element, || add_to_frozenset(&set, &element).carry())
                .map_err(|error| error.at(start).in_item(index))?;
        }
        if set.len() != elements.len() {
            return Err(d.repeated(ty).at(start));
        }
        for element in elements {
            if self.must_wait(&element) {
                self.check_later(&set, element);
            }
        }
        Ok(set.into_any())
    }

    #[inline(never)]
    pub(super) fn read_dict<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let (dict, key_hint, value_hint) = (PyDict::new(self.cx.py), &hint.args[0], &hint.args[1]);
        self.remember(id, &dict, hint);
        // Once one entry waits all later ones do, to keep their order.
        let mut must_wait = false;
        d.read_map(ty, |d, len| {
            self.pulse.count(len)?;
            let table = self.guard.table(len);
            d.read_entries(ty, len, |d, index, key, value| {
                self.pulse.at(index)?;
                let start = d.input.position();
                let key =
                    self.read_key(d, key, key_hint).map_err(|error| error.in_entry(index, None))?;
                let inserted = self.read(d, value, value_hint).and_then(|value| {
                    must_wait |= self.must_wait(&key);
                    let entry = Insertion::Entry(dict.clone(), key.clone(), value);
                    self.insert(d, ty, (table, entry), must_wait).map_err(|error| error.at(start))
                });
                inserted.map_err(|error| error.in_entry(index, key_label(&key)))
            })
        })?;
        Ok(dict.into_any())
    }

    #[inline(always)]
    fn insert<F: WireFormat>(
        &mut self,
        d: &Decoder<'_, '_, F>,
        collection: WireType,
        (table, insertion): (Table, Insertion<'py>),
        must_wait: bool,
    ) -> Result<()> {
        if must_wait {
            self.insert_later(table, insertion);
        } else if !self.apply(table, &insertion)? {
            return Err(d.repeated(collection));
        }
        Ok(())
    }
}
