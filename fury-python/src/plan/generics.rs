//! Hints and classes that are compiled on demand: for recursive aliases and type arguments.

use fury_core::__private::TypeKey;
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::Context;
use crate::cpython::Object;
use crate::plan::class::{Category, Class, StandIn};
use crate::plan::hint::{Deferred, Hint};
use crate::support::error::Carry;

impl<'t, 'py> Context<'t, 'py> {
    /// What a deferred hint stands for. Any other is itself.
    #[inline]
    pub fn unfold(self, hint: &'t Hint) -> Result<&'t Hint> {
        let Some(deferred) = &hint.deferred else { return Ok(hint) };
        let index = deferred.index.get_or_try_init(|| self.compile_deferred(deferred))?;
        Ok(&self.types.roots[*index].1)
    }

    #[inline]
    pub fn takes_none(self, hint: &'t Hint) -> Result<bool> {
        Ok(hint.takes_none || self.unfold(hint)?.takes_none)
    }

    #[cold]
    fn compile_deferred(self, deferred: &Deferred) -> Result<Box<usize>> {
        let (description, known) =
            (deferred.description.bind(self.py), self.types.root_index.bind(self.py));
        let index = match known.get_item(description).carry()? {
            Some(index) => index.extract().carry()?,
            None => {
                let hint = self.compile_hint(&description.call_method0("unfold").carry()?)?;
                let index = self.types.roots.push((description.clone().unbind(), hint));
                known.set_item(description, index).carry()?;
                index
            }
        };
        Ok(Box::new(index))
    }

    /// A class, or a generic one with its arguments.
    pub(super) fn class_with_arguments(self, target: &Object<'py>) -> Result<&'t Class> {
        // Python 3.10 takes a subscripted built-in for an instance of `type`; this check does not.
        if target.is_instance_of::<PyType>() {
            return self.class_of(target);
        }
        let generic = self.class_of(&target.getattr("__origin__").carry()?)?;
        if !matches!(generic.category, Category::Struct | Category::Union | Category::Case(_))
            || generic.stand_in.is_some_and(|s| matches!(s, StandIn::Class(_)))
        {
            return Ok(generic);
        }
        let index = self.types.generic_index.bind(self.py);
        if let Some(known) = index.get_item(target).carry()? {
            return Ok(self.class(known.extract().carry()?));
        }
        let category = match generic.category {
            Category::Case(_) => Category::Case(
                self.class_with_arguments(&self.ask("_generics", "union_under", (target,))?)?.index,
            ),
            category => category,
        };
        let python = generic.class.bind(self.py);
        let class =
            self.push_class(target, python, TypeKey::unique(), category, self.traits_of(python)?)?;
        index.set_item(target, class.index).carry()?;
        Ok(class)
    }

    /// The descendant `class` with the type arguments that it has as a `declared`.
    #[inline]
    pub fn specialized(self, class: &'t Class, declared: &Class) -> Result<&'t Class> {
        if declared.target.is(&declared.class) {
            return Ok(class);
        }
        if let Some(index) = class.known_under(declared) {
            return Ok(self.class(index));
        }
        let target = self.ask("_generics", "specialized", (&class.class, &declared.target))?;
        let found = self.class_with_arguments(&target)?;
        class.under.push((declared.index, found.index));
        Ok(found)
    }
}
