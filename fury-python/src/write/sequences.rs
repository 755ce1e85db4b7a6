//! Writing any list, tuple or set.

use fury_core::__private::{Encoder, Expected, Kind, Position, Survey, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::peers::with_marks;
use super::structs::PlainStruct;
use super::{Spot, Walker, changed};
use crate::cpython::{Object, all_of_class, class_address, list_item, prefetch_instances};
use crate::plan::hint::{Form, Hint};
use crate::support::error::Carry;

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

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes a list, a set, or a tuple of any length.
    #[inline(never)]
    pub(super) fn write_sequence<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let (mut items, element) = (Sequence::of(object)?, &hint.args[0]);
        if e.settings.deterministic && hint.ty.kind == Kind::Set {
            let sorted = self.sorted_by_bytes(e, items.iter().collect(), element, |item| item)?;
            items = Sequence::List(PyList::new(self.cx.py, sorted).carry()?);
        }
        let declared = F::children(&hint.ty).first().filter(|_| declared);
        let expected = with_marks::<F>(e.expect(Position::Element, declared), element);
        match &items {
            Sequence::List(list) if let Some(plain) = self.all_of_one_struct(list, element)? => {
                self.write_plain_structs(e, list, plain, expected)?;
            }
            _ => self.write_elements(e, &items, element, expected)?,
        }
        match items {
            Sequence::List(elements) if hint.ty.kind == Kind::Set => {
                self.check_elements(e, object, &elements, element)
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn write_elements<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: &Sequence<'py>,
        element: &'t Hint,
        expected: Expected,
    ) -> Result<()> {
        let len = items.len();
        e.write_collection(len, |e| {
            let scan =
                self.scan(e, items.iter(), element, expected, |error, index| error.in_item(index))?;
            let spot = scan.spot(e.write_list_header(scan.survey, scan.expected)?);
            let mut written = 0;
            self.signals.count(len)?;
            for item in items.iter() {
                self.signals.at_item(written)?;
                self.write_noinline(e, &item, element, &spot)
                    .map_err(|error| error.in_item(written))?;
                written += 1;
            }
            if written == len && items.len() == len { Ok(()) } else { Err(changed()) }
        })
    }

    /// The struct that all items of `list` are plain instances of, if there is one.
    #[inline(always)]
    fn all_of_one_struct(
        &mut self,
        list: &Bound<'py, PyList>,
        hint: &'t Hint,
    ) -> Result<Option<PlainStruct<'t>>> {
        let Some(first) = list_item(list, 0) else { return Ok(None) };
        if hint.form == Form::Any && !first.is_none() {
            // This makes its class the recent one.
            self.resolve(&first, hint).map_err(|error| error.in_item(0))?;
        }
        let plain = self.plain_struct(&first, hint)?;
        Ok(plain.filter(|_| all_of_class(list, class_address(&first))))
    }

    #[inline(always)]
    fn write_plain_structs<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        plain: PlainStruct<'t>,
        expected: Expected,
    ) -> Result<()> {
        let (len, class) = (list.len(), plain.class.class.as_ptr().addr());
        e.write_collection(len, move |e| {
            let ty = e.user_type(plain.class.user)?;
            let place = e.write_list_header(Survey::new(Some(ty), false, false, true), expected)?;
            for index in 0..len {
                prefetch_instances(list, index);
                let item = list_item(list, index).filter(|item| class_address(item) == class);
                let (item, spot) = (item.ok_or_else(changed)?, Spot { place, announced: None });
                self.write_plain_struct(e, &item, plain, ty, &spot)
                    .map_err(|error| error.in_item(index))?;
            }
            if list.len() == len { Ok(()) } else { Err(changed()) }
        })
    }

    /// Writes a tuple that has one element for each of `hints`.
    pub(super) fn write_tuple<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hints: &'t [Hint],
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
                self.write_noinline(e, &item, hint, &spot).map_err(|error| error.in_item(index))
            })
        })
    }
}
