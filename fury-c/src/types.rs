//! The types of a table, in the form that the other modules interpret.

use std::borrow::Cow;

use fury_core::__private::{Category, FieldType, Kind, Registry, UserType, error, unknown_flags};
use fury_core::Result;

use crate::scalar::Scalar;

/// All the types of one generated header. Nothing here points into its tables.
pub struct Types {
    pub all: Vec<LoadedType>,
    pub registry: Registry,
    pub has_handles: bool,
}

/// A C type.
pub struct LoadedType {
    pub index: usize,
    pub name: String,
    pub kind: Kind,
    /// Tells an enum by number from one by name and from flags, which have the same `kind`.
    pub category: Option<Category>,
    /// What the core knows a struct, enum or union by.
    pub user: UserType,
    pub size: usize,
    pub alignment: usize,
    pub item_size: usize,
    pub length: Option<usize>,
    pub flexible: bool,
    /// Whether a shared pointer can lead to a value of this type.
    pub is_shared: bool,
    /// The fields, the element, or the key and the value.
    pub members: Vec<Member>,
    /// Sorted by number.
    pub cases: Vec<Case>,
}

/// A place in a struct, a union or an item of a collection.
pub struct Member {
    pub name: String,
    pub ty: usize,
    pub offset: usize,
    pub is_pointer: bool,
    pub nullable: bool,
    pub shared: bool,
    pub weak: bool,
    /// Whether this is a map's key or a set's element.
    pub is_key: bool,
    /// What a field is when the message lacks it.
    pub default: Option<Leaf<'static>>,
    pub declared: FieldType,
}

pub struct Case {
    pub name: String,
    /// What it goes by in an enum by name.
    pub wire_name: String,
    pub number: u32,
    /// Those of a flag.
    pub bits: u64,
    pub data: Option<Member>,
}

/// A value that holds no others, on its way between C memory and a message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Leaf<'a> {
    Null,
    /// A bool, a float, an enum's case, flags, a handle, or an integer that has been widened.
    Bits(u64),
    /// A string, or bytes.
    Bytes(Cow<'a, [u8]>),
    Scalar(Scalar),
}

impl LoadedType {
    /// Whether this is laid out as a pointer to items and their count.
    pub fn is_collection(&self) -> bool {
        self.item_size != 0
    }

    pub fn case(&self, number: u32) -> Option<&Case> {
        let found = self.cases.binary_search_by_key(&number, |case| case.number);
        found.ok().map(|index| &self.cases[index])
    }

    /// What it is written as where it is declared.
    pub fn wire_kind(&self) -> Kind {
        match self.category {
            Some(Category::EnumByName) => Kind::String,
            Some(Category::Flags) => Kind::VarUInt64,
            _ => self.kind,
        }
    }

    pub fn check_flags(&self, bits: u64) -> Result<u64> {
        let unknown = self.cases.iter().fold(bits, |left, flag| left & !flag.bits);
        if unknown == 0 || self.flexible { Ok(bits) } else { Err(unknown_flags(&self.name, bits)) }
    }

    pub fn check_length(&self, found: usize) -> Result<()> {
        match self.length {
            Some(length) if length != found => {
                Err(error!(Inexact, "expected {length} elements, found {found}"))
            }
            _ => Ok(()),
        }
    }

    /// The integer of this type that has these bits.
    pub fn integer(&self, bits: u64) -> i128 {
        if self.kind.holds(-1) { (bits as i64).into() } else { bits.into() }
    }
}

impl Member {
    /// The place of a message's root.
    pub fn root(ty: &LoadedType, shared: bool) -> Self {
        Self {
            name: String::new(),
            ty: ty.index,
            offset: 0,
            is_pointer: false,
            nullable: false,
            shared,
            weak: false,
            is_key: false,
            default: None,
            declared: FieldType::of(Kind::Object),
        }
    }
}

impl Leaf<'_> {
    /// How the path of an error shows this value of `ty` as a map's key.
    pub fn label(&self, ty: &LoadedType) -> Option<String> {
        match self {
            Leaf::Bits(bits) if ty.kind.is_number() => Some(ty.integer(*bits).to_string()),
            Leaf::Bytes(text) if ty.kind == Kind::String => {
                Some(format!("{:?}", String::from_utf8_lossy(text)))
            }
            _ => None,
        }
    }
}
