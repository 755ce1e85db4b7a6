//! Booleans, integers and floats.

use std::convert::identity;
use std::num::NonZero;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error};
use crate::format::number::Number;
use crate::format::{WireFormat, WireType};
use crate::schema::{BigInt, Form, Kind, Outline, Type};
use crate::wire::float::FLOAT32;
use crate::wire::{Reader, Writer, unzigzag, zigzag};

/// A Rust type that can take on a number of any wire type, if it fits exactly.
pub(super) trait FromNumber: Sized {
    const NAME: &str;
    /// A wire type of the same family: integers or floats.
    const KIND: Kind;

    fn from_number(number: &Number) -> Option<Self>;

    #[inline(always)]
    fn from_i64(int: i64) -> Option<Self> {
        Self::from_number(&Number::Int(int.into()))
    }

    /// Reads a number of another wire type. Data from Python, or from an older schema, mostly
    /// differs in the width of its integers.
    #[inline(never)]
    fn convert<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        let int = match ty.kind {
            Kind::VarInt64 => Some(d.input.var64()?),
            Kind::VarInt32 => Some(d.input.var32()?.into()),
            Kind::VarUInt32 => Some(d.input.uvar32()?.into()),
            Kind::VarUInt64 => d.input.uvar64()?.try_into().ok(),
            _ => None,
        };
        int.and_then(Self::from_i64).map_or_else(|| Self::convert_any(d, ty, start), Ok)
    }

    #[inline(never)]
    fn convert_any<F: WireFormat>(
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        start: usize,
    ) -> Result<Self> {
        d.input.seek(start);
        d.read_number(ty, Self::KIND, Self::NAME, Self::from_number)
    }
}

macro_rules! from_number {
    ($kind:ident: $($ty:ty),* => |$number:ident| $convert:expr) => {$(
        impl FromNumber for $ty {
            const NAME: &str = stringify!($ty);
            const KIND: Kind = Kind::$kind;

            #[inline(always)]
            fn from_number($number: &Number) -> Option<Self> {
                $convert
            }
        }
    )*};
}

from_number!(BigInt: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |n| n.to_i128()?.try_into().ok());
from_number!(BigInt: i128 => |number| number.to_i128());
from_number!(BigInt: u128 => |number| number.to_bigint()?.to_u128());
from_number!(BigInt: BigInt => |number| number.to_bigint());
from_number!(Float64: f64 => |number| number.to_f64());
from_number!(Float64: f32 => |number| FLOAT32.narrow(number.to_f64()?).map(f32::from_bits));

/// Reads `len` items of `N` bytes in one copy.
#[inline]
pub(super) fn read_fixed<T, const N: usize>(
    input: &mut Reader<'_>,
    len: usize,
    from_bytes: impl Fn([u8; N]) -> T,
) -> Result<Vec<T>> {
    let bytes = input.bytes((len as u64).saturating_mul(N as u64))?;
    Ok(bytes.as_chunks().0.iter().map(|item| from_bytes(*item)).collect())
}

/// Reads `len` items of at least a byte each.
#[inline]
fn read_each<'de, T: Copy + Default>(
    input: &mut Reader<'de>,
    len: usize,
    read: impl Fn(&mut Reader<'de>) -> Result<T>,
) -> Result<Vec<T>> {
    input.require(len)?;
    // A local cursor stays in registers.
    let mut cursor = input.clone();
    let mut items = Vec::with_capacity(len);
    for index in 0..len {
        items.push(read(&mut cursor).map_err(|error| error.in_item(index))?);
    }
    *input = cursor;
    Ok(items)
}

#[inline(never)]
fn write_varints(out: &mut Writer<'_>, values: impl Iterator<Item = u64>) {
    values.for_each(|value| out.any_uvar64(value));
}

