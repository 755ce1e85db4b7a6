//! The fast way for dicts.

use std::mem::MaybeUninit;

use fury_core::__private::{
    Encoder, Expected, Framing, Kind, Position, Survey, TypeRef, WireFormat,
};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::plain::{Header, survey_of};
use super::scalars::write_string;
use super::{Spot, Walker, changed};
use crate::cpython::{EntryRoom, Plain, TextEntries, TextEntry, exactly, key_stamp, next_entry};
use crate::plan::hint::{Form, Hint};
use crate::support::error::key_label;

/// Entries of a dict that can stand in one chunk.
pub(super) struct Run {
    pub(super) size: usize,
    pub(super) classes: [Plain; 2],
}

impl Run {
    /// Looks at up to `most` entries from `position` on.
    #[inline(always)]
    pub(super) fn at<F: WireFormat>(
        dict: &Bound<'_, PyDict>,
        mut position: isize,
        most: usize,
    ) -> Self {
        let (mut size, mut keys, mut values) = (0, Plain::EMPTY, Plain::EMPTY);
        while size < most
            && let Some([key, value]) = Plain::of_next_entry(dict, &mut position)
        {
            let differs = [key, value] != [keys, values] || key.with(value).has_any(Plain::NONE);
            if F::UNIFORM_CHUNKS && size != 0 && differs {
                break;
            }
            (size, keys, values) = (size + 1, keys.with(key), values.with(value));
        }
        Self { size, classes: [keys, values] }
    }

    #[inline(always)]
    pub(super) fn is_plain(&self, hint: &Hint) -> bool {
        hint.args[0].plain.has_all(self.classes[0]) && hint.args[1].plain.has_all(self.classes[1])
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_plain_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        spot: &Spot,
    ) -> Result<()> {
        if !self.begin_shared(e, dict, (TypeRef::builtin(Kind::Map), Some(hint)), spot)? {
            return Ok(());
        }
        if hint.form == Form::Any && !e.settings.deterministic {
            self.write_undeclared_dict(e, dict)
        } else {
            self.write_any_dict(e, dict, hint, spot.place.declared)
        }
    }

    /// Most dicts of a document are like records: they have a few strings as keys, and plain values.
    #[inline(never)]
    fn write_undeclared_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
    ) -> Result<()> {
        self.signals.count(dict.len())?;
        let mut room: EntryRoom<'py> = [const { MaybeUninit::uninit() }; _];
        let Some(held) = TextEntries::of(dict, &mut room) else {
            return self.write_any_dict(e, dict, &self.cx.natural.dict, false);
        };
        let (entries, classes) = (held.as_slice(), held.classes);
        // With no level below it and no file to write to, no user code runs that could change it.
        if held.is_leaf && !self.is_streamed {
            return e.write_leaf_collection(
                entries.len(),
                #[cfg_attr(not(debug_assertions), inline(always))]
                |e| self.write_text_entries(e, entries, classes),
            );
        }
        let stamp = key_stamp(dict);
        self.unless_inside_itself(e, dict, |this, e| {
            e.write_collection(entries.len(), move |e| this.write_text_entries(e, entries, classes))
        })?;
        if dict.len() == entries.len() && key_stamp(dict) == stamp {
            Ok(())
        } else {
            Err(changed())
        }
    }

    /// Writes the chunks of `entries`, whose values are of `classes`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_text_entries<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        entries: &[TextEntry<'py>],
        classes: Plain,
    ) -> Result<()> {
        if F::UNIFORM_CHUNKS {
            let class_of = |(_, value): &TextEntry<'py>| Plain::of(value);
            let mut first = 0;
            for chunk in entries.chunk_by(|a, b| class_of(a) == class_of(b) && !a.1.is_none()) {
                self.write_text_chunk(e, (first, chunk), survey_of(class_of(&chunk[0])))?;
                first += chunk.len();
            }
            Ok(())
        } else if classes.without(Plain::NONE).is_mixed() {
            // A case of its own, as the compiler then knows most of the header.
            let Survey { has_null, shared, .. } = survey_of(classes);
            self.write_text_chunk(e, (0, entries), Survey::new(None, true, has_null, shared))
        } else {
            self.write_text_chunk(e, (0, entries), survey_of(classes))
        }
    }

    /// Writes `entries`, which start at entry `first`, as a chunk.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_text_chunk<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (first, entries): (usize, &[TextEntry<'py>]),
        values: Survey,
    ) -> Result<()> {
        let sides = [(survey_of(Plain::STR), Expected::ANYTHING), (values, Expected::ANYTHING)];
        let [key_place, place] = e.write_chunk_header(entries.len(), sides)?;
        // Keys and values are held, so they cannot come to differ from what the header says.
        let (key_spot, spot) =
            (Spot { place: key_place, announced: None }, Spot { place, announced: None });
        let any = &self.cx.natural.any;
        for (index, (key, value)) in (first..).zip(entries) {
            let locate = |error: Error| error.in_entry(index, key_label(key));
            Self::write_head(e, key, TypeRef::builtin(Kind::String), &key_spot)?;
            write_string(e, key).map_err(locate)?;
            self.write_among(Plain::ALL_BUT_OTHER, e, value, any, spot).map_err(locate)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn write_any_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let hint = if hint.form == Form::Dict { hint } else { &self.cx.natural.dict };
        self.unless_inside_itself(e, dict, |this, e| this.write_exact_dict(e, dict, hint, declared))
    }

    /// Writes `run`, which is plain and starts at entry `first` and at `position`, as a chunk.
    #[inline(always)]
    pub(super) fn write_run<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (dict, position): (&Bound<'py, PyDict>, &mut isize),
        (first, run): (usize, &Run),
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let (key_hint, value_hint) = (&hint.args[0], &hint.args[1]);
        let expect = |hint: &Hint| e.expect(Position::MapSide, Some(&hint.ty).filter(|_| declared));
        let keys = Header::new(run.classes[0], expect(key_hint));
        let values = Header::new(run.classes[1], expect(value_hint));
        let sides = [(keys.survey, keys.expected), (values.survey, values.expected)];
        let [key_place, value_place] = e.write_chunk_header(run.size, sides)?;
        let spot = |header: Header, place, classes| match classes {
            // Where the header alone says null, nothing else may come to stand. No value is an OBJECT.
            Plain::NONE if F::UNIFORM_CHUNKS => {
                Spot { place, announced: Some(TypeRef::builtin(Kind::Object)) }
            }
            _ => header.spot(place),
        };
        let key_spot = spot(keys, key_place, run.classes[0]);
        let value_spot = spot(values, value_place, run.classes[1]);
        let has_text_keys = run.classes[0] == Plain::STR && key_place.framing == Framing::BARE;

        for index in first..first + run.size {
            self.signals.at_item(index)?;
            let [key, value] = next_entry(dict, position).ok_or_else(changed)?;
            let written = match exactly::<PyString>(&key) {
                Some(text) if has_text_keys => write_string(e, text),
                _ => self.write_noinline(e, &key, key_hint, &key_spot),
            };
            let locate = |error: Error| error.in_entry(index, key_label(&key));
            written.map_err(locate)?;
            self.write(e, &value, value_hint, &value_spot).map_err(locate)?;
        }
        Ok(())
    }
}
