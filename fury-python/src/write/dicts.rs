//! Writing any dict or mapping.

use fury_core::__private::{Encoder, Kind, Position, WireFormat, error};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::peers::with_marks;
use super::plain_dicts::Run;
use super::{Walker, changed};
use crate::cpython::{Object, Plain, key_stamp, next_entry};
use crate::plan::hint::Hint;
use crate::support::error::{Carry, key_label};

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes any mapping.
    pub(super) fn write_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let dict = object.cast_exact::<PyDict>().cloned().or_else(|_| plain_dict(object))?;
        self.write_exact_dict(e, &dict, hint, declared)
    }

    #[inline]
    pub(super) fn write_exact_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        if e.settings.deterministic {
            return self.write_sorted_dict(e, dict, hint, declared);
        }
        let len = dict.len();
        e.write_collection(len, |e| {
            let (mut done, mut position) = (0, 0);
            let (stamp, mut keys) = (key_stamp(dict), Plain::EMPTY);
            while done < len {
                let run = Run::at::<F>(dict, position, e.max_chunk().min(len - done));
                if run.is_plain(hint) {
                    self.write_run(e, (dict, &mut position), (done, &run), hint, declared)?;
                } else {
                    let entries = std::iter::from_fn(|| next_entry(dict, &mut position));
                    self.write_entries(
                        e,
                        &Vec::from_iter(entries.take(run.size)),
                        done,
                        hint,
                        declared,
                    )?;
                }
                self.signals.count(run.size)?;
                if run.size == 0 || dict.len() != len || key_stamp(dict) != stamp {
                    return Err(changed());
                }
                (done, keys) = (done + run.size, keys.with(run.classes[0]));
            }
            let is_text = keys == Plain::STR && hint.args[0].plain.has_all(keys);
            if is_text { Ok(()) } else { self.check_keys(e, dict, &hint.args[0], keys) }
        })
    }

    #[inline(never)]
    fn write_sorted_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let mut position = 0;
        let entries = std::iter::from_fn(|| next_entry(dict, &mut position)).collect();
        let sorted = self.sorted_by_bytes(e, entries, &hint.args[0], |[key, _]| key)?;
        e.write_collection(sorted.len(), |e| self.write_entries(e, &sorted, 0, hint, declared))?;
        if dict.len() != sorted.len() {
            return Err(changed());
        }
        self.check_keys(e, dict, &hint.args[0], Plain::OTHER)
    }

    /// Writes the entries from position `first` on, in as few chunks as the format allows.
    #[inline(never)]
    fn write_entries<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        mut entries: &[[Object<'py>; 2]],
        mut first: usize,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let [key_declared, value_declared] =
            [0, 1].map(|side| declared && hint.args[side].ty.kind != Kind::Object);
        while !entries.is_empty() {
            let size = e.chunk_size(entries.len(), |e, index| {
                let [key, value] = &entries[index];
                let mut both = || {
                    let key = self.probe(e, key, &hint.args[0], key_declared)?;
                    Ok([key, self.probe(e, value, &hint.args[1], value_declared)?])
                };
                both().map_err(|error: Error| error.in_entry(first + index, key_label(key)))
            })?;
            self.write_chunk(e, &entries[..size], first, hint, declared)?;
            self.signals.count(size)?;
            (entries, first) = (&entries[size..], first + size);
        }
        Ok(())
    }

    #[inline]
    fn write_chunk<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        entries: &[[Object<'py>; 2]],
        first: usize,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let locate = |error: Error, index: usize| {
            error.in_entry(first + index, key_label(&entries[index][0]))
        };
        let mut scan = |side: usize| {
            let expected =
                e.expect(Position::MapSide, hint.ty.children.get(side).filter(|_| declared));
            self.scan(
                e,
                entries.iter().map(|entry| &entry[side]),
                &hint.args[side],
                with_marks::<F>(expected, &hint.args[side]),
                locate,
            )
        };
        let (keys, values) = (scan(0)?, scan(1)?);
        let sides = [(keys.survey, keys.expected), (values.survey, values.expected)];
        let [key_place, value_place] = e.write_chunk_header(entries.len(), sides)?;
        let (key_spot, value_spot) = (keys.spot(key_place), values.spot(value_place));
        for (index, [key, value]) in entries.iter().enumerate() {
            self.signals.at_item(index)?;
            self.write_noinline(e, key, &hint.args[0], &key_spot)
                .and_then(|()| self.write_noinline(e, value, &hint.args[1], &value_spot))
                .map_err(|error| locate(error, index))?;
        }
        Ok(())
    }
}

/// A subclass of `dict`, or another mapping, as its own `items` presents it.
pub(super) fn plain_dict<'py>(mapping: &Object<'py>) -> Result<Bound<'py, PyDict>> {
    let items = mapping.call_method0("items").carry()?;
    let items = mapping.py().get_type::<PyList>().call1((items,)).carry()?;
    let dict = PyDict::from_sequence(&items).carry()?;
    if dict.len() != items.len().carry()? {
        return Err(error!(Inexact, "a mapping has the same key twice"));
    }
    Ok(dict)
}
