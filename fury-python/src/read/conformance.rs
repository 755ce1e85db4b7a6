//! Whether an object that was read by one hint can stand where another is declared.

use fury_core::__private::number::Number;
use fury_core::__private::{Kind, error};
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PyString,
    PyTuple,
};

use super::Builder;
use crate::cpython::Object;
use crate::plan::class::{Category, Class, StandIn, Storage};
use crate::plan::hint::{Form, Hint, type_code};
use crate::support::error::Carry;
use crate::support::stack::with_stack;

#[derive(Default)]
pub(super) struct Verdicts<'t, 'py> {
    /// By the addresses of an object and a hint, so that no content is looked at twice. The object
    /// is held to keep its address.
    known: HashMap<[usize; 2], (Object<'py>, bool)>,
    /// What has been accepted although a cycle may have left it unfinished.
    provisional: Vec<(Object<'py>, &'t Hint)>,
    is_final: bool,
}

impl<'t, 'py> Builder<'t, 'py> {
    #[inline]
    pub(super) fn fits(
        &mut self,
        object: &Object<'py>,
        read_by: &Hint,
        hint: &'t Hint,
    ) -> Result<bool> {
        match hint.form {
            Form::Any => Ok(true),
            Form::Class(_) if read_by.form == hint.form => Ok(true),
            _ if std::ptr::eq(read_by, hint) => Ok(true),
            _ => self.fits_otherwise(object, read_by, hint),
        }
    }

    fn fits_otherwise(
        &mut self,
        object: &Object<'py>,
        read_by: &Hint,
        hint: &'t Hint,
    ) -> Result<bool> {
        if hint.covers(read_by) {
            return Ok(true);
        }
        let hint = self.cx.unfold(hint)?;
        if hint.form == Form::Adapter {
            return Ok(hint.converts_like(read_by) && self.holds_repr(object, hint)?);
        }
        let known = self.rare.verdicts.known.len();
        let fits = self.conforms(object, hint)?;
        if fits && self.has_cycle && self.rare.verdicts.known.len() > known {
            self.rare.verdicts.provisional.push((object.clone(), hint));
        }
        Ok(fits)
    }

    /// Looks again at what was accepted in a cycle, now that it has all its content.
    pub(super) fn confirm_verdicts(&mut self) -> Result<()> {
        self.rare.verdicts.known.clear();
        self.rare.verdicts.is_final = true;
        for (object, hint) in std::mem::take(&mut self.rare.verdicts.provisional) {
            if !self.conforms(&object, hint)? {
                let expected = self.cx.name_of(hint);
                return Err(error!(Reference, "a cycle shares a value that is no such {expected}"));
            }
        }
        Ok(())
    }

