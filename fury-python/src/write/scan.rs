//! Scans the values of a collection before they are written, for its header.
//!
//! User code may run between the scan and the writing. It cannot spoil the message: a change of
//! length, or of a type that a header has announced, is an error.

use fury_core::__private::{
    ElementInfo, Encoder, Expected, Format, Kind, Place, TypeRef, ValueInfo, WireFormat,
};
use fury_core::{Error, Result};

use super::builtins::probe_of;
use super::structs::PlainStruct;
use super::{Target, Walker};
use crate::cpython::{Builtin, Builtins, Object, class_address};
use crate::plan::hint::Hint;
use crate::support::signals::SLOW_VALUE;

/// The elements of a list, or the keys or the values of a dict.
#[derive(Clone, Copy)]
pub(super) struct Values<'t> {
    pub(super) hint: &'t Hint,
    /// The classes of all of them, with `Other` if those must be scanned one by one.
    pub(super) classes: Builtins,
    /// These two are as in [`Target`], for the header that was written last.
    accepted: Builtins,
    announced: Option<TypeRef>,
}

impl<'t> Values<'t> {
    #[inline(always)]
    pub(super) fn new(hint: &'t Hint, classes: Builtins) -> Self {
        Self { hint, classes, accepted: hint.writes, announced: None }
    }

    #[inline(always)]
    pub(super) fn at(&self, place: Place) -> Target<'t> {
        Target { hint: self.hint, accepted: self.accepted, place, announced: self.announced }
    }

    #[inline(always)]
    pub(super) fn announce(&mut self, announced: Option<TypeRef>) {
        (self.accepted, self.announced) = (Target::accepted(self.hint, announced), announced);
    }
}

/// Whether the declaration says all about values of `hint`, so that they need no scan.
#[inline(always)]
pub(super) fn is_settled(hint: &Hint, expected: &Expected) -> bool {
    expected.settled && !hint.ty.nullable && hint.ty.kind != Kind::Struct
}

/// What a scan would find of values of built-in `classes`.
#[inline(always)]
pub(super) fn survey_of(classes: Builtins, are_always_tracked: bool) -> ElementInfo {
    let kind = classes.first_kind();
    let others = classes.without(Builtin::None.bit());
    let is_mixed = kind.is_some_and(|kind| !Builtins::of_kind(kind).has_all(others));
    let is_shared = classes.has_any(Builtins::CONTAINERS) || kind.is_some() && are_always_tracked;
    ElementInfo::new(kind.map(TypeRef::builtin), is_mixed, Builtin::None.is_in(classes), is_shared)
}

impl<'t, 'py> Walker<'t, 'py> {
    /// What `values` have in common, if that is known without a look at each.
    #[inline(always)]
    pub(super) fn known_survey(
        &self,
        values: &mut Values<'t>,
        expected: &Expected,
    ) -> Option<ElementInfo> {
        if is_settled(values.hint, expected) {
            return Some(ElementInfo::new(None, false, false, values.hint.ty.tracked));
        }
        let is_known = values.hint.ty.kind != Kind::Struct
            && (values.hint.writes & self.allowed).has_all(values.classes);
        let survey =
            is_known.then(|| survey_of(values.classes, values.hint.is_always_tracked()))?;
        values.announce(survey.common_type(*expected));
        Some(survey)
    }

    /// Looks at numbered `items`, which `locate` adds to the path of an error. Also gives the last
    /// struct among them whose instances are all written alike.
    #[inline(never)]
    pub(super) fn scan<F: WireFormat, T>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (items, value_of): (impl Iterator<Item = (usize, T)>, impl Fn(&T) -> &Object<'py>),
        values: &mut Values<'t>,
        expected: &mut Expected,
        locate: impl Fn(Error, usize, &T) -> Error,
    ) -> Result<(ElementInfo, Option<PlainStruct<'t>>)> {
        let (hint, mut survey, mut uniform) = (values.hint, ElementInfo::default(), None);
        // A header that says "tracked, and of any type" holds for whatever follows.
        let may_stop = F::FORMAT == Format::Fury && e.settings.tracking && expected.tracks;
        let (accepted, mut seen, mut settled_class) =
            (hint.writes & self.allowed, Builtins::EMPTY, 0);
        for (index, item) in items {
            let value = value_of(&item);
            self.signals.at_item(index)?;
            if class_address(value) == settled_class {
                continue;
            }
            let class = Builtin::of(value);
            if class.is_in(seen) {
                continue;
            }
            let mut probe = || {
                if class.is_in(accepted) {
                    seen = seen | class.bit();
                    return Ok(probe_of(class, hint));
                }
                if let Some(plain) = self.plain_struct(e, value, hint)? {
                    if !plain.is_conditional() {
                        (settled_class, uniform) = (class_address(value), Some(plain));
                    }
                    return Ok(ValueInfo { shared: hint.ty.tracked, ..ValueInfo::value(plain.ty) });
                }
                let probe = self.probe(e, value, hint, expected.declared)?;
                if self.class_settles_type(value, hint)? {
                    settled_class = class_address(value);
                }
                Ok(probe)
            };
            survey.add(probe().map_err(|error| locate(error, index, &item))?);
            if may_stop && survey.shared && survey.ty.is_some_and(|ty| !survey.is_all(ty)) {
                break;
            }
        }
        // A descendant of the declared class brings type meta.
        let declared_struct = self.declared_struct(e, hint, expected.settled)?;
        expected.settled &= declared_struct.is_none_or(|ty| survey.is_all(ty));
        values.announce(
            survey.common_type(*expected).or(declared_struct.filter(|_| expected.settled)),
        );
        Ok((survey, uniform))
    }

    /// Writes a key or a set's element as a message of its own, to sort by.
    pub(super) fn write_alone<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        key: &Object<'py>,
        hint: &'t Hint,
    ) -> Result<()> {
        self.signals.count(SLOW_VALUE)?;
        let mut walker = Walker::new(self.cx, self.layouts, hint, None);
        walker.write_noinline(e, key, &Target::new(hint, Place::ANY))
    }
}
