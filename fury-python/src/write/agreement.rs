//! Whether one object can stand in two places that declare different things for it.
//!
//! A reader gives the second place the first one's object if that fits, and otherwise reads the same
//! bytes again as a copy. This foresees whether either will work.

use std::ops::BitAnd;

use fury_core::{Mode, Result};
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyTuple};

use super::Walker;
use super::dicts::plain_dict;
use super::scalars::number_of;
use super::subclasses::is_exactly_builtin;
use crate::cpython::{Builtin, Object};
use crate::plan::class::{Category, Members, Storage};
use crate::plan::hint::{Form, Hint};
use crate::support::error::Carry;
use crate::support::stack::with_stack;

#[derive(Clone, Copy)]
pub(super) struct Agreement {
    fits: bool,
    converts: bool,
}

impl Agreement {
    const FULL: Self = Self { fits: true, converts: true };
    const AS_COPY: Self = Self { fits: false, converts: true };
    const AS_IT_IS: Self = Self { fits: true, converts: false };
    const NONE: Self = Self { fits: false, converts: false };

    fn of(holds: bool) -> Self {
        if holds { Self::FULL } else { Self::NONE }
    }

    pub(super) fn holds(self) -> bool {
        self.fits || self.converts
    }
}

impl BitAnd for Agreement {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self { fits: self.fits && other.fits, converts: self.converts && other.converts }
    }
}

enum Verdict {
    /// Being worked out, and whether a cycle has led back to it.
    Open(bool),
    Known(Agreement),
}

/// By the addresses of an object and two hints. The object is held for its address.
#[derive(Default)]
pub(super) struct Verdicts<'py>(HashMap<[usize; 3], (Object<'py>, Verdict)>);

impl<'t, 'py> Walker<'t, 'py> {
    /// For an `object` that was written by the `first` hint and is now asked for by the `second`.
    pub(super) fn agreement(
        &mut self,
        object: &Object<'py>,
        first: &'t Hint,
        second: &'t Hint,
    ) -> Result<Agreement> {
        if object.is_none() {
            return Ok(Agreement::of(self.cx.takes_none(second)?));
        }
        if std::ptr::eq(first, second) || second.covers(first) {
            return Ok(Agreement::FULL);
        }
        if Builtin::is_primitive(object) {
            return self.compare_hints(object, first, second);
        }
        // The sets in it will be frozen when it is hashed, at the end of the message.
        if second.form == Form::AnyKey
            && object.is_instance_of::<PyTuple>()
            && self.seen.is_open(object)
        {
            return Ok(Agreement::FULL);
        }
        let key = [
            object.as_ptr().addr(),
            std::ptr::from_ref(first).addr(),
            std::ptr::from_ref(second).addr(),
        ];
        match self.rare.verdicts.0.get_mut(&key) {
            Some((_, Verdict::Known(known))) => return Ok(*known),
            Some((_, Verdict::Open(is_cyclic))) => {
                *is_cyclic = true;
                return Ok(Agreement::FULL);
            }
            None => self.rare.verdicts.0.insert(key, (object.clone(), Verdict::Open(false))),
        };
        let mut found = with_stack(|| self.compare_hints(object, first, second))?;
        // No copy can be made of what is still being read, or leads back to itself.
        if matches!(self.rare.verdicts.0.get(&key), Some((_, Verdict::Open(true))))
            || self.seen.is_open(object)
        {
            found.converts = false;
        }
        // Inside a copy, a shared value that fits is not read again.
        found.converts |= found.fits && self.resolve(object, first)?.ty.tracked;
        self.rare.verdicts.0.insert(key, (object.clone(), Verdict::Known(found)));
        Ok(found)
    }

    fn compare_hints(
        &mut self,
        object: &Object<'py>,
        first: &'t Hint,
        second: &'t Hint,
    ) -> Result<Agreement> {
        self.signals.count(1)?;
        let made = self.resolve(object, first)?;
        if second.form == Form::Any {
            // A copy of what an adapter has converted would be its repr.
            return Ok(if made.form == Form::Adapter {
                Agreement::AS_IT_IS
            } else {
                Agreement::FULL
            });
        }
        let wanted = self.resolve(object, second)?;
        let item = |hint: &'t Hint, index: usize| &hint.args[index % hint.args.len()];
        let items = |this: &mut Self| {
            this.agreement_of_items(object, |at| [item(made, at), item(wanted, at)])
        };
        Ok(match (made.form, wanted.form) {
            (Form::Adapter, _) | (_, Form::Adapter) => {
                self.compare_adapters(object, made, wanted)?
            }
            (Form::Int | Form::Number, Form::Int | Form::Number) => {
                let is_exact = wanted.form == Form::Int
                    || number_of(object)?.as_kind(wanted.ty.kind).is_some();
                let is_alike = made.ty.kind.is_float() == wanted.ty.kind.is_float();
                Agreement::of(is_exact)
                    & if is_alike { Agreement::FULL } else { Agreement::AS_COPY }
            }
            (Form::Class(_), _) | (_, Form::Class(_)) => {
                self.compare_classes(object, made, wanted)?
            }
            (Form::Dict, Form::Dict) => {
                let dict = plain_dict(object)?;
                self.agreement_of_items(&dict.keys(), |_| [&made.args[0], &wanted.args[0]])?
                    & self
                        .agreement_of_items(&dict.values(), |_| [&made.args[1], &wanted.args[1]])?
            }
            (_, Form::Tuple) if object.len().carry()? != wanted.args.len() => Agreement::NONE,
            // An undeclared set that is still being read is frozen for a place that asks for that.
            (Form::Set, Form::FrozenSet)
                if first.form == Form::Any && self.seen.is_open(object) =>
            {
                items(self)?
            }
            (Form::Set, Form::FrozenSet) | (Form::FrozenSet, Form::Set) => {
                Agreement::AS_COPY & items(self)?
            }
            _ if !made.args.is_empty() && !wanted.args.is_empty() => items(self)?,
            (Form::Array | Form::AnyArray, Form::AnyArray)
                if !object.is_instance_of::<PyList>() =>
            {
                Agreement::FULL
            }
            _ if (made.form, made.ty.kind) == (wanted.form, wanted.ty.kind) => Agreement::FULL,
            _ => Agreement::AS_COPY,
        })
    }

