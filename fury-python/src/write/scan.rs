//! Scans the elements of a collection before they are written: for its header, or to sort them.
//!
//! User code may run between the look and the writing. It cannot spoil the message: a change of
//! length, or of a type that a header has announced, is an error.

use std::borrow::Borrow;

use fury_core::__private::{Encoder, Expected, Place, Survey, TypeRef, WireFormat};
use fury_core::{Error, Result};
use pyo3::types::PyInt;

use super::resolve::goes_by_content;
use super::{Spot, Walker};
use crate::cpython::{Object, class_address, small_int};
use crate::plan::hint::{Form, Hint};
use crate::support::signals::SLOW_VALUE;

/// What is known about some elements before their header is written.
#[derive(Clone, Copy)]
pub(super) struct Scan {
    pub(super) survey: Survey,
    pub(super) expected: Expected,
    announced: Option<TypeRef>,
}

impl Scan {
    #[inline]
    pub(super) fn spot(self, place: Place) -> Spot {
        Spot { place, announced: self.announced }
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Looks at elements of one hint, if that leaves anything open.
    #[inline]
    pub(super) fn scan<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = impl Borrow<Object<'py>>>,
        hint: &'t Hint,
        mut expected: Expected,
        locate: impl Fn(Error, usize) -> Error,
    ) -> Result<Scan> {
        let mut survey = Survey::default();
        let declared_struct = self.declared_struct(e, hint, expected.settled)?;
        if expected.settled && !hint.ty.nullable && declared_struct.is_none() {
            survey.shared = hint.ty.tracked;
            return Ok(Scan { survey, expected, announced: None });
        }

        // A run of elements of one class needs one scan. For `int` that holds of the small ones.
        let (mut settled_class, mut seen_small_int, unfolded) = (0, false, self.cx.unfold(hint)?);
        for (index, item) in items.enumerate() {
            let item = item.borrow();
            self.signals.at_item(index)?;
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
                is_small_int && unfolded.form != Form::Adapter && !goes_by_content(item, unfolded);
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
        Ok(Scan { survey, expected, announced })
    }

    pub(super) fn sorted_by_bytes<T, F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: Vec<T>,
        hint: &'t Hint,
        key: impl Fn(&T) -> &Object<'py>,
    ) -> Result<Vec<T>> {
        e.sort_by_bytes(items, |e, item| {
            self.signals.count(SLOW_VALUE)?;
            Walker::new(self.cx, self.layouts, hint, None).write_noinline(
                e,
                key(item),
                hint,
                &Spot::ANY,
            )
        })
    }
}
