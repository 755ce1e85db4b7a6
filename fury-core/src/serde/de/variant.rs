//! Reading the variant of an enum: from an ENUM or UNION, a name, or a map with one entry.
//!
//! A position is not enough for serde. It counts skipped variants when it writes and not when it
//! reads, and an untagged enum tries each of the enums that it holds. So a name is used if the
//! message has one.

use std::borrow::Cow;

use serde::de::{DeserializeSeed, EnumAccess, MapAccess, VariantAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::access::Elements;
use super::source::{Source, read_at, skip_again};
use crate::decode::{Decoder, unknown_case};
use crate::error::{Error, ErrorKind, Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Kind, TypeDef};
use crate::serde::errors::out_of_turn;

enum Id<'de> {
    /// The type may have the name.
    Position(u32, WireType),
    Name(Cow<'de, str>),
}

pub struct Variant<'r, 'de, 'a, F: WireFormat> {
    d: &'r mut Decoder<'de, 'a, F>,
    /// The reader's name for the enum.
    owner: &'static str,
    /// `None` once it has been read.
    id: Option<Id<'de>>,
    /// Where the data is.
    slot: Slot,
    /// Set once the data has been read.
    is_finished: &'r mut bool,
}

impl<'de, 'a, F: WireFormat> Source<'_, 'de, 'a, F> {
    #[inline]
    pub fn read_variant<T>(
        self,
        owner: &'static str,
        visit: impl FnOnce(Variant<'_, 'de, 'a, F>) -> Result<T>,
    ) -> Result<T> {
        self.read_or_skip(|d, ty| {
            let (mut visit, mut value, mut is_finished, start) =
                (Some(visit), None, false, d.mark());
            find_variant(d, owner, ty, &mut |d, id, slot| {
                let variant =
                    Variant { d, owner, id: Some(id), slot, is_finished: &mut is_finished };
                value = visit.take().map(|visit| visit(variant)).transpose()?;
                Ok(())
            })?;
            if !is_finished {
                skip_again(d, ty, start)?;
            }
            Ok(value.expect("the variant was found"))
        })
    }
}

type Found<'f, 'de, 'a, F> = dyn FnMut(&mut Decoder<'de, 'a, F>, Id<'de>, Slot) -> Result<()> + 'f;

/// Calls `found` with the variant and the slot of its data. It is compiled once for all enums.
fn find_variant<'de, 'a, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    owner: &str,
    ty: WireType,
    found: &mut Found<'_, 'de, 'a, F>,
) -> Result<()> {
    let no_variant = || error!(TypeMismatch, "expected a case of {owner}, found another map");
    match ty.kind {
        Kind::String => {
            let name = d.input.str()?;
            found(d, Id::Name(name), Slot::bare(WireType::NULL))
        }
        Kind::Map => d.read_map(ty, |d, len| {
            if len != 1 {
                return Err(no_variant());
            }
            d.read_entries(ty, len, |d, _, key, data| {
                let name = read_at(d, key, |d, ty| match ty.kind {
                    Kind::String => d.input.str(),
                    _ => Err(no_variant()),
                })?;
                found(d, Id::Name(name), data)
            })
        }),
        _ => d.read_case(ty, None, |d, position, slot| found(d, Id::Position(position, ty), slot)),
    }
}

impl<'de, 'a, F: WireFormat> Variant<'_, 'de, 'a, F> {
    #[inline]
    fn identify<S: DeserializeSeed<'de>>(&mut self, id: &Id<'de>, seed: S) -> Result<S::Value> {
        let key = match *id {
            Id::Name(ref name) => VariantKey::Name(name),
            Id::Position(position, ty) => match self.d.def(ty).and_then(TypeDef::case_name) {
                Some(name) => VariantKey::Both(position, name),
                None => VariantKey::Position(position),
            },
        };
        seed.deserialize(key).map_err(|error| match key {
            VariantKey::Position(position) if error.kind() == ErrorKind::Inexact => {
                unknown_case(self.owner, &position)
            }
            _ => error,
        })
    }

    #[inline(always)]
    fn read_data<T>(
        &mut self,
        read: impl FnOnce(Source<'_, 'de, 'a, F>) -> Result<T>,
    ) -> Result<T> {
        *self.is_finished = true;
        read_at(self.d, self.slot, |d, ty| read(Source::new(d, ty)))
    }
}

impl<'de, F: WireFormat> EnumAccess<'de> for Variant<'_, 'de, '_, F> {
    type Error = Error;
    type Variant = Self;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self)> {
        let id = self.id.take().ok_or_else(out_of_turn)?;
        Ok((self.identify(&id, seed)?, self))
    }
}

impl<'de, F: WireFormat> VariantAccess<'de> for Variant<'_, 'de, '_, F> {
    type Error = Error;

    fn unit_variant(mut self) -> Result<()> {
        self.read_data(|data| match data.ty() {
            WireType::NULL => serde::Deserialize::deserialize(data),
            _ => Err(data.mismatch(&"no data")),
        })
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value> {
        self.read_data(|data| seed.deserialize(data))
    }

    /// Fewer than two fields have no tuple around them.
    #[inline]
    fn tuple_variant<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Result<V::Value> {
        if len == 1 {
            let mut field = Elements::new(self.d, self.slot, 1);
            let value = visitor.visit_seq(&mut field);
            *self.is_finished = field.is_done();
            return value;
        }
        self.read_data(|data| match data.ty() {
            WireType::NULL if len == 0 => {
                data.consume(|d, _| visitor.visit_seq(Elements::new(d, Slot::ANY, 0)))
            }
            _ => data.deserialize_seq(visitor),
        })
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        mut self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let owner = self.owner;
        self.read_data(|data| data.deserialize_struct(owner, fields, visitor))
    }
}

/// The variant as a map with one entry.
impl<'de, F: WireFormat> MapAccess<'de> for Variant<'_, 'de, '_, F> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(id) = self.id.take() else { return Ok(None) };
        if let Id::Position(_, ty) = id {
            // The reader gets a copy of the name.
            self.d
                .charge_memory(self.d.def(ty).and_then(TypeDef::case_name).map_or(0, str::len))?;
        }
        self.identify(&id, seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if self.id.is_some() || *self.is_finished {
            return Err(out_of_turn());
        }
        self.read_data(|data| seed.deserialize(data))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.id.is_some().into())
    }
}

/// What a message says about a variant. The name is used, unless the reader asks for a number.
#[derive(Clone, Copy)]
enum VariantKey<'a> {
    Position(u32),
    Name(&'a str),
    Both(u32, &'a str),
}

macro_rules! deserialize_position {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self {
                VariantKey::Both(position, _) => visitor.visit_u64(position.into()),
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for VariantKey<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            VariantKey::Position(position) => visitor.visit_u64(position.into()),
            VariantKey::Name(name) | VariantKey::Both(_, name) => visitor.visit_str(name),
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
