//! The plan of one class: how its instances are taken apart and put together.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use fury_core::__private::{Format, Identity, Kind, Mode, TypeDef, TypeKey, UserType, error};
use fury_core::Result;
use hashbrown::HashMap;
use once_cell::race::OnceBox;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple, PyType};

use crate::cpython::{Attribute, Entries, Object, exactly};
use crate::io::ext_file::read_value;
use crate::plan::hint::Hint;
use crate::plan::reducer::Reducer;
use crate::support::error::Carry;
use crate::support::imports::intern;

/// What a class is on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Struct,
    Enum,
    NamedEnum,
    Flags,
    Union,
    /// A case of the union with this index.
    Case(usize),
    Ext,
    /// A struct that stands for instances with no fields of their own. See `reducer.rs`.
    Reduced,
    /// It has no fields to write.
    Opaque,
}

impl Category {
    /// Any category but `Case`, by the name that `_categories.py` gives it.
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "struct" => Category::Struct,
            "enum" => Category::Enum,
            "named_enum" => Category::NamedEnum,
            "flags" => Category::Flags,
            "union" => Category::Union,
            "opaque" => Category::Opaque,
            _ => return Err(error!(Config, "a class of the category {name} cannot stand here")),
        })
    }

    /// The kind that the type has where it goes by its identity.
    pub fn own_kind(self) -> Kind {
        match self {
            Category::Struct | Category::Case(_) | Category::Reduced => Kind::Struct,
            Category::Enum => Kind::Enum,
            Category::Union => Kind::Union,
            Category::NamedEnum | Category::Flags | Category::Ext => Kind::Ext,
            Category::Opaque => Kind::Object,
        }
    }

    /// The kind that a field of the type declares.
    pub fn declared_kind(self) -> Kind {
        match self {
            Category::NamedEnum => Kind::String,
            Category::Flags => Kind::VarUInt64,
            Category::Case(_) => Kind::Union,
            other => other.own_kind(),
        }
    }
}

/// A class, or a generic one with its arguments.
pub struct Class {
    pub index: usize,
    pub user: UserType,
    /// The class with its arguments, if it has any.
    pub target: Py<PyAny>,
    pub class: Py<PyType>,
    pub name: String,
    pub identity: Identity,
    pub category: Category,
    /// The hint of a value that is known to be of this class.
    pub hint: Hint,
    /// What undeclared instances are written as instead: a built-in base, or a base that has a
    /// custom serializer.
    pub stand_in: Option<StandIn>,
    pub serializer: Option<Serializer>,
    /// The reducer that its instances take, or a function that picks one for each.
    pub choice: Option<Py<PyAny>>,
    /// Whether the codec refuses to write its instances as their built-in base.
    pub loses_class: bool,
    /// Made at first use, so that annotations can name classes that are defined later. That runs
    /// Python code, so threads race to fill these cells instead of waiting for each other.
    pub body: OnceBox<Body>,
    /// The attributes that hashing or comparing an instance is known to visit.
    pub hashed: OnceBox<Vec<Attribute>>,
    /// For a subclass of a built-in: refuses an instance with state that the built-in lacks.
    pub base_check: OnceBox<Option<Py<PyAny>>>,
    /// Pairs of class indexes: a declared base that accepts this class, and the class that its
    /// instances are then written as.
    pub under: boxcar::Vec<(usize, usize)>,
    /// The version of the class, and the call, in which its body was last found up to date.
    pub version: AtomicU32,
    pub checked_in: AtomicUsize,
}

impl Class {
    /// Whether a function picks the reducer for each instance.
    pub fn picks_reducer(&self, py: Python<'_>) -> bool {
        self.choice.as_ref().is_some_and(|choice| choice.bind(py).is_callable())
    }

    /// See [`under`](Self::under).
    pub fn known_under(&self, declared: &Class) -> Option<usize> {
        self.under.iter().find_map(|(_, (own, found))| (*own == declared.index).then_some(*found))
    }
}

#[derive(Clone, Copy)]
pub enum StandIn {
    Builtin(&'static Hint),
    Class(usize),
}

pub struct Serializer {
    pub to_bytes: Py<PyAny>,
    pub from_bytes: Py<PyAny>,
    /// Whether `from_bytes` is a `FromFile`, which can tell where a value ends.
    pub has_own_layout: bool,
}

impl Serializer {
    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        let (to_bytes, from_bytes) = (self.to_bytes.clone_ref(py), self.from_bytes.clone_ref(py));
        Self { to_bytes, from_bytes, ..*self }
    }

