//! The terms in which a format and its users talk about what stands around a value.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::WireFormat;
use super::number::Number;
use crate::schema::{Decimal, FieldType, Kind, Limits, Type, TypeDef};
use crate::wire::Writer;

/// What stands before a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// A ref flag.
    pub flagged: bool,
    /// Type meta.
    pub typed: bool,
}

impl Framing {
    pub const BARE: Framing = Framing { flagged: false, typed: false };
    /// That of the root, and of a union's value.
    pub const FULL: Framing = Framing { flagged: true, typed: true };
}

/// What a value in a message is, once its type meta, if any, has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WireType {
    pub kind: Kind,
    /// For a user type, its index in the `DefTable`. For a collection, where the decoder keeps
    /// its declared element types. Else, or where there is neither, [`Self::NO_DETAIL`].
    pub detail: u32,
}

impl WireType {
    pub const NO_DETAIL: u32 = u32::MAX;
    /// The detail of a scalar that is a described field's whole value.
    pub const WHOLE_FIELD: u32 = u32::MAX - 1;
    /// The type of a null that has no bytes. No value is an OBJECT, so that stands for it.
    pub const NULL: WireType = WireType::of(Kind::Object);

    #[inline]
    pub const fn of(kind: Kind) -> Self {
        Self { kind, detail: Self::NO_DETAIL }
    }
}

/// A place in a message where a value stands: a `Framing` and a [`WireType`] in one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub framing: Framing,
    /// If the value brings type meta, it may be of another kind.
    pub kind: Kind,
    detail: u32,
}

impl Slot {
    /// A place that declares nothing.
    pub const ANY: Slot = Slot::new(Framing::FULL, WireType::of(Kind::Object));

    #[inline]
    pub const fn new(framing: Framing, ty: WireType) -> Self {
        Self { framing, kind: ty.kind, detail: ty.detail }
    }

    #[inline]
    pub const fn bare(ty: WireType) -> Self {
        Self::new(Framing::BARE, ty)
    }

    #[inline]
    pub const fn ty(self) -> WireType {
        WireType { kind: self.kind, detail: self.detail }
    }

    /// `ty`, which the type meta here has said, with the element types that a case declares for it.
    #[inline(always)]
    pub fn refine<F: WireFormat>(self, ty: WireType) -> WireType {
        let is_declared = F::DECLARES_CASES && self.kind == ty.kind && !ty.kind.is_user();
        if is_declared { self.ty() } else { ty }
    }

    /// Whether the value may take no bytes at all, as an empty struct or a null can.
    #[inline]
    pub fn may_be_empty(self) -> bool {
        self.is_bare(Kind::Struct) || self.is_bare(WireType::NULL.kind)
    }

    /// Whether nothing but a value of `kind` stands here.
    #[inline]
    pub fn is_bare(self, kind: Kind) -> bool {
        self.kind == kind && self.framing == Framing::BARE
    }
}

/// What holds a value whose type is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parent {
    Struct,
    List,
    Map,
}

/// As much of a declared type as its framing depends on.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub kind: Kind,
    pub nullable: bool,
    pub tracked: bool,
    /// Whether it is a fixed struct with an id.
    pub by_id: bool,
    /// Whether an OBJECT is spelled out to be optional.
    pub optional: bool,
}

impl Declared {
    #[inline]
    pub fn of(ty: &FieldType, tracking: bool) -> Self {
        let (tracked, by_id) = (ty.tracked && tracking, ty.fixed_id.is_some());
        Self { kind: ty.kind, nullable: ty.nullable, tracked, by_id, optional: ty.optional }
    }

    #[inline]
    pub fn of_static(ty: &Type, tracking: bool, by_id: bool) -> Self {
        let tracked = ty.shared && tracking;
        Self { kind: ty.kind, nullable: ty.nullable, tracked, by_id, optional: false }
    }
}

/// What a list's header, or half a chunk's, says about the types of the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementTypes {
    /// The declared type settles it.
    Declared,
    /// One type meta follows the header.
    Same,
    /// Each element brings its own.
    Mixed,
    /// All are null, and have no bytes.
    Null,
}

/// What a writer knows about the elements of a list, or about one side of a chunk.
#[derive(Clone, Copy, Debug)]
pub struct Elements {
    pub tracked: bool,
    pub has_null: bool,
    pub types: ElementTypes,
}

