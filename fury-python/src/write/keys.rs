//! Refusing the keys that a reader would refuse for their cost, or for what they turn into.

use fury_core::__private::{Encoder, WireFormat};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::Walker;
use crate::cpython::{Object, Plain, list_item, next_entry};
use crate::keys::guard::{HashBudget, Lookup, SAMPLE_GAP};
use crate::keys::probing::{ProbeModel, SMALL_DICT};
use crate::plan::hint::Hint;
use crate::support::error::Carry;

impl<'t, 'py> Walker<'t, 'py> {
    /// For a dict that has just been written, and whose keys are of these `classes`.
    #[inline(never)]
    pub(super) fn check_keys<F: WireFormat>(
        &mut self,
        e: &Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        classes: Plain,
    ) -> Result<()> {
        let next = |position: &mut isize| next_entry(dict, position).map(|[key, _]| key);
        let is_large = dict.len() > SMALL_DICT;
        if !is_large || classes.has_any(Plain::OTHER) {
            self.check_table(e.out.position(), dict, dict.len(), classes, next)?;
        }
        if is_large && classes != Plain::STR {
            self.check_growth(e.out.position(), dict)?;
        }
        if hint.plain.has_all(classes) {
            return Ok(());
        }
        self.check_read_back::<F>(&dict.keys(), hint)
    }

    /// A reader's dict goes through smaller tables, any of which the keys may crowd.
    fn check_growth(&mut self, written: usize, dict: &Bound<'py, PyDict>) -> Result<()> {
        let (mut model, budget) =
            (ProbeModel::default(), HashBudget::for_writing(self.cx, written));
        let mut position = 0;
        while let Some([key, _]) = next_entry(dict, &mut position) {
            self.signals.at_item(model.len())?;
            let probes = model.add(key.hash().carry()?, self.guard.probes_left(budget));
            self.guard.charge_for_probes(self.cx, probes, budget)?;
        }
        Ok(())
    }

    /// For a set that has just been written.
    #[inline(never)]
    pub(super) fn check_elements<F: WireFormat>(
        &mut self,
        e: &Encoder<'_, F>,
        set: &Object<'py>,
        elements: &Bound<'py, PyList>,
        hint: &'t Hint,
    ) -> Result<()> {
        let next = |position: &mut isize| {
            *position += 1;
            list_item(elements, *position as usize - 1)
        };
        let classes = Plain::of_items(elements);
        self.check_table(e.out.position(), set, elements.len(), classes, next)?;
        if hint.plain.has_all(classes) {
            return Ok(());
        }
        self.check_read_back::<F>(elements, hint)
    }

    /// `next` gives the key at or after a position, which it moves on.
    fn check_table(
        &mut self,
        written: usize,
        collection: &Object<'py>,
        len: usize,
        classes: Plain,
        next: impl Fn(&mut isize) -> Option<Object<'py>>,
    ) -> Result<()> {
        // Too few 64-bit numbers share a hash to matter, so those can only crowd the table.
        let is_plain = !classes.has_any(Plain::OTHER);
        if classes == Plain::STR || is_plain && len <= SAMPLE_GAP {
            return Ok(());
        }
        let (table, budget) = (self.guard.table(len), HashBudget::for_writing(self.cx, written));
        let mut position = 0;
        for index in 0..len {
            let Some(key) = next(&mut position) else { break };
            let lookup = Lookup { table, collection, key: &key, budget };
            self.signals.at_item(index)?;
            if is_plain {
                self.guard.charge_for_search(self.cx, lookup, key.hash().carry()?)?;
                position += SAMPLE_GAP as isize - 1;
            } else {
                self.guard.admit(self.cx, lookup, || Ok(())).map_err(|e| e.in_item(index))?;
            }
        }
        Ok(())
    }
}
