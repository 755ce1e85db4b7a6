//! Back-references: giving out the object that a tracked value was read into, if it fits.

use fury_core::__private::{Decoder, Tracked, WireFormat, error};
use fury_core::Result;
use hashbrown::HashSet;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PyString,
    PyTuple,
};

use super::{Builder, Id};
use crate::class::StandIn;
use crate::cpython::{Object, class_address};
use crate::error::Carry;
use crate::hint::{Form, Hint, type_code};

#[derive(Default)]
pub(super) struct Objects<'t, 'py> {
    /// By ref id, each with the hint that it was read by.
    by_id: Vec<Option<(Object<'py>, &'t Hint)>>,
    /// The ids and hint addresses for which the content has been checked.
    checked: HashSet<(usize, usize)>,
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Records a mutable object before its content is read, so that cycles find it.
    #[inline(always)]
    pub(super) fn remember(&mut self, id: Id, object: &Object<'py>, hint: &'t Hint) {
        if let Some(id) = id {
            self.remember_as(id, object, hint);
        }
    }

    fn remember_as(&mut self, id: usize, object: &Object<'py>, hint: &'t Hint) {
        let (by_id, entry) = (&mut self.objects.by_id, Some((object.clone(), hint)));
        if id < by_id.len() {
            by_id[id] = entry;
        } else {
            by_id.resize_with(id, || None);
            by_id.push(entry);
        }
    }

    #[inline]
    fn remembered(&self, id: usize) -> Option<&(Object<'py>, &'t Hint)> {
        self.objects.by_id.get(id)?.as_ref()
    }

    #[inline]
    pub(super) fn read_shared<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let is_open = d.is_open(value);
        self.unfinished.has_cycle |= is_open;
        let Some((object, read_by)) = self.remembered(value.id).cloned() else {
            return self.read_first_sight(d, value, hint, is_open);
        };
        if self.fits(&object, read_by, value.id, hint)? {
            return d.pass(value).map(|()| object);
        }
        if is_open {
            let expected = self.cx.name_of(hint);
            return Err(error!(Reference, "a cycle leads back to a value that is no {expected}"));
        }
        // It is read again: as a converted copy, or to find the error and its place.
        d.read_tracked(value, |d, ty| self.read_value(d, ty, hint, None))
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
        let object =
            d.read_tracked(value, |d, ty| self.read_container(d, ty, hint, Some(value.id)))?;
        match self.remembered(value.id).cloned() {
            Some((known, _)) if known.is(&object) => Ok(object),
            Some((inner, read_by)) if self.fits(&inner, read_by, value.id, hint)? => Ok(inner),
            _ => {
                self.remember(Some(value.id), &object, hint);
                Ok(object)
            }
        }
    }

    /// Whether an object that was read by one hint can stand where another is declared.
    #[inline]
    fn fits(
        &mut self,
        object: &Object<'py>,
        read_by: &Hint,
        id: usize,
        hint: &'t Hint,
    ) -> Result<bool> {
        match hint.form {
            Form::Any => Ok(true),
            Form::Class(index)
                if class_address(object) == self.cx.class(index).class.as_ptr().addr() =>
            {
                Ok(true)
            }
            _ if std::ptr::eq(read_by, hint) => Ok(true),
            _ => self.fits_by_content(object, read_by, id, hint),
        }
    }

    fn fits_by_content(
        &mut self,
        object: &Object<'py>,
        read_by: &Hint,
        id: usize,
        hint: &'t Hint,
    ) -> Result<bool> {
        if let (Some(made), Some(wanted)) = (&read_by.conversion, &hint.conversion) {
            return Ok(made.from_repr.is(&wanted.from_repr));
        }
        let key = (id, std::ptr::from_ref(hint).addr());
        if self.objects.checked.contains(&key) {
            return Ok(true);
        }
        let fits = hint.form != Form::Adapter && self.conforms(object, hint)?;
        self.objects.checked.extend(fits.then_some(key));
        Ok(fits)
    }

    /// Whether reading by `hint` could have given `object`. This goes no deeper than the hint.
    fn conforms(&self, object: &Object<'py>, hint: &Hint) -> Result<bool> {
        if object.is_none() {
            return Ok(hint.takes_none);
        }
        let all = |items: &Object<'py>, hint: &Hint| -> Result<bool> {
            for item in items.try_iter().carry()?.take_while(|_| hint.form != Form::Any) {
                if !self.conforms(&item.carry()?, hint)? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let (py, known) = (self.cx.py, self.cx.known);
        Ok(match hint.form {
            Form::Any => true,
            // A tuple that was read as no key holds a set where a key would hold a frozenset.
            Form::AnyKey if object.is_instance_of::<PyTuple>() => object.hash().is_ok(),
            Form::AnyKey => !object.is_instance_of::<PyList>() && !object.is_instance_of::<PySet>(),
            Form::OneOf => {
                hint.args.iter().any(|option| matches!(self.conforms(object, option), Ok(true)))
            }
            Form::Class(index) => self.cx.is_instance(object, self.cx.class(index))?,
            Form::InstanceOf(index) => {
                object.is_instance(self.cx.class(index).class.bind(py)).carry()?
            }
            Form::Adapter => hint.conversion.as_ref().is_some_and(|c| object.get_type().is(&c.cls)),
            Form::Bool => object.is_instance_of::<PyBool>(),
            Form::Number if hint.ty.kind.is_float() => object.is_instance_of::<PyFloat>(),
            Form::Int | Form::Number => object.is_exact_instance_of::<PyInt>(),
            Form::Str => object.is_instance_of::<PyString>(),
            Form::Bytes => object.is_instance_of::<PyBytes>(),
            Form::ByteArray => object.is_instance_of::<PyByteArray>(),
            Form::AnyArray => object.get_type().is(&known.array),
            Form::Array => match type_code(hint.ty.kind) {
                Some(code) => object.getattr("typecode").and_then(|c| c.eq(code)).unwrap_or(false),
                None => object.is_instance_of::<PyList>(),
            },
            Form::List => object.is_instance_of::<PyList>() && all(object, &hint.args[0])?,
            Form::Set => object.is_instance_of::<PySet>() && all(object, &hint.args[0])?,
            Form::FrozenSet => {
                object.is_instance_of::<PyFrozenSet>() && all(object, &hint.args[0])?
            }
            Form::OpenTuple => object.is_instance_of::<PyTuple>() && all(object, &hint.args[0])?,
            Form::Tuple => object.cast::<PyTuple>().is_ok_and(|tuple| {
                let mut pairs = tuple.iter().zip(&hint.args);
                tuple.len() == hint.args.len()
                    && pairs.all(|(item, hint)| matches!(self.conforms(&item, hint), Ok(true)))
            }),
            Form::Dict => match object.cast::<PyDict>() {
                Ok(dict) => {
                    all(&dict.keys(), &hint.args[0])? && all(&dict.values(), &hint.args[1])?
                }
                Err(_) => false,
            },
            Form::Bulk(_) => matches!(
                self.cx.class_of(&object.get_type())?.stand_in,
                Some(StandIn::Builtin(plain)) if plain.form == hint.form
            ),
            Form::Decimal => object.get_type().is(&known.decimal),
            Form::Uuid => object.get_type().is(&known.uuid),
            Form::Duration | Form::Timestamp | Form::Date | Form::Time | Form::MemoryView => {
                object.get_type().name().carry()? == hint.name()
            }
            _ => false,
        })
    }
}
