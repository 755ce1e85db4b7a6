//! Descriptions of user types at run time: read from a message, or made from a type or class.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Catalog, Key, Kind, Shape, Type, TypeKey, UserType};
use crate::error::{Result, SHOWN_NAME, clipped, error};

/// What a user type is known by in a message.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Identity {
    /// Not registered: the reader has to declare the type.
    #[default]
    Anonymous,
    /// Registered under a number.
    Id(u32),
    /// Registered under a name.
    Name(String),
}

impl Identity {
    /// The largest id that a type can be registered under in the Fury format.
    pub const MAX_ID: u32 = 32703;
    /// The largest id in the Fory format.
    pub const MAX_FORY_ID: u32 = 0xffff_fffe;

    /// Whether this is [`Identity::Anonymous`].
    pub fn is_anonymous(&self) -> bool {
        *self == Identity::Anonymous
    }

    pub(crate) fn name(&self) -> Option<&str> {
        if let Identity::Name(name) = self { Some(name) } else { None }
    }

    pub(crate) fn name_len(&self) -> usize {
        self.name().map_or(0, str::len)
    }
}

impl From<u32> for Identity {
    fn from(id: u32) -> Self {
        Identity::Id(id)
    }
}

impl From<&str> for Identity {
    fn from(name: &str) -> Self {
        Identity::Name(name.into())
    }
}

impl From<String> for Identity {
    fn from(name: String) -> Self {
        Identity::Name(name)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Identity::Anonymous => f.write_str("(anonymous)"),
            Identity::Id(id) => write!(f, "#{id}"),
            Identity::Name(name) => write!(f, "{}", name.escape_debug()),
        }
    }
}

/// What a field is known by in a message: its tag if it has one, else its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FieldKey {
    /// A number.
    Tag(u32),
    /// A name.
    Name(String),
}

impl FieldKey {
    #[doc(hidden)]
    pub fn as_key(&self) -> Key<'_> {
        match self {
            FieldKey::Tag(tag) => Key::Tag(*tag),
            FieldKey::Name(name) => Key::Name(name),
        }
    }
}

impl From<u32> for FieldKey {
    fn from(tag: u32) -> Self {
        FieldKey::Tag(tag)
    }
}

impl From<&str> for FieldKey {
    fn from(name: &str) -> Self {
        FieldKey::Name(name.into())
    }
}

impl From<String> for FieldKey {
    fn from(name: String) -> Self {
        FieldKey::Name(name)
    }
}

impl fmt::Display for FieldKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_key().fmt(f)
    }
}

/// The declared type of a field, or of the elements, keys or values under one.
#[derive(Clone, Debug)]
pub struct FieldType {
    pub kind: Kind,
    pub nullable: bool,
    /// Whether values are tracked when the codec tracks at all.
    pub tracked: bool,
    /// The id of a fixed struct, which is declared by it.
    pub fixed_id: Option<u32>,
    /// Whether the user type is known to be registered by name.
    pub named: bool,
    /// A list's element type, or a map's key and value types.
    pub children: Vec<FieldType>,
    /// The user type that this program declares here, which says what a message leaves out.
    pub local: Option<UserType>,

    // The rest is what this program's source says, beyond what any message does.
    /// Whether a mark keeps values from being tracked, whatever they are.
    pub copied: bool,
    /// Whether `tracked` is set for want of a mark.
    pub tracked_by_default: bool,
    /// Whether an OBJECT is spelled out to be optional.
    pub optional: bool,
    /// What every value of an OBJECT is.
    pub content: Option<Box<FieldType>>,
}

impl FieldType {
    /// How deep collections may nest in one declaration. It bounds every recursion over this type.
    pub const MAX_NESTING: usize = 64;

    pub fn check_nesting(nesting: usize) -> Result<()> {
        if nesting > Self::MAX_NESTING {
            return Err(error!(Limit, "a declared type nests deeper than {}", Self::MAX_NESTING));
        }
        Ok(())
    }

    /// `kind`, with anything inside it if it is a collection.
    pub fn of(kind: Kind) -> Self {
        let is_object = kind == Kind::Object;
        let arity = if kind == Kind::Map { 2 } else { kind.is_list().into() };
        let children = (0..arity).map(|_| Self::of(Kind::Object)).collect();
        Self {
            kind,
            nullable: is_object,
            tracked: is_object,
            fixed_id: None,
            named: false,
            children,
            local: None,
            copied: false,
            tracked_by_default: false,
            optional: false,
            content: None,
        }
    }

