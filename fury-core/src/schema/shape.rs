//! Descriptions of Rust types that are known at compile time.
//!
//! Straight-line code is generated from these constants. [`TypeDef`](super::TypeDef) is the same
//! information at run time.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};

use once_cell::race::OnceBox;

use super::{Identity, Kind};
use crate::error::BoxError;

/// Tells the user types of one process apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TypeKey(u64);

impl TypeKey {
    /// The key of no type. The default stands for a reader that has none.
    pub const UNUSED: Self = Self(u64::MAX);

    /// The key of a Rust type, whatever its lifetimes. It compiles to a constant.
    #[inline(always)]
    pub fn of<T: ?Sized>() -> Self {
        let mut key = Self::default();
        typeid::of::<T>().hash(&mut key);
        key
    }

    /// A new key, for a type that is made at run time.
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    /// The key of a type that `content` defines in full. Input cannot be made to collide in it.
    pub fn of_content(content: impl Hash) -> Self {
        // A lock could be held by a thread that a `fork` has left behind.
        static SECRET: OnceBox<RandomState> = OnceBox::new();
        Self(SECRET.get_or_init(Box::default).hash_one(content))
    }

    /// The key of a type that is made from two others.
    pub fn with(mut self, other: Self) -> Self {
        self.write_u64(other.0);
        self
    }

    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// A well-spread index below `len`.
    #[inline(always)]
    pub fn bucket(self, len: usize) -> usize {
        self.0 as usize % len
    }
}

/// A `TypeId` is a hash already, and shows its bits to a hasher only.
impl Hasher for TypeKey {
    #[inline(always)]
    fn write_u64(&mut self, bits: u64) {
        self.0 = self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ bits;
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u64((*byte).into()));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A struct, enum, union or ext that this program defines.
#[derive(Clone, Copy, Debug)]
pub struct UserType {
    pub key: TypeKey,
    /// `None` for a class of another language, which its [`Catalog`](super::Catalog) describes.
    pub shape: Option<fn() -> &'static Shape>,
}

impl UserType {
    #[inline(always)]
    pub fn of<T: ?Sized>(shape: fn() -> &'static Shape) -> Self {
        Self { key: TypeKey::of::<T>(), shape: Some(shape) }
    }

    /// The struct `T`, or the anonymous one that holds the named fields of a case of the enum `T`.
    #[inline(always)]
    pub fn of_fields<T: ?Sized, const CASE: usize>(shape: fn() -> &'static Shape) -> Self {
        Self::of::<([(); CASE], std::marker::PhantomData<T>)>(shape)
    }

    pub fn shape(self) -> Option<&'static Shape> {
        self.shape.map(|shape| shape())
    }
}

/// How many pointers deep a placeholder value may be. See `Decode::placeholder`.
pub const PLACEHOLDER_POINTERS: u8 = 4;

/// The declared type of a Rust type.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub kind: Kind,
    pub nullable: bool,
    /// Values have an identity, which tracking keeps.
    pub shared: bool,
    /// The content can be replaced through a shared reference, so a cycle can be closed on it.
    pub cell: bool,
    /// The wire type can differ from one value to the next.
    pub varies: bool,
    /// The user's code makes what is written, so two values may be written alike.
    pub is_converted: bool,
    /// Other structs may stand in for this one.
    pub has_descendants: bool,
    /// A struct that has opted out of evolution.
    pub fixed: bool,
    /// Exactly a Rust primitive, so slices of it have a fast path.
    pub bulk: bool,
    /// A list's element type, or a map's key and value types.
    pub children: &'static [Type],
    /// The struct, enum, union or ext. A function, so that a type can contain itself.
    pub user: Option<fn() -> UserType>,
    pub alias: Option<Alias>,
    /// What every value of an OBJECT is.
    pub content: Option<&'static Type>,
}

/// Marks a type that is written as its content, unless it is registered and nothing declares it.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    /// What it is written as then.
    pub user: fn() -> UserType,
    pub content: &'static Type,
}

impl Type {
    pub const OBJECT: Type = Type { nullable: true, varies: true, ..Type::of(Kind::Object) };
    pub const TUPLE: Type = Type::collection(Kind::Tuple, &[Type::OBJECT]);

    pub const fn of(kind: Kind) -> Self {
        Self {
            kind,
            nullable: false,
            shared: false,
            cell: false,
            varies: false,
            is_converted: false,
            has_descendants: false,
            fixed: false,
            bulk: false,
            children: &[],
            user: None,
            alias: None,
            content: None,
        }
    }

    pub const fn primitive(kind: Kind) -> Self {
        Self { bulk: true, ..Self::of(kind) }
    }

