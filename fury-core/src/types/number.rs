//! Booleans, integers and floats.

use std::convert::identity;
use std::num::NonZero;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error};
use crate::format::number::Number;
use crate::format::{Block, Slot, WireFormat, WireType};
use crate::schema::{BigInt, Form, Kind, Outline, Type};
use crate::wire::float::FLOAT32;
use crate::wire::{Reader, Writer, unzigzag, zigzag};

/// A Rust type that can take on a number of any wire type, if it fits exactly.
pub(super) trait FromNumber: Sized {
    const NAME: &str;
    /// A wire type of the same family: integers or floats.
    const KIND: Kind;

    fn from_number(number: &Number) -> Option<Self>;

    /// Kept apart from the read of the type's own wire type, which then inlines well.
    #[inline(never)]
    fn convert<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Self> {
        d.read_number(ty, Self::KIND, Self::NAME, Self::from_number)
    }
}

macro_rules! from_number {
    ($kind:ident: $($ty:ty),* => |$number:ident| $convert:expr) => {$(
        impl FromNumber for $ty {
            const NAME: &str = stringify!($ty);
            const KIND: Kind = Kind::$kind;

            #[inline]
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

/// An integer that was written as a varint, if it fits. Data from Python, or from an older schema,
/// mostly differs in which of the four kinds those have.
#[inline(always)]
fn glance_at_varint<T: TryFrom<i64> + TryFrom<u64>>(
    input: &mut Reader<'_>,
    kind: Kind,
) -> Option<T> {
    let bits = input.try_uvar(matches!(kind, Kind::VarInt32 | Kind::VarUInt32))?;
    match kind {
        Kind::VarInt64 | Kind::VarInt32 => unzigzag(bits).try_into().ok(),
        Kind::VarUInt64 | Kind::VarUInt32 => bits.try_into().ok(),
        _ => None,
    }
}

/// A float that was written in the other width, if it fits.
#[inline(always)]
fn glance_at_float<T: FromNumber>(input: &mut Reader<'_>, kind: Kind) -> Option<T> {
    let float = match kind {
        Kind::Float32 => FLOAT32.widen(u32::from_le_bytes(input.try_array()?)),
        Kind::Float64 => f64::from_le_bytes(input.try_array()?),
        _ => return None,
    };
    T::from_number(&Number::Float(float))
}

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
    ($ty:ty, $kind:ident, fixed, $glance_at_other:expr $(, $extra:item)?) => {
        primitive!(
            $ty, $kind,
            |out, value| out.array(value.to_le_bytes()),
            |input| input.array().map(<$ty>::from_le_bytes),
            |input, kind| match kind {
                Kind::$kind => input.try_array().map(<$ty>::from_le_bytes),
                _ => $glance_at_other(input, kind),
            },
            |out, items| out.items(items, |item| item.to_le_bytes()),
            |input, len| read_fixed(input, len, <$ty>::from_le_bytes),
            encode {
                const BLOCK: Option<Block> = Block::number(size_of::<$ty>());

                #[inline(always)]
                fn fill_block<F: WireFormat>(&self, block: &mut [u8]) {
                    block[..size_of::<$ty>()].copy_from_slice(&self.to_le_bytes());
                }
            },
            decode {
                const BLOCK: Option<Block> = <$ty as Encode>::BLOCK;

                #[inline(always)]
                fn from_block<F: WireFormat>(block: &[u8], _: &[u8]) -> Option<Self> {
                    block.first_chunk().copied().map(<$ty>::from_le_bytes)
                }

                $($extra)?
            }
        );
    };
    ($ty:ty, $kind:ident, $varint:ident, $read_any:ident, $to_unsigned:expr, $from_unsigned:expr) => {
        primitive!(
            $ty, $kind,
            |out, value| out.$varint(value),
            |input| input.$varint(),
            |input, kind| glance_at_varint(input, kind),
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
        |$glance_input:ident, $found:ident| $glance:expr,
        |$bulk_out:ident, $items:ident| $write_bulk:expr,
        |$bulk_input:ident, $len:ident| $read_bulk:expr
        $(, encode { $($encode_item:item)* }, decode { $($decode_item:item)* })?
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

            $($($encode_item)*)?

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }
        }

        impl<'de> Decode<'de> for $ty {
            const TYPE: Type = Type::primitive(Kind::$kind);
            const SCALAR: bool = true;

            #[inline(always)]
            fn glance($glance_input: &mut Reader<'de>, slot: Slot) -> Option<Self> {
                let $found = slot.enter_declared($glance_input)?;
                $glance
            }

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
            fn blank(_: u8) -> Option<Self> {
                Some(Self::default())
            }

            fn label_as_key(&self) -> Option<String> {
                Some(self.to_string())
            }

            $($($decode_item)*)?
        }
    };
}

primitive!(i8, Int8, fixed, glance_at_varint);
primitive!(i16, Int16, fixed, glance_at_varint);
primitive!(i32, VarInt32, var32, any_uvar32, zigzag, unzigzag);
primitive!(i64, VarInt64, var64, any_uvar64, zigzag, unzigzag);
primitive!(
    u8,
    UInt8,
    fixed,
    glance_at_varint,
    fn borrow_bulk(bytes: &[u8]) -> Option<&[u8]> {
        Some(bytes)
    }
);
primitive!(u16, UInt16, fixed, glance_at_varint);
primitive!(u32, VarUInt32, uvar32, any_uvar32, identity::<u64>, identity);
primitive!(u64, VarUInt64, uvar64, any_uvar64, identity::<u64>, identity);
primitive!(f32, Float32, fixed, glance_at_float);
primitive!(f64, Float64, fixed, glance_at_float);
primitive!(
    bool,
    Bool,
    |out, value| out.byte(value.into()),
    |input| input.bool(),
    |input, kind| input.try_bool().filter(|_| kind == Kind::Bool),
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
            const SCALAR: bool = Kind::$kind.is_primitive();

            #[inline(always)]
            fn glance(input: &mut Reader<'de>, slot: Slot) -> Option<Self> {
                Self::from_number(&Number::Int(i64::glance(input, slot)?.into()))
            }

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                d.read_number(ty, Self::KIND, Self::NAME, Self::from_number)
            }

            fn blank(_: u8) -> Option<Self> {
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
            blank: Self::MIN,
        }
    )*};
}

non_zero!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
