//! The variant of an enum, by position and by name.
//!
//! A position is not enough for serde. It counts skipped variants when it writes and not when it
//! reads, and an untagged enum tries each of the enums that it holds.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::de::{DeserializeSeed, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::node::Node;
use super::record::def_of_case;
use crate::decode::unknown_case;
use crate::error::{Error, ErrorKind, Result};
use crate::schema::{Kind, TypeDef};

/// How variants are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// As an ENUM or UNION, whose type meta has the name.
    Position,
    /// As the name, or as a map from the name to the data.
    Name,
}

/// A variant that is being serialized.
#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub position: u32,
    pub name: &'static str,
    pub naming: Naming,
}

impl Variant {
    /// The node of the variant with `data`, which a unit variant lacks.
    pub fn holding(self, data: Option<Node<'static>>) -> Result<Node<'static>> {
        let Self { position, name, naming } = self;
        let named = |kind| def_of_case(kind, name).map(|def| CaseName(Some(def)));
        Ok(match (naming, data) {
            (Naming::Position, None) => Node::Enum(position, named(Kind::Enum)?),
            (Naming::Position, Some(data)) => Node::union(position, named(Kind::Union)?, data),
            (Naming::Name, None) => Node::Text(name.into()),
            (Naming::Name, Some(data)) => Node::Map(vec![Node::Text(name.into()), data].into()),
        })
    }
}

/// The type that names the case of an ENUM or UNION. Only serde writes one.
#[derive(Clone, Default)]
pub(super) struct CaseName(pub Option<Arc<TypeDef>>);

impl CaseName {
    pub fn get(&self) -> Option<&str> {
        self.0.as_ref()?.case_name()
    }

    pub fn key(&self, position: u32) -> CaseKey<'_> {
        self.get().map_or(CaseKey::Position(position), |name| CaseKey::Both(position, name))
    }

    /// The case as the key of a map, which is how serde's buffer holds an enum.
    pub fn as_key(&self, position: u32) -> Node<'static> {
        match self.get() {
            Some(name) => Node::Text(name.to_owned().into()),
            None => Node::Unsigned(Kind::UInt32, position.into()),
        }
    }
}

impl PartialEq for CaseName {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl Eq for CaseName {}

impl Hash for CaseName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.get().hash(state);
    }
}

/// What a message says about a case. The name rules, unless the reader asks for a number.
#[derive(Clone, Copy)]
pub(super) enum CaseKey<'a> {
    Position(u32),
    Name(&'a str),
    Both(u32, &'a str),
}

impl CaseKey<'_> {
    /// Finds the case among the variants of the enum `owner`.
    pub fn identify<'de, S: DeserializeSeed<'de>>(self, owner: &str, seed: S) -> Result<S::Value> {
        seed.deserialize(self).map_err(|error| match self {
            CaseKey::Position(position) if error.kind() == ErrorKind::Inexact => {
                unknown_case(owner, &position)
            }
            _ => error,
        })
    }
}

macro_rules! deserialize_position {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self {
                CaseKey::Both(position, _) => visitor.visit_u64(position.into()),
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for CaseKey<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            CaseKey::Position(position) => visitor.visit_u64(position.into()),
            CaseKey::Name(name) | CaseKey::Both(_, name) => visitor.visit_str(name),
        }
    }

    deserialize_position! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
    }

    forward_to_deserialize_any! {
        bool i128 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
