//! Writing lists, tuples, sets and dicts.
//!
//! User code may run between the look at the elements and their writing. It cannot spoil the
//! message: a change of length, or of a type that a header has announced, is an error.

use std::borrow::Borrow;

use fury_core::__private::{
    Encoder, Expected, Kind, Place, Position, Survey, TypeRef, WireFormat, error,
};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyTuple};

use super::plain::Run;
use super::resolve::goes_by_content;
use super::structs::PlainStruct;
use super::{Spot, Walker, changed};
use crate::cpython::{
    Object, Plain, all_of_class, class_address, key_stamp, list_item, next_entry, small_int,
};
use crate::error::{Carry, key_label};
use crate::hint::{Form, Hint};
use crate::pulse::SLOW_VALUE;

/// Elements that can be reached by index.
enum Sequence<'py> {
    List(Bound<'py, PyList>),
    Tuple(Bound<'py, PyTuple>),
}

impl<'py> Sequence<'py> {
    /// Anything but a plain list or tuple is taken as its own iterator presents it.
    #[inline]
    fn of(object: &Object<'py>) -> Result<Self> {
        if let Ok(list) = object.cast_exact::<PyList>() {
            return Ok(Self::List(list.clone()));
        }
        if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            return Ok(Self::Tuple(tuple.clone()));
        }
        Self::of(&object.py().get_type::<PyList>().call1((object,)).carry()?)
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            Self::List(list) => list.len(),
            Self::Tuple(tuple) => tuple.len(),
        }
    }

    /// Ends early if a list shrinks.
    #[inline]
    fn iter(&self) -> impl Iterator<Item = Object<'py>> {
        (0..self.len()).map_while(|index| match self {
            Self::List(list) => list_item(list, index),
            Self::Tuple(tuple) => tuple.as_slice().get(index).cloned(),
        })
    }
}

/// What is known about some elements before their header is written.
#[derive(Clone, Copy)]
struct Look {
    survey: Survey,
    expected: Expected,
    announced: Option<TypeRef>,
}

impl Look {
    #[inline]
    fn spot(self, place: Place) -> Spot {
        Spot { place, announced: self.announced }
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Looks at elements of one hint, if that leaves anything open.
    #[inline]
    fn look<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = impl Borrow<Object<'py>>>,
        hint: &Hint,
        mut expected: Expected,
        locate: impl Fn(Error, usize) -> Error,
    ) -> Result<Look> {
        let mut survey = Survey::default();
        let declared_struct = self.declared_struct(e, hint, expected.settled)?;
        if expected.settled && !hint.ty.nullable && declared_struct.is_none() {
            survey.shared = hint.ty.tracked;
            return Ok(Look { survey, expected, announced: None });
        }

        // A run of elements of one class needs one look. For `int` that holds of the small ones.
        let (mut settled_class, mut seen_small_int) = (0, false);
        for (index, item) in items.enumerate() {
            let item = item.borrow();
            self.pulse.at(index)?;
            if class_address(item) == settled_class {
                continue;
            }
            let is_small_int = item.cast_exact::<PyInt>().is_ok_and(|int| small_int(int).is_some());
            if is_small_int && seen_small_int {
                continue;
            }
            let probe = self
                .probe(e, item, hint, expected.declared)
                .map_err(|error| locate(error, index))?;
            survey.add(probe);
            seen_small_int |=
                is_small_int && hint.form != Form::Adapter && !goes_by_content(item, hint);
            if !is_small_int && self.class_settles_type(item, hint)? {
                settled_class = class_address(item);
            }
        }
        // A descendant of the declared class brings type meta.
        expected.settled &= declared_struct.is_none_or(|ty| survey.is_all(ty));
        let announced = if expected.settled {
            declared_struct
        } else {
            survey.ty.filter(|ty| survey.is_all(*ty))
        };
        Ok(Look { survey, expected, announced })
    }

