//! Back-references: giving out the object that a tracked value was read into, if it fits.

use fury_core::__private::{Decoder, Tracked, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::{Builder, Id};
use crate::cpython::{Object, allocate};
use crate::error::Carry;
use crate::hint::{Form, Hint};

/// By ref id, each with the hint that it was read by. An instance that is being read has the hint
/// alone until something needs it, so that only a cycle makes one exist without its fields.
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
    fn remembered(&self, id: usize) -> Option<(Object<'py>, &'t Hint)> {
        let (object, hint) = self.objects.get(id)?.as_ref()?;
        Some((object.clone()?, hint))
    }

    /// The instance that `id` was reserved for. It is made now, unless a cycle has needed it.
    #[inline]
    pub(super) fn instance(&mut self, id: Id, class: &Py<PyType>) -> Result<Object<'py>> {
        let py = self.cx.py;
        let new = || allocate(class.bind(py), self.cx.known.empty_tuple.bind(py)).carry();
        match id.and_then(|id| self.objects.get_mut(id)?.as_mut()) {
            Some((Some(instance), _)) => Ok(instance.clone()),
            Some((reserved, _)) => Ok(reserved.insert(new()?).clone()),
            None => new(),
        }
    }

    /// A reference has led back to the value `id`, which is still being read.
    fn close_cycle(&mut self, id: usize) -> Result<()> {
        self.unfinished.has_cycle = true;
        let class = match self.objects.get(id) {
            Some(Some((None, Hint { form: Form::Class(index), .. }))) => {
                &self.cx.class(*index).class
            }
            Some(Some((None, _))) => &self.cx.known.record,
            _ => return Ok(()),
        };
        self.instance(Some(id), class).map(drop)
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
            self.close_cycle(value.id)?;
        }
        let Some((object, read_by)) = self.remembered(value.id) else {
            return self.read_first_sight(d, value, hint, is_open);
        };
        if self.fits(&object, read_by, hint)? {
            return d.pass(value).map(|()| object);
        }
        if is_open {
            let expected = self.cx.name_of(hint);
            return Err(error!(Reference, "a cycle leads back to a value that is no {expected}"));
        }
        self.read_converted(d, value, hint)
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

    /// A tuple or frozenset cannot exist before its content. A reference to one that is open reads
    /// it once more, which ends at the mutable objects on the way back to it, and then both
    /// readings give the object that the inner one made.
    #[inline]
    fn read_first_sight<F: WireFormat>(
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
            Some((inner, read_by)) if self.fits(&inner, read_by, hint)? => Ok(inner),
            _ => {
                self.remember(Some(value.id), &object, hint);
                Ok(object)
            }
        }
    }
}
