//! Writing the lists, tuples and dicts that nothing declares and that hold only built-in values.
//!
//! Most containers of a document are so. They take the same driver and dispatch as any other, with
//! constants for what a declaration would say, so that the compiler works out most of each header.

use fury_core::__private::{
    ElementInfo, Encoder, Expected, Holds, Items, Kind, Place, Side, TypeRef, ValueInfo, WireFormat,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};

use super::builtins::{probe_of, write_head};
use super::scalars::write_string;
use super::scan::survey_of;
use super::vectors::write_vector;
use super::{Target, Walker, changed};
use crate::cpython::{Builtin, Builtins, Entries, Object, Sequence, exactly, key_stamp};
use crate::plan::hint::Hint;
use crate::support::error::key_label;

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes a list or a tuple where `any` is declared.
    #[inline(never)]
    pub(super) fn write_undeclared_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        any: &'t Hint,
        place: Place,
    ) -> Result<()> {
        let items = Sequence::of(object).ok_or_else(changed)?;
        let kind = items.kind();
        self.write_shared(
            e,
            object,
            (TypeRef::builtin(kind), Some(any)),
            place,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |this, e| {
                let (len, classes, natural) = (items.len(), items.classes(), this.cx.natural);
                let elements = items.clone().map(|item| [item]);
                if len == 0 {
                    return e.write_empty();
                } else if classes == Builtin::Float.bit() {
                    this.write_scalars(e, &items, Builtin::Float, any, Expected::ANYTHING)?;
                } else if classes == Builtin::Int.bit() {
                    this.write_scalars(e, &items, Builtin::Int, any, Expected::ANYTHING)?;
                } else if !this.takes_undeclared(classes) {
                    let hint = if kind == Kind::List { &natural.list } else { &natural.tuple };
                    return this.write_list(e, items, hint, false);
                } else if classes.has_any(Builtins::CONTAINERS) {
                    e.write_list(len, elements, Undeclared::<1, false>::new(this, classes, true))?;
                } else {
                    e.write_list(len, elements, Undeclared::<1, true>::new(this, classes, true))?;
                }
                if items.current_len() == len { Ok(()) } else { Err(changed()) }
            },
        )
    }

    /// Writes a dict where `any` is declared.
    #[inline(never)]
    pub(super) fn write_undeclared_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        any: &'t Hint,
        place: Place,
    ) -> Result<()> {
        self.write_shared(
            e,
            dict,
            (TypeRef::builtin(Kind::Map), Some(any)),
            place,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |this, e| {
                let (len, stamp, entries) = (dict.len(), key_stamp(dict), Entries::of(dict));
                let classes @ [keys, values] = entries.classes();
                if keys != Builtin::Str.bit() || !this.takes_undeclared(values) {
                    return this.write_entries(e, dict, classes, &this.cx.natural.dict, false);
                }
                let is_known = values.is_single() || len <= F::MAX_CHUNK && !F::UNIFORM_CHUNKS;
                if values.has_any(Builtins::CONTAINERS) {
                    e.write_map(len, entries, Undeclared::<2, false>::new(this, values, is_known))?;
                } else {
                    e.write_map(len, entries, Undeclared::<2, true>::new(this, values, is_known))?;
                }
                if dict.len() == len && key_stamp(dict) == stamp { Ok(()) } else { Err(changed()) }
            },
        )
    }

    #[inline(always)]
    fn takes_undeclared(&self, classes: Builtins) -> bool {
        (self.cx.natural.any.writes & self.allowed).has_all(classes)
    }
}

/// Elements if `N` is 1, and entries with a `str` for a key if it is 2. A leaf holds no container.
struct Undeclared<'w, 't, 'py, const N: usize, const IS_LEAF: bool> {
    walker: &'w mut Walker<'t, 'py>,
    /// The classes of the values that the last header was written for.
    classes: Builtins,
    /// Whether `classes` hold for every header, so that no chunk needs a scan of its own.
    is_known: bool,
}

