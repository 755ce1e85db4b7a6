//! The dispatch on an object's exact class, which serves every built-in and standard value.
//!
//! It writes the same bytes as the general path, and hands anything else over to that.

use fury_core::__private::{Encoder, Kind, Place, TypeRef, ValueInfo, WireFormat};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyString, PyTuple};

use super::bulk::write_buffer;
use super::scalars::write_string;
use super::sequences::numbers_taken;
use super::vectors::write_vector;
use super::{Target, Walker, changed};
use crate::cpython::{Builtin, Builtins, Object, Sequence, exactly, small_int};
use crate::plan::hint::{Form, Hint};

/// What an object of a built-in `class` is written as, where `hint` takes it.
#[inline(always)]
pub(super) fn probe_of(class: Builtin, hint: &Hint) -> ValueInfo {
    let ty = class.bit().first_kind().map(TypeRef::builtin);
    let shared = class.is_container() || ty.is_some() && hint.is_always_tracked();
    ValueInfo { ty, shared, unstable: false }
}

/// Writes what stands before an untracked value, which its target's `accepted` has let through.
#[inline(always)]
pub(super) fn write_head<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    kind: Kind,
    place: Place,
) -> Result<()> {
    e.write_head(place, |_| Ok(ValueInfo::value(TypeRef::builtin(kind))))
}

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes `object`. The caller holds a reference to it of its own, beside its container's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: Target<'t>,
    ) -> Result<()> {
        match Self::write_common(e, object, to.accepted, to.place) {
            Some(written) => written,
            // A copy, so that `to` can stay in registers on the other path.
            None => self.write_rest(e, object, &{ to }),
        }
    }

    /// Writes `object` if it is a `str`, an `int` or a `float`, and that class is `accepted`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_common<F: WireFormat>(
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        accepted: Builtins,
        place: Place,
    ) -> Option<Result<()>> {
        if let Some(text) = exactly::<PyString>(object)
            && Builtin::Str.is_in(accepted)
        {
            return Some(write_head(e, Kind::String, place).and_then(
                #[inline(always)]
                |()| write_string(e, text),
            ));
        }
        if let Some(value) = exactly::<PyInt>(object).and_then(small_int)
            && Builtin::Int.is_in(accepted)
        {
            return Some(write_head(e, Kind::VarInt64, place).map(
                #[inline(always)]
                |()| e.out.var64(value),
            ));
        }
        let float = exactly::<PyFloat>(object).filter(|_| Builtin::Float.is_in(accepted))?;
        Some(write_head(e, Kind::Float64, place).map(|()| e.out.array(float.value().to_le_bytes())))
    }

    /// [`write`](Self::write) as a call, for the places where it would not repay its size.
    #[inline(never)]
    pub(super) fn write_noinline<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: &Target<'t>,
    ) -> Result<()> {
        self.write(e, object, *to)
    }

    #[inline(never)]
    pub(super) fn write_rest<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: &Target<'t>,
    ) -> Result<()> {
        match Builtin::of(object) {
            class if !class.is_in(to.accepted & self.allowed) => self.write_other(e, object, to),
            Builtin::None => e.write_null(to.place),
            Builtin::Bool => write_head(e, Kind::Bool, to.place)
                .map(|()| e.out.byte(object.is(&*PyBool::new(self.cx.py, true)).into())),
            Builtin::Bytes => self.write_exact_bytes(e, object, to.place),
            // Python has one empty tuple, which the general path writes untracked.
            Builtin::Tuple if exactly::<PyTuple>(object).is_some_and(|all| all.is_empty()) => {
                self.write_other(e, object, to)
            }
            Builtin::List | Builtin::Tuple if to.hint.form == Form::Any => {
                self.write_undeclared_list(e, object, to.hint, to.place)
            }
            _ if to.hint.form == Form::Any
                && let Some(dict) = exactly(object) =>
            {
                self.write_undeclared_dict(e, dict, to.hint, to.place)
            }
            Builtin::Dict => self.write_exact_dict(e, object, to),
            class @ (Builtin::List | Builtin::Tuple) => self.write_exact_list(e, object, class, to),
            class => self.write_exact_other(e, object, class, to),
        }
    }

    #[inline(never)]
    fn write_exact_bytes<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        place: Place,
    ) -> Result<()> {
        let bytes = exactly::<PyBytes>(object).ok_or_else(changed)?.as_bytes();
        write_head(e, Kind::Binary, place)?;
        write_buffer(e, bytes, object, true)
    }

    #[inline(never)]
    fn write_exact_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: &Target<'t>,
    ) -> Result<()> {
        let Some(dict) = exactly::<PyDict>(object) else { return self.write_other(e, object, to) };
        let hint = self.content_hint(to.hint, Builtin::Dict);
        self.write_shared(
            e,
            object,
            (TypeRef::builtin(Kind::Map), Some(to.hint)),
            to.place,
            |this, e| this.write_dict(e, dict, hint, to.place.declared),
        )
    }

    /// For a list or a tuple.
    #[inline(never)]
    fn write_exact_list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: Builtin,
        to: &Target<'t>,
    ) -> Result<()> {
        let items = Sequence::of(object).ok_or_else(changed)?;
        let (kind, hint) = (items.kind(), self.content_hint(to.hint, class));
        if let Some(elements) = numbers_taken(e, hint, items.len(), to.place.declared)
            && let Some(written) = write_vector(e, object, to.place, elements)
        {
            return written;
        }
        self.write_shared(
            e,
            object,
            (TypeRef::builtin(kind), Some(to.hint)),
            to.place,
            |this, e| match hint.form {
                Form::Tuple => this.write_tuple(e, items, &hint.args),
                _ => this.write_list(e, items, hint, to.place.declared),
            },
        )
    }

    /// For a set or a standard scalar.
    #[inline(never)]
    fn write_exact_other<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: Builtin,
        to: &Target<'t>,
    ) -> Result<()> {
        let hint = self.content_hint(to.hint, class);
        if !class.is_container() {
            write_head(e, hint.ty.kind, to.place)?;
            return self.write_scalar(e, object, hint, hint.ty.kind);
        }
        let head = (TypeRef::builtin(Kind::Set), Some(to.hint));
        self.write_shared(e, object, head, to.place, |this, e| {
            this.write_set(e, object, hint, to.place.declared)
        })
    }

    /// What `declared` resolves to for a `class` that is among its builtins.
    #[inline(always)]
    fn content_hint(&self, declared: &'t Hint, class: Builtin) -> &'t Hint {
        match declared.form {
            Form::Any => self.cx.natural.of_builtin(class),
            Form::AnyKey => self.cx.natural.as_key(self.cx.natural.of_builtin(class)),
            Form::OneOf => {
                declared.args.iter().find(|option| class.is_in(option.writes)).unwrap_or(declared)
            }
            _ => declared,
        }
    }
}
