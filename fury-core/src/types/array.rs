//! Packed arrays of primitives.

use std::borrow::Cow;

use super::number::read_fixed;
use super::sequence::exact_length;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, TypeRef, ValueInfo};
use crate::error::Result;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Kind, Outline, Packed, Type};
use crate::wire::{Reader, Writer, collect_bytes};

/// A `Vec`, slice or array of primitives that is written as a packed array, in one copy.
///
/// Python sees an `array.array`. On a field, write `#[fury(array)]`.
///
/// ```
/// use fury_core::{Array, from_slice, to_vec};
///
/// let bytes = to_vec(&Array(&[1.5f32, 2.0][..]))?;
/// assert_eq!(from_slice::<Vec<f32>>(&bytes)?, [1.5, 2.0]);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array<C>(pub C);

/// A primitive that has a packed array.
///
/// # Safety
///
/// The type has no padding, and on a little-endian machine its values are laid out exactly as the
/// valid items of its packed array are.
pub unsafe trait ArrayItem: Copy {
    /// The fixed-width type.
    const KIND: Kind;
    const ARRAY: Kind = Self::KIND.array_of().unwrap();

    fn pack(items: &[Self], out: &mut Writer<'_>);

    /// Reads `len` items that are known to be valid.
    fn unpack(input: &mut Reader<'_>, len: usize) -> Result<Vec<Self>>;

    /// The bytes of the packed array, which are no copy on a little-endian machine.
    #[inline]
    fn to_bytes(items: &[Self]) -> Cow<'_, [u8]> {
        if cfg!(target_endian = "big") {
            return collect_bytes(|out| Self::pack(items, out)).into();
        }
        // SAFETY: with no padding, every byte of the items is initialized.
        unsafe { std::slice::from_raw_parts(items.as_ptr().cast(), size_of_val(items)) }.into()
    }

    /// The items of `packed` where they are, if they have this type and its alignment.
    fn borrow(packed: Packed<'_>) -> Option<&[Self]> {
        let first = packed.bytes().as_ptr().cast::<Self>();
        let fits = packed.kind() == Self::ARRAY && cfg!(target_endian = "little");
        // SAFETY: a `Packed` holds whole and valid items, which are laid out as this type is.
        (fits && first.is_aligned())
            .then(|| unsafe { std::slice::from_raw_parts(first, packed.count()) })
    }
}

macro_rules! array_item {
    ($($ty:ty: $kind:ident),*) => {$(
        // SAFETY: a number is its little-endian bytes, and any bytes are a number.
        unsafe impl $crate::types::array::ArrayItem for $ty {
            const KIND: Kind = Kind::$kind;

            #[inline]
            fn pack(items: &[Self], out: &mut Writer<'_>) {
                out.items(items, |item| item.to_le_bytes());
            }

            #[inline]
            fn unpack(input: &mut Reader<'_>, len: usize) -> Result<Vec<Self>> {
                read_fixed(input, len, <$ty>::from_le_bytes)
            }
        }
    )*};
}

array_item!(i8: Int8, i16: Int16, i32: Int32, i64: Int64, f32: Float32, f64: Float64);
array_item!(u8: UInt8, u16: UInt16, u32: UInt32, u64: UInt64);

// SAFETY: a `bool` is one byte, 0 or 1, as an item is.
unsafe impl ArrayItem for bool {
    const KIND: Kind = Kind::Bool;

    fn pack(items: &[Self], out: &mut Writer<'_>) {
        Self::encode_bulk(items, out);
    }

    fn unpack(input: &mut Reader<'_>, len: usize) -> Result<Vec<Self>> {
        read_fixed(input, len, |[byte]| byte != 0)
    }
}

/// What an [`Array`] can hold.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a packed array",
    note = "`#[fury(array)]` and `Array` take a Vec, slice or array of primitives, or an Option of one"
)]
pub trait ArrayItems {
    type Item: ArrayItem;
    const NULLABLE: bool = false;
    /// The number of items, if the type fixes it.
    const LENGTH: Option<usize> = None;

