//! The fast way for plain built-ins that their hint takes as they are, which most values are.
//!
//! It writes the same bytes as the general way, and hands anything else over to that.

use fury_core::__private::{
    Encoder, Expected, Framing, Kind, Place, Position, Survey, TypeRef, WireFormat,
};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use super::scalars::write_string;
use super::{Spot, Walker, changed};
use crate::cpython::{Object, Plain, exactly, float_item, next_entry, small_int};
use crate::error::key_label;
use crate::hint::{Form, Hint};

/// By [`Plain::first`].
const KINDS: [Kind; 6] =
    [Kind::String, Kind::VarInt64, Kind::Float64, Kind::Bool, Kind::List, Kind::Map];

/// What the header of some plain elements says.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) survey: Survey,
    pub(super) expected: Expected,
}

impl Header {
    #[inline(always)]
    pub(super) fn new(classes: Plain, expected: Expected) -> Self {
        let values = classes.without(Plain::NONE);
        let ty = KINDS.get(values.first()).map(|kind| TypeRef::builtin(*kind));
        let shared = classes.has_any(Plain::LIST.with(Plain::DICT));
        Self {
            survey: Survey::new(ty, values.is_mixed(), classes.has_any(Plain::NONE), shared),
            expected,
        }
    }

    #[inline(always)]
    pub(super) fn spot(self, place: Place) -> Spot {
        Spot { place, announced: self.survey.common_type(self.expected) }
    }
}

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

