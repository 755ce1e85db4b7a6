//! Writing lists, tuples and sets, through the core's driver.

use fury_core::__private::{
    ElementInfo, Encoder, Expected, Holds, Items, Parent, Place, Side, TypeRef, ValueInfo,
    WireFormat, error,
};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::builtins::probe_of;
use super::peers::with_marks;
use super::scalars::write_string;
use super::scan::{Values, is_settled};
use super::structs::PlainStruct;
use super::{Target, Walker, changed};
use crate::cpython::{Builtin, Builtins, Object, Sequence, class_address, exactly};
use crate::plan::hint::{Form, Hint};
use crate::support::error::Carry;

/// `object` if it is an exact list or tuple, or else a list of what its iterator gives.
pub(super) fn as_sequence<'py>(object: &Object<'py>) -> Result<Object<'py>> {
    match Sequence::of(object) {
        Some(_) => Ok(object.clone()),
        None => object.py().get_type::<PyList>().call1((object,)).carry(),
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes a list, or a tuple of any length.
    #[inline(never)]
    pub(super) fn write_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: Sequence<'_, 'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let (values, expected) = elements_of(e, &items, hint, declared);
        let (len, list) = (items.len(), items.clone());
        let is_all = |class: Builtin| {
            values.classes == class.bit()
                && class.is_in(values.hint.writes)
                && !values.hint.is_always_tracked()
        };
        if is_all(Builtin::Float) {
            self.write_scalars(e, &items, Builtin::Float, values.hint, expected)?;
        } else if is_all(Builtin::Int) {
            self.write_scalars(e, &items, Builtin::Int, values.hint, expected)?;
        } else if is_all(Builtin::Str) {
            self.write_scalars(e, &items, Builtin::Str, values.hint, expected)?;
        } else {
            e.write_list(len, items, Elements::new(self, &list, values, expected))?;
        }
        if list.current_len() == len { Ok(()) } else { Err(changed()) }
    }

    /// With `class` a constant, so are the header and the dispatch.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_scalars<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Sequence<'_, 'py>,
        class: Builtin,
        hint: &'t Hint,
        expected: Expected,
    ) -> Result<()> {
        self.signals.count(list.len())?;
        let writer = Scalars { walker: self, list, class, hint, expected };
        e.write_list(list.len(), 0..list.len(), writer)
    }

    #[inline(never)]
    pub(super) fn write_set<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        set: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let copy = as_sequence(set)?;
        let items = Sequence::of(&copy).ok_or_else(changed)?;
        let (values, expected) = elements_of(e, &items, hint, declared);
        e.write_set(items.len(), items.clone(), Elements::new(self, &items, values, expected))?;
        self.check_elements(e, set, items, values.hint)
    }

    /// Writes a tuple that has one element for each of `hints`.
    #[inline(never)]
    pub(super) fn write_tuple<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: Sequence<'_, 'py>,
        hints: &'t [Hint],
    ) -> Result<()> {
        let (expected, found) = (hints.len(), items.len());
        if found != expected {
            return Err(error!(Inexact, "expected {expected} elements, found {found}"));
        }
        e.write_list(found, items.zip(hints), OneOfEach { walker: self, announced: None })
    }
}

#[inline(always)]
fn expected_of<F: WireFormat>(e: &Encoder<'_, F>, list: &Hint, declared: bool) -> Expected {
    let element = declared.then(|| F::children(&list.ty).first()).flatten();
    with_marks::<F>(e.expect(Parent::List, element), &list.args[0])
}

/// The classes that `hint` takes as they are for each of `len` elements, unless it takes no number.
#[inline(always)]
pub(super) fn numbers_taken<F: WireFormat>(
    e: &Encoder<'_, F>,
    hint: &Hint,
    len: usize,
    declared: bool,
) -> Option<(Builtins, Expected)> {
    let mut taken = Builtin::Int.bit() | Builtin::Float.bit();
    for element in &hint.args {
        taken = if element.is_always_tracked() { Builtins::EMPTY } else { taken & element.writes };
    }
    match hint.form {
        _ if taken == Builtins::EMPTY => None,
        Form::Tuple => (len == hint.args.len()).then_some((taken, Expected::ANYTHING)),
        _ => Some((taken, expected_of(e, hint, declared))),
    }
}

#[inline(always)]
fn elements_of<'t, F: WireFormat>(
    e: &Encoder<'_, F>,
    items: &Sequence<'_, '_>,
    hint: &'t Hint,
    declared: bool,
) -> (Values<'t>, Expected) {
    let (element, expected) = (&hint.args[0], expected_of(e, hint, declared));
    let classes = if is_settled(element, &expected) {
        element.writes
    } else if element.writes == Builtins::EMPTY {
        Builtin::Other.bit()
    } else {
        items.classes()
    };
    (Values::new(element, classes), expected)
}

/// Elements that are all of one scalar class, or are declared to be.
struct Scalars<'w, 't, 'py> {
    walker: &'w mut Walker<'t, 'py>,
    list: &'w Sequence<'w, 'py>,
    class: Builtin,
    hint: &'t Hint,
    expected: Expected,
}

