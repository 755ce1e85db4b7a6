//! Back-references: giving out the object that a tracked value was read into, if it fits.

use fury_core::__private::{Decoder, Kind, Tracked, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use super::{Builder, Id};
use crate::cpython::{Object, new};
use crate::plan::class::{Category, Storage};
use crate::plan::hint::{Form, Hint};

/// What a tracked value has been read into, and by which hint.
pub(super) enum Entry<'t, 'py> {
    /// It was skipped, or is a scalar or an adapter's value that is still being read.
    Unknown,
    /// An instance, or a tuple of so many items, that is being read. It is not made until something
    /// needs it, so that only a cycle sees one without its content.
    Reserved(&'t Hint, u32),
    Made(Object<'py>, &'t Hint),
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Records a mutable object before its content is read, so that cycles find it.
    #[inline(always)]
    pub(super) fn remember(&mut self, id: Id, object: &Object<'py>, hint: &'t Hint) {
        if let Some(id) = id {
            self.objects[id] = Entry::Made(object.clone(), hint);
        }
    }

    /// Records that an instance, a record or a tuple of `len` items is about to be read.
    #[inline(always)]
    pub(super) fn reserve(&mut self, id: Id, hint: &'t Hint, len: usize) {
        if let Some(id) = id {
            self.objects[id] = Entry::Reserved(hint, len as u32);
        }
    }

    #[inline]
    pub(super) fn remembered(&self, id: usize) -> Option<(Object<'py>, &'t Hint)> {
        match self.objects.get(id)? {
            Entry::Made(object, hint) => Some((object.clone(), hint)),
            _ => None,
        }
    }

    /// The instance that `id` was reserved for. It is made now, unless a cycle has needed it.
    #[inline(always)]
    pub(super) fn instance(&mut self, id: Id, class: &Py<PyType>) -> Result<Object<'py>> {
        let (py, entry) = (self.cx.py, id.and_then(|id| self.objects.get_mut(id)));
        if let Some(Entry::Made(instance, _)) = entry {
            return Ok(instance.clone());
        }
        let instance =
            new::instance::<PyAny>(class.bind(py), self.cx.imports.empty_tuple.bind(py))?;
        if let Some(entry) = entry
            && let Entry::Reserved(hint, _) = *entry
        {
            *entry = Entry::Made(instance.clone(), hint);
        }
        Ok(instance)
    }

    /// A reference has led back to the value `id`, which is still being read.
    fn close_cycle<F: WireFormat>(&mut self, d: &Decoder<'_, '_, F>, id: usize) -> Result<()> {
        self.has_cycle = true;
        let (hint, len) = match self.objects.get(id) {
            Some(Entry::Reserved(hint, len)) => (*hint, *len as usize),
            Some(Entry::Made(set, hint)) if matches!(hint.form, Form::Set | Form::FrozenSet) => {
                self.unfinished.waiting.add_partial_set(set, hint.form == Form::FrozenSet);
                return Ok(());
            }
            _ => return Ok(()),
        };
        let py = self.cx.py;
        let class = match hint.form {
            Form::Tuple | Form::OpenTuple => py.get_type::<PyTuple>(),
            Form::Class(index) => {
                let class = self.cx.class(index);
                if class.category == Category::Reduced {
                    return self.make_placeholder(id, class);
                }
                if self.cx.body(class)?.members.storage != Storage::Tuple {
                    return self.instance(Some(id), &class.class).map(drop);
                }
                class.class.bind(py).clone()
            }
            _ => return self.instance(Some(id), &self.cx.imports.record).map(drop),
        };
        let tuple = self.unfilled_tuple(len, &class, d.input.position() + d.input.rest().len())?;
        self.remember(Some(id), &tuple, hint);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn read_shared<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        if !value.is_here || value.id != self.objects.len() || d.is_open(value) {
            return self.read_again(d, value, hint);
        }
        self.objects.push(Entry::Unknown);
        let object = d.read_tracked(
            Tracked { is_here: true, ..value },
            #[cfg_attr(not(debug_assertions), inline(always))]
            |d, ty| self.read_container(d, ty, hint, Some(value.id)),
        )?;
        match &mut self.objects[value.id] {
            Entry::Made(known, _) if known.is(&object) => Ok(object),
            Entry::Made(..) => self.settle(d, value.id, object, hint),
            entry => {
                *entry = Entry::Made(object.clone(), hint);
                Ok(object)
            }
        }
    }

    /// Reads a back-reference, or a value whose bytes have been passed before.
    #[inline(never)]
    fn read_again<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let is_open = d.is_open(value);
        if is_open {
            self.close_cycle(d, value.id)?;
        }
        let Some((object, read_by)) = self.remembered(value.id) else {
            return self.read_first_use(d, value, hint, is_open);
        };
        if is_open && self.unfinished.waiting.partial_set(&object).is_some() {
            self.freeze_if_wanted(&object, read_by, hint)?;
        }
        if self.fits(&object, read_by, hint)? {
            return d.pass(value).map(|()| object);
        }
        if is_open {
            let expected = self.cx.name_of(hint);
            return Err(error!(Reference, "a cycle leads back to a value that is no {expected}"));
        }
        self.read_converted(d, value, hint)
    }

    /// An undeclared set that is still being read cannot be copied, but it can become a frozenset.
    #[cold]
    fn freeze_if_wanted(
        &mut self,
        set: &Object<'py>,
        read_by: &Hint,
        hint: &'t Hint,
    ) -> Result<()> {
        let (hint, natural) = (self.cx.unfold(hint)?, self.cx.natural.of_kind(Kind::Set));
        let options = hint.options();
        if natural.is_some_and(|natural| std::ptr::eq(natural, read_by))
            && options.iter().any(|option| matches!(option.form, Form::FrozenSet | Form::AnyKey))
        {
            self.unfinished.waiting.add_partial_set(set, true);
        }
        Ok(())
    }

    /// Reads a value again: as a copy of another type, or to find the error and its place.
    #[inline(never)]
    fn read_converted<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let key = [value.id, std::ptr::from_ref(hint).addr()];
        if let Some(copy) = self.rare.copies.get(&key) {
            return d.pass(value).map(|()| copy.clone());
        }
        let copy = d.read_tracked(value, |d, ty| self.read_value(d, ty, hint, None))?;
        self.rare.copies.insert(key, copy.clone());
        Ok(copy)
    }

    /// A value that is open here is being converted. It is read once more, as `hint` has it.
    #[inline(never)]
    fn read_first_use<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
        hint: &'t Hint,
        is_open: bool,
    ) -> Result<Object<'py>> {
        if is_open && hint.form == Form::Adapter {
            return Err(error!(
                Reference,
                "a cycle leads back to a value that an adapter converts"
            ));
        }
        if self.objects.len() <= value.id {
            self.objects.resize_with(value.id + 1, || Entry::Unknown);
        }
        let reached = d.input.position();
        let object = d.read_tracked(value, |d, ty| {
            if is_open {
                // Counted ahead, since one that holds itself directly would never come to an end.
                d.charge_repeat(reached.saturating_sub(d.input.position()))?;
            }
            self.read_value(d, ty, hint, Some(value.id))
        })?;
        self.settle(d, value.id, object, hint)
    }

    /// The object for the value `id`, which has just been read as `object`. A cycle may have made
    /// another meanwhile.
    #[inline(never)]
    fn settle<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        id: usize,
        object: Object<'py>,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        match self.remembered(id) {
            Some((known, _)) if known.is(&object) => Ok(object),
            Some((tuple, _)) if self.unfinished.tuples.is_unfilled(&tuple) => {
                self.fill_tuple(d, &tuple, &object).map(|()| tuple)
            }
            Some((inner, read_by)) if self.fits(&inner, read_by, hint)? => Ok(inner),
            _ => {
                self.remember(Some(id), &object, hint);
                Ok(object)
            }
        }
    }
}