impl<'py> Walker<'_, 'py> {
    /// Writes `object`. The caller holds a reference to it of its own, beside its container's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        spot: &Spot,
    ) -> Result<()> {
        self.write_among(hint.plain, e, object, hint, *spot)
    }

    /// [`write`](Self::write) with a fast way for `classes` alone, all of which `hint` must take.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_among<F: WireFormat>(
        &mut self,
        classes: Plain,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        spot: Spot,
    ) -> Result<()> {
        let takes = |class| classes.has_any(class);
        if takes(Plain::STR)
            && let Some(text) = exactly::<PyString>(object)
        {
            Self::write_head(e, object, TypeRef::builtin(Kind::String), &spot)?;
            return write_string(&mut e.out, text);
        }
        if takes(Plain::INT)
            && let Some(value) = exactly::<PyInt>(object).and_then(small_int)
        {
            Self::write_head(e, object, TypeRef::builtin(Kind::VarInt64), &spot)?;
            e.out.var64(value);
            return Ok(());
        }
        if takes(Plain::LIST)
            && let Some(list) = exactly::<PyList>(object)
        {
            return self.write_plain_list(e, list, hint, &spot);
        }
        if takes(Plain::NONE) && object.is_none() {
            return e.write_null(spot.place);
        }
        if takes(Plain::DICT)
            && let Some(dict) = exactly::<PyDict>(object)
        {
            return self.write_plain_dict(e, dict, hint, &spot);
        }
        if takes(Plain::FLOAT)
            && let Some(float) = exactly::<PyFloat>(object)
        {
            Self::write_head(e, object, TypeRef::builtin(Kind::Float64), &spot)?;
            e.out.array(float.value().to_le_bytes());
            return Ok(());
        }
        if takes(Plain::BOOL)
            && let Some(bool) = exactly::<PyBool>(object)
        {
            Self::write_head(e, object, TypeRef::builtin(Kind::Bool), &spot)?;
            e.out.byte(bool.is_true().into());
            return Ok(());
        }
        // A copy, lest `spot` be kept in memory on the ways above.
        self.write_other(e, object, hint, &{ spot })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_plain_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        hint: &Hint,
        spot: &Spot,
    ) -> Result<()> {
        if !self.begin_shared(e, list, TypeRef::builtin(Kind::List), spot)? {
            return Ok(());
        }
        match spot.place.declared {
            _ if list.is_empty() => e.write_collection(0, |_| Ok(())),
            true => self.write_declared_list(e, list, hint),
            false => self.write_undeclared_list(e, list, hint),
        }
    }

    #[inline(never)]
    fn write_declared_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        hint: &Hint,
    ) -> Result<()> {
        let hint = if hint.form == Form::List { hint } else { &self.cx.natural.list };
        let element = &hint.args[0];
        match element.plain {
            Plain::STR => self.write_scalars(e, list, (Plain::STR, element), Expected::SETTLED),
            Plain::EMPTY => self
                .unless_inside_itself(e, list, |this, e| this.write_sequence(e, list, hint, true)),
            taken => {
                let expected = e.expect(Position::Element, Some(&element.ty));
                let is_known = expected.settled && !expected.nullable;
                let classes = if is_known { taken } else { Plain::of_items(list) };
                self.write_items::<F, true>(e, list, hint, classes)
            }
        }
    }

    #[inline(never)]
    fn write_undeclared_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        hint: &Hint,
    ) -> Result<()> {
        let hint = if hint.form == Form::List { hint } else { &self.cx.natural.list };
        let (element, any) = (&hint.args[0], Expected::ANYTHING);
        if element.plain.has_any(Plain::FLOAT) && all_floats(list) {
            return write_floats(e, list);
        }
        let classes = Plain::of_items(list);
        match element.plain.has_all(classes).then_some(classes) {
            Some(Plain::INT) => self.write_scalars(e, list, (Plain::INT, element), any),
            Some(Plain::STR) => self.write_scalars(e, list, (Plain::STR, element), any),
            Some(Plain::DICT) => self.write_containers::<F, true>(e, list, element),
            Some(Plain::LIST) => self.write_containers::<F, false>(e, list, element),
            _ => self.write_items::<F, false>(e, list, hint, classes),
        }
    }

    /// Writes any list that is not empty, and whose items are of `classes`. With `DECLARED`
    /// constant, most of its header is too.
    #[inline(never)]
    fn write_items<F: WireFormat, const DECLARED: bool>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        hint: &Hint,
        classes: Plain,
    ) -> Result<()> {
        let (len, element) = (list.len(), &hint.args[0]);
        let expected = e.expect(Position::Element, DECLARED.then_some(&element.ty));
        self.unless_inside_itself(e, list, |this, e| {
            if !element.plain.has_all(classes) {
                return this.write_sequence(e, list, hint, DECLARED);
            }
            e.write_collection(len, |e| {
                let header = Header::new(classes, expected);
                this.write_header_and_items(e, list, (header, len), (element.plain, element))
            })
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_plain_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &Hint,
        spot: &Spot,
    ) -> Result<()> {
        if !self.begin_shared(e, dict, TypeRef::builtin(Kind::Map), spot)? {
            return Ok(());
        }
        if hint.form == Form::Any && !F::UNIFORM_CHUNKS && !e.settings.deterministic {
            self.write_undeclared_dict(e, dict)
        } else {
            self.write_any_dict(e, dict, hint, spot.place.declared)
        }
    }

    #[inline(never)]
    fn write_undeclared_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
    ) -> Result<()> {
        let mut is_written = false;
        self.unless_inside_itself(e, dict, |this, e| {
            this.write_like_record(e, dict).map(|done| is_written = done)
        })?;
        if is_written { Ok(()) } else { self.write_any_dict(e, dict, &self.cx.natural.dict, false) }
    }

    #[inline(never)]
    fn write_any_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &Hint,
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
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        if declared || run.classes[0] != Plain::STR {
            return self.write_run_apart(e, (dict, position), (first, run), hint, declared);
        }
        // For the dicts of a document, this makes constants of most of the header.
        let run = Run { classes: [Plain::STR, run.classes[1]], ..*run };
        self.write_any_run(e, (dict, position), (first, &run), hint, false)
    }

    #[inline(never)]
    fn write_run_apart<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        place: (&Bound<'py, PyDict>, &mut isize),
        run: (usize, &Run),
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        self.write_any_run(e, place, run, hint, declared)
    }

    #[inline(always)]
    fn write_any_run<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (dict, position): (&Bound<'py, PyDict>, &mut isize),
        (first, run): (usize, &Run),
        hint: &Hint,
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
            self.pulse.at(index)?;
            let [key, value] = next_entry(dict, position).ok_or_else(changed)?;
            let written = match exactly::<PyString>(&key) {
                Some(text) if has_text_keys => write_string(&mut e.out, text),
                _ => self.write_apart(e, &key, key_hint, &key_spot),
            };
            let locate = |error: Error| error.in_entry(index, key_label(&key));
            written.map_err(locate)?;
            self.write(e, &value, value_hint, &value_spot).map_err(locate)?;
        }
        Ok(())
    }

    /// [`write`](Self::write) as a call, for the places where it would not repay its size.
    #[inline(never)]
    pub(super) fn write_apart<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        spot: &Spot,
    ) -> Result<()> {
        self.write(e, object, hint, spot)
    }
}

#[inline(always)]
fn all_floats(list: &Bound<'_, PyList>) -> bool {
    (0..list.len()).all(|index| float_item(list, index).is_some())
}

/// Coordinates come as very many short lists of floats, so those take the shortest way.
#[inline(always)]
fn write_floats<F: WireFormat>(e: &mut Encoder<'_, F>, list: &Bound<'_, PyList>) -> Result<()> {
    let (len, header) = (list.len(), Header::new(Plain::FLOAT, Expected::ANYTHING));
    e.write_leaf_collection(len, |e| {
        e.write_list_header(header.survey, header.expected)?;
        for index in 0..len {
            e.out.array(float_item(list, index).ok_or_else(changed)?.to_le_bytes());
        }
        if list.len() == len { Ok(()) } else { Err(changed()) }
    })
}
