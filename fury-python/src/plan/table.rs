//! Asking the codec's table, in `_table.py`, about standard values and allowed classes.

use std::sync::atomic::Ordering::Relaxed;

use fury_core::__private::{FieldDef, FieldKey, Identity, TypeDef, TypeKey};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::Context;
use super::compile::Traits;
use crate::cpython::{Attribute, Object};
use crate::plan::class::{Category, Class, Member, Members};
use crate::plan::reducer::{Cache, Placeholder, PlainObject, Reducer};
use crate::support::error::Carry;
use crate::support::imports::intern;

/// Mirrors the dataclass of `_table.py`.
#[derive(FromPyObject)]
pub(super) struct Decision {
    pub(super) name: Option<String>,
    pub(super) choice: Option<Py<PyAny>>,
    pub(super) loses_class: bool,
}

/// Mirrors the dataclass of `_reducers.py`.
#[derive(FromPyObject)]
struct ReducerSpec<'py> {
    early: Object<'py>,
    take: Py<PyAny>,
    make: Py<PyAny>,
    fill: Option<Py<PyAny>>,
    looks_inside: bool,
    placeholder: Option<String>,
    order: Option<Py<PyAny>>,
    plain: Option<PlainSpec>,
}

#[derive(FromPyObject)]
struct PlainSpec {
    slots: Vec<String>,
    has_dict: bool,
    get_state: Option<Py<PyAny>>,
    set_state: Option<Py<PyAny>>,
}

/// What a name from a message has been found to be.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Class(usize),
    /// In the call with this number. A package may have imported more by a later one.
    Nothing(usize),
}

/// In [`Class::under`], the variant of a class that goes by its own name.
const NAMED: usize = usize::MAX;

impl<'t, 'py> Context<'t, 'py> {
    pub fn table(self) -> &'t Object<'py> {
        self.types.table.bind(self.py)
    }

    pub fn allows_packages(self) -> bool {
        self.types.has_packages
    }

    pub(super) fn decide(self, class: &Object<'py>) -> Result<Decision> {
        let is_registered = self.registration(class).is_some();
        self.table()
            .call_method1("decide", (class, is_registered))
            .and_then(|d| d.extract())
            .carry()
    }

