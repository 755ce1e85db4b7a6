//! Refusing keys that would come back unhashable, or equal to each other.

use fury_core::__private::{Format, WireFormat, error};
use fury_core::Result;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{
    PyByteArray, PyBytes, PyDateTime, PyDict, PyList, PySet, PyTuple, PyTzInfoAccess,
};

use super::Walker;
use super::dicts::plain_dict;
use super::subclasses::is_exactly_builtin;
use crate::cpython::{Builtin, Builtins, Object, Sequence, hashes_by_address, with_bytes};
use crate::plan::class::{Category, Class, Storage};
use crate::plan::hint::{Form, Hint};
use crate::support::error::{Carry, class_name};
use crate::support::imports::{call_in, intern};
use crate::support::stack::with_stack;

/// What a value will be read as, unless that hashes and compares as the value does.
type Change<'py> = Option<Object<'py>>;

impl<'t, 'py> Walker<'t, 'py> {
    /// For the keys of one collection, whose cost the guard has allowed.
    pub(super) fn check_read_back<F: WireFormat>(
        &mut self,
        keys: impl Iterator<Item = Object<'py>> + Clone,
        hint: &'t Hint,
    ) -> Result<()> {
        let mut changes = Vec::new();
        for (index, key) in keys.clone().enumerate() {
            self.signals.at_item(index)?;
            let change = self.change_of::<F>(&key, hint).map_err(|error| error.in_item(index))?;
            changes.extend(change.map(|changed| (index, changed)));
        }
        if changes.is_empty() {
            return Ok(());
        }
        let (read, mut changes) =
            (PySet::empty(self.cx.py).carry()?, changes.into_iter().peekable());
        for (index, key) in keys.clone().enumerate() {
            self.signals.at_item(index)?;
            let changed = changes.next_if(|(at, _)| *at == index).map(|(_, changed)| changed);
            let added = read.add(changed.as_ref().unwrap_or(&key));
            let fault = match added {
                Ok(()) if read.len() > index => continue,
                Ok(()) => "equal to another key".into(),
                Err(cause) if cause.is_instance_of::<pyo3::exceptions::PyException>(self.cx.py) => {
                    format!("without a hash ({cause})")
                }
                Err(interrupt) => return Err(interrupt).carry(),
            };
            let name = class_name(&key);
            return Err(error!(
                Inexact,
                "this {name} is a key and would come back {fault}; declare the exact types of all \
                 that it compares, and leave none of that out"
            )
            .in_item(index));
        }
        Ok(())
    }

