//! Writing instances of classes with fields, and records.

use std::sync::Arc;

use fury_core::__private::{
    Encoder, Identity, Kind, Mode, Place, TypeKey, TypeRef, WireFormat, error,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Target, Walker, changed};
use crate::cpython::{Object, class_address, prefetch_attributes};
use crate::plan::class::{Body, Class, Members, Storage};
use crate::plan::hint::Hint;
use crate::plan::record_layout::Layout;
use crate::support::error::{Carry, class_name};

/// The fields that an instance has kept from the message that it was read from.
type Kept<'py> = (Bound<'py, Layout>, Bound<'py, PyDict>);

/// An instance's struct, if it needs no Python code to be written.
#[derive(Clone, Copy)]
pub(super) struct PlainStruct<'t> {
    members: &'t Members,
    pub(super) ty: TypeRef,
    /// The address of the class, if all its instances are so. Otherwise 0.
    class: usize,
}

impl<'t> PlainStruct<'t> {
    /// For an `object` that `hint` has resolved to the class of `body`.
    #[inline(always)]
    pub(super) fn of<F: WireFormat>(
        e: &mut Encoder<'_, F>,
        object: &Object<'_>,
        body: &'t Body,
        hint: &Hint,
    ) -> Result<Option<Self>> {
        let (members, Some(plain)) = (&body.members, &body.plain) else { return Ok(None) };
        if plain.is_conditional && !(hint.ty.tracked && members.are_all_of(object)) {
            return Ok(None);
        }
        let ty = e.cached_type(plain.key, |_| Ok(plain.def.clone()))?;
        let class = if plain.is_conditional { 0 } else { class_address(object) };
        Ok(Some(Self { members, ty, class }))
    }

    #[inline(always)]
    pub(super) fn is_conditional(&self) -> bool {
        self.class == 0
    }

    #[inline(always)]
    pub(super) fn is_class_of(&self, class: usize) -> bool {
        self.class == class
    }
}

impl<'t, 'py> Walker<'t, 'py> {
    /// The struct that `hint` is known to write `object` as, if that is plain.
    #[inline(always)]
    pub(super) fn plain_struct<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
    ) -> Result<Option<PlainStruct<'t>>> {
        let Some((class, hint)) = self.known_class(object, hint) else { return Ok(None) };
        PlainStruct::of(e, object, self.cx.body(class)?, hint)
    }

    #[inline(always)]
    pub(super) fn write_plain_struct<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        &PlainStruct { members, ty, .. }: &PlainStruct<'t>,
        to: &Target<'t>,
    ) -> Result<()> {
        to.check(object, ty)?;
        let head = (ty, members.has_variants.then_some(to.hint));
        self.write_shared(
            e,
            object,
            head,
            to.place,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |this, e| this.write_members(e, object, members, ty),
        )
    }

    #[inline(always)]
    fn write_members<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        members: &'t Members,
        ty: TypeRef,
    ) -> Result<()> {
        self.signals.count(members.hints.len() + 1)?;
        prefetch_attributes(object);
        e.write_fields(ty, move |e, index, place| {
            let (value, _second) = members.get_to_write(object, members.written[index])?;
            let hint = &members.hints[index];
            if hint.ty.kind == Kind::Struct {
                let announced = self.declared_struct(e, hint, !place.framing.typed)?;
                return self.write_other(e, &value, &Target::announced(hint, place, announced));
            }
            self.write(e, &value, Target::new(hint, place))
        })
    }

    /// The type of an instance, which counts the fields that it lacks or has kept.
    #[inline]
    pub(super) fn struct_type<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
    ) -> Result<TypeRef> {
        if self.cx.body(class)?.members.vary() {
            self.varying_type(e, object, class)
        } else {
            e.user_type(class.user)
        }
    }

    fn varying_type<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
    ) -> Result<TypeRef> {
        let body = self.cx.body(class)?;
        if let Some((layout, _)) = self.kept_fields(object, &body.members)? {
            return e.extended_type(class.user, &layout.get().def);
        }
        let Some(present) = present_fields(e, object, class, body)?.0 else {
            return e.user_type(class.user);
        };
        if e.settings.mode == Mode::Consistent || !body.def.evolving {
            return Err(error!(
                Unsupported,
                "a key of {} is absent, which only evolution can say", class.name
            ));
        }
        e.cached_type(class.user.key.with(TypeKey::of_content(&present)), |_| {
            let mut def = Arc::unwrap_or_clone(body.def.clone());
            def.fields = present.iter().map(|index| def.fields[*index].clone()).collect();
            Ok(def.into())
        })
    }

    fn kept_fields(&self, object: &Object<'py>, members: &Members) -> Result<Option<Kept<'py>>> {
        let Some(unknown_holder) = members.unknown_holder else { return Ok(None) };
        let holder = members.get(object, unknown_holder)?;
        if !holder.get_type().is(&self.cx.imports.unknown_fields) {
            return Err(error!(
                TypeMismatch,
                "expected UnknownFields, found {}",
                class_name(&holder)
            ));
        }
        let (layout, fields) = Layout::parts(&holder)?;
        Ok(layout.map(|layout| (layout, fields)))
    }

    /// The struct that a value of `hint` must be if it `is_untyped`, bringing no type meta.
    #[inline(always)]
    pub(super) fn declared_struct<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        hint: &'t Hint,
        is_untyped: bool,
    ) -> Result<Option<TypeRef>> {
        if hint.ty.kind != Kind::Struct || !is_untyped {
            return Ok(None);
        }
        let by_id = || Some(self.cx.registered_as(&Identity::Id(hint.ty.fixed_id?))?.user);
        match hint.ty.local.or_else(by_id) {
            Some(user) => e.user_type(user).map(Some),
            // No value has this type, as only the class that is not registered here could stand.
            None => Ok(Some(TypeRef::builtin(Kind::Object))),
        }
    }

    #[inline]
    pub(super) fn write_field<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        value: &Object<'py>,
        hint: &'t Hint,
        place: Place,
    ) -> Result<()> {
        let announced = self.declared_struct(e, hint, !place.framing.typed)?;
        self.write_noinline(e, value, &Target::announced(hint, place, announced))
    }

    /// Writes the fields of an instance, whose [`struct_type`](Self::struct_type) is `ty`.
    #[inline]
    pub(super) fn write_struct<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
        ty: TypeRef,
    ) -> Result<()> {
        let members = &self.cx.body(class)?.members;
        members.check(object)?;
        if members.storage == Storage::Dict && !object.is_exact_instance_of::<PyDict>() {
            self.check_subclass(object)?;
        }
        if members.vary() {
            return self.write_varying_struct(e, object, class, ty);
        }
        self.write_members(e, object, members, ty)
    }

    fn write_varying_struct<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
        ty: TypeRef,
    ) -> Result<()> {
        let body = self.cx.body(class)?;
        let members = &body.members;
        let (kept, (present, state)) =
            (self.kept_fields(object, members)?, present_fields(e, object, class, body)?);
        // The type of an instance with kept fields has all its own.
        let present = present.filter(|_| kept.is_none() || state.is_none());
        e.write_fields(ty, |e, index, place| {
            let index = present.as_ref().map_or(Some(index), |present| present.get(index).copied());
            let index = index.ok_or_else(changed)?;
            if let Some(state) = state.as_ref().filter(|_| index + 1 == members.written.len()) {
                return self.write_field(e, state, &members.hints[index], place);
            }
            let Some(index) = index.checked_sub(members.written.len()) else {
                let (value, _second) = members.get_to_write(object, members.written[index])?;
                return self.write_field(e, &value, &members.hints[index], place);
            };
            self.write_kept_field(e, kept.as_ref().ok_or_else(changed)?, index, place)
        })?;
        if self.varying_type(e, object, class)? == ty { Ok(()) } else { Err(changed()) }
    }

    fn write_kept_field<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (layout, fields): &Kept<'py>,
        index: usize,
        place: Place,
    ) -> Result<()> {
        let key = layout.get().keys.get(index).ok_or_else(changed)?;
        let value = fields.get_item(key).carry()?.ok_or_else(changed)?;
        let hint = &self.keep(layout).hints()[index];
        self.write_field(e, &value, hint, place)
    }

    fn keep(&mut self, layout: &Bound<'py, Layout>) -> &'t Layout {
        if let Some(recent) =
            self.rare.recent_layout.filter(|recent| std::ptr::eq(*recent, layout.get()))
        {
            return recent;
        }
        let kept = self.layouts.get_or_init(Box::default);
        self.rare.recent_layout.insert(kept[kept.push(layout.clone().unbind())].get())
    }

    pub(super) fn write_record<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        record: &Object<'py>,
        ty: TypeRef,
    ) -> Result<()> {
        if e.settings.mode == Mode::Consistent {
            return Err(error!(
                Unsupported,
                "a Record cannot be written in consistent mode, where nothing would describe it"
            ));
        }
        let parts = Layout::of_record(record)?;
        if e.type_of_def(&parts.0.get().def)? != ty {
            return Err(changed());
        }
        e.write_fields(ty, |e, index, place| self.write_kept_field(e, &parts, index, place))
    }
}

