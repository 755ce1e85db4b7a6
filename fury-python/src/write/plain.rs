//! The fast way for plain built-ins that their hint takes as they are, which most values are.
//!
//! It writes the same bytes as the general way, and hands anything else over to that.

use fury_core::__private::{Encoder, Expected, Kind, Place, Survey, TypeRef, WireFormat};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use super::scalars::write_string;
use super::{Spot, Walker};
use crate::cpython::{Object, Plain, exactly, small_int};
use crate::plan::hint::Hint;

/// By [`Plain::first`].
const KINDS: [Kind; 6] =
    [Kind::String, Kind::VarInt64, Kind::Float64, Kind::Bool, Kind::List, Kind::Map];

/// What a look at some elements would find, if they are of `classes`.
#[inline(always)]
pub(super) fn survey_of(classes: Plain) -> Survey {
    let values = classes.without(Plain::NONE);
    let ty = KINDS.get(values.first()).map(|kind| TypeRef::builtin(*kind));
    let shared = classes.has_any(Plain::LIST.with(Plain::DICT));
    Survey::new(ty, values.is_mixed(), classes.has_any(Plain::NONE), shared)
}

/// What the header of some plain elements says.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) survey: Survey,
    pub(super) expected: Expected,
}

impl Header {
    #[inline(always)]
    pub(super) fn new(classes: Plain, expected: Expected) -> Self {
        Self { survey: survey_of(classes), expected }
    }

    #[inline(always)]
    pub(super) fn spot(self, place: Place) -> Spot {
        Spot { place, announced: self.survey.common_type(self.expected) }
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes `object`. The caller holds a reference to it of its own, beside its container's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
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
        hint: &'t Hint,
        spot: Spot,
    ) -> Result<()> {
        let takes = |class| classes.has_any(class);
        if takes(Plain::STR)
            && let Some(text) = exactly::<PyString>(object)
        {
            Self::write_head(e, object, TypeRef::builtin(Kind::String), &spot)?;
            return write_string(e, text);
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

    /// [`write`](Self::write) as a call, for the places where it would not repay its size.
    #[inline(never)]
    pub(super) fn write_noinline<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        spot: &Spot,
    ) -> Result<()> {
        self.write(e, object, hint, spot)
    }
}