impl<'w, 't, 'py, const N: usize, const IS_LEAF: bool> Undeclared<'w, 't, 'py, N, IS_LEAF> {
    #[inline(always)]
    fn new(walker: &'w mut Walker<'t, 'py>, classes: Builtins, is_known: bool) -> Self {
        Self { walker, classes, is_known }
    }

    /// Writes a value that user code has put there since the scan, if the header holds for it.
    #[cold]
    fn write_replaced<F: WireFormat>(
        walker: &mut Walker<'t, 'py>,
        e: &mut Encoder<'_, F>,
        value: &Object<'py>,
        classes: Builtins,
        place: Place,
    ) -> Result<()> {
        if F::UNIFORM_CHUNKS && N == 2 && Builtin::None.is_in(classes) {
            return Err(changed());
        }
        let announced = survey_of(classes, false).common_type(Expected::ANYTHING);
        walker.write_noinline(
            e,
            value,
            &Target::announced(&walker.cx.natural.any, place, announced),
        )
    }
}

impl<'py, F: WireFormat, const N: usize, const IS_LEAF: bool> Items<F>
    for Undeclared<'_, '_, 'py, N, IS_LEAF>
{
    type Item = [Object<'py>; N];

    const HOLDS: Holds = if IS_LEAF { Holds::Scalars } else { Holds::Anything };

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(Expected::ANYTHING)
    }

    #[inline(always)]
    fn probe(
        &mut self,
        _: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        let class = if side == Side::Key { Builtin::Str } else { Builtin::of(&item[N - 1]) };
        Ok(probe_of(class, &self.walker.cx.natural.any))
    }

    #[inline(always)]
    fn survey(
        &mut self,
        _: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        _: &mut Expected,
    ) -> Result<ElementInfo> {
        if side == Side::Key {
            return Ok(survey_of(Builtin::Str.bit(), false));
        }
        if N == 2 && !self.is_known {
            let classes = items.map(|(_, item)| Builtin::of(&item[N - 1]).bit());
            self.classes = classes.fold(Builtins::EMPTY, |all, class| all | class);
            if !self.walker.takes_undeclared(self.classes) {
                return Err(changed());
            }
        }
        Ok(survey_of(self.classes, false))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()> {
        if side == Side::Key {
            write_head(e, Kind::String, place)?;
            return write_string(e, exactly::<PyString>(&item[0]).ok_or_else(changed)?);
        }
        let (walker, classes, value) = (&mut *self.walker, self.classes, &item[N - 1]);
        walker.signals.count(1)?;
        if let Some(written) = Walker::write_common(e, value, classes, place) {
            return written;
        }
        let any = &walker.cx.natural.any;
        if !IS_LEAF {
            if let Some(dict) = exactly(value).filter(|_| Builtin::Dict.is_in(classes)) {
                return walker.write_undeclared_dict(e, dict, any, place);
            }
            let is_list = exactly::<PyList>(value).is_some() && Builtin::List.is_in(classes);
            let is_tuple = || exactly::<PyTuple>(value).is_some_and(|all| !all.is_empty());
            if is_list || Builtin::Tuple.is_in(classes) && is_tuple() {
                return match write_vector(e, value, place, (Builtins::ALL, Expected::ANYTHING)) {
                    Some(written) => written,
                    None => walker.write_undeclared_list(e, value, any, place),
                };
            }
        }
        match Builtin::of(value) {
            class if !class.is_in(classes) => {
                Self::write_replaced(walker, e, value, classes, place)
            }
            Builtin::None => e.write_null(place),
            _ => {
                let to = Target { hint: any, accepted: classes, place, announced: None };
                walker.write_rest(e, value, &to)
            }
        }
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, item: &Self::Item, _: Side) -> Result<()> {
        self.walker.write_alone(e, &item[0], &self.walker.cx.natural.any)
    }

    #[inline(always)]
    fn label(&self, entry: &Self::Item) -> Option<String> {
        key_label(&entry[0])
    }
}
