//! The classes and hints of one codec.

use std::cell::RefMut;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use fury_core::__private::{
    Catalog, Engine, FieldType, Identity, Kind, Measure, Settings, TypeDef, TypeKey, UserType,
    error,
};
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use super::table::Found;
use crate::cpython::{Attribute, GilCell, Object, class_address};
use crate::plan::class::{Body, Category, Class, Registration, Storage};
use crate::plan::hint::{Form, Hint, Natural};
use crate::plan::traverse::each;
use crate::support::error::Carry;
use crate::support::imports::{Imports, from_package};

/// Past so many classes and `type=` hints a codec starts afresh, so that it does not keep every
/// class of a program that makes them on the fly.
const MAX_PLANS: usize = 10_000;

/// The settings that the core has no use for.
#[derive(Clone, Copy)]
pub struct Options {
    pub exact_time: bool,
    pub max_hashed_bytes: usize,
    /// Whether a value that would come back changed is an error.
    pub refuses_changes: bool,
    /// Whether it keeps such values instead, where it can.
    pub exact: bool,
}

/// All that a codec has worked out under one set of registrations.
///
/// Plans are only ever added, so a walk can hold on to them while user code runs. No lock is held
/// across a call into Python.
#[pyclass(frozen, module = "fury_xlang._core")]
pub struct Types {
    pub engine: Engine,
    pub options: Options,
    imports: &'static Imports,
    natural: &'static Natural,
    pub(super) registrations: Vec<Registration>,
    pub(super) registered: Py<PyTuple>,
    /// The `Table` of what the codec may make, and whether that has any package, and any permission.
    pub(super) table: Py<PyAny>,
    pub(super) has_packages: bool,
    has_permissions: bool,
    /// How many names from messages have been looked up in it.
    pub(super) names: AtomicUsize,
    /// Filled before the types are shared.
    pub(super) by_identity: HashMap<Identity, usize>,
    pub(super) classes: boxcar::Vec<Class>,
    index: GilCell<Index>,
    /// From a generic class with its arguments to an index into `classes`.
    pub(super) generic_index: Py<PyDict>,
    /// Each `type=` argument and each deferred hint, with what it was compiled to.
    pub(super) roots: boxcar::Vec<(Py<PyAny>, Hint)>,
    /// The index of the root that was found last.
    recent_root: AtomicUsize,
    /// From a `type=` argument to an index into `roots`.
    pub(super) root_index: Py<PyDict>,
    /// How many calls have begun.
    pub(super) calls: AtomicUsize,
    /// Whether a class has changed since its plan was made.
    pub(super) is_outdated: AtomicBool,
}

#[derive(Default)]
pub(super) struct Index {
    pub(super) by_address: HashMap<usize, usize>,
    pub(super) by_key: HashMap<TypeKey, usize>,
    pub(super) by_name: HashMap<String, Found>,
    /// The class that a hint has resolved to before, for a writer by the address of an object's
    /// class, and for a reader by the key of a def.
    pub(super) resolved: [HashMap<(usize, u64), usize>; 2],
}

/// [`Types`] on an attached thread.
#[derive(Clone, Copy)]
pub struct Context<'t, 'py> {
    pub py: Python<'py>,
    pub types: &'t Types,
    pub imports: &'static Imports,
    pub natural: &'static Natural,
}

#[pymethods]
impl Types {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.registered)?;
        visit.call(&self.table)?;
        visit.call(&self.generic_index)?;
        visit.call(&self.root_index)?;
        each(&self.registrations, &visit)?;
        each(self.classes.iter().map(|(_, class)| class), &visit)?;
        self.roots.iter().try_for_each(|(_, (annotation, _))| visit.call(annotation))?;
        each(self.roots.iter().map(|(_, (_, hint))| hint), &visit)
    }
}

impl Types {
    pub fn new(
        py: Python<'_>,
        settings: Settings,
        options: Options,
        registrations: Vec<Registration>,
        table: Object<'_>,
    ) -> Result<Self> {
        let classes = registrations.iter().map(|registration| &registration.class);
        let mut types = Self {
            engine: Engine::new(settings),
            options,
            imports: Imports::get(py).carry()?,
            natural: Natural::get(),
            registered: PyTuple::new(py, classes).carry()?.unbind(),
            has_packages: table.getattr("packages").and_then(|all| all.is_truthy()).carry()?,
            has_permissions: table
                .getattr("permissions")
                .and_then(|all| all.is_truthy())
                .carry()?,
            table: table.unbind(),
            names: AtomicUsize::new(0),
            registrations,
            by_identity: HashMap::new(),
            classes: boxcar::Vec::new(),
            index: GilCell::default(),
            generic_index: PyDict::new(py).unbind(),
            roots: boxcar::Vec::new(),
            recent_root: AtomicUsize::new(usize::MAX),
            root_index: PyDict::new(py).unbind(),
            calls: AtomicUsize::new(0),
            is_outdated: AtomicBool::new(false),
        };
        let cx = types.attach(py);
        let entry = |registration: &Registration| {
            let class = cx.class_of(registration.class.bind(py))?;
            let reduced = class
                .choice
                .as_ref()
                .map(|choice| cx.class_of_reducer(choice.bind(py)))
                .transpose()?;
            Ok((registration.identity.clone(), reduced.unwrap_or(class).index))
        };
        types.by_identity = types.registrations.iter().map(entry).collect::<Result<_>>()?;
        Ok(types)
    }