    pub const fn collection(kind: Kind, children: &'static [Type]) -> Self {
        Self { children, ..Self::of(kind) }
    }

    /// A slice of `element`, which is one type: BINARY for `u8`, else a LIST.
    pub const fn sequence(element: &'static [Type; 1]) -> Self {
        if element[0].bulk && element[0].kind.is(Kind::UInt8) {
            Self::of(Kind::Binary)
        } else {
            Self::collection(Kind::List, element)
        }
    }

    /// An OBJECT that is known to hold a `content`.
    pub const fn object_of(content: &'static Type) -> Self {
        Self { content: Some(content), ..Self::OBJECT }
    }

    pub const fn user(kind: Kind, user: fn() -> UserType) -> Self {
        Self { user: Some(user), ..Self::of(kind) }
    }

    pub const fn aliased(content: &'static Type, user: fn() -> UserType) -> Self {
        Self { alias: Some(Alias { user, content }), ..content.wrapped() }
    }

    /// The type of something that is written as its content.
    pub const fn wrapped(self) -> Self {
        Self { bulk: false, cell: false, ..self }
    }

    pub const fn optional(self) -> Self {
        Self { nullable: true, ..self.wrapped() }
    }

    pub const fn behind_pointer(self) -> Self {
        Self { shared: true, ..self.wrapped() }
    }

    pub const fn in_cell(self) -> Self {
        Self { cell: true, ..self.wrapped() }
    }

    pub const fn varying(self) -> Self {
        Self { varies: true, ..self }
    }

    pub const fn not_evolving(self) -> Self {
        Self { fixed: true, ..self }
    }

    pub const fn with_descendants(self) -> Self {
        assert!(self.is_struct(), "a base has named fields");
        Self { has_descendants: true, ..self.wrapped().varying() }
    }

    /// Whether it is a number, a bool, a string or bytes wherever it stands, or else null.
    pub const fn is_scalar(&self) -> bool {
        (self.kind.is_primitive() || matches!(self.kind, Kind::String | Kind::Binary))
            && self.alias.is_none()
            && !self.is_converted
    }

    /// Whether it is a scalar that a field which is described holds with nothing before it.
    pub const fn is_bare_scalar(&self) -> bool {
        self.is_scalar() && self.is_uniform() && !self.shared
    }

    /// Whether it is a list, a set or a map wherever it stands.
    pub const fn is_collection(&self) -> bool {
        matches!(self.kind, Kind::List | Kind::Set | Kind::Map) && self.alias.is_none()
    }

    /// Whether the code for a value is short, or is a call, and so is worth inlining.
    pub const fn is_light(&self) -> bool {
        let is_call = matches!(self.kind, Kind::Enum | Kind::Union | Kind::Struct);
        (self.kind.is_primitive() || is_call) && !self.shared && !self.varies
    }

    /// Whether all values have one wire type, and none is null.
    pub const fn is_uniform(&self) -> bool {
        !self.nullable && !self.varies
    }

    /// Whether it is a struct wherever it stands, which a newtype around one is not.
    pub const fn is_struct(&self) -> bool {
        self.kind.is(Kind::Struct) && self.alias.is_none()
    }

    /// The user type that registering this type gives an identity.
    pub fn registrable(&self) -> Option<UserType> {
        self.alias.map(|alias| alias.user).or(self.user).map(|user| user())
    }

    /// A primitive field is never tracked, so a shared one is declared OBJECT to stay shared.
    pub const fn as_field(self) -> Self {
        if self.shared && self.kind.is_primitive() { Self::OBJECT.behind_pointer() } else { self }
    }
}

/// What the values in a collection may be, which decides what it must do about the stack.
#[derive(Clone, Copy, Debug)]
pub enum Holds {
    /// They hold no other values.
    Scalars,
    /// Those that hold others are structs and unions, which see to the stack themselves.
    Structs,
    Anything,
}

impl Holds {
    pub const fn of(mut types: &[Type]) -> Self {
        let mut content = Holds::Scalars;
        while let [ty, rest @ ..] = types {
            if ty.kind.is_list() || matches!(ty.kind, Kind::Map | Kind::Object) {
                return Holds::Anything;
            }
            if !ty.is_scalar() {
                content = Holds::Structs;
            }
            types = rest;
        }
        content
    }
}

/// What identifies a field on the wire.
#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    Tag(u32),
    Name(&'a str),
}