/// Implements both traits for a number that has a wire type of its own.
macro_rules! primitive {
    ($ty:ty, $kind:ident, fixed $(, $extra:item)?) => {
        primitive!(
            $ty, $kind,
            |out, value| out.array(value.to_le_bytes()),
            |input| input.array().map(<$ty>::from_le_bytes),
            |out, items| out.items(items, |item| item.to_le_bytes()),
            |input, len| read_fixed(input, len, <$ty>::from_le_bytes)
            $(, $extra)?
        );
    };
    ($ty:ty, $kind:ident, $varint:ident, $read_any:ident, $to_unsigned:expr, $from_unsigned:expr) => {
        primitive!(
            $ty, $kind,
            |out, value| out.$varint(value),
            |input| input.$varint(),
            |out, items| write_varints(out, items.iter().map(|item| $to_unsigned((*item).into()))),
            |input, len| read_each(input, len, |input| {
                input.$read_any().map(|value| $from_unsigned(u64::from(value)) as $ty)
            })
        );
    };
    (
        $ty:ty, $kind:ident,
        |$out:ident, $value:ident| $write:expr,
        |$input:ident| $read:expr,
        |$bulk_out:ident, $items:ident| $write_bulk:expr,
        |$bulk_input:ident, $len:ident| $read_bulk:expr
        $(, $extra:item)?
    ) => {
        impl Encode for $ty {
            const TYPE: Type = Type::primitive(Kind::$kind);

            #[inline(always)]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                let ($out, $value) = (&mut e.out, *self);
                $write;
                Ok(())
            }

            #[inline]
            fn encode_bulk($items: &[Self], $bulk_out: &mut Writer<'_>) {
                $write_bulk
            }

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }
        }

        impl<'de> Decode<'de> for $ty {
            const TYPE: Type = Type::primitive(Kind::$kind);
            const IS_COPIED: bool =
                cfg!(target_endian = "little") && Kind::$kind.is_number() && !Kind::$kind.is_variable();

            #[inline(always)]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                if ty.kind != Kind::$kind {
                    return Self::convert(d, ty);
                }
                let $input = &mut d.input;
                $read
            }

            #[inline]
            fn decode_bulk($bulk_input: &mut Reader<'de>, $len: usize) -> Result<Vec<Self>> {
                $read_bulk
            }

            #[inline]
            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }

            $($extra)?
        }
    };
}

primitive!(i8, Int8, fixed);
primitive!(i16, Int16, fixed);
primitive!(i32, VarInt32, var32, any_uvar32, zigzag, unzigzag);
primitive!(i64, VarInt64, var64, any_uvar64, zigzag, unzigzag);
primitive!(
    u8,
    UInt8,
    fixed,
    fn borrow_bulk(bytes: &[u8]) -> Option<&[u8]> {
        Some(bytes)
    }
);
primitive!(u16, UInt16, fixed);
primitive!(u32, VarUInt32, uvar32, any_uvar32, identity::<u64>, identity);
primitive!(u64, VarUInt64, uvar64, any_uvar64, identity::<u64>, identity);
primitive!(f32, Float32, fixed);
primitive!(f64, Float64, fixed);
primitive!(
    bool,
    Bool,
    |out, value| out.byte(value.into()),
    |input| input.bool(),
    |out, items| out.items(items, |item| [u8::from(*item)]),
    |input, len| read_each(input, len, Reader::bool)
);

/// No number is a bool.
impl FromNumber for bool {
    const NAME: &str = "bool";
    const KIND: Kind = Kind::Bool;

    fn from_number(_: &Number) -> Option<Self> {
        None
    }

    fn convert<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Self> {
        d.read_bool(ty)
    }
}

/// Implements both traits for a number that is written as another type and read by conversion.
macro_rules! converted {
    ($($ty:ty: $kind:ident, $form:expr, |$e:ident, $value:ident| $write:expr;)*) => {$(
        impl Encode for $ty {
            const TYPE: Type = Type::of(Kind::$kind);

            fn outline() -> Outline {
                Outline::new($form)
            }

            #[inline]
            fn encode_value<F: WireFormat>(&self, $e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                let $value = self;
                $write
            }

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }
        }

        impl<'de> Decode<'de> for $ty {
            const TYPE: Type = Type::of(Kind::$kind);

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                Self::convert(d, ty)
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }
        }
    )*};
}

converted! {
    isize: VarInt64, Form::Wire(Kind::VarInt64), |e, value| (*value as i64).encode_value(e, true);
    usize: VarUInt64, Form::Wire(Kind::VarUInt64), |e, value| (*value as u64).encode_value(e, true);
    i128: BigInt, Form::Int128, |e, value| F::write_bigint(&mut e.out, &(*value).into());
    u128: BigInt, Form::UInt128, |e, value| F::write_bigint(&mut e.out, &(*value).into());
    BigInt: BigInt, Form::Wire(Kind::BigInt), |e, value| F::write_bigint(&mut e.out, value);
}

macro_rules! non_zero {
    ($($int:ty),*) => {$(
        written_as! {
            NonZero<$int> => $int,
            write: |value| Ok(value.get()),
            read: |int| Self::new(int).ok_or_else(|| error!(Inexact, "0 does not fit a NonZero")),
            placeholder: Self::MIN,
        }
    )*};
}

non_zero!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