    /// The adapters that annotations imply keep the content of a value. A user's may do anything.
    fn compare_adapters(
        &mut self,
        object: &Object<'py>,
        made: &'t Hint,
        wanted: &'t Hint,
    ) -> Result<Agreement> {
        let Some(conversion) = &wanted.conversion else {
            if made.conversion.as_ref().is_some_and(|conversion| conversion.is_custom) {
                return Ok(Agreement::AS_IT_IS
                    & Agreement::of(
                        Builtin::is_primitive(object) && Builtin::of(object).is_in(wanted.writes),
                    ));
            }
            return self.compare_hints(object, &made.args[0], wanted);
        };
        let repr = self.convert(object, wanted)?;
        if made.converts_like(wanted) {
            return self.agreement(&repr, &made.args[0], &wanted.args[0]);
        }
        let is_of_class = object.get_type().is(&conversion.cls)
            && is_exactly_builtin(self.cx.imports, object, made.form)
            && (!made.ty.kind.is_float()
                || made.form == Form::Adapter
                || object.is_instance_of::<PyFloat>());
        let content = match &made.conversion {
            _ if conversion.is_custom => Agreement::AS_IT_IS,
            Some(own) if own.is_custom => Agreement::AS_IT_IS,
            Some(_) => self.agreement(&repr, &made.args[0], &wanted.args[0])?,
            None => self.agreement(&repr, made, &wanted.args[0])?,
        };
        Ok(content & if is_of_class { Agreement::FULL } else { Agreement::AS_COPY })
    }

    /// For a class under other type arguments, or a named tuple or typed dict beside its built-in.
    fn compare_classes(
        &mut self,
        object: &Object<'py>,
        made: &'t Hint,
        wanted: &'t Hint,
    ) -> Result<Agreement> {
        if made.form == wanted.form {
            return Ok(Agreement::FULL);
        }
        let (first, second) = (self.members_of(made)?, self.members_of(wanted)?);
        let (mut found, members) = match (first, second) {
            // Bare fields can be read only as they were declared.
            (Some(own), Some(other)) if own.hints.len() == other.hints.len() => {
                (if self.is_described(made)? { Agreement::FULL } else { Agreement::AS_IT_IS }, own)
            }
            (Some(own), None) if own.storage != Storage::Attributes => (Agreement::AS_IT_IS, own),
            (None, Some(other)) if other.storage == Storage::Dict => (Agreement::FULL, other),
            (None, Some(other)) if other.storage == Storage::Tuple => (Agreement::AS_COPY, other),
            // An enum beside its `str`, or a union under other arguments.
            (None, None) => return Ok(Agreement::AS_COPY),
            _ => return Ok(Agreement::NONE),
        };
        for (at, index) in members.written.iter().enumerate() {
            let hint_in = |class: Option<&'t Members>, plain: &'t Hint| match class {
                Some(class) => class.hints.get(at),
                None if plain.form == Form::Tuple => plain.args.get(at),
                None => plain.args.last(),
            };
            let (Some(first), Some(second)) = (hint_in(first, made), hint_in(second, wanted))
            else {
                return Ok(Agreement::NONE);
            };
            if let Some(value) = members.find(object, *index)? {
                found = found & self.agreement(&value, first, second)?;
            }
        }
        Ok(found)
    }

    fn is_described(&self, class: &Hint) -> Result<bool> {
        let Form::Class(index) = class.form else { return Ok(false) };
        let is_evolving = self.cx.types.engine.settings.mode != Mode::Consistent;
        Ok(is_evolving && self.cx.body(self.cx.class(index))?.def.evolving)
    }

    fn members_of(&self, hint: &Hint) -> Result<Option<&'t Members>> {
        let Form::Class(index) = hint.form else { return Ok(None) };
        let class = self.cx.class(index);
        (class.category == Category::Struct).then(|| Ok(&self.cx.body(class)?.members)).transpose()
    }

    fn agreement_of_items(
        &mut self,
        items: &Object<'py>,
        hints: impl Fn(usize) -> [&'t Hint; 2],
    ) -> Result<Agreement> {
        let mut found = Agreement::FULL;
        for (index, item) in items.try_iter().carry()?.enumerate() {
            self.signals.at_item(index)?;
            let [first, second] = hints(index);
            let of_item = self.agreement(&item.carry()?, first, second);
            found = found & of_item.map_err(|error| error.in_item(index))?;
        }
        Ok(found)
    }
}
