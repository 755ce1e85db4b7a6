//! The fast way for lists.
//!
//! The common shapes each have code in which the class of the items is a constant, and so is most
//! of the header and of the work for each item.

use fury_core::__private::{Encoder, Expected, Kind, Position, TypeRef, WireFormat};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::plain::Header;
use super::{Spot, Walker, changed};
use crate::cpython::{Object, Plain, exactly, float_array, float_item, list_item, prefetch_lists};
use crate::plan::hint::{Form, Hint};

const LIST: TypeRef = TypeRef::builtin(Kind::List);

impl<'t, 'py> Walker<'t, 'py> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_plain_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        hint: &'t Hint,
        spot: &Spot,
    ) -> Result<()> {
        if !self.begin_shared(e, list, (LIST, Some(hint)), spot)? {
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
        hint: &'t Hint,
    ) -> Result<()> {
        let hint = self.list_hint(hint);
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
        hint: &'t Hint,
    ) -> Result<()> {
        let hint = self.list_hint(hint);
        let (element, any) = (&hint.args[0], Expected::ANYTHING);
        let classes = Plain::of_items(list);
        match element.plain.has_all(classes).then_some(classes) {
            Some(Plain::FLOAT) => write_floats(e, list),
            Some(Plain::INT) => self.write_scalars(e, list, (Plain::INT, element), any),
            Some(Plain::STR) => self.write_scalars(e, list, (Plain::STR, element), any),
            Some(Plain::DICT) => self.write_dicts(e, list, element),
            Some(Plain::LIST) => self.write_lists(e, list, element),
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
        hint: &'t Hint,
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
                this.write_each(e, (list, len), header, |this, e, _, item, spot| {
                    this.write(e, item, element, &spot)
                })
            })
        })
    }

    /// Writes a list that is not empty, and all of whose items are of the scalar `class`.
    #[inline(always)]
    fn write_scalars<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        (class, element): (Plain, &'t Hint),
        expected: Expected,
    ) -> Result<()> {
        let (len, header) = (list.len(), Header::new(class, expected));
        e.write_leaf_collection(
            len,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |e| {
                self.write_each(
                    e,
                    (list, len),
                    header,
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    |this, e, _, item, spot| this.write_among(class, e, item, element, spot),
                )
            },
        )
    }

    /// Writes an undeclared list that is not empty, and all of whose items are dicts.
    #[inline(never)]
    fn write_dicts<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        element: &'t Hint,
    ) -> Result<()> {
        let len = list.len();
        self.unless_inside_itself(e, list, |this, e| {
            e.write_collection(len, move |e| {
                let header = Header::new(Plain::DICT, Expected::ANYTHING);
                this.write_each(e, (list, len), header, |this, e, _, item, spot| {
                    this.write_among(Plain::DICT, e, item, element, spot)
                })
            })
        })
    }

    /// As [`write_dicts`](Self::write_dicts) for lists. Those are often coordinates, and so short
    /// that a call for each would double their cost.
    #[inline(never)]
    fn write_lists<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        element: &'t Hint,
    ) -> Result<()> {
        let len = list.len();
        let takes_floats = self.list_hint(element).args[0].plain.has_any(Plain::FLOAT);
        self.unless_inside_itself(e, list, |this, e| {
            e.write_collection(len, move |e| {
                let header = Header::new(Plain::LIST, Expected::ANYTHING);
                this.write_each(e, (list, len), header, |this, e, index, item, spot| {
                    prefetch_lists(list, index);
                    let point = exactly::<PyList>(item).filter(|_| takes_floats);
                    if let Some(floats) = point.and_then(float_array::<2>) {
                        this.write_point(e, (item, element), floats, &spot)
                    } else if let Some(floats) = point.and_then(float_array::<3>) {
                        this.write_point(e, (item, element), floats, &spot)
                    } else if let Some(floats) = point.and_then(float_array::<4>) {
                        this.write_point(e, (item, element), floats, &spot)
                    } else {
                        this.write_among(Plain::LIST, e, item, element, spot)
                    }
                })
            })
        })
    }

    /// Writes an undeclared `list` of these `floats`.
    #[inline(always)]
    fn write_point<F: WireFormat, const N: usize>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (list, hint): (&Object<'py>, &'t Hint),
        floats: [f64; N],
        spot: &Spot,
    ) -> Result<()> {
        if !self.begin_shared(e, list, (LIST, Some(hint)), spot)? {
            return Ok(());
        }
        // One look at the room then does for the length, the header and the floats.
        e.out.reserve(8 * (1 + N));
        e.write_leaf_collection(N, |e| {
            let header = Header::new(Plain::FLOAT, Expected::ANYTHING);
            e.write_list_header(header.survey, header.expected)?;
            floats.into_iter().for_each(|float| e.out.array(float.to_le_bytes()));
            Ok(())
        })
    }

    /// Writes the header of a list whose length has been written, and has `write` write each item.
    #[inline(always)]
    fn write_each<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (list, len): (&Bound<'py, PyList>, usize),
        header: Header,
        write: impl Fn(&mut Self, &mut Encoder<'_, F>, usize, &Object<'py>, Spot) -> Result<()>,
    ) -> Result<()> {
        let spot = header.spot(e.write_list_header(header.survey, header.expected)?);
        self.signals.count(len)?;
        for index in 0..len {
            self.signals.at_item(index)?;
            let item = list_item(list, index).ok_or_else(changed)?;
            write(self, e, index, &item, spot).map_err(|error| error.in_item(index))?;
        }
        if list.len() == len { Ok(()) } else { Err(changed()) }
    }

    /// What a list is written by, where `hint` takes it.
    #[inline(always)]
    fn list_hint(&self, hint: &'t Hint) -> &'t Hint {
        if hint.form == Form::List { hint } else { &self.cx.natural.list }
    }
}

/// Writes an undeclared list that is not empty, and all of whose items are floats.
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