    pub fn from_static(ty: &Type, catalog: &dyn Catalog) -> Self {
        let local = ty.user.filter(|_| ty.kind.is_user()).map(|user| user());
        let is_fixed =
            |shape: &Shape| shape.kind == Kind::Struct && !shape.evolving && !shape.has_tags();
        let fixed = local.filter(|user| user.shape().is_some_and(is_fixed));
        Self {
            kind: ty.kind,
            nullable: ty.nullable,
            tracked: ty.shared,
            named: ty
                .user
                .is_some_and(|user| matches!(catalog.identity(user().key), Identity::Name(_))),
            fixed_id: fixed.and_then(|user| match catalog.identity(user.key) {
                Identity::Id(id) => Some(id),
                _ => None,
            }),
            children: ty.children.iter().map(|child| Self::from_static(child, catalog)).collect(),
            local,
            content: ty.content.map(|content| Self::from_static(content, catalog).into()),
            ..Self::of(Kind::Bool)
        }
    }

    /// The one type of a tuple's elements, if it has one. They are declared OBJECT all the same.
    pub fn tuple_element(&self) -> Option<&FieldType> {
        self.children.first().filter(|_| self.kind == Kind::Tuple)?.content.as_deref()
    }

    /// OBJECT holds null in every format, whether or not the one that it came in says so.
    pub fn make_objects_nullable(&mut self) {
        self.nullable |= self.kind == Kind::Object;
        self.children.iter_mut().for_each(Self::make_objects_nullable);
    }

    /// What a message says about the type, apart from its children.
    fn head(&self) -> (Kind, bool, bool, Option<u32>, bool) {
        (self.kind, self.nullable, self.tracked, self.fixed_id, self.named)
    }

    fn hash_looks(&self, state: &mut impl Hasher) {
        self.head().hash(state);
        self.children.iter().for_each(|child| child.hash_looks(state));
    }

    /// Whether a message describes both types with the same bytes.
    fn looks_like(&self, other: &Self) -> bool {
        self.head() == other.head()
            && match (&self.content, &other.content) {
                (Some(own), Some(other)) => own.looks_like(other),
                (own, other) => own.is_none() && other.is_none(),
            }
            && self.children.iter().zip(&other.children).all(|(own, other)| own.looks_like(other))
    }
}

/// One field of a [`TypeDef`].
#[derive(Clone, Debug)]
pub struct FieldDef {
    pub key: FieldKey,
    pub ty: FieldType,
    /// The index of the layer that brings the field.
    pub layer: usize,
    /// The name in the source, if the field is one of this program's.
    pub source_name: Option<String>,
    /// Further names that a field of this program is read from.
    pub aliases: Vec<String>,
    /// Whether a message has spelled the name, in a format that respells those of a program.
    pub is_spelled: bool,
}

impl FieldDef {
    pub fn new(key: FieldKey, ty: FieldType) -> Self {
        Self { key, ty, layer: 0, source_name: None, aliases: Vec::new(), is_spelled: false }
    }

    /// What errors call the field.
    pub fn label(&self) -> &dyn fmt::Display {
        self.source_name.as_ref().map_or(&self.key, |name| name)
    }

    pub fn is_tagged(&self) -> bool {
        matches!(self.key, FieldKey::Tag(_))
    }

    /// Roughly the memory held, in bytes.
    pub fn weight(&self) -> usize {
        fn nested(ty: &FieldType) -> usize {
            ty.children.iter().map(|child| size_of::<FieldType>() + nested(child)).sum()
        }
        let name = if let FieldKey::Name(name) = &self.key { name.len() } else { 0 };
        size_of::<Self>() + name + nested(&self.ty)
    }
}

/// The definition of a struct, enum, union or ext.
#[derive(Clone, Debug)]
pub struct TypeDef {
    pub key: TypeKey,
    /// What errors call the type.
    pub name: String,
    pub kind: Kind,
    /// Whether the evolving modes describe every field, and not just the tagged ones.
    pub evolving: bool,
    pub strict: bool,
    /// Whether `fields` has the bare fields too, which only a type of this program can know.
    pub complete: bool,
    /// Whether `fields` stand as a message listed them, in a format whose readers keep that order.
    pub in_wire_order: bool,
    /// Root ancestor first, the type itself last. Never empty.
    pub layers: Vec<Identity>,
    pub fields: Vec<FieldDef>,
}