impl Members {
    /// Fails if the instance holds something that would not be written.
    #[inline]
    pub(super) fn check(&self, object: &Object<'_>) -> Result<()> {
        match &self.before_writing {
            Some(check) => check.bind(object.py()).call1((object,)).carry().map(drop),
            None => Ok(()),
        }
    }
}

/// The indexes of the fields that an instance writes, unless it is all, and its kept state.
fn present_fields<'py, F: WireFormat>(
    e: &Encoder<'_, F>,
    object: &Object<'py>,
    class: &Class,
    body: &Body,
) -> Result<(Option<Vec<usize>>, Option<Object<'py>>)> {
    let Some(kept) = &body.members.state else {
        return Ok((present_keys(object, class, &body.members)?, None));
    };
    let (state, last) =
        (kept.get.bind(object.py()).call1((object,)).carry()?, body.members.written.len() - 1);
    let present = match e.settings.mode != Mode::Consistent && body.def.evolving {
        true if kept.is_alone => Some(vec![last]),
        true if state.is_none() => Some((0..last).collect()),
        _ => None,
    };
    Ok((present, Some(state)))
}

/// For a `TypedDict` that lacks some optional keys, the indexes of the fields that it has.
pub(super) fn present_keys(
    object: &Object<'_>,
    class: &Class,
    members: &Members,
) -> Result<Option<Vec<usize>>> {
    if members.storage != Storage::Dict {
        return Ok(None);
    }
    let mut present = Vec::with_capacity(members.written.len());
    for (index, member) in members.written.iter().map(|at| &members.all[*at]).enumerate() {
        let key = &member.attribute.name;
        if object.contains(key).carry()? {
            present.push(index);
        } else if !member.may_be_absent {
            return Err(error!(MissingField, "the dict lacks the key {key} of {}", class.name));
        }
    }
    if object.len().carry()? != present.len() {
        return Err(error!(Inexact, "the dict has a key that {} does not declare", class.name));
    }
    Ok((present.len() < members.written.len()).then_some(present))
}
