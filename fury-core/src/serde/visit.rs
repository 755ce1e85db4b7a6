//! Handing the children of a node to a visitor, one at a time.

use std::vec;

use serde::Deserializer;
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::de::{Level, Source};
use super::node::{Node, Nodes, repeated};
use super::variant::CaseKey;
use crate::error::{Error, Result, error};
use crate::schema::{FieldKey, Kind, TypeDef};

/// Fails if a visitor has left `left` of `len` items, which would be lost.
fn expect_end(len: usize, left: usize) -> Result<()> {
    match left {
        0 => Ok(()),
        _ => Err(error!(Inexact, "expected {} elements, found {len}", len - left)),
    }
}

#[cold]
fn out_of_turn() -> Error {
    error!(Custom, "a map's keys and values must be deserialized in turn")
}

/// Visits a list, a set, a tuple or bytes as a sequence.
pub(super) fn visit_list<'de, V: Visitor<'de>>(
    node: Node<'de>,
    level: Level,
    visitor: V,
) -> Result<V::Value> {
    match node {
        Node::Bytes(bytes) => {
            let items = bytes.iter().map(|byte| Node::Unsigned(Kind::UInt8, (*byte).into()));
            visit_elements(items, level, visitor)
        }
        Node::List(kind, items) => {
            if let Some(index) = (kind == Kind::Set).then(|| repeated(items.0.iter())).flatten() {
                return Err(error!(Malformed, "a set has the same element twice").in_item(index));
            }
            visit_elements(items.into_vec().into_iter(), level, visitor)
        }
        other => Err(other.mismatch(&visitor)),
    }
}

fn visit_elements<'de, V: Visitor<'de>>(
    items: impl ExactSizeIterator<Item = Node<'de>>,
    level: Level,
    visitor: V,
) -> Result<V::Value> {
    let (len, mut elements) = (items.len(), Elements { items: items.enumerate(), level });
    let value = visitor.visit_seq(&mut elements)?;
    expect_end(len, elements.items.len()).map(|()| value)
}

struct Elements<I> {
    items: I,
    level: Level,
}

impl<'de, I: ExactSizeIterator<Item = (usize, Node<'de>)>> SeqAccess<'de> for Elements<I> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((index, item)) = self.items.next() else { return Ok(None) };
        self.level.read(item, seed).map(Some).map_err(|error| error.in_item(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len())
    }
}

/// Visits a map.
pub(super) fn visit_entries<'de, V: Visitor<'de>>(
    entries: Nodes<'de>,
    level: Level,
    visitor: V,
) -> Result<V::Value> {
    if let Some(index) = repeated(entries.keys()) {
        let key = entries.0[2 * index].key_label();
        return Err(error!(Malformed, "a map has the same key twice").in_entry(index, key));
    }
    let len = entries.0.len() / 2;
    let mut entries = Entries { len, nodes: entries.into_vec().into_iter(), key: None, level };
    let value = visitor.visit_map(&mut entries)?;
    expect_end(len, entries.nodes.len().div_ceil(2)).map(|()| value)
}

struct Entries<'de> {
    len: usize,
    nodes: vec::IntoIter<Node<'de>>,
    /// The position of the key that was just read, and a copy of it if a path can show it.
    key: Option<(usize, Option<Node<'de>>)>,
    level: Level,
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.key.is_some() {
            return Err(out_of_turn());
        }
        let index = self.len - self.nodes.len() / 2;
        let Some(key) = self.nodes.next() else { return Ok(None) };
        let copy = match &key {
            Node::Text(text) => Some(Node::Text(text.clone())),
            _ => key.as_number().map(|number| Node::number(Kind::BigInt, number)),
        };
        self.key = Some((index, copy));
        self.level.read(key, seed).map(Some).map_err(|error| error.in_entry(index, None))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (index, key) = self.key.take().ok_or_else(out_of_turn)?;
        let value = self.level.read(self.nodes.next().ok_or_else(out_of_turn)?, seed);
        value.map_err(|error| error.in_entry(index, key.and_then(|key| key.key_label())))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.nodes.len() / 2)
    }
}

/// Visits a struct as a map. `owner` is the reader's name for it.
pub(super) fn visit_fields<'de, V: Visitor<'de>>(
    owner: Option<&str>,
    def: &TypeDef,
    values: Nodes<'de>,
    level: Level,
    visitor: V,
) -> Result<V::Value> {
    let owner = owner.unwrap_or(&def.name);
    let mut fields = Fields { owner, def, values: values.into_vec().into_iter(), level };
    let value = visitor.visit_map(&mut fields)?;
    expect_end(def.fields.len(), fields.values.len()).map(|()| value)
}

struct Fields<'a, 'de> {
    owner: &'a str,
    def: &'a TypeDef,
    values: vec::IntoIter<Node<'de>>,
    level: Level,
}

impl<'a> Fields<'a, '_> {
    fn upcoming(&self) -> Option<&'a FieldKey> {
        self.def.fields.get(self.def.fields.len() - self.values.len()).map(|field| &field.key)
    }
}

impl<'de> MapAccess<'de> for Fields<'_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.upcoming() {
            None => return Ok(None),
            Some(FieldKey::Name(name)) => seed.deserialize(StrDeserializer::new(name)),
            // As `#1`: serde would take a number for the position of a field.
            Some(tag) => seed.deserialize(StrDeserializer::new(&tag.to_string())),
        }
        .map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (key, value) = self.upcoming().zip(self.values.next()).ok_or_else(out_of_turn)?;
        self.level.read(value, seed).map_err(|error| error.in_field(self.owner, key))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.values.len())
    }
}

/// A case of the enum `owner`, by its number or its name.
pub(super) struct Case<'a, 'de> {
    pub owner: &'static str,
    pub key: CaseKey<'a>,
    pub data: Source<'de>,
}

impl<'de> EnumAccess<'de> for Case<'_, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((self.key.identify(self.owner, seed)?, self))
    }
}

impl<'de> VariantAccess<'de> for Case<'_, 'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self.data.node {
            Node::Null => Ok(()),
            other => Err(other.mismatch(&"no data")),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.data.level.read(self.data.node, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        let Source { node, level } = self.data;
        match (len, node) {
            (0, Node::Null) => visit_elements(std::iter::empty(), level, visitor),
            (1, field) => visit_elements(std::iter::once(field), level, visitor),
            (_, tuple) => visit_list(tuple, level, visitor),
        }
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.data.deserialize_struct(self.owner, fields, visitor)
    }
}