    #[inline(always)]
    pub fn attach<'py>(&self, py: Python<'py>) -> Context<'_, 'py> {
        self.calls.store(self.calls.load(Relaxed).wrapping_add(1), Relaxed);
        Context { py, types: self, imports: self.imports, natural: self.natural }
    }

    #[inline]
    pub fn is_outdated(&self) -> bool {
        self.is_outdated.load(Relaxed)
    }

    #[inline]
    pub fn knows_classes(&self) -> bool {
        !self.registrations.is_empty() || self.has_permissions
    }

    /// Whether the next call should start afresh.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.is_outdated()
            || self.classes.count() + self.roots.count() + self.names.load(Relaxed)
                > self.registrations.len() + MAX_PLANS
    }
}

impl<'t, 'py> Context<'t, 'py> {
    #[inline]
    pub fn class(self, index: usize) -> &'t Class {
        &self.types.classes[index]
    }

    #[inline(always)]
    pub(super) fn index<'a>(&'a self) -> RefMut<'a, Index> {
        self.types.index.borrow(self.py)
    }

    /// The plan of a class that has no type arguments.
    #[inline]
    pub fn class_of(self, class: &Object<'py>) -> Result<&'t Class> {
        let known = self.index().by_address.get(&class.as_ptr().addr()).copied();
        known.map_or_else(|| self.add_class(class), |index| Ok(self.class(index)))
    }

    /// The same for the class of an instance.
    #[inline]
    pub fn class_of_instance(self, object: &Object<'py>) -> Result<&'t Class> {
        let known = self.index().by_address.get(&class_address(object)).copied();
        known.map_or_else(|| self.add_class(&object.get_type()), |index| Ok(self.class(index)))
    }

    #[inline]
    pub fn registered_as(self, identity: &Identity) -> Option<&'t Class> {
        self.class_named(identity).ok().flatten()
    }

    pub fn is_registered(self, identity: &Identity) -> bool {
        self.types.by_identity.contains_key(identity)
    }

    /// The same types with a table that allows everything, and notes what that was.
    pub fn allowing_all(self) -> Result<Types> {
        let Types { engine, options, registrations, .. } = self.types;
        let registrations = registrations.iter().map(|known| known.clone_ref(self.py)).collect();
        let table = self.table().call_method0("allowing_all").carry()?;
        Types::new(self.py, engine.settings, *options, registrations, table)
    }

    #[inline]
    pub fn body(self, class: &'t Class) -> Result<&'t Body> {
        match class.body.get() {
            Some(body) => self.check_unchanged(class, body).map(|()| body),
            None => class.body.get_or_try_init(|| self.compile_body(class).map(Box::new)),
        }
    }

    #[inline]
    pub fn hashed(self, class: &'t Class) -> Result<&'t [Attribute]> {
        let find = || {
            let names: Vec<String> =
                self.ask("_categories", "hashed_fields", (&class.class,))?.extract().carry()?;
            let attribute = |name: &String| Attribute::new(class.class.bind(self.py), name);
            Ok(Box::new(names.iter().map(attribute).collect()))
        };
        class.hashed.get_or_try_init(find).map(Vec::as_slice)
    }

    /// The hint of a `type=` argument.
    #[inline]
    pub fn root_hint(self, annotation: Option<&Object<'py>>) -> Result<&'t Hint> {
        let Some(annotation) = annotation else { return Ok(&self.natural.any) };
        match self.types.roots.get(self.types.recent_root.load(Relaxed)) {
            Some((recent, hint)) if recent.is(annotation) => Ok(hint),
            _ => self.find_root_hint(annotation),
        }
    }

    fn find_root_hint(self, annotation: &Object<'py>) -> Result<&'t Hint> {
        let (roots, index) = (&self.types.roots, self.types.root_index.bind(self.py));
        // An annotation that cannot be hashed is compiled each time.
        if let Ok(Some(known)) = index.get_item(annotation) {
            let known = known.extract().carry()?;
            self.types.recent_root.store(known, Relaxed);
            return Ok(&roots[known].1);
        }
        let arguments = (annotation, &self.types.registered, self.peer_name());
        let description = self.ask("_peers", "root_hint", arguments)?;
        let added = roots.push((annotation.clone().unbind(), self.compile_hint(&description)?));
        index.set_item(annotation, added).ok();
        Ok(&roots[added].1)
    }

    /// Whether `object` is a value of `class`: an instance, a dict for a `TypedDict`, or a case
    /// that a flexible enum or union lacks.
    pub fn is_instance(self, object: &Object<'py>, class: &'t Class) -> Result<bool> {
        let stands_for_unknown = match class.category {
            Category::Struct if self.body(class)?.members.storage == Storage::Dict => {
                return Ok(object.is_instance_of::<PyDict>());
            }
            Category::Enum | Category::NamedEnum => object.get_type().is(&self.imports.enum_case),
            Category::Union => object.get_type().is(&self.imports.union_case),
            _ => false,
        };
        if stands_for_unknown {
            return Ok(self.body(class)?.cases.flexible);
        }
        object.get_type().is_subclass(class.class.bind(self.py)).carry()
    }

    /// Whether an instance of `class`, which is written as a built-in, is read as a `declared`.
    pub fn reads_back_as(self, class: &Class, declared: &Class) -> Result<bool> {
        // A class that only counts as a subclass, as `float` does of `Real`, does so by its base.
        if !class.class.bind(self.py).mro().contains(&declared.class).carry()? {
            return Ok(true);
        }
        self.ask("_categories", "reads_back_as", (&class.class, &declared.class))?
            .is_truthy()
            .carry()
    }

    /// What errors call the values of `hint`.
    pub fn name_of(self, hint: &'t Hint) -> String {
        match (hint.form, &hint.conversion) {
            (Form::Class(index) | Form::InstanceOf(index), _) => self.class(index).name.clone(),
            (Form::Deferred(_), _) if let Ok(hint) = self.unfold(hint) => self.name_of(hint),
            (Form::OneOf, _) => {
                // An exact codec's union has a built-in, and again its relatives.
                let mut names: Vec<_> =
                    hint.args.iter().map(|option| self.name_of(option)).collect();
                names.dedup();
                names.join(" | ")
            }
            (_, Some(conversion)) => (conversion.name.clone())
                .or_else(|| Some(conversion.cls.bind(self.py).name().ok()?.to_string()))
                .unwrap_or_else(|| hint.name().into()),
            _ => hint.name().into(),
        }
    }

    /// Calls one of the package's functions that look at classes.
    pub(super) fn ask(
        self,
        module: &str,
        function: &str,
        args: impl pyo3::call::PyCallArgs<'py>,
    ) -> Result<Object<'py>> {
        from_package(self.py, module, function).and_then(|function| function.call1(args)).carry()
    }

    fn class_by_key(self, key: TypeKey) -> Option<&'t Class> {
        let index = self.index().by_key.get(&key).copied();
        index.map(|index| self.class(index))
    }
}

impl Catalog for Context<'_, '_> {
    fn identity(&self, key: TypeKey) -> Identity {
        self.class_by_key(key).map(|class| class.identity.clone()).unwrap_or_default()
    }

    fn find(&self, identity: &Identity) -> Option<(UserType, Kind)> {
        self.registered_as(identity).map(|class| (class.user, class.category.own_kind()))
    }

    fn describe(&self, user: UserType) -> Result<Arc<TypeDef>> {
        let class =
            self.class_by_key(user.key).ok_or_else(|| error!(Config, "the class is unknown"))?;
        Ok(self.body(class)?.def.clone())
    }

    fn case_type(&self, union: UserType, case: u32) -> Result<Option<FieldType>> {
        let Some(union) =
            self.class_by_key(union.key).filter(|class| class.category == Category::Union)
        else {
            return Ok(None);
        };
        let Some(case) = self.body(union)?.cases.tagged(case).filter(|case| case.positional) else {
            return Ok(None);
        };
        Ok(match &self.body(self.class(case.class))?.members.hints[..] {
            [only] => Some(only.ty.clone()),
            _ => None,
        })
    }

    fn measure(&self, ext: UserType) -> Option<Measure<'_>> {
        let serializer = self.class_by_key(ext.key)?.serializer.as_ref()?;
        let measure = |rest: &[u8]| Ok(serializer.read_prefix(self.py, rest)?.1);
        serializer.has_own_layout.then(|| Box::new(measure) as _)
    }

    fn size_of(&self, allocation: fury_core::__private::Allocation) -> usize {
        crate::plan::memory::size_of(allocation)
    }
}