/// A field of a [`TypeDef`] at its place in the order of the wire.
#[derive(Clone, Copy, Debug)]
pub struct PlacedField {
    /// Its index in the def.
    pub index: usize,
    pub described: bool,
    pub framing: Framing,
}

/// The type meta of a user type that a message has introduced: a few bytes, copied as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repeat {
    /// Little endian. A number is built in registers, where an array would be built in memory.
    bytes: u128,
    pub len: u8,
    /// Whether a later message that has the same types up to this one introduces it with these
    /// bytes and [`relist_type`](super::TypeMeta::relist_type).
    pub can_relist: bool,
}

impl Repeat {
    #[inline]
    pub fn byte(self, byte: u8) -> Self {
        Self { bytes: self.bytes | u128::from(byte) << (8 * self.len), len: self.len + 1, ..self }
    }

    #[inline(always)]
    pub fn write(self, out: &mut Writer<'_>) {
        out.prefix(self.bytes.to_le_bytes(), self.len.into());
    }

    #[inline]
    pub fn first_two(self) -> [u8; 2] {
        (self.bytes as u16).to_le_bytes()
    }

    #[inline(always)]
    pub fn uvar32(self, value: u32) -> Self {
        if value < 0x80 { self.byte(value as u8) } else { self.long_uvar32(value) }
    }

    #[cold]
    fn long_uvar32(mut self, mut value: u32) -> Self {
        while value >= 0x80 {
            self = self.byte(value as u8 | 0x80);
            value >>= 7;
        }
        self.byte(value as u8)
    }
}

/// The values that are accepted as a struct's hash: several where writers disagree.
pub type SchemaHash = Vec<u32>;

/// A scalar of one of the families that a format may convert between.
#[derive(Clone, Debug)]
pub enum Convertible<'a> {
    Bool(bool),
    Number(Number),
    Decimal(Decimal),
    Text(Cow<'a, str>),
}

impl fmt::Display for Convertible<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Convertible::Bool(value) => value.fmt(f),
            Convertible::Number(number) => number.fmt(f),
            Convertible::Decimal(decimal) => write!(f, "{:.64}", decimal.to_string()),
            Convertible::Text(text) => write!(f, "{:?}", format!("{text:.64}")),
        }
    }
}

/// The user types that a reader has met, kept from message to message.
pub struct DefTable {
    defs: Vec<Arc<TypeDef>>,
    /// Roughly the memory held, in bytes.
    weight: usize,
    /// The part of that which the present message has not brought.
    old_weight: usize,
    /// The bytes of the defs that the present message builds on, if it is one of a channel.
    held_bytes: usize,
    /// Those of the codec.
    pub limits: Limits,
}

impl DefTable {
    /// The most that one byte of a def weighs, with the plans for it.
    const WEIGHT_PER_BYTE: usize = 256;

    pub fn new(limits: Limits) -> Self {
        Self { defs: Vec::new(), weight: 0, old_weight: 0, held_bytes: 0, limits }
    }

    /// Adds a def. One of kind OBJECT has an identity whose kind the reader cannot know.
    pub fn add(&mut self, def: Arc<TypeDef>) -> WireType {
        let kind = if def.kind == Kind::Object { Kind::Struct } else { def.kind };
        self.weight += def.weight();
        self.defs.push(def);
        WireType { kind, detail: self.defs.len() as u32 - 1 }
    }

    /// The def of a user type, unless it is an anonymous enum, union or ext.
    #[inline]
    pub fn get(&self, ty: WireType) -> Option<&Arc<TypeDef>> {
        self.defs.get(ty.detail as usize).filter(|_| ty.kind.is_user())
    }

    /// Counts memory that lives as long as this table.
    pub fn add_weight(&mut self, bytes: usize) {
        self.weight += bytes;
    }

    /// Roughly the memory that the present message has added, in bytes.
    pub fn new_weight(&self) -> usize {
        self.weight - self.old_weight
    }

    /// Notes that the present message builds on `bytes` of defs, which the table now has. They
    /// stay, or each short message of the channel could have them all parsed again.
    pub fn build_on(&mut self, bytes: usize) {
        (self.old_weight, self.held_bytes) = (self.weight, bytes);
    }

    #[inline(always)]
    pub fn end_message(&mut self) {
        self.build_on(0);
    }

    /// Whether more memory is held than may be kept for the next message.
    #[inline]
    pub fn is_overgrown(&self) -> bool {
        let max = self.limits.max_cache_bytes;
        self.weight > max && self.weight - max > Self::WEIGHT_PER_BYTE * self.held_bytes
    }
}