impl<'py, F: WireFormat> Items<F> for Scalars<'_, '_, 'py> {
    /// An index into the list. A number is read from there with no reference taken.
    type Item = usize;

    const HOLDS: Holds = Holds::Scalars;

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(self.expected)
    }

    #[inline(always)]
    fn probe(
        &mut self,
        _: &mut Encoder<'_, F>,
        _: &usize,
        _: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        Ok(probe_of(self.class, self.hint))
    }

    #[inline(always)]
    fn survey(
        &mut self,
        _: &mut Encoder<'_, F>,
        _: impl Iterator,
        _: Side,
        _: &mut Expected,
    ) -> Result<ElementInfo> {
        Ok(ElementInfo::new(probe_of(self.class, self.hint).ty, false, false, false))
    }

    #[inline(always)]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        &index: &usize,
        _: Side,
        place: Place,
    ) -> Result<()> {
        self.walker.signals.at_item(index)?;
        match self.class {
            Builtin::Float if let Some(value) = self.list.float_at(index) => {
                e.out.array(value.to_le_bytes());
            }
            Builtin::Int if let Some(value) = self.list.int_at(index) => e.out.var64(value),
            class => {
                let (item, hint) = (self.list.get(index).ok_or_else(changed)?, self.hint);
                if let Some(text) = exactly::<PyString>(&item).filter(|_| class == Builtin::Str) {
                    return write_string(e, text);
                }
                let to = Target::announced(hint, place, probe_of(class, hint).ty);
                return self.walker.write_noinline(e, &item, &to);
            }
        }
        Ok(())
    }
}

/// Any elements of one hint.
struct Elements<'w, 't, 'py> {
    walker: &'w mut Walker<'t, 'py>,
    /// For prefetching.
    list: &'w Sequence<'w, 'py>,
    values: Values<'t>,
    expected: Expected,
    /// A struct that the scan has met, which most of the elements are likely to be.
    uniform: Option<PlainStruct<'t>>,
}

impl<'w, 't, 'py> Elements<'w, 't, 'py> {
    #[inline(always)]
    fn new(
        walker: &'w mut Walker<'t, 'py>,
        list: &'w Sequence<'w, 'py>,
        values: Values<'t>,
        expected: Expected,
    ) -> Self {
        Self { walker, list, values, expected, uniform: None }
    }
}

impl<'py, F: WireFormat> Items<F> for Elements<'_, '_, 'py> {
    type Item = Object<'py>;

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(self.expected)
    }

    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Object<'py>,
        _: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        self.walker.probe(e, item, self.values.hint, expected.declared)
    }

    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Object<'py>)>,
        _: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        if let Some(survey) = self.walker.known_survey(&mut self.values, expected) {
            return Ok(survey);
        }
        let (locate, survey);
        locate = |error: Error, index, _: &_| error.in_item(index);
        (survey, self.uniform) =
            self.walker.scan(e, (items, |item| item), &mut self.values, expected, locate)?;
        Ok(survey)
    }

    #[inline(always)]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Object<'py>,
        _: Side,
        place: Place,
    ) -> Result<()> {
        self.walker.signals.count(1)?;
        self.walker.write(e, item, self.values.at(place))
    }

    #[inline(always)]
    fn write_elements(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = Object<'py>>,
        place: Place,
    ) -> Result<usize> {
        let (to, mut count) = (self.values.at(place), 0);
        let has_containers = self.values.classes.has_any(Builtins::CONTAINERS);
        for item in items {
            self.walker.signals.count(1)?;
            let written = match &self.uniform {
                Some(plain) if plain.is_class_of(class_address(&item)) => {
                    self.list.prefetch_instances(count);
                    self.walker.write_plain_struct(e, &item, plain, &to)
                }
                _ if has_containers => {
                    self.list.prefetch_containers(count);
                    self.walker.write_rest(e, &item, &to)
                }
                _ => self.walker.write(e, &item, to),
            };
            written.map_err(|error| error.in_item(count))?;
            count += 1;
        }
        Ok(count)
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, item: &Object<'py>, _: Side) -> Result<()> {
        self.walker.write_alone(e, item, self.values.hint)
    }
}

/// The elements of a tuple, each with a hint of its own.
struct OneOfEach<'w, 't, 'py> {
    walker: &'w mut Walker<'t, 'py>,
    announced: Option<TypeRef>,
}

impl<'t, 'py, F: WireFormat> Items<F> for OneOfEach<'_, 't, 'py> {
    type Item = (Object<'py>, &'t Hint);

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(Expected::ANYTHING)
    }

    #[inline(always)]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        (item, hint): &Self::Item,
        _: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        self.walker.probe(e, item, hint, false)
    }

    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        let survey = e.probe_each(self, items, side, expected)?;
        self.announced = survey.common_type(*expected);
        Ok(survey)
    }

    #[inline(always)]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        (item, hint): &Self::Item,
        _: Side,
        place: Place,
    ) -> Result<()> {
        self.walker.write(e, item, Target::announced(hint, place, self.announced))
    }
}
