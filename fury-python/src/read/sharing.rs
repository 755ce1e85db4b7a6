//! Back-references: giving out the object that a tracked value was read into, if it fits.

use fury_core::__private::{Decoder, Kind, Tracked, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use super::{Builder, Id};
use crate::cpython::{Object, allocate};
use crate::plan::class::{Category, Storage};
use crate::plan::hint::{Form, Hint};
use crate::support::error::Carry;

/// By ref id, each with the hint that it was read by. An instance or a tuple that is being read
/// has the hint alone until something needs it, so that only a cycle makes one exist without its fields.
pub(super) type Objects<'t, 'py> = Vec<Option<(Option<Object<'py>>, &'t Hint)>>;

impl<'t, 'py> Builder<'t, 'py> {
    /// Records a mutable object before its content is read, so that cycles find it.
    #[inline(always)]
    pub(super) fn remember(&mut self, id: Id, object: &Object<'py>, hint: &'t Hint) {
        if let Some(id) = id {
            self.remember_as(id, Some(object.clone()), hint);
        }
    }

    /// Records that an instance or a record is about to be read.
    #[inline(always)]
    pub(super) fn reserve(&mut self, id: usize, hint: &'t Hint) {
        self.remember_as(id, None, hint);
    }

    /// Records that a tuple of `len` items is about to be read.
    #[inline(always)]
    pub(super) fn reserve_tuple(&mut self, id: Id, hint: &'t Hint, len: usize) {
        if let Some(id) = id {
            self.reserve(id, hint);
            self.unfinished.tuples.set_len(id, len);
        }
    }

    fn remember_as(&mut self, id: usize, object: Option<Object<'py>>, hint: &'t Hint) {
        let entry = Some((object, hint));
        if id < self.objects.len() {
            self.objects[id] = entry;
        } else {
            self.objects.resize_with(id, || None);
            self.objects.push(entry);
        }
    }

    #[inline]
    pub(super) fn remembered(&self, id: usize) -> Option<(Object<'py>, &'t Hint)> {
        let (object, hint) = self.objects.get(id)?.as_ref()?;
        Some((object.clone()?, hint))
    }

    /// The instance that `id` was reserved for. It is made now, unless a cycle has needed it.
    #[inline]
    pub(super) fn instance(&mut self, id: Id, class: &Py<PyType>) -> Result<Object<'py>> {
        let py = self.cx.py;
        let new = || allocate(class.bind(py), self.cx.imports.empty_tuple.bind(py)).carry();
        match id.and_then(|id| self.objects.get_mut(id)?.as_mut()) {
            Some((Some(instance), _)) => Ok(instance.clone()),
            Some((reserved, _)) => Ok(reserved.insert(new()?).clone()),
            None => new(),
        }
    }

    /// A reference has led back to the value `id`, which is still being read.
    fn close_cycle<F: WireFormat>(&mut self, d: &Decoder<'_, '_, F>, id: usize) -> Result<()> {
        self.unfinished.has_cycle = true;
        let Some(Some((made, hint))) = self.objects.get(id) else { return Ok(()) };
        let (py, hint) = (self.cx.py, *hint);
        let class = match (made, hint.form) {
            (Some(set), Form::Set | Form::FrozenSet) => {
                self.unfinished.waiting.add_partial_set(set, hint.form == Form::FrozenSet);
                return Ok(());
            }
            (Some(_), _) => return Ok(()),
            (None, Form::Tuple | Form::OpenTuple) => py.get_type::<PyTuple>(),
            (None, Form::Class(index)) => {
                let class = self.cx.class(index);
                if class.category == Category::Reduced {
                    return self.make_placeholder(id, class);
                }
                if self.cx.body(class)?.members.storage != Storage::Tuple {
                    return self.instance(Some(id), &class.class).map(drop);
                }
                class.class.bind(py).clone()
            }
            (None, _) => return self.instance(Some(id), &self.cx.imports.record).map(drop),
        };
        let tuple = self.unfilled_tuple(id, &class, d.input.position() + d.input.rest().len())?;
        self.remember(Some(id), &tuple, hint);
        Ok(())
    }

    #[inline]
    pub(super) fn read_shared<F: WireFormat>(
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
        if let Some(copy) = self.copies.get(&key) {
            return d.pass(value).map(|()| copy.clone());
        }
        let copy = d.read_tracked(value, |d, ty| self.read_value(d, ty, hint, None))?;
        self.copies.insert(key, copy.clone());
        Ok(copy)
    }

    /// A value that is open here is being converted. It is read once more, as `hint` has it.
    #[inline]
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
        let reached = d.input.position();
        let object = d.read_tracked(value, |d, ty| {
            if is_open {
                // Counted ahead, since one that holds itself directly would never come to an end.
                d.charge_repeat(reached.saturating_sub(d.input.position()))?;
            }
            self.read_container(d, ty, hint, Some(value.id))
        })?;
        match self.remembered(value.id) {
            Some((known, _)) if known.is(&object) => Ok(object),
            Some((tuple, _)) if self.unfinished.tuples.is_unfilled(&tuple) => {
                self.fill_tuple(d, &tuple, &object).map(|()| tuple)
            }
            Some((inner, read_by)) if self.fits(&inner, read_by, hint)? => Ok(inner),
            _ => {
                self.remember(Some(value.id), &object, hint);
                Ok(object)
            }
        }
    }
}