    /// Reads a value with a layout of its own from the start of `bytes`, and gives its length too.
    pub fn read_prefix<'py>(&self, py: Python<'py>, bytes: &[u8]) -> Result<(Object<'py>, usize)> {
        read_value(&self.from_bytes.bind(py).getattr(intern!(py, "from_file")).carry()?, bytes)
    }
}

pub struct Body {
    pub def: Arc<TypeDef>,
    pub members: Members,
    pub plain: Option<PlainType>,
    pub cases: Cases,
    pub reducer: Option<Reducer>,
    /// The bits that flags may hold.
    pub allowed_bits: u64,
    /// How libraries of Apache Fory would misread the class, for want of a peer.
    pub risks: Vec<String>,
    pub has_warned: AtomicBool,
}

/// The type of a struct's instances that need no Python code to be written.
pub struct PlainType {
    pub key: TypeKey,
    pub def: Arc<TypeDef>,
    /// Whether only those instances are plain that hold their members and nothing else.
    pub is_conditional: bool,
}

impl PlainType {
    pub fn of(def: &Arc<TypeDef>, members: &Members, mode: Mode) -> Option<Self> {
        let is_conditional = members.vary() || members.before_writing.is_some();
        if is_conditional && (!members.checks_attributes_only || members.unknown_holder.is_some()) {
            return None;
        }
        let mut plain = Self { key: def.key, def: def.clone(), is_conditional };
        let has_no_state = members.state.as_ref().is_some_and(|state| !state.is_always_written);
        if has_no_state && mode != Mode::Consistent && def.evolving {
            Arc::make_mut(&mut plain.def).fields.pop();
            plain.key = TypeKey::unique();
        }
        Some(plain)
    }
}

/// Where an instance keeps its members.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Attributes,
    Tuple,
    Dict,
}

/// The members of a struct or of a union's case.
#[derive(Default)]
pub struct Members {
    pub storage: Storage,
    /// In the order of the class.
    pub all: Vec<Member>,
    /// For each field of the def, its place in `all`, and its hint.
    pub written: Vec<usize>,
    pub hints: Vec<Hint>,
    /// The member that keeps unknown fields.
    pub unknown_holder: Option<usize>,
    pub before_writing: Option<Py<PyAny>>,
    pub after_reading: Option<Py<PyAny>>,
    /// For the last member, if that holds the state which is in no field.
    pub state: Option<KeptState>,
    /// Whether setting a member may run user code.
    pub has_setters: bool,
    /// Whether two places may declare different things for one instance.
    pub has_variants: bool,
    /// Whether `before_writing` and `state` look only for attributes that are no members.
    pub checks_attributes_only: bool,
    /// Tells whether the class is still defined as it was.
    pub definition: Option<Py<PyAny>>,
}

impl Members {
    /// Whether instances may differ in the fields that they write.
    #[inline]
    pub fn vary(&self) -> bool {
        self.unknown_holder.is_some() || self.storage == Storage::Dict || self.state.is_some()
    }

    /// The value of the member at `index` of `all`.
    #[inline(always)]
    pub fn get<'py>(&self, object: &Object<'py>, index: usize) -> Result<Object<'py>> {
        let attribute = &self.all[index].attribute;
        match self.storage {
            Storage::Attributes => attribute.get(object),
            Storage::Tuple => object.cast::<PyTuple>().carry()?.get_item(index),
            Storage::Dict => object.get_item(&attribute.name),
        }
        .carry()
    }

    /// [`get`](Self::get) for a writer. A value that may have another owner comes with a second
    /// reference, so that its count does not make it look unshared.
    #[inline(always)]
    pub fn get_to_write<'py>(
        &self,
        object: &Object<'py>,
        index: usize,
    ) -> Result<(Object<'py>, Option<Object<'py>>)> {
        let own = match self.storage {
            Storage::Attributes => self.all[index].attribute.get_own(object),
            Storage::Tuple => {
                object.cast::<PyTuple>().ok().and_then(|all| all.as_slice().get(index).cloned())
            }
            Storage::Dict => None,
        };
        own.map_or_else(|| self.look_up_to_write(object, index), |value| Ok((value, None)))
    }

    #[inline(never)]
    fn look_up_to_write<'py>(
        &self,
        object: &Object<'py>,
        index: usize,
    ) -> Result<(Object<'py>, Option<Object<'py>>)> {
        let py = object.py();
        match &self.state {
            // Only a plain instance gets here, and that has no state.
            Some(state) if index + 1 == self.all.len() => match state.is_always_written {
                true => Ok((PyDict::new(py).into_any(), None)),
                false => Ok((py.None().into_bound(py), None)),
            },
            _ if self.storage != Storage::Attributes => Ok((self.get(object, index)?, None)),
            _ => self.get(object, index).map(|value| (value.clone(), Some(value))),
        }
    }

    /// Whether an instance holds all its members and nothing else. It may say no where that is so.
    #[inline]
    pub fn are_all_of(&self, object: &Object<'_>) -> bool {
        if self.storage != Storage::Dict {
            let fields = &self.all[..self.all.len() - usize::from(self.state.is_some())];
            return Attribute::are_all(object, fields.iter().map(|member| &member.attribute));
        }
        let Some(dict) = exactly::<PyDict>(object).filter(|dict| dict.len() == self.written.len())
        else {
            return false;
        };
        self.written.iter().zip(Entries::of(dict)).all(|(index, [key, _])| {
            let name = &self.all[*index].attribute.name;
            key.is(name) || dict.contains(name).unwrap_or(false)
        })
    }

    /// [`get`](Self::get) for an instance that may lack the member.
    pub fn find<'py>(&self, object: &Object<'py>, index: usize) -> Result<Option<Object<'py>>> {
        let name = &self.all[index].attribute.name;
        match self.storage {
            Storage::Attributes => object.getattr_opt(name).carry(),
            Storage::Tuple => self.get(object, index).map(Some),
            Storage::Dict => object.cast::<PyDict>().carry()?.get_item(name).carry(),
        }
    }
}