    #[inline]
    fn change_of<F: WireFormat>(
        &mut self,
        value: &Object<'py>,
        declared: &'t Hint,
    ) -> Result<Change<'py>> {
        let class = Builtin::of(value);
        let unchanged = Builtins::SCALARS | Builtins::of(&[Builtin::List, Builtin::Dict]);
        let is_flat = |items: Sequence<'_, '_>| Builtins::SCALARS.has_all(items.classes());
        if class == Builtin::None
            || class.is_in(declared.writes & unchanged)
            || declared.form == Form::AnyKey && Sequence::of(value).is_some_and(is_flat)
            || hashes_by_address(value)
        {
            return Ok(None);
        }
        with_stack(|| self.change_of_other::<F>(value, declared))
    }

    fn change_of_other<F: WireFormat>(
        &mut self,
        value: &Object<'py>,
        declared: &'t Hint,
    ) -> Result<Change<'py>> {
        let (py, hint) = (self.cx.py, self.resolve(value, declared)?);
        let as_list = || py.get_type::<PyList>().call1((value,)).carry().map(Some);
        match hint.form {
            Form::Adapter => {
                match hint.conversion.as_ref().filter(|conversion| conversion.is_custom) {
                    Some(custom) => made_from(&custom.from_repr, self.convert(value, hint)?),
                    None => Ok(None),
                }
            }
            Form::Class(index) => self.change_of_instance::<F>(value, self.cx.class(index)),
            Form::Tuple | Form::OpenTuple => {
                // That format has no tuples, so only a declaration makes one.
                let is_declared =
                    matches!(declared.form, Form::Tuple | Form::OpenTuple | Form::AnyKey);
                if F::FORMAT == Format::Fory && !is_declared {
                    return as_list();
                }
                let change =
                    self.change_of_items::<F>(value, |index| &hint.args[index % hint.args.len()])?;
                Ok(change.or_else(|| plain_tuple(value)))
            }
            Form::List | Form::Array if !value.is_exact_instance_of::<PyList>() => as_list(),
            Form::Dict if !value.is_exact_instance_of::<PyDict>() => {
                Ok(Some(plain_dict(value)?.into_any()))
            }
            Form::ByteArray => Ok(Some(PyByteArray::from(value).carry()?.into_any())),
            Form::Timestamp
                if value.cast::<PyDateTime>().is_ok_and(|time| time.get_tzinfo().is_some()) =>
            {
                call_in(&self.cx.imports.subclasses, intern!(py, "in_utc"), (value,))
                    .carry()
                    .map(Some)
            }
            _ if is_exactly_builtin(self.cx.imports, value, hint.form) => Ok(None),
            _ => call_in(&self.cx.imports.subclasses, intern!(py, "plain_key"), (value,))
                .carry()
                .map(Some),
        }
    }

    /// A plain tuple of what the items will be read as, if any of them changes.
    fn change_of_items<F: WireFormat>(
        &mut self,
        tuple: &Object<'py>,
        hint_at: impl Fn(usize) -> &'t Hint,
    ) -> Result<Change<'py>> {
        let items = tuple.cast::<PyTuple>().carry()?.as_slice();
        let mut changed: Option<Vec<_>> = None;
        for (index, item) in items.iter().enumerate() {
            if let Some(change) = self.change_of::<F>(item, hint_at(index))? {
                changed.get_or_insert_with(|| items.to_vec())[index] = change;
            }
        }
        changed
            .map(|items| PyTuple::new(self.cx.py, items).map(Bound::into_any))
            .transpose()
            .carry()
    }

    fn change_of_instance<F: WireFormat>(
        &mut self,
        value: &Object<'py>,
        class: &'t Class,
    ) -> Result<Change<'py>> {
        let py = self.cx.py;
        if let Some(custom) = &class.serializer {
            let bytes = custom.to_bytes.bind(py).call1((value,)).carry()?;
            let bytes = with_bytes(&bytes, |bytes| PyBytes::new(py, bytes)).carry()?;
            return made_from(&custom.from_bytes, bytes.into_any());
        }
        let class = match class.category {
            Category::Struct | Category::Case(_) => class,
            Category::Union => {
                match self.cx.body(class)?.cases.at(crate::cpython::class_address(value)) {
                    Some(case) => self.cx.class(case.class),
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        let members = &self.cx.body(class)?.members;
        match members.storage {
            Storage::Attributes => {}
            Storage::Tuple if members.hints.len() == members.all.len() => {
                return self.change_of_items::<F>(value, |index| &members.hints[index]);
            }
            _ => return Ok(None),
        }

        // The guard has weighed only what a generated hash visits, so the walk ends at the rest.
        let hashed = self.cx.hashed(class)?;
        let changes = PyDict::new(py);
        let mut written = members.written.iter().zip(&members.hints).peekable();
        for (index, member) in members.all.iter().enumerate() {
            let name = &member.attribute.name;
            let change = match written.next_if(|(at, _)| **at == index) {
                Some((_, hint)) => {
                    let Some(field) = members.find(value, index)? else { continue };
                    let is_weighed = hashed.iter().any(|attribute| attribute.name.is(name));
                    let goes_on =
                        is_weighed || hashed.is_empty() && self.is_safe_to_change(&field, hint)?;
                    if goes_on { self.change_of::<F>(&field, hint)? } else { None }
                }
                // A hook may give a skipped field its value again.
                None if members.after_reading.is_some() => None,
                None => member
                    .default
                    .as_ref()
                    .map(|default| default.bind(py).call1((value,)))
                    .transpose()
                    .carry()?,
            };
            change.map_or(Ok(()), |change| changes.set_item(name, change)).carry()?;
        }
        if changes.is_empty() {
            return Ok(None);
        }
        call_in(&self.cx.imports.subclasses, intern!(py, "replaced"), (value, changes))
            .carry()
            .map(Some)
    }

    /// For a field under a user's own hash: whether looking into it ends soon, and gives no stand-in
    /// that this hash could not use.
    fn is_safe_to_change(&mut self, field: &Object<'py>, declared: &'t Hint) -> Result<bool> {
        if let Ok(tuple) = field.cast::<PyTuple>() {
            return Ok(tuple.iter().all(|item| is_scalar(&item)) && declared.args.is_empty());
        }
        Ok(!field.is_none()
            && !matches!(self.resolve(field, declared)?.form, Form::Class(_) | Form::Adapter))
    }
}

fn is_scalar(value: &Object<'_>) -> bool {
    Builtin::is_primitive(value) || value.is_exact_instance_of::<PyBytes>()
}

/// Stands for what the user's `function` makes of `repr`. Equal scalars give equal results.
fn made_from<'py>(function: &Py<PyAny>, repr: Object<'py>) -> Result<Change<'py>> {
    let is_flat =
        repr.cast_exact::<PyTuple>().is_ok_and(|items| items.iter().all(|item| is_scalar(&item)));
    if !is_flat && !is_scalar(&repr) {
        return Ok(None);
    }
    (function.as_ptr().addr(), &repr).into_bound_py_any(repr.py()).carry().map(Some)
}

/// The base of an instance of a subclass of `tuple`, which may have its own idea of equality.
fn plain_tuple<'py>(value: &Object<'py>) -> Change<'py> {
    let tuple =
        value.cast::<PyTuple>().ok().filter(|_| !value.is_exact_instance_of::<PyTuple>())?;
    PyTuple::new(value.py(), tuple.as_slice()).ok().map(Bound::into_any)
}