impl TypeDef {
    /// A type that is known from a message alone, as yet without fields.
    pub fn foreign(kind: Kind, evolving: bool, identity: Identity) -> Self {
        Self {
            key: TypeKey::unique(),
            name: clipped(&identity, SHOWN_NAME),
            kind,
            evolving,
            strict: false,
            complete: false,
            in_wire_order: false,
            layers: vec![identity],
            fields: Vec::new(),
        }
    }

    pub fn from_static(key: TypeKey, shape: &Shape, catalog: &dyn Catalog) -> Self {
        let fields = if shape.kind == Kind::Struct { shape.fields } else { &[] };
        let aliases = |index| shape.aliases.iter().filter(move |(field, _)| *field == index);
        let fields = fields.iter().enumerate().map(|(index, field)| FieldDef {
            key: match field.key() {
                Key::Tag(tag) => tag.into(),
                Key::Name(name) => name.into(),
            },
            ty: FieldType::from_static(field.ty, catalog),
            layer: 0,
            source_name: Some(field.name.into()),
            aliases: aliases(index).map(|(_, alias)| alias.to_string()).collect(),
            is_spelled: false,
        });
        Self {
            key,
            name: shape.name.into(),
            kind: shape.kind,
            evolving: shape.evolving,
            strict: shape.strict,
            complete: true,
            in_wire_order: false,
            layers: vec![shape.identity(catalog.identity(key))],
            fields: fields.collect(),
        }
    }

    pub fn identity(&self) -> &Identity {
        self.layers.last().unwrap_or(&Identity::Anonymous)
    }

    /// The id that fields declare this type by: that of a struct with no described field.
    pub fn fixed_id(&self) -> Option<u32> {
        let is_fixed = self.kind == Kind::Struct
            && !self.evolving
            && !self.fields.iter().any(FieldDef::is_tagged);
        match self.identity() {
            Identity::Id(id) if is_fixed => Some(*id),
            _ => None,
        }
    }

    /// Whether values of both types are written alike, so that they can share type meta.
    pub fn looks_like(&self, other: &Self) -> bool {
        let head = |def: &Self| (def.kind, def.evolving, def.fields.len());
        let alike = |(own, other): (&FieldDef, &FieldDef)| {
            own.key == other.key && own.layer == other.layer && own.ty.looks_like(&other.ty)
        };
        head(self) == head(other)
            && self.layers == other.layers
            && self.fields.iter().zip(&other.fields).all(alike)
    }

    /// Hashes all that [`looks_like`](Self::looks_like) compares.
    pub fn hash_looks(&self, state: &mut impl Hasher) {
        (self.kind, self.evolving, &self.layers).hash(state);
        for field in &self.fields {
            (&field.key, field.layer).hash(state);
            field.ty.hash_looks(state);
        }
    }

    /// Roughly the memory held, in bytes, by which caches bound themselves.
    pub fn weight(&self) -> usize {
        let names = self.layers.iter().map(Identity::name_len);
        let layers = self.layers.len() * size_of::<Identity>() + names.sum::<usize>();
        let fields = self.fields.iter().map(FieldDef::weight).sum::<usize>();
        size_of::<Self>() + self.name.len() + layers + fields
    }

    /// For the fields that a reader lacked: whether it must keep them to write back what it read.
    pub fn extends_reader(&self) -> bool {
        !self.fields.is_empty() || self.layers.len() > 1
    }

    /// The names of the layers and the fields that go by one.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let layers = self.layers.iter().filter_map(Identity::name);
        layers.chain(self.fields.iter().filter_map(|field| match &field.key {
            FieldKey::Name(name) => Some(name.as_str()),
            FieldKey::Tag(_) => None,
        }))
    }

    /// A key that two fields have, if there is one.
    pub fn repeated_key(&self) -> Option<&FieldKey> {
        let mut keys: Vec<_> = self.fields.iter().map(|field| &field.key).collect();
        keys.sort_unstable();
        keys.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }
}