/// Mirrors the dataclass of `_kept_state.py`.
#[derive(FromPyObject)]
pub struct KeptState {
    pub get: Py<PyAny>,
    pub set: Py<PyAny>,
    pub is_alone: bool,
    pub is_attributes: bool,
    pub is_always_written: bool,
}

pub struct Member {
    pub attribute: Attribute,
    /// Takes the instance.
    pub default: Option<Py<PyAny>>,
    pub takes_none: bool,
    pub may_be_absent: bool,
}

/// The members of an enum, or the classes of a union.
#[derive(Default)]
pub struct Cases {
    all: Vec<Case>,
    by_address: HashMap<usize, usize>,
    by_tag: HashMap<u32, usize>,
    by_name: HashMap<String, usize>,
    pub flexible: bool,
    /// Whether the tags are the peer's, so that the Fury format has positions in their place.
    is_renumbered: bool,
}

pub struct Case {
    pub value: Py<PyAny>,
    pub tag: u32,
    pub name: String,
    pub positional: bool,
    /// For a union, the index of the case's class.
    pub class: usize,
}

impl Cases {
    pub fn new(all: Vec<Case>, flexible: bool, is_renumbered: bool) -> Self {
        let indexed = || all.iter().zip(0..);
        Self {
            by_address: indexed().map(|(case, at)| (case.value.as_ptr().addr(), at)).collect(),
            by_tag: indexed().map(|(case, at)| (case.tag, at)).collect(),
            by_name: indexed().map(|(case, at)| (case.name.clone(), at)).collect(),
            all,
            flexible,
            is_renumbered,
        }
    }

    pub fn all(&self) -> &[Case] {
        &self.all
    }

    /// The case whose member or class has this address.
    #[inline]
    pub fn at(&self, address: usize) -> Option<&Case> {
        self.by_address.get(&address).map(|at| &self.all[*at])
    }

    #[inline]
    pub fn tagged(&self, tag: u32) -> Option<&Case> {
        let by_ordinal = self.all.get(tag as usize).filter(|case| case.tag == tag);
        by_ordinal.or_else(|| self.by_tag.get(&tag).map(|at| &self.all[*at]))
    }

    /// The member of an enum that a message of `format` means by `number`.
    #[inline]
    pub fn numbered(&self, format: Format, number: u32) -> Option<&Case> {
        let is_position = self.is_renumbered && format == Format::Fury;
        if is_position { self.all.get(number as usize) } else { self.tagged(number) }
    }

    pub fn named(&self, name: &str) -> Option<&Case> {
        self.by_name.get(name).map(|at| &self.all[*at])
    }
}

/// One call of `register`.
pub struct Registration {
    pub class: Py<PyType>,
    pub key: TypeKey,
    /// Its key in the codec's registry, which it shares with its earlier definitions.
    pub entry: TypeKey,
    pub identity: Identity,
    pub serializer: Option<Serializer>,
}

impl Registration {
    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        Self {
            class: self.class.clone_ref(py),
            key: self.key,
            entry: self.entry,
            identity: self.identity.clone(),
            serializer: self.serializer.as_ref().map(|serializer| serializer.clone_ref(py)),
        }
    }
}
