//! Special cases for the Fory format and its peers.

use fury_core::__private::{Encoder, Expected, Format, Kind, Peer, Place, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Target, Walker};
use crate::cpython::Object;
use crate::plan::case_types;
use crate::plan::hint::{Form, Hint};
use crate::support::error::Carry;
use crate::support::imports::intern;

/// `expected`, for elements that are declared or merely known to be of `hint`.
#[inline]
pub(super) fn with_marks<F: WireFormat>(expected: Expected, hint: &Hint) -> Expected {
    // Python tracks no string, and pyfory fails on the flags in a list of them.
    let is_text = F::FORMAT == Format::Fory && hint.ty.kind == Kind::String;
    Expected { tracks: expected.tracks && !hint.ty.copied && !is_text, ..expected }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Where the root stands. Rust counts a ref id for it only if it is a struct or in an `Rc`.
    #[inline(always)]
    pub(super) fn root_place<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
    ) -> Result<Place> {
        if e.peer() != Some(Peer::Rust) || !e.settings.tracking {
            return Ok(Place::ANY);
        }
        let kind = self.probe(e, object, hint, false)?.ty.map(|ty| ty.kind);
        if hint.form == Form::Any && self.any_element(e, object, Kind::holds_values)?.is_some() {
            return Err(error!(
                Unsupported,
                "Rust reads tracked elements only into an Rc, and nothing says whether the root \
                 has those; pass type=, with Field(ref=True) on the elements if it has"
            ));
        }
        let is_marked = hint.form != Form::Any && hint.ty.tracked && !hint.ty.tracked_by_default;
        let tracks = kind == Some(Kind::Struct) || is_marked;
        Ok(Place { tracks, ..Place::ANY })
    }

    /// Where the one value of a declared case stands.
    #[inline]
    pub(super) fn case_target<F: WireFormat>(
        e: &Encoder<'_, F>,
        place: Place,
        hint: &'t Hint,
    ) -> Target<'t> {
        let mut place = e.case_place(place, hint.ty.kind);
        // Java needs an id there, whatever a mark says.
        place.tracks &= !hint.ty.copied || e.peer() == Some(Peer::Java);
        Target::new(hint, place)
    }

    /// Writes the `value` of a `UnionCase`, with the wire type that it came with.
    pub(super) fn write_dynamic_value<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (case, value): (&Object<'py>, &Object<'py>),
        mut place: Place,
    ) -> Result<()> {
        let mut hint = &self.cx.natural.any;
        if F::DECLARES_CASES && !value.is_none() {
            let kept = case.getattr_opt(intern!(self.cx.py, "_wire_type")).carry()?;
            let kept = kept.and_then(|kept| case_types::hint_of(kept.extract().ok()?));
            hint = kept.filter(|kept| self.resolve(value, kept).is_ok()).unwrap_or(hint);
        }
        let ty = if e.peer().is_some() { self.probe(e, value, hint, false)?.ty } else { None };
        let kind = ty.map(|ty| ty.kind);
        place.tracks &= kind.is_none_or(|kind| F::tracks_kind(e.peer(), kind));
        if e.peer() == Some(Peer::Java)
            && kind.is_some_and(|kind| kind != Kind::Set)
            && let Some(kind) = self.any_element(e, value, |kind| kind != Kind::Struct)?
        {
            e.check_undeclared_case(kind)?;
        }
        place.tracks &= e.peer() != Some(Peer::Rust);
        self.write_noinline(e, value, &Target::new(hint, place))
    }

    /// The kind of the first element, key or value that is `wanted`, if `object` is a collection.
    fn any_element<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        wanted: fn(Kind) -> bool,
    ) -> Result<Option<Kind>> {
        let any = &self.cx.natural.any;
        let items = match self.probe(e, object, any, false)?.ty.map(|ty| ty.kind) {
            Some(Kind::Map) if let Ok(dict) = object.cast::<PyDict>() => {
                dict.keys().add(dict.values()).carry()?
            }
            Some(kind) if kind.is_list() || kind == Kind::Map => object.clone(),
            _ => return Ok(None),
        };
        for item in items.try_iter().carry()? {
            let ty = self.probe(e, &item.carry()?, any, false)?.ty;
            if let Some(ty) = ty.filter(|ty| wanted(ty.kind)) {
                return Ok(Some(ty.kind));
            }
        }
        Ok(None)
    }
}
