//! Deciding which hint an object is written by, given what is declared for it.

use fury_core::__private::{Kind, error};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDate, PyDateTime, PyDelta, PyDict, PyFloat, PyFrozenSet, PyInt,
    PyList, PyMemoryView, PySet, PyString, PyTime, PyTuple, PyType,
};

use super::Walker;
use super::scalars::number_of;
use super::structs::present_keys;
use crate::cpython::{Builtin, Object, class_address};
use crate::plan::class::{Category, Class, StandIn, Storage};
use crate::plan::hint::{Form, Hint, type_code};
use crate::plan::resolved::Subject;
use crate::support::error::{Carry, Remedy};

impl<'t, 'py> Walker<'t, 'py> {
    /// The class that `object` is written as, and the hint of that, if its own class is enough to
    /// tell and has been met here before.
    #[inline(always)]
    pub(super) fn known_class(
        &self,
        object: &Object<'py>,
        hint: &'t Hint,
    ) -> Option<(&'t Class, &'t Hint)> {
        if let Form::Class(index) = hint.form
            && let class = self.cx.class(index)
            && is_exactly(object, class)
        {
            return Some((class, hint));
        }
        let class = self.cx.resolved_before(hint, Subject::Instance(class_address(object)))?;
        Some((class, if hint.form == class.hint.form { hint } else { &class.hint }))
    }

    /// The hint that `object` is written by: `hint` if it fits, or a narrower one.
    #[inline(never)]
    pub(super) fn resolve(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<&'t Hint> {
        if let Some((_, known)) = self.known_class(object, hint) {
            return Ok(known);
        }
        let resolved = self.resolve_anew(object, hint)?;
        if let Form::Class(index) = resolved.form
            && self.class_decides(object, self.cx.unfold(hint)?, resolved)?
        {
            let subject = Subject::Instance(class_address(object));
            self.cx.note_resolved(hint, subject, self.cx.class(index));
        }
        Ok(resolved)
    }

    /// Whether `hint` would be `resolved` alike for every instance of the class of `object`.
    fn class_decides(&self, object: &Object<'py>, hint: &Hint, resolved: &Hint) -> Result<bool> {
        let (Form::Class(index), own) = (resolved.form, self.cx.class_of_instance(object)?) else {
            return Ok(false);
        };
        let class = self.cx.class(index);
        if std::ptr::eq(hint, resolved) {
            return Ok(resolved.ty.tracked == class.hint.ty.tracked);
        }
        let bases = own.class.bind(self.cx.py).mro();
        let is_base = |option: &Hint| match option.form {
            Form::Class(at) | Form::InstanceOf(at) => {
                bases.iter().any(|base| base.is(&self.cx.class(at).class))
            }
            form => form == Form::Any,
        };
        Ok(!own.picks_reducer(self.cx.py)
            && resolved.ty.tracked == class.hint.ty.tracked
            && !object.is_instance_of::<PyDict>()
            && hint.options().iter().any(is_base)
            && hint.options().iter().all(|option| option.form != Form::Adapter))
    }

    fn resolve_anew(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<&'t Hint> {
        match hint.form {
            Form::Any | Form::ForeignUser => self.natural_hint(object),
            Form::AnyKey => self.natural_hint(object).map(|found| self.cx.natural.as_key(found)),
            Form::Class(_) | Form::InstanceOf(_) | Form::OneOf => self.narrow(object, hint),
            Form::Deferred(_) => self.resolve(object, self.cx.unfold(hint)?),
            Form::Adapter if !object.is_none() || hint.args[0].takes_none => Ok(hint),
            _ if self.accepts(object, hint)? => Ok(hint),
            _ => Err(self.mismatch(object, hint)),
        }
    }