    /// Whether reading by `hint` could have given `object`.
    fn conforms(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<bool> {
        if object.is_none() {
            return self.cx.takes_none(hint);
        }
        let hint = self.cx.unfold(hint)?;
        let declares_content = match hint.form {
            Form::Class(index) => self.has_variants(index)?,
            // A tuple that was read as no key holds a set where a key would hold a frozenset.
            Form::AnyKey => object.is_instance_of::<PyTuple>(),
            Form::Array => object.is_instance_of::<PyList>(),
            _ => !hint.args.is_empty(),
        };
        Ok(self.is_of_class(object, hint)?
            && (!declares_content || self.verdict_on_content(object, hint)?))
    }

    fn verdict_on_content(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<bool> {
        let key = [object.as_ptr().addr(), std::ptr::from_ref(hint).addr()];
        if let Some((_, verdict)) = self.rare.verdicts.known.get(&key) {
            return Ok(*verdict);
        }
        // A cycle that leads back here holds if all else does.
        self.rare.verdicts.known.insert(key, (object.clone(), true));
        if hint.form != Form::OneOf && self.unfinished.tuples.is_unfilled(object) {
            return Ok(true);
        }
        self.signals.count(1)?;
        let verdict = with_stack(|| self.has_content(object, hint))?;
        self.rare.verdicts.known.insert(key, (object.clone(), verdict));
        Ok(verdict)
    }

    /// Whether the class of an instance leaves the types of its members open.
    fn has_variants(&self, index: usize) -> Result<bool> {
        let class = self.cx.class(index);
        Ok(class.category == Category::Struct
            && (!class.target.is(&class.class)
                || self.cx.body(class)?.members.storage == Storage::Dict))
    }

    /// The part of [`conforms`](Self::conforms) that looks at no other object.
    fn is_of_class(&self, object: &Object<'py>, hint: &Hint) -> Result<bool> {
        let (py, known) = (self.cx.py, self.cx.imports);
        let is_frozen = || {
            object.is_instance_of::<PyFrozenSet>()
                || self.has_cycle && self.unfinished.waiting.partial_set(object) == Some(true)
        };
        let is_set = || object.is_instance_of::<PySet>() && !is_frozen();
        Ok(match hint.form {
            Form::Any | Form::OneOf => true,
            Form::AnyKey => !object.is_instance_of::<PyList>() && !is_set(),
            Form::Class(index) => self.cx.is_instance(object, self.cx.class(index))?,
            Form::InstanceOf(index) => {
                object.is_instance(self.cx.class(index).class.bind(py)).carry()?
            }
            Form::Adapter => hint.conversion.as_ref().is_some_and(|c| object.get_type().is(&c.cls)),
            Form::Bool => object.is_instance_of::<PyBool>(),
            Form::Int => object.is_exact_instance_of::<PyInt>(),
            Form::Number => is_number(object, hint.ty.kind),
            Form::Str => object.is_instance_of::<PyString>(),
            Form::Bytes => object.is_instance_of::<PyBytes>(),
            Form::ByteArray => object.is_instance_of::<PyByteArray>(),
            Form::AnyArray => object.get_type().is(&known.array),
            Form::Array => match type_code(hint.ty.kind) {
                Some(code) => {
                    object.get_type().is(&known.array)
                        && object.getattr("typecode").and_then(|own| own.eq(code)).carry()?
                }
                None => object.is_instance_of::<PyList>(),
            },
            Form::List => object.is_instance_of::<PyList>(),
            Form::Set => is_set(),
            Form::FrozenSet => is_frozen(),
            Form::OpenTuple => object.is_instance_of::<PyTuple>(),
            Form::Tuple => object.cast::<PyTuple>().is_ok_and(|all| all.len() == hint.args.len()),
            Form::Dict => object.is_instance_of::<PyDict>(),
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

    /// Whether the values in `object` conform to what `hint` declares for them.
    fn has_content(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<bool> {
        match (hint.form, &hint.args[..]) {
            (Form::AnyKey, _) => self.all(object, |_| hint),
            (Form::Array, _) => {
                let item = hint.ty.kind.array_item().unwrap_or(Kind::Object);
                self.has_content(object, self.cx.natural.list_of(item))
            }
            (Form::Class(index), _) => self.has_members(object, self.cx.class(index)),
            (Form::Adapter, _) => self.holds_repr(object, hint),
            (Form::OneOf, options) => {
                let mut verdicts = options.iter().map(|option| self.conforms(object, option));
                verdicts.find(|verdict| !matches!(verdict, Ok(false))).unwrap_or(Ok(false))
            }
            (Form::Tuple, items) => self.all(object, |index| &items[index % items.len()]),
            (Form::Dict, [key, value]) => {
                let dict = object.cast::<PyDict>().carry()?;
                Ok(self.all(&dict.keys(), |_| key)? && self.all(&dict.values(), |_| value)?)
            }
            (_, [item]) if item.form == Form::Any => Ok(true),
            (_, items) => self.all(object, |_| &items[0]),
        }
    }

    fn all(&mut self, items: &Object<'py>, hint_at: impl Fn(usize) -> &'t Hint) -> Result<bool> {
        for (index, item) in items.try_iter().carry()?.enumerate() {
            self.signals.at_item(index)?;
            if !self.conforms(&item.carry()?, hint_at(index))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_members(&mut self, object: &Object<'py>, class: &'t Class) -> Result<bool> {
        let members = &self.cx.body(class)?.members;
        let (may_be_unfinished, mut found) = (self.has_cycle && !self.rare.verdicts.is_final, 0);
        for (index, hint) in members.written.iter().zip(&members.hints) {
            match members.find(object, *index)? {
                Some(value) if self.conforms(&value, hint)? => found += 1,
                None if may_be_unfinished || members.all[*index].may_be_absent => {}
                _ => return Ok(false),
            }
        }
        Ok(members.storage != Storage::Dict || object.len().carry()? == found)
    }

    /// If an adapter's value is a collection like the one that it is made from, such as a `deque`,
    /// whether its content conforms. Of any other value nothing can be told.
    fn holds_repr(&mut self, object: &Object<'py>, adapter: &'t Hint) -> Result<bool> {
        let repr = &adapter.args[0];
        let is_alike = match repr.form {
            Form::List if object.get_type().is(&self.cx.imports.deque) => true,
            Form::List | Form::Set | Form::Dict => self.is_of_class(object, repr)?,
            _ => false,
        };
        Ok(!is_alike || self.verdict_on_content(object, repr)?)
    }
}

fn is_number(object: &Object<'_>, kind: Kind) -> bool {
    let number = match object.cast::<PyFloat>() {
        Ok(float) if kind.is_float() => Some(Number::Float(float.value())),
        _ if kind.is_float() || !object.is_exact_instance_of::<PyInt>() => None,
        _ if kind == Kind::BigInt => return true,
        _ => object.extract().ok().map(Number::Int),
    };
    number.is_some_and(|number| number.as_kind(kind).is_some())
}
