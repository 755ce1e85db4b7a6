//! Making a tree of a `Serialize` value.

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use super::compound::{Elements, Entries};
use super::node::Node;
use super::one_more_wrapper;
use super::record::Fields;
use super::variant::{Naming, Variant};
use crate::encode::Encode;
use crate::error::{Error, Result, error};
use crate::format::number::Number;
use crate::schema::{BigInt, Kind};
use crate::stack::with_stack;
use crate::wire::float::FLOAT32;

pub(super) fn to_node(
    value: &impl Serialize,
    max_depth: usize,
    naming: Naming,
) -> Result<Node<'static>> {
    value.serialize(Builder { depth: 0, max_depth, wrappers: 0, naming }).map(|built| built.node)
}

/// A node, and what a field that holds it is declared as.
///
/// That is OBJECT for options and enums, whose wire type depends on the value, so that all values
/// of one struct have the same def.
pub(super) struct Built {
    pub node: Node<'static>,
    pub declared: Kind,
}

impl Built {
    fn varying(node: Node<'static>) -> Self {
        Self { node, declared: Kind::Object }
    }

    /// `node`, inside `case` if it is the data of one.
    pub fn in_case(case: Option<Variant>, node: Node<'static>) -> Result<Self> {
        match case {
            Some(case) => case.holding(Some(node)).map(Self::varying),
            None => Ok(node.into()),
        }
    }
}

impl From<Node<'static>> for Built {
    fn from(node: Node<'static>) -> Self {
        Self { declared: node.kind().unwrap_or(Kind::Object), node }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Builder {
    depth: usize,
    max_depth: usize,
    wrappers: u8,
    naming: Naming,
}

impl Builder {
    fn variant(self, position: u32, name: &'static str) -> Variant {
        Variant { position, name, naming: self.naming }
    }

    /// Builds an element, a field or the data of a case.
    pub fn child<T: Serialize + ?Sized>(self, value: &T) -> Result<Built> {
        if self.depth == self.max_depth {
            return Err(error!(
                Limit,
                "the value nests deeper than max_depth = {}, or has a cycle, which serde cannot \
                 write",
                self.max_depth
            ));
        }
        with_stack(|| value.serialize(Self { depth: self.depth + 1, wrappers: 0, ..self }))
    }

    /// Builds the content of an option or a newtype.
    fn content<T: Serialize + ?Sized>(self, value: &T) -> Result<Built> {
        let wrappers = one_more_wrapper(self.wrappers)?;
        with_stack(|| value.serialize(Self { wrappers, ..self }))
    }
}

macro_rules! serialize_numbers {
    ($($($method:ident: $ty:ty),+ => |$value:ident| $number:expr;)*) => {$($(
        fn $method(self, $value: $ty) -> Result<Built> {
            Ok(Node::number(<$ty>::TYPE.kind, $number).into())
        }
    )+)*};
}

impl Serializer for Builder {
    type Ok = Built;
    type Error = Error;
    type SerializeSeq = Elements;
    type SerializeTuple = Elements;
    type SerializeTupleStruct = Elements;
    type SerializeTupleVariant = Elements;
    type SerializeMap = Entries;
    type SerializeStruct = Fields;
    type SerializeStructVariant = Fields;

    serialize_numbers! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64
            => |int| Number::Int(int.into());
        serialize_i128: i128, serialize_u128: u128 => |int| BigInt::from(int).into();
        serialize_f32: f32 => |float| Number::Float(FLOAT32.widen(float.to_bits()));
        serialize_f64: f64 => |float| Number::Float(float);
    }

    fn serialize_bool(self, value: bool) -> Result<Built> {
        Ok(Node::Bool(value).into())
    }

    fn serialize_char(self, character: char) -> Result<Built> {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Result<Built> {
        Ok(Node::Text(text.to_owned().into()).into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Built> {
        Ok(Node::Bytes(bytes.to_vec().into()).into())
    }

    fn serialize_none(self) -> Result<Built> {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Built> {
        match self.content(value)?.node {
            Node::Null => {
                Err(error!(Unsupported, "a null inside `Some` would come back as `None`"))
            }
            node => Ok(Built::varying(node)),
        }
    }

    fn serialize_unit(self) -> Result<Built> {
        Ok(Node::Null.into())
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<Built> {
        match name {
            "PhantomData" => self.serialize_unit(),
            _ => Fields::new(self, name, None, 0).finish(),
        }
    }

    fn serialize_unit_variant(self, _: &str, case: u32, name: &'static str) -> Result<Built> {
        self.variant(case, name).holding(None).map(Built::varying)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Built> {
        self.content(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        case: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Built> {
        Built::in_case(Some(self.variant(case, name)), self.child(value)?.node)
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Elements> {
        Ok(Elements::new(self, Kind::List, None, len.unwrap_or(0)))
    }

    /// Serde hands over a `Vec<u8>` as any other list. Only its type tells that it is a BINARY.
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<Built> {
        let items = items.into_iter();
        if [typeid::of::<&Vec<u8>>(), typeid::of::<&[u8]>()].contains(&typeid::of::<I>()) {
            let bytes = items.map(|item| match item.serialize(self)?.node {
                Node::Unsigned(Kind::UInt8, byte) => Ok(byte as u8),
                other => Err(other.mismatch(&"a byte")),
            });
            return Ok(Node::Bytes(bytes.collect::<Result<Vec<_>>>()?.into()).into());
        }
        let mut list = self.serialize_seq(Some(items.size_hint().0))?;
        for item in items {
            list.serialize_element(&item)?;
        }
        list.end()
    }

    fn serialize_tuple(self, len: usize) -> Result<Elements> {
        Ok(Elements::new(self, Kind::Tuple, None, len))
    }

    fn serialize_tuple_struct(self, _: &str, len: usize) -> Result<Elements> {
        self.serialize_tuple(len)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        case: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Elements> {
        Ok(Elements::new(self, Kind::Tuple, Some(self.variant(case, name)), len))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Entries> {
        Ok(Entries::new(self, len.unwrap_or(0)))
    }

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Fields> {
        Ok(Fields::new(self, name, None, len))
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        case: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Fields> {
        Ok(Fields::new(self, name, Some(self.variant(case, name)), len))
    }
}