    /// Writes a list, a set, or a tuple of any length.
    #[inline(never)]
    pub(super) fn write_sequence<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        let (mut items, element) = (Sequence::of(object)?, &hint.args[0]);
        if e.settings.deterministic && hint.ty.kind == Kind::Set {
            let sorted = self.sort(e, items.iter().collect(), element, |item| item)?;
            items = Sequence::List(PyList::new(self.cx.py, sorted).carry()?);
        }
        let len = items.len();
        e.write_collection(len, |e| {
            let expected =
                e.expect(Position::Element, hint.ty.children.first().filter(|_| declared));
            if let Some(plain) = self.all_of_one_struct(&items, element)? {
                return self.write_plain_structs(e, &items, plain, expected);
            }
            let look =
                self.look(e, items.iter(), element, expected, |error, index| error.in_item(index))?;
            let spot = look.spot(e.write_list_header(look.survey, look.expected)?);
            let mut written = 0;
            self.pulse.count(len)?;
            for item in items.iter() {
                self.pulse.at(written)?;
                self.write_apart(e, &item, element, &spot)
                    .map_err(|error| error.in_item(written))?;
                written += 1;
            }
            if written == len && items.len() == len { Ok(()) } else { Err(changed()) }
        })?;
        match items {
            Sequence::List(elements) if hint.ty.kind == Kind::Set => {
                self.check_elements(e, object, &elements)
            }
            _ => Ok(()),
        }
    }

    /// The struct that all of `items` are plain instances of, if there is one.
    #[inline(always)]
    fn all_of_one_struct(
        &self,
        items: &Sequence<'py>,
        hint: &Hint,
    ) -> Result<Option<PlainStruct<'t>>> {
        let Sequence::List(list) = items else { return Ok(None) };
        let Some(first) = list_item(list, 0) else { return Ok(None) };
        let plain = self.plain_struct(&first, hint)?;
        Ok(plain.filter(|_| all_of_class(list, class_address(&first))))
    }

    #[inline(always)]
    fn write_plain_structs<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: &Sequence<'py>,
        plain: PlainStruct<'t>,
        expected: Expected,
    ) -> Result<()> {
        let (len, ty) = (items.len(), e.user_type(plain.class.user)?);
        let place = e.write_list_header(Survey::new(Some(ty), false, false, true), expected)?;
        let (spot, mut written) = (Spot { place, announced: None }, 0);
        for item in
            items.iter().take_while(|item| class_address(item) == plain.class.class.as_ptr().addr())
        {
            self.write_plain_struct(e, &item, plain, ty, &spot)
                .map_err(|error| error.in_item(written))?;
            written += 1;
        }
        if written == len && items.len() == len { Ok(()) } else { Err(changed()) }
    }

    /// Writes a tuple that has one element for each of `hints`.
    pub(super) fn write_tuple<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hints: &[Hint],
    ) -> Result<()> {
        let items = Sequence::of(object)?;
        if items.len() != hints.len() {
            return Err(error!(
                Inexact,
                "expected {} elements, found {}",
                hints.len(),
                items.len()
            ));
        }
        e.write_collection(hints.len(), |e| {
            let mut survey = Survey::default();
            for (index, (item, hint)) in items.iter().zip(hints).enumerate() {
                survey
                    .add(self.probe(e, &item, hint, false).map_err(|error| error.in_item(index))?);
            }
            let place = e.write_list_header(survey, Expected::ANYTHING)?;
            let spot = Spot { place, announced: survey.ty.filter(|ty| survey.is_all(*ty)) };
            items.iter().zip(hints).enumerate().try_for_each(|(index, (item, hint))| {
                self.write_apart(e, &item, hint, &spot).map_err(|error| error.in_item(index))
            })
        })
    }

    /// Writes any mapping.
    pub(super) fn write_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        let dict = object.cast_exact::<PyDict>().cloned().or_else(|_| plain_dict(object))?;
        self.write_exact_dict(e, &dict, hint, declared)
    }

    #[inline(always)]
    pub(super) fn write_exact_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &Hint,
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
                self.pulse.count(run.size)?;
                if run.size == 0 || dict.len() != len || key_stamp(dict) != stamp {
                    return Err(changed());
                }
                (done, keys) = (done + run.size, keys.with(run.classes[0]));
            }
            if keys == Plain::STR { Ok(()) } else { self.check_keys(e, dict, keys) }
        })
    }

    #[inline(never)]
    fn write_sorted_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        let mut position = 0;
        let entries = std::iter::from_fn(|| next_entry(dict, &mut position)).collect();
        let sorted = self.sort(e, entries, &hint.args[0], |[key, _]| key)?;
        e.write_collection(sorted.len(), |e| self.write_entries(e, &sorted, 0, hint, declared))?;
        if dict.len() != sorted.len() {
            return Err(changed());
        }
        self.check_keys(e, dict, Plain::OTHER)
    }

    /// Writes the entries from position `first` on, in as few chunks as the format allows.
    #[inline(never)]
    fn write_entries<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        mut entries: &[[Object<'py>; 2]],
        mut first: usize,
        hint: &Hint,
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
            self.pulse.count(size)?;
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
        hint: &Hint,
        declared: bool,
    ) -> Result<()> {
        let locate = |error: Error, index: usize| {
            error.in_entry(first + index, key_label(&entries[index][0]))
        };
        let mut look = |side: usize| {
            let expected =
                e.expect(Position::MapSide, hint.ty.children.get(side).filter(|_| declared));
            self.look(
                e,
                entries.iter().map(|entry| &entry[side]),
                &hint.args[side],
                expected,
                locate,
            )
        };
        let (keys, values) = (look(0)?, look(1)?);
        let sides = [(keys.survey, keys.expected), (values.survey, values.expected)];
        let [key_place, value_place] = e.write_chunk_header(entries.len(), sides)?;
        let (key_spot, value_spot) = (keys.spot(key_place), values.spot(value_place));
        for (index, [key, value]) in entries.iter().enumerate() {
            self.pulse.at(index)?;
            self.write_apart(e, key, &hint.args[0], &key_spot)
                .and_then(|()| self.write_apart(e, value, &hint.args[1], &value_spot))
                .map_err(|error| locate(error, index))?;
        }
        Ok(())
    }

    fn sort<T, F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: Vec<T>,
        hint: &Hint,
        key: impl Fn(&T) -> &Object<'py>,
    ) -> Result<Vec<T>> {
        e.sort_by_bytes(items, |e, item| {
            self.pulse.count(SLOW_VALUE)?;
            Walker::new(self.cx, None).write_apart(e, key(item), hint, &Spot::ANY)
        })
    }
}

/// A subclass of `dict`, or another mapping, as its own `items` presents it.
fn plain_dict<'py>(mapping: &Object<'py>) -> Result<Bound<'py, PyDict>> {
    let items = mapping.call_method0("items").carry()?;
    let items = mapping.py().get_type::<PyList>().call1((items,)).carry()?;
    let dict = PyDict::from_sequence(&items).carry()?;
    if dict.len() != items.len().carry()? {
        return Err(error!(Inexact, "a mapping has the same key twice"));
    }
    Ok(dict)
}
