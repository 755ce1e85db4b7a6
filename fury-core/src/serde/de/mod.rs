//! A `Deserializer` that reads straight from a message, in any format and mode.

mod access;
mod source;
mod variant;

use std::borrow::Cow;
use std::marker::PhantomData;

use serde::de::Visitor;
use serde::{Deserialize, Deserializer};

use self::source::{Source, amend, is_sequence, lose, mismatch, read_seed};
use crate::decode::{Decode, Decoder};
use crate::error::{Error, Result, error};
use crate::format::number::Number;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::Kind;

/// How deep `deserialize_any` may nest. Serde may be buffering the value, and it then walks and
/// drops the buffer by plain recursion, which must fit in the red zone of the stack.
const MAX_UNTYPED_DEPTH: u8 = 128;

/// Reads the value at `slot`.
pub fn read<'de, T: Deserialize<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<T> {
    let start = d.input.position();
    let value = read_seed(d, slot, PhantomData);
    if d.is_lost && value.is_ok() {
        return Err(error!(
            Malformed,
            "a `Deserialize` ignored an error that it cannot recover from"
        ));
    }
    amend(value, |error| error.at(start))
}

impl<'de, F: WireFormat> Source<'_, 'de, '_, F> {
    /// Reads a number or a bool as the derive would. Serde's own conversions would round.
    #[inline(always)]
    fn scalar<T: Decode<'de>>(self, expected: &str) -> Result<T> {
        let own = const { WireType::of(T::TYPE.kind) };
        match self.kind == own.kind {
            true => self.consume(|d, _| T::decode_value(d, own).map_err(|error| lose(d, error))),
            false => self.consume(|d, ty| convert(d, ty, expected)),
        }
    }

    #[inline(always)]
    fn visit_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.consume(|d, _| d.input.str().map_err(|error| lose(d, error)))? {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    /// Reads the content of an option or a newtype.
    #[inline(always)]
    fn content<T>(mut self, read: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        let Some(wrappers) = self.wrappers.enter() else { return self.deep_content(read) };
        self.wrappers = wrappers;
        read(self)
    }

    #[cold]
    #[inline(never)]
    fn deep_content<T>(mut self, read: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        self.wrappers.enter_deep(|wrappers| {
            self.wrappers = wrappers;
            read(self)
        })
    }

    /// Visits the kinds that `deserialize_any` has no arm for.
    #[inline(never)]
    fn visit_other<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match Number::read::<F>(&mut self.d.input.clone(), self.kind) {
            Ok(Some(Number::Int(0..=0xffff_ffff_ffff_ffff))) => self.deserialize_u64(visitor),
            Ok(Some(Number::Int(-0x8000_0000_0000_0000..0))) => self.deserialize_i64(visitor),
            Ok(Some(Number::Int(..0))) => self.deserialize_i128(visitor),
            Ok(Some(Number::Float(_))) => self.deserialize_f32(visitor),
            _ if self.kind.is_number() => self.deserialize_u128(visitor),
            _ => self.visit_container(visitor),
        }
    }

    /// Visits what holds other values, for a reader that has not said what it expects.
    #[inline(always)]
    fn visit_container<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.d.untyped_depth == MAX_UNTYPED_DEPTH {
            return Err(too_deep_for_serde());
        }
        self.consume(|d, ty| {
            d.untyped_depth += 1;
            let source = Source::new(d, ty);
            let value = match ty.kind {
                Kind::Map => source.visit_entries(false, visitor),
                Kind::Struct => source.visit_fields(None, visitor),
                // Serde's buffer has no enums, but takes a map from the variant to its data for one.
                Kind::Enum | Kind::Union => {
                    source.read_variant("", |variant| visitor.visit_map(variant))
                }
                // Bytes too, as the buffer makes a `Vec<u8>` only from a sequence.
                _ => source.deserialize_seq(visitor),
            };
            d.untyped_depth -= 1;
            value
        })
    }
}