    fn items(&self) -> Option<&[Self::Item]>;
}

/// What an [`Array`] can be read into.
#[diagnostic::on_unimplemented(message = "a packed array cannot be read into `{Self}`")]
pub trait FromItems: ArrayItems + Sized {
    fn from_items(items: Vec<Self::Item>) -> Result<Self>;
}

macro_rules! array_items {
    ($([$($generics:tt)*] $ty:ty: $length:expr),*) => {$(
        impl<T: ArrayItem, $($generics)*> ArrayItems for $ty {
            type Item = T;
            const LENGTH: Option<usize> = $length;

            #[inline]
            fn items(&self) -> Option<&[T]> {
                Some(&self[..])
            }
        }
    )*};
}

array_items!([] [T]: None, [] Vec<T>: None, [] Box<[T]>: None, [const N: usize] [T; N]: Some(N));

impl<C: ArrayItems + ?Sized> ArrayItems for &C {
    type Item = C::Item;
    const LENGTH: Option<usize> = C::LENGTH;
    const NULLABLE: bool = C::NULLABLE;

    #[inline]
    fn items(&self) -> Option<&[C::Item]> {
        C::items(self)
    }
}

impl<C: ArrayItems> ArrayItems for Option<C> {
    type Item = C::Item;
    const LENGTH: Option<usize> = C::LENGTH;
    const NULLABLE: bool = {
        assert!(!C::NULLABLE, "a packed array can be inside one Option only");
        true
    };

    #[inline]
    fn items(&self) -> Option<&[C::Item]> {
        self.as_ref()?.items()
    }
}

impl<T: ArrayItem> FromItems for Vec<T> {
    fn from_items(items: Vec<T>) -> Result<Self> {
        Ok(items)
    }
}

impl<T: ArrayItem> FromItems for Box<[T]> {
    fn from_items(items: Vec<T>) -> Result<Self> {
        Ok(items.into())
    }
}

impl<T: ArrayItem, const N: usize> FromItems for [T; N] {
    fn from_items(items: Vec<T>) -> Result<Self> {
        exact_length(items)
    }
}

impl<C: FromItems> FromItems for Option<C> {
    fn from_items(items: Vec<C::Item>) -> Result<Self> {
        C::from_items(items).map(Some)
    }
}

impl<C: ArrayItems> Encode for Array<C> {
    const TYPE: Type = Type { nullable: C::NULLABLE, ..Type::of(C::Item::ARRAY) };

    fn outline() -> Outline {
        Outline { length: C::LENGTH, ..Outline::of_type(&<Self as Encode>::TYPE, &[]) }
    }

    #[inline]
    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        let Some(items) = self.0.items() else { return e.write_null(place) };
        e.write_head(place, |e| self.probe_type(e, place.declared))?;
        e.write_packed(&C::Item::to_bytes(items))
    }

    #[inline]
    fn probe_type<F: WireFormat>(&self, _: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        Ok(self
            .0
            .items()
            .map_or(ValueInfo::NULL, |_| ValueInfo::value(TypeRef::builtin(C::Item::ARRAY))))
    }
}

impl<'de, C: FromItems<Item: Decode<'de>> + Decode<'de>> Decode<'de> for Array<C> {
    const TYPE: Type = <Self as Encode>::TYPE;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        if C::NULLABLE && d.read_null(slot) {
            return Self::null().ok_or_else(|| d.unexpected_null());
        }
        d.read_copy(slot, <Self as Decode>::TYPE.kind, Self::decode_value)
    }

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        let items = if ty.kind == C::Item::ARRAY {
            d.read_list(ty, |d, len, _| C::Item::unpack(&mut d.input, len))?
        } else {
            d.read_vec(ty)?
        };
        C::from_items(items).map(Self).map_err(|error| error.at(start))
    }

    fn null() -> Option<Self> {
        C::null().map(Self)
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        C::placeholder(pointers).map(Self)
    }
}