    /// The hint of an object that nothing declares.
    #[inline]
    fn natural_hint(&mut self, object: &Object<'py>) -> Result<&'t Hint> {
        match Builtin::of(object) {
            class if class != Builtin::None && class.is_in(self.allowed) => {
                Ok(self.cx.natural.of_builtin(class))
            }
            _ => self.hint_by_class(object),
        }
    }

    fn hint_by_class(&mut self, object: &Object<'py>) -> Result<&'t Hint> {
        let class = self.cx.class_of_instance(object)?;
        if let Some(reduced) = self.cx.reducer_for(object, class)? {
            return Ok(&reduced.hint);
        }
        let class = match (class.stand_in, class.category) {
            (Some(StandIn::Builtin(hint)), _) if !class.loses_class => return Ok(hint),
            (Some(StandIn::Class(index)), _) | (None, Category::Case(index)) => {
                self.cx.class(index)
            }
            _ => class,
        };
        Ok(&self.identified(class)?.hint)
    }

    /// `class`, if a reader can tell it where nothing declares it.
    #[inline]
    fn identified(&self, class: &'t Class) -> Result<&'t Class> {
        if class.identity.is_anonymous() { self.go_on_without(class) } else { Ok(class) }
    }

    /// Fails, unless this walk only collects the classes that are not allowed.
    #[cold]
    fn go_on_without(&self, class: &'t Class) -> Result<&'t Class> {
        let stand_in = self.cx.table().call_method1("stand_in", (&class.class,)).carry()?;
        match stand_in.cast::<PyBool>() {
            Ok(by_fields) if by_fields.is_true() => self.cx.named(class),
            Ok(_) => Err(unregistered(class)),
            Err(_) => self.cx.class_of_reducer(&stand_in),
        }
    }

    /// An instance that is the root declares itself, in a codec that may give a `Record` for it.
    #[inline(always)]
    pub(super) fn root_hint(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<&'t Hint> {
        if hint.form != Form::Any
            || Builtin::of(object) != Builtin::Other
            || self.cx.types.options.refuses_changes
        {
            return Ok(hint);
        }
        self.hint_of_root_instance(object, hint)
    }

    #[inline(never)]
    fn hint_of_root_instance(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<&'t Hint> {
        let class = self.cx.class_of_instance(object)?;
        if !class.identity.is_anonymous()
            || class.stand_in.is_some()
            || class.category == Category::Opaque
        {
            return Ok(hint);
        }
        // A class that merely has some annotations is better allowed.
        let is_whole = self.cx.body(class).and_then(|body| body.members.check(object));
        match is_whole {
            Err(_) if !self.cx.goes_by_fields(class)? => Ok(hint),
            _ => Ok(&class.hint),
        }
    }

    /// Resolves a hint that admits several classes.
    fn narrow(&mut self, object: &Object<'py>, hint: &'t Hint) -> Result<&'t Hint> {
        if hint.form == Form::OneOf {
            return self.choose_option(object, hint);
        }
        if !self.accepts(object, hint)? {
            return Err(self.mismatch(object, hint));
        }
        match hint.form {
            Form::Class(index) => {
                let declared = self.cx.class(index);
                if declared.category != Category::Struct
                    || self.cx.body(declared)?.members.storage == Storage::Dict
                {
                    return Ok(hint);
                }
                // A descendant is never cut down to the declared class, so it needs an identity.
                let class = self.cx.class_of_instance(object)?;
                if class.category != Category::Struct || class.stand_in.is_some() {
                    return Err(self.mismatch(object, hint));
                }
                Ok(&self.cx.specialized(self.identified(class)?, declared)?.hint)
            }
            Form::InstanceOf(index) => {
                let (class, declared) = (self.cx.class_of_instance(object)?, self.cx.class(index));
                let natural = self.natural_hint(object)?;
                if let Some(StandIn::Builtin(plain)) = class.stand_in
                    && !matches!(natural.form, Form::Class(_))
                    && class.known_under(declared).is_none()
                {
                    if !self.cx.reads_back_as(class, declared)? {
                        return Err(loses_class(class, plain, declared));
                    }
                    class.under.push((declared.index, class.index));
                }
                Ok(natural)
            }
            _ => self.natural_hint(object),
        }
    }

    fn choose_option(&mut self, object: &Object<'py>, union: &'t Hint) -> Result<&'t Hint> {
        let mut best = None;
        for option in &union.args {
            let rank = self.rank(object, option)?;
            if rank > best.map_or(0, |(rank, _)| rank) {
                best = Some((rank, option));
            }
        }
        let Some((_, option)) = best else { return Err(self.mismatch(object, union)) };
        let hint = self.resolve(object, option)?;
        // A reader picks the option by the wire type, and needs an identity if that is not enough.
        let alike = |other: &&Hint| {
            let kinds = [other.ty.kind, option.ty.kind];
            kinds[0] == kinds[1]
                || kinds[0] == Kind::Object
                || kinds.iter().all(|kind| kind.is_number())
        };
        let Form::Class(index) = hint.form else { return Ok(hint) };
        let class = self.cx.class(index);
        if !class.identity.is_anonymous() || union.args.iter().filter(alike).count() == 1 {
            return Ok(hint);
        }
        let has_namesake = |other: &Hint| matches!(other.form, Form::Class(at) if at != index && self.cx.class(at).name == class.name);
        if union.args.iter().any(has_namesake) || matches!(class.category, Category::Case(_)) {
            return Ok(&self.identified(class)?.hint);
        }
        Ok(&self.cx.named(class)?.hint)
    }

    /// How well an option of a union suits `object`: 0 is not at all.
    fn rank(&mut self, object: &Object<'py>, option: &'t Hint) -> Result<u8> {
        if !self.accepts(object, option)? {
            return Ok(0);
        }
        let (kind, exact) = (option.ty.kind, self.cx.types.options.exact);
        Ok(match option.form {
            Form::Adapter if !self.may_adapt(object, option) => 0,
            Form::InstanceOf(_) if exact => 1,
            _ if exact && !self.is_unchanged(object, option).carry()? => 0,
            Form::Class(index) if is_exactly(object, self.cx.class(index)) => 6,
            Form::Class(index) if object.is_instance_of::<PyDict>() => {
                let class = self.cx.class(index);
                if self.has_keys_of(object, class)? { 5 } else { 1 }
            }
            // To Python a bool is an int, so an adapter of ints takes it too.
            Form::Adapter if object.is_instance_of::<PyBool>() && kind != Kind::Bool => 1,
            Form::Class(_) | Form::InstanceOf(_) | Form::Adapter => 5,
            Form::Number if is_narrow(option) && number_of(object)?.as_kind(kind).is_none() => 1,
            Form::Int | Form::Number if kind.is_float() != self.is_float(object)? => 2,
            Form::Number if kind != Kind::BigInt => 3,
            _ => 4,
        })
    }

    /// Whether a dict has the keys of a `TypedDict`, and the values that its `Literal`s ask for.
    fn has_keys_of(&mut self, dict: &Object<'py>, class: &'t Class) -> Result<bool> {
        let members = &self.cx.body(class)?.members;
        if present_keys(dict, class, members).is_err() {
            return Ok(false);
        }
        for (index, hint) in members.written.iter().zip(&members.hints) {
            let options = hint.options();
            if options.iter().all(Hint::is_check)
                && let Some(value) = members.find(dict, *index)?.filter(|value| !value.is_none())
                && !options.iter().any(|option| self.may_adapt(&value, option))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether an adapter that an annotation implies would take `object`, where that is in doubt.
    fn may_adapt(&self, object: &Object<'py>, adapter: &'t Hint) -> bool {
        match &adapter.conversion {
            Some(own) if !own.is_custom && self.cx.types.options.exact => {
                object.get_type().is(&own.cls) && self.convert(object, adapter).is_ok()
            }
            _ => !adapter.is_check() || self.convert(object, adapter).is_ok(),
        }
    }

    /// Whether a number is a `float`, or one of numpy's.
    fn is_float(&mut self, number: &Object<'py>) -> Result<bool> {
        Ok(!number.is_instance_of::<PyInt>()
            && (number.is_instance_of::<PyFloat>()
                || self.builtin_form(number)? == Some(Form::Number)))
    }

    /// Whether `object` is of a class that `hint` takes. Its content is checked as it is written.
    #[inline]
    fn accepts(&mut self, object: &Object<'py>, hint: &Hint) -> Result<bool> {
        let is_plainly = match hint.form {
            Form::Str => object.is_instance_of::<PyString>(),
            Form::List => object.is_instance_of::<PyList>(),
            Form::Dict => object.is_instance_of::<PyDict>(),
            Form::Tuple | Form::OpenTuple => object.is_instance_of::<PyTuple>(),
            _ => false,
        };
        if is_plainly { Ok(true) } else { self.accepts_otherwise(object, hint) }
    }

    fn accepts_otherwise(&mut self, object: &Object<'py>, hint: &Hint) -> Result<bool> {
        let (py, known) = (self.cx.py, self.cx.imports);
        let is_a = |class: &Py<PyType>| object.is_instance(class.bind(py)).carry();
        Ok(match hint.form {
            Form::Bool => self.builtin_form(object)? == Some(Form::Bool),
            Form::Int | Form::Number => {
                !object.is_instance_of::<PyBool>()
                    && (object.is_instance_of::<PyInt>()
                        || object.is_instance_of::<PyFloat>()
                        || matches!(self.builtin_form(object)?, Some(Form::Int | Form::Number)))
            }
            Form::Bytes | Form::ByteArray | Form::MemoryView => {
                object.is_instance_of::<PyBytes>()
                    || object.is_instance_of::<PyByteArray>()
                    || object.is_instance_of::<PyMemoryView>()
                    || self.builtin_form(object)? == Some(Form::Bytes)
            }
            Form::Decimal => is_a(&known.decimal)?,
            Form::Uuid => is_a(&known.uuid)?,
            Form::Duration => object.is_instance_of::<PyDelta>(),
            Form::Timestamp => object.is_instance_of::<PyDateTime>(),
            Form::Date => {
                object.is_instance_of::<PyDate>() && !object.is_instance_of::<PyDateTime>()
            }
            Form::Time => object.is_instance_of::<PyTime>(),
            Form::Array if type_code(hint.ty.kind).is_none() => {
                object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>()
            }
            Form::Array | Form::AnyArray => is_a(&known.array)?,
            Form::Bulk(_) => self.builtin_form(object)? == Some(hint.form),
            Form::Set | Form::FrozenSet => {
                object.is_instance_of::<PySet>() || object.is_instance_of::<PyFrozenSet>()
            }
            Form::ForeignList => {
                object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>()
            }
            Form::Dict => is_a(&known.mapping)?,
            Form::Adapter => {
                hint.conversion.as_ref().map_or(Ok(false), |c| is_a(&c.cls))? && !object.is_none()
            }
            Form::InstanceOf(index) => is_a(&self.cx.class(index).class)?,
            Form::Class(index) => self.cx.is_instance(object, self.cx.class(index))?,
            _ => false,
        })
    }

    /// The form of the built-in that `object` is, or stands for as a numpy scalar does.
    fn builtin_form(&mut self, object: &Object<'py>) -> Result<Option<Form>> {
        Ok(match self.cx.class_of_instance(object)?.stand_in {
            Some(StandIn::Builtin(hint)) => Some(hint.form),
            _ => None,
        })
    }
}

#[inline]
fn is_exactly(object: &Object<'_>, class: &Class) -> bool {
    class_address(object) == class.class.as_ptr().addr()
}

/// Whether `hint` is a union in which another object of this class may take another option.
#[inline]
pub(super) fn goes_by_content(object: &Object<'_>, hint: &Hint) -> bool {
    let may_be_typed_dict =
        |option: &Hint| matches!(option.form, Form::Class(_)) && object.is_instance_of::<PyDict>();
    hint.form == Form::OneOf
        && hint.args.iter().any(|option| {
            is_narrow(option)
                || may_be_typed_dict(option)
                || matches!(option.form, Form::Adapter | Form::InstanceOf(_))
        })
}

/// Whether `hint` is a number of a width that not every `int` or `float` fits.
fn is_narrow(hint: &Hint) -> bool {
    hint.form == Form::Number && !matches!(hint.ty.kind, Kind::Float64 | Kind::BigInt)
}

#[cold]
fn unregistered(class: &Class) -> Error {
    let name = &class.name;
    match class.category {
        Category::Opaque => error!(
            Unsupported,
            "{name} has no annotated fields, or has state outside them, and is not allowed"
        )
        .caused_by(Box::new(Remedy(String::new()))),
        _ => error!(
            Unregistered,
            "nothing declares {name} here, so it must be registered or allowed: call \
             register({name}), or for the root pass type={name}"
        ),
    }
}

#[cold]
fn loses_class(class: &Class, plain: &Hint, declared: &Class) -> Error {
    error!(
        Unsupported,
        "{} would come back as {}, which is no {}; register it with to_bytes and from_bytes, \
         or annotate its place with an Adapter",
        class.name,
        plain.name(),
        declared.name
    )
}
