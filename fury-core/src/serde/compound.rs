//! Collecting the elements of a list or tuple, and the entries of a map.

use serde::Serialize;
use serde::ser::{
    SerializeMap, SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
};

use super::node::{Node, Nodes, repeated};
use super::ser::{Builder, Built};
use super::variant::Variant;
use crate::error::{Error, Result, error};
use crate::schema::Kind;

/// A list, a tuple, or an enum's case with unnamed fields.
pub(super) struct Elements {
    builder: Builder,
    kind: Kind,
    case: Option<Variant>,
    items: Vec<Node<'static>>,
}

impl Elements {
    pub fn new(builder: Builder, kind: Kind, case: Option<Variant>, len: usize) -> Self {
        Self { builder, kind, case, items: Vec::with_capacity(len) }
    }
}

macro_rules! serialize_elements {
    ($($name:ident::$method:ident),*) => {$(
        impl $name for Elements {
            type Ok = Built;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                let item = self.builder.child(value).map_err(|error| error.in_item(self.items.len()))?;
                self.items.push(item.node);
                Ok(())
            }

            fn end(mut self) -> Result<Built> {
                // A case holds a tuple only if it has several fields.
                let node = match self.case {
                    Some(_) if self.items.len() < 2 => self.items.pop().unwrap_or(Node::Null),
                    _ => Node::List(self.kind, self.items.into()),
                };
                Built::in_case(self.case, node)
            }
        }
    )*};
}

serialize_elements!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

/// A map.
pub(super) struct Entries {
    builder: Builder,
    /// Keys and values in turn.
    nodes: Vec<Node<'static>>,
}

impl Entries {
    pub fn new(builder: Builder, len: usize) -> Self {
        Self { builder, nodes: Vec::with_capacity(2 * len) }
    }

    fn expect_turn(&self, of_key: bool) -> Result<()> {
        if self.nodes.len().is_multiple_of(2) != of_key {
            return Err(error!(Custom, "a map's keys and values must be serialized in turn"));
        }
        Ok(())
    }

    fn push<T: Serialize + ?Sized>(&mut self, is_key: bool, value: &T) -> Result<()> {
        self.expect_turn(is_key)?;
        let built = self.builder.child(value).map_err(|error| {
            let key = self.nodes.last().filter(|_| !is_key);
            error.in_entry(self.nodes.len() / 2, key.and_then(Node::key_label))
        })?;
        self.nodes.push(built.node);
        Ok(())
    }
}

impl SerializeMap for Entries {
    type Ok = Built;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.push(true, key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(false, value)
    }

    fn end(self) -> Result<Built> {
        self.expect_turn(true)?;
        let entries = Nodes::from(self.nodes);
        match repeated(entries.keys()) {
            Some(index) => Err(error!(Unsupported, "a map has the same key twice")
                .in_entry(index, entries.0[2 * index].key_label())),
            None => Ok(Node::Map(entries).into()),
        }
    }
}
