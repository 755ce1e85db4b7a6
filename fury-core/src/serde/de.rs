//! Making a `Deserialize` value of a tree.

use std::borrow::Cow;
use std::marker::PhantomData;

use serde::de::{DeserializeSeed, Visitor};
use serde::{Deserialize, Deserializer};

use super::node::Node;
use super::one_more_wrapper;
use super::variant::CaseKey;
use super::visit::{Case, visit_entries, visit_fields, visit_list};
use crate::error::{Error, Result, error};
use crate::format::number::Number;
use crate::schema::Kind;
use crate::stack::with_stack;
use crate::wire::float::FLOAT32;

/// How deep a value may be that is read with no type to go by. Serde may be buffering it, and
/// then walks and drops the buffer by plain recursion, for which the red zone of the stack must do.
const MAX_UNTYPED_DEPTH: u8 = 128;

pub(super) fn from_node<'de, T: Deserialize<'de>>(node: Node<'de>) -> Result<T> {
    Level::default().read(node, PhantomData)
}

/// How deep a node lies, in the ways that the decoder has not bounded.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    untyped: u8,
    wrappers: u8,
}

impl Level {
    pub fn read<'de, S: DeserializeSeed<'de>>(self, node: Node<'de>, seed: S) -> Result<S::Value> {
        let source = Source { node, level: Level { wrappers: 0, ..self } };
        with_stack(|| seed.deserialize(source))
    }

    fn inside_untyped(self) -> Result<Self> {
        if self.untyped == MAX_UNTYPED_DEPTH {
            return Err(error!(
                Limit,
                "a value that serde reads with no type to go by, as for `flatten` and `untagged`, \
                 nests deeper than {MAX_UNTYPED_DEPTH}"
            ));
        }
        Ok(Self { untyped: self.untyped + 1, ..self })
    }
}

pub(super) struct Source<'de> {
    pub node: Node<'de>,
    pub level: Level,
}

impl Source<'_> {
    /// The same node, as the content of an option or a newtype.
    fn content(mut self) -> Result<Self> {
        self.level.wrappers = one_more_wrapper(self.level.wrappers)?;
        Ok(self)
    }

    /// Serde's own conversions round, so each number is handed over as the type that was asked for.
    fn exactly<T>(&self, target: &str, convert: impl FnOnce(&Number) -> Option<T>) -> Result<T> {
        let number = self.node.as_number().ok_or_else(|| self.node.mismatch(&target))?;
        convert(&number).ok_or_else(|| number.does_not_fit(target))
    }
}

macro_rules! deserialize_numbers {
    ($($($method:ident $visit:ident $ty:ty),+ => |$number:ident| $convert:expr;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.exactly(stringify!($ty), |$number| $convert)?)
        }
    )+)*};
}

/// The methods that take one kind of node, and hand it over as `deserialize_any` does.
macro_rules! deserialize_only {
    ($($($method:ident),+ => $node:pat,)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.node {
                $node => self.deserialize_any(visitor),
                _ => Err(self.node.mismatch(&visitor)),
            }
        }
    )+)*};
}

impl<'de> Deserializer<'de> for Source<'de> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let inside = || self.level.inside_untyped();
        // Serde's buffer has no enums, but takes a map from the case to its data for one.
        let as_map = |key, data| vec![key, data].into();
        match self.node {
            Node::Null => visitor.visit_unit(),
            Node::Bool(value) => visitor.visit_bool(value),
            Node::Signed(_, int) => visitor.visit_i64(int),
            Node::Unsigned(_, int) => visitor.visit_u64(int),
            Node::Big(ref int) if int.is_negative() => self.deserialize_i128(visitor),
            Node::Big(_) => self.deserialize_u128(visitor),
            Node::Float(Kind::Float64, bits) => visitor.visit_f64(f64::from_bits(bits)),
            Node::Float(..) => self.deserialize_f32(visitor),
            Node::Text(Cow::Borrowed(text)) => visitor.visit_borrowed_str(text),
            Node::Text(Cow::Owned(text)) => visitor.visit_string(text),
            // Bytes too, as the buffer makes a `Vec<u8>` only of a sequence.
            Node::Bytes(_) | Node::List(..) => visit_list(self.node, inside()?, visitor),
            Node::Map(entries) => visit_entries(entries, inside()?, visitor),
            Node::Record(def, values) => visit_fields(None, &def.0, values, inside()?, visitor),
            Node::Enum(case, name) => {
                visit_entries(as_map(name.as_key(case), Node::Null), inside()?, visitor)
            }
            Node::Union(case, name, data) => visit_entries(
                as_map(name.as_key(case), data.into_vec().remove(0)),
                inside()?,
                visitor,
            ),
            Node::Foreign(..) | Node::Cycle(_) => Err(self.node.unreadable()),
        }
    }

    deserialize_numbers! {
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16,
        deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64,
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16,
        deserialize_u32 visit_u32 u32, deserialize_u64 visit_u64 u64
            => |number| number.to_i128()?.try_into().ok();
        deserialize_i128 visit_i128 i128 => |number| number.to_i128();
        deserialize_u128 visit_u128 u128 => |number| number.to_bigint()?.to_u128();
        deserialize_f32 visit_f32 f32 => |number| FLOAT32.narrow(number.to_f64()?).map(f32::from_bits);
        deserialize_f64 visit_f64 f64 => |number| number.to_f64();
    }

    deserialize_only! {
        deserialize_bool => Node::Bool(_),
        deserialize_char, deserialize_str, deserialize_string => Node::Text(_),
        deserialize_unit => Node::Null,
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_any(visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Bytes(Cow::Borrowed(bytes)) => visitor.visit_borrowed_bytes(bytes),
            Node::Bytes(Cow::Owned(bytes)) => visitor.visit_byte_buf(bytes),
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Null => visitor.visit_none(),
            _ => visitor.visit_some(self.content()?),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Record(..) => visitor.visit_unit(),
            _ => self.deserialize_unit(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.content()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visit_list(self.node, self.level, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Map(entries) => visit_entries(entries, self.level, visitor),
            Node::Record(def, values) => visit_fields(None, &def.0, values, self.level, visitor),
            other => Err(other.mismatch(&visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.node {
            Node::Record(def, values) => {
                visit_fields(Some(name), &def.0, values, self.level, visitor)
            }
            // Serde would take a number for the position of a field.
            Node::Map(entries) if entries.keys().all(|key| matches!(key, Node::Text(_))) => {
                visit_entries(entries, self.level, visitor)
            }
            other => Err(other.mismatch(&visitor)),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        let level = Level { wrappers: 0, ..self.level };
        let visit = |visitor: V, key: CaseKey<'_>, node| {
            visitor.visit_enum(Case { owner: name, key, data: Source { node, level } })
        };
        match self.node {
            Node::Enum(case, name) => visit(visitor, name.key(case), Node::Null),
            Node::Union(case, name, data) => {
                visit(visitor, name.key(case), data.into_vec().remove(0))
            }
            Node::Text(name) => visit(visitor, CaseKey::Name(&name), Node::Null),
            Node::Map(entry) => match <[_; 2]>::try_from(entry.into_vec()) {
                Ok([Node::Text(name), data]) => visit(visitor, CaseKey::Name(&name), data),
                _ => Err(error!(TypeMismatch, "expected a case of {name}, found another map")),
            },
            other => Err(other.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}