/// Reads a `T` from a value of another kind than its own.
#[inline(never)]
fn convert<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    ty: WireType,
    expected: &str,
) -> Result<T> {
    Source::new(d, ty).read_or_skip(|d, ty| {
        let value = T::decode_value(d, ty);
        value.map_err(|error| if ty.kind.is_number() { error } else { mismatch(ty, &expected) })
    })
}

#[cold]
fn too_deep_for_serde() -> Error {
    error!(
        Limit,
        "a value that serde reads with no type to go by, as for `flatten` and `untagged`, nests \
         deeper than {MAX_UNTYPED_DEPTH}"
    )
}

macro_rules! deserialize_scalars {
    ($($method:ident $visit:ident $ty:ty),*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.scalar::<$ty>(stringify!($ty))?)
        }
    )*};
}

/// Methods that do the same as another. They ignore their arguments.
macro_rules! forward {
    ($($method:ident($($argument:ty),*) => $target:ident,)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $(_: $argument,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de, F: WireFormat> Deserializer<'de> for Source<'_, 'de, '_, F> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.kind {
            Kind::String => self.visit_str(visitor),
            Kind::Object => self.deserialize_unit(visitor),
            Kind::Bool => self.deserialize_bool(visitor),
            Kind::Float64 => self.deserialize_f64(visitor),
            Kind::VarUInt64 => self.deserialize_u64(visitor),
            Kind::VarInt64 => match self.scalar::<i64>("i64")? {
                int @ 0.. => visitor.visit_u64(int.cast_unsigned()),
                int => visitor.visit_i64(int),
            },
            Kind::List | Kind::Tuple | Kind::Map | Kind::Struct => self.visit_container(visitor),
            _ => self.visit_other(visitor),
        }
    }

    deserialize_scalars! {
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16,
        deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64,
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16,
        deserialize_u32 visit_u32 u32, deserialize_u64 visit_u64 u64,
        deserialize_i128 visit_i128 i128, deserialize_u128 visit_u128 u128,
        deserialize_f32 visit_f32 f32, deserialize_f64 visit_f64 f64,
        deserialize_bool visit_bool bool
    }

    forward! {
        deserialize_char() => deserialize_str,
        deserialize_string() => deserialize_str,
        deserialize_identifier() => deserialize_any,
        deserialize_byte_buf() => deserialize_bytes,
        deserialize_tuple(usize) => deserialize_seq,
        deserialize_tuple_struct(&str, usize) => deserialize_seq,
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.kind {
            Kind::String => self.visit_str(visitor),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if !matches!(self.kind, Kind::Binary | Kind::UInt8Array) {
            return self.deserialize_seq(visitor);
        }
        visitor.visit_borrowed_bytes(self.read_or_skip(|d, ty| d.read_bytes_of(ty.kind))?)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.ty() {
            WireType::NULL => self.consume(|_, _| visitor.visit_none()),
            _ => self.content(|content| visitor.visit_some(content)),
        }
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        self.content(|content| visitor.visit_newtype_struct(content))
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.ty() {
            WireType::NULL => self.consume(|_, _| visitor.visit_unit()),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        match self.kind {
            Kind::Struct => self.deserialize_ignored_any(visitor),
            _ => self.deserialize_unit(visitor),
        }
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match is_sequence(self.kind) {
            true => self.visit_elements(visitor),
            false => Err(self.mismatch(&visitor)),
        }
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.kind {
            Kind::Map => self.visit_entries(false, visitor),
            Kind::Struct => self.visit_fields(None, visitor),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.kind {
            Kind::Struct => self.visit_fields(Some(name), visitor),
            Kind::Map => self.visit_entries(true, visitor),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.kind {
            Kind::Enum | Kind::Union | Kind::String | Kind::Map => {
                self.read_variant(name, |variant| visitor.visit_enum(variant))
            }
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.kind != Kind::Object {
            self.consume(|d, ty| d.skip_value(ty).map_err(|error| lose(d, error)))?;
        }
        visitor.visit_unit()
    }
}