impl Key<'_> {
    /// Whether it is a name with a capital or a last underscore, so that its snake case is open.
    const fn has_odd_name(self) -> bool {
        let Key::Name(name) = self else { return false };
        let mut letters = name.as_bytes();
        while let [letter, others @ ..] = letters {
            if letter.is_ascii_uppercase() || matches!(letters, b"_") {
                return true;
            }
            letters = others;
        }
        false
    }

    /// Tags sort before names, and names by their bytes.
    pub const fn precedes(self, other: Key<'_>) -> bool {
        match (self, other) {
            (Key::Tag(tag), Key::Tag(other)) => tag < other,
            (Key::Tag(_), Key::Name(_)) => true,
            (Key::Name(_), Key::Tag(_)) => false,
            (Key::Name(name), Key::Name(other)) => {
                let (mut name, mut other) = (name.as_bytes(), other.as_bytes());
                while let ([first, rest @ ..], [other_first, other_rest @ ..]) = (name, other) {
                    if *first != *other_first {
                        return *first < *other_first;
                    }
                    (name, other) = (rest, other_rest);
                }
                name.len() < other.len()
            }
        }
    }
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Tag(tag) => write!(f, "#{tag}"),
            Key::Name(name) => write!(f, "{}", name.escape_debug()),
        }
    }
}

/// One field of a [`Shape`].
#[derive(Debug)]
pub struct Field {
    /// The name in the source, for errors.
    pub name: &'static str,
    /// What it goes by, if not by that name.
    pub other_key: Option<&'static Key<'static>>,
    pub ty: &'static Type,
}

impl Field {
    pub const fn key(&self) -> Key<'static> {
        if let Some(key) = self.other_key { *key } else { Key::Name(self.name) }
    }
}

/// Given a message from the start of an [`Ext`](crate::Ext) on, says how many bytes are the ext's.
pub type ExtSize = fn(&[u8]) -> Result<usize, BoxError>;

/// The definition of a Rust user type.
#[derive(Debug)]
pub struct Shape {
    /// That of a standard struct has a dot, and is also its identity.
    pub name: &'static str,
    pub kind: Kind,
    pub evolving: bool,
    /// Whether unknown fields are refused.
    pub strict: bool,
    /// In declaration order. For a union, the cases that hold one value, under their numbers.
    pub fields: &'static [Field],
    /// Further names that fields are read from, each with the index of its field.
    pub aliases: &'static [(usize, &'static str)],
    pub ext_size: Option<ExtSize>,
}

impl Shape {
    /// An enum, union or ext.
    pub const fn fieldless(name: &'static str, kind: Kind) -> Self {
        Self {
            name,
            kind,
            evolving: false,
            strict: false,
            fields: &[],
            aliases: &[],
            ext_size: None,
        }
    }

    /// The identity of the type, given the one that it is `registered` under.
    pub fn identity(&self, registered: Identity) -> Identity {
        if self.name.contains('.') { self.name.into() } else { registered }
    }

    /// Whether the order or the flags of the fields may differ between Fory's libraries: with
    /// `tracking` on, or with it off.
    pub const fn depends_on_peer(&self, tracking: bool) -> bool {
        let mut fields = self.fields;
        while let [field @ Field { ty, .. }, rest @ ..] = fields {
            let is_marked = ty.shared && !(tracking && ty.kind.holds_values());
            if is_marked || ty.kind.is(Kind::Object) || field.key().has_odd_name() {
                return true;
            }
            fields = rest;
        }
        false
    }

    pub const fn has_tags(&self) -> bool {
        let mut fields = self.fields;
        while let [field, rest @ ..] = fields {
            if matches!(field.key(), Key::Tag(_)) {
                return true;
            }
            fields = rest;
        }
        false
    }

    pub const fn has_only_primitives(&self) -> bool {
        let mut fields = self.fields;
        while let [Field { ty, .. }, rest @ ..] = fields
            && ty.kind.is_primitive()
        {
            fields = rest;
        }
        fields.is_empty()
    }

    /// Whether no field can hold further values.
    pub const fn is_leaf(&self) -> bool {
        let mut fields = self.fields;
        while let [Field { ty, .. }, rest @ ..] = fields {
            if !ty.kind.is_primitive() && !matches!(ty.kind, Kind::String | Kind::Binary) {
                return false;
            }
            fields = rest;
        }
        true
    }

    /// Whether the code for the fields is smaller than that of a call.
    pub const fn is_tiny(&self) -> bool {
        self.is_leaf() && self.fields.len() <= 4 && self.fixed_width() >= self.fields.len()
    }

    /// The bytes that the fixed-width fields take.
    pub const fn fixed_width(&self) -> usize {
        let (mut fields, mut total) = (self.fields, 0);
        while let [Field { ty, .. }, rest @ ..] = fields {
            if !ty.nullable && !ty.kind.is_variable() {
                total += ty.kind.width();
            }
            fields = rest;
        }
        total
    }
}