    /// The class that is registered or allowed under `identity`, or the reducer of a standard value.
    #[inline]
    pub fn class_named(self, identity: &Identity) -> Result<Option<&'t Class>> {
        match (self.types.by_identity.get(identity), identity) {
            (Some(index), _) => Ok(Some(self.class(*index))),
            (None, Identity::Name(name)) => self.look_up(name),
            (None, _) => Ok(None),
        }
    }

    #[inline(never)]
    fn look_up(self, name: &str) -> Result<Option<&'t Class>> {
        let (known, call) =
            (self.index().by_name.get(name).copied(), self.types.calls.load(Relaxed));
        match known {
            Some(Found::Class(index)) => return Ok(Some(self.class(index))),
            Some(Found::Nothing(at)) if at == call || !self.types.has_packages => return Ok(None),
            _ => {}
        }
        let class = match self.table().call_method1(intern!(self.py, "find"), (name,)).carry()? {
            nothing if nothing.is_none() => None,
            // A class that is registered goes by that identity alone.
            class if class.is_instance_of::<PyType>() => Some(self.class_of(&class)?)
                .filter(|class| matches!(&class.identity, Identity::Name(own) if own == name)),
            reducer => Some(self.class_of_reducer(&reducer)?),
        };
        let found = class.map_or(Found::Nothing(call), |class| Found::Class(class.index));
        let mut index = self.index();
        index.by_name.insert(name.into(), found);
        self.types.names.store(index.by_name.len(), Relaxed);
        Ok(class)
    }

    /// The struct that stands for `object`, an instance of `class`, if one does.
    #[inline]
    pub fn reducer_for(self, object: &Object<'py>, class: &Class) -> Result<Option<&'t Class>> {
        let Some(choice) = class.choice.as_ref().map(|choice| choice.bind(self.py)) else {
            return Ok(None);
        };
        if !choice.is_callable() {
            return self.class_of_reducer(choice).map(Some);
        }
        let reducer = choice.call1((object,)).carry()?;
        (!reducer.is_none()).then(|| self.class_of_reducer(&reducer)).transpose()
    }

    pub fn class_of_reducer(self, reducer: &Object<'py>) -> Result<&'t Class> {
        let index = self.types.generic_index.bind(self.py);
        if let Some(known) = index.get_item(reducer).carry()? {
            return Ok(self.class(known.extract().carry()?));
        }
        let class = reducer.getattr("cls").carry()?.cast_into::<PyType>().carry()?;
        let identity = match reducer.getattr("name").and_then(|name| name.extract()).carry()? {
            Some(name) => Identity::Name(name),
            None => {
                self.registration(&class).map(|known| known.identity.clone()).unwrap_or_default()
            }
        };
        let traits = Traits { identity, ..Traits::default() };
        let class =
            self.push_class(reducer, &class, TypeKey::unique(), Category::Reduced, traits)?;
        index.set_item(reducer, class.index).carry()?;
        Ok(class)
    }

    /// Whether a library lists the fields of `class`, so that those are all of it.
    pub fn goes_by_fields(self, class: &Class) -> Result<bool> {
        self.ask("_table", "goes_by_fields", (&class.class,))?.is_truthy().carry()
    }

    /// An unregistered `class` that goes by its own name, which tells it from the rest of a union.
    pub fn named(self, class: &'t Class) -> Result<&'t Class> {
        if let Some((_, (_, index))) = class.under.iter().find(|(_, (own, _))| *own == NAMED) {
            return Ok(self.class(*index));
        }
        let traits = Traits { identity: Identity::Name(class.name.clone()), ..Traits::default() };
        let (target, python) = (class.target.bind(self.py), class.class.bind(self.py));
        let named = self.push_class(target, python, TypeKey::unique(), class.category, traits)?;
        class.under.push((NAMED, named.index));
        Ok(named)
    }

    /// Also fills in the fields of `def`.
    pub(super) fn compile_reducer(
        self,
        class: &'t Class,
        def: &mut TypeDef,
    ) -> Result<(Members, Reducer)> {
        let reducer = class.target.bind(self.py);
        let fields: Vec<(String, Object<'py>)> =
            reducer.call_method0("fields").and_then(|f| f.extract()).carry()?;
        let mut members = Members::default();
        for (name, hint) in fields {
            let hint = self.compile_as_given(&hint)?;
            def.fields.push(FieldDef::new(FieldKey::Name(name.clone()), hint.ty.clone()));
            members.written.push(members.all.len());
            members.all.push(Member {
                attribute: Attribute::new(class.class.bind(self.py), &name),
                default: None,
                takes_none: hint.takes_none,
                may_be_absent: false,
            });
            members.hints.push(hint);
        }
        def.evolving = true;
        let ReducerSpec { early, take, make, fill, looks_inside, placeholder, order, plain } =
            reducer.extract().carry()?;
        let placeholder = match placeholder.as_deref() {
            Some("empty") => Placeholder::Empty,
            Some("inner") => Placeholder::Inner,
            _ => Placeholder::None,
        };
        let plain = plain.and_then(|PlainSpec { slots, has_dict, get_state, set_state }| {
            let attribute = |name: &String| Attribute::new(class.class.bind(self.py), name);
            let slots: Vec<_> = slots.iter().map(attribute).collect();
            let plain = PlainObject { slots, has_dict, get_state, set_state };
            plain.slots.iter().all(Attribute::is_slot).then_some(plain)
        });
        let (early, written, read) = (early.len().carry()?, Cache::new(), Cache::new());
        let reducer = Reducer {
            early,
            take,
            make,
            fill,
            looks_inside,
            placeholder,
            order,
            plain,
            written,
            read,
        };
        Ok((members, reducer))
    }
}
