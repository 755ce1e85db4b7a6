//! Reading instances of classes with fields, and records.

use fury_core::__private::{
    self as core, Decoder, Kind, WireFormat, WireType, error, missing_field,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::finishing::Finishing;
use super::{Builder, Id};
use crate::cpython::{Attribute, Object, exactly, new};
use crate::plan::Context;
use crate::plan::class::{Class, Member, Members, Storage};
use crate::plan::hint::Hint;
use crate::plan::record_layout::Layout;
use crate::support::error::{Carry, key_label};

impl<'t, 'py> Builder<'t, 'py> {
    #[inline]
    pub(super) fn read_struct<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
        id: Id,
    ) -> Result<Object<'py>> {
        self.build(class, id, |this, members, first| match members.storage {
            // Where nothing declared them, these two were written as the built-ins that they are.
            Storage::Dict if ty.kind == Kind::Map => this.read_members_by_key(d, ty, class, first),
            Storage::Tuple if ty.kind.is_list() => {
                this.read_members_in_order(d, ty, members, first)
            }
            _ => this.read_members(d, ty, class, members, first),
        })
    }

    /// Makes an instance without calling its `__init__`. `read` puts the members that the message
    /// has into `values`, from the index that it is given.
    #[inline]
    pub(super) fn build(
        &mut self,
        class: &'t Class,
        id: Id,
        read: impl FnOnce(&mut Self, &'t Members, usize) -> Result<()>,
    ) -> Result<Object<'py>> {
        let (py, members) = (self.cx.py, &self.cx.body(class)?.members);
        self.signals.count(members.all.len() + 1)?;
        let first = self.values.len();
        self.values.resize_with(first + members.all.len(), || None);
        let dict = (members.storage == Storage::Dict).then(|| PyDict::new(py).into_any());
        if let Some(dict) = &dict {
            self.remember(id, dict, &class.hint);
        }
        let watched = id.filter(|_| members.storage == Storage::Attributes);
        if let Some(id) = watched {
            self.reserve(Some(id), &class.hint, 0);
            self.instances.push((id, class, first));
        } else if members.storage == Storage::Tuple {
            self.reserve(id, &class.hint, members.all.len());
        }

        read(self, members, first)?;

        if watched.is_some() {
            self.instances.pop();
            self.up_to_date = self.up_to_date.min(self.instances.len().saturating_sub(1));
        }
        let instance = match members.storage {
            Storage::Attributes => self.instance(id, &class.class)?,
            _ => dict.unwrap_or_else(|| py.None().into_bound(py)),
        };
        if let Some(kept) = &members.state
            && let Some(state) =
                self.values.last_mut().and_then(Option::take).filter(|state| !state.is_none())
        {
            if kept.is_alone {
                self.values.truncate(first);
            }
            let instance = self.assemble(instance, class, members, first)?;
            if kept.is_attributes
                && exactly::<PyDict>(&state).is_some_and(|all| all.is_empty())
                && !self.has_cycle
            {
                return Ok(instance);
            }
            let arguments = PyTuple::new(py, [&instance, &state]).carry()?;
            return self.give_state(kept.set.bind(py), arguments).map(|()| instance);
        }
        // A setter that copies a set which is still empty must be given it again.
        let sets_again = members.has_setters && self.is_waiting();
        if members.after_reading.is_some() || sets_again {
            return self.assemble_and_finish(instance, class, members, first);
        }
        self.assemble(instance, class, members, first)
    }

    #[inline(never)]
    fn assemble_and_finish(
        &mut self,
        instance: Object<'py>,
        class: &Class,
        members: &'t Members,
        first: usize,
    ) -> Result<Object<'py>> {
        let read = self.values[first..].into();
        let instance = self.assemble(instance, class, members, first)?;
        self.finish_instance(Finishing { members, instance: instance.clone(), read })?;
        Ok(instance)
    }

    /// Moves the members from `values` into the instance, in the order of the class.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assemble(
        &mut self,
        instance: Object<'py>,
        class: &Class,
        members: &Members,
        first: usize,
    ) -> Result<Object<'py>> {
        let mut done = 0;
        if members.storage == Storage::Attributes {
            let attributes = members.all.iter().map(|member| &member.attribute);
            done = Attribute::set_all(&instance, attributes.zip(&mut self.values[first..]));
        }
        let instance = match done + usize::from(members.state.is_some()) == members.all.len() {
            true if members.storage == Storage::Attributes => instance,
            _ => self.assemble_rest(instance, (class, members), first, done)?,
        };
        self.values.truncate(first);
        Ok(instance)
    }

    /// Goes on after the first `done` members, with those that are absent or need a call.
    #[inline(never)]
    fn assemble_rest(
        &mut self,
        instance: Object<'py>,
        (class, members): (&Class, &Members),
        first: usize,
        done: usize,
    ) -> Result<Object<'py>> {
        let (cx, py, values) = (self.cx, self.cx.py, &mut self.values[first..]);
        for (index, (member, place)) in members.all.iter().zip(&mut *values).enumerate().skip(done)
        {
            let value = match place.take() {
                Some(value) => value,
                None if member.may_be_absent => continue,
                None => absent_member(
                    cx,
                    &instance,
                    class,
                    member,
                    members.unknown_holder == Some(index),
                )?,
            };
            match (members.storage, exactly::<PyDict>(&instance)) {
                (Storage::Attributes, _) => member.attribute.set(&instance, value).carry()?,
                (_, Some(dict)) => drop(new::insert(dict, member.attribute.name.bind(py), &value)?),
                _ => *place = Some(value),
            }
        }
        if members.storage != Storage::Tuple {
            return Ok(instance);
        }
        let arguments = (new::tuple(py, values)?,).into_pyobject(py).carry()?;
        new::instance::<PyTuple>(class.class.bind(py), &arguments)
    }

    #[inline]
    pub(super) fn read_members<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
        members: &'t Members,
        first: usize,
    ) -> Result<()> {
        let (plan, mut unknown) = (d.plan(ty, Some(class.user))?, Vec::new());
        let layout = d.read_fields(plan, |d, step| {
            let target = usize::from(step.target);
            if let Some(hint) = members.hints.get(target) {
                self.values[first + members.written[target]] = Some(self.read(d, step.slot, hint)?);
            } else if members.unknown_holder.is_some() {
                unknown.push(self.read_undeclared(d, step.slot)?);
            } else {
                d.skip(step.slot)?;
            }
            Ok(())
        })?;
        if let Some(unknown_holder) = members.unknown_holder
            && d.unknown_fields(layout).extends_reader()
        {
            let holder = self.instance(None, &self.cx.imports.unknown_fields)?;
            self.fill_holder(d, &holder, layout, unknown)?;
            self.values[first + unknown_holder] = Some(holder);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn read_undeclared<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: core::Slot,
    ) -> Result<Object<'py>> {
        self.read_noinline(d, slot, &self.cx.natural.any)
    }

    #[inline(never)]
    pub(super) fn read_members_in_order<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        members: &'t Members,
        first: usize,
    ) -> Result<()> {
        let items = self.values.len();
        self.read_items(d, ty, (&members.hints, true), None)?;
        for (at, index) in members.written.iter().enumerate() {
            self.values.swap(first + index, items + at);
        }
        self.values.truncate(items);
        Ok(())
    }

    #[inline(never)]
    fn read_members_by_key<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
        first: usize,
    ) -> Result<()> {
        let body = self.cx.body(class)?;
        let members = &body.members;
        d.read_map(ty, |d, len| {
            d.read_entries(ty, len, |d, index, key, slot| {
                let key = self
                    .read_noinline(d, key, &self.cx.natural.str)
                    .map_err(|e| e.in_entry(index, None))?;
                let is_named =
                    |at: &usize| key.eq(&members.all[*at].attribute.name).unwrap_or(false);
                let read = match members.written.iter().position(is_named) {
                    Some(field) if self.values[first + members.written[field]].is_some() => {
                        Err(d.repeated(ty))
                    }
                    Some(field) => self
                        .read_noinline(d, slot, &members.hints[field])
                        .map(|value| self.values[first + members.written[field]] = Some(value)),
                    None if body.def.strict => {
                        Err(error!(Unknown, "{} is strict and lacks this key", class.name))
                    }
                    None => d.skip(slot),
                };
                read.map_err(|error| error.in_entry(index, key_label(&key)))
            })
        })
    }

    #[inline(never)]
    pub(super) fn read_record<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let (plan, mut values) = (d.plan(ty, None)?, Vec::new());
        self.reserve(id, hint, 0);
        let layout = d.read_fields(plan, |d, step| {
            self.read_undeclared(d, step.slot).map(|v| values.push(v))
        })?;
        self.signals.count(values.len() + 1)?;
        let record = self.instance(id, &self.cx.imports.record)?;
        let identity = self.identity(d, ty)?;
        self.cx.imports.record_identity.set(&record, identity).carry()?;
        self.fill_holder(d, &record, layout, values).map(|()| record)
    }

    /// Gives a `Record` or an `UnknownFields` the `values` of the fields that no class took.
    fn fill_holder<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        holder: &Object<'py>,
        read_as: core::Layout,
        values: Vec<Object<'py>>,
    ) -> Result<()> {
        let (py, known) = (self.cx.py, self.cx.imports);
        let layout = match self.rare.layouts.get(&read_as) {
            Some(layout) => layout.clone(),
            None => {
                let layout = Layout::new(py, d.unknown_fields(read_as)).carry()?;
                self.rare.layouts.entry(read_as).or_insert(layout).clone()
            }
        };
        let fields = PyDict::new(py);
        layout
            .get()
            .keys
            .iter()
            .zip(values)
            .try_for_each(|(key, value)| fields.set_item(key, value))
            .carry()?;
        known.holder_fields.set(holder, fields.into_any()).carry()?;
        known.holder_layout.set(holder, layout.into_any()).carry()
    }
}

/// The value of a member that the message lacks.
#[cold]
fn absent_member<'py>(
    cx: Context<'_, 'py>,
    instance: &Object<'py>,
    class: &Class,
    member: &Member,
    holds_unknown: bool,
) -> Result<Object<'py>> {
    let (py, owner, name) = (cx.py, &class.name, &member.attribute.name);
    let value = match &member.default {
        _ if holds_unknown => cx.imports.unknown_fields.bind(py).call0().carry(),
        Some(default) => default.bind(py).call1((instance,)).carry(),
        None if member.takes_none => Ok(py.None().into_bound(py)),
        None => return Err(missing_field(owner, &name.to_string())),
    };
    value.map_err(|error| error.in_field(owner, name))
}
