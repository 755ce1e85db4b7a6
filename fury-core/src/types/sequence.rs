//! Lists, bytes and sets.

use std::borrow::Cow;
use std::collections::{BTreeSet, BinaryHeap, HashSet, LinkedList, VecDeque};
use std::hash::{BuildHasher, Hash};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Kind, Outline, Type};

macro_rules! encode_as_slice {
    ($([$($generics:tt)*] $ty:ty: $length:expr),*) => {$(
        impl<T: Encode, $($generics)*> Encode for $ty {
            const TYPE: Type = Type::sequence(&[T::TYPE]);

            fn type_has_placeholder(pointers: u8) -> bool {
                let length: Option<usize> = $length;
                length.is_none() || T::type_has_placeholder(pointers)
            }

            fn outline() -> Outline {
                Outline { length: $length, ..Outline::of_type(&Self::TYPE, &[T::outline]) }
            }

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
                e.encode_slice(self, declared)
            }
        }
    )*};
}

encode_as_slice!([] [T]: None, [] Vec<T>: None, [const N: usize] [T; N]: Some(N));

impl<'de, T: Decode<'de>> Decode<'de> for Vec<T> {
    const TYPE: Type = Type::sequence(&[T::TYPE]);

    #[inline]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        d.read_vec_at(slot)
    }

    #[inline]
    fn placeholder(_: u8) -> Option<Self> {
        Some(Vec::new())
    }
}

pub(super) fn exact_length<T, const N: usize>(items: Vec<T>) -> Result<[T; N]> {
    let found = items.len();
    items.try_into().map_err(|_| error!(Inexact, "expected {N} elements, found {found}"))
}

impl<'de, T: Decode<'de>, const N: usize> Decode<'de> for [T; N] {
    const TYPE: Type = Type::sequence(&[T::TYPE]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        exact_length(d.read_vec(ty)?).map_err(|error| error.at(start))
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        exact_length((0..N).map(|_| T::placeholder(pointers)).collect::<Option<_>>()?).ok()
    }

    fn has_placeholder(pointers: u8) -> bool {
        T::has_placeholder(pointers)
    }
}

impl<'de: 'a, 'a, T: Decode<'de> + Clone> Decode<'de> for Cow<'a, [T]> {
    const TYPE: Type = Type::sequence(&[T::TYPE]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        if Self::TYPE.kind == Kind::Binary && matches!(ty.kind, Kind::Binary | Kind::UInt8Array) {
            return Ok(Cow::Borrowed(
                T::borrow_bulk(d.read_bytes_of(ty.kind)?).unwrap_or_default(),
            ));
        }
        d.read_vec(ty).map(Cow::Owned)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Cow::default())
    }
}

impl<'de: 'a, 'a> Decode<'de> for &'a [u8] {
    const TYPE: Type = Type::of(Kind::Binary);

    #[inline]
    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        if ty.kind != Kind::UInt8Array {
            d.expect(Kind::Binary, ty)?;
        }
        d.read_bytes_of(ty.kind)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(&[])
    }
}

/// Implements both traits for a list that is not contiguous.
macro_rules! list {
    ($($name:ident $(: $bound:ident)? => $write:ident, |$d:ident, $ty:ident| $read:expr;)*) => {$(
        impl<T: Encode> Encode for $name<T> {
            const TYPE: Type = Type::collection(Kind::List, &[T::TYPE]);

            fn outline() -> Outline {
                Outline::of_type(&<Self as Encode>::TYPE, &[T::outline])
            }

            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
                e.$write(self.len(), self.iter(), declared)
            }
        }

        impl<'de, T: Decode<'de> $(+ $bound)?> Decode<'de> for $name<T> {
            const TYPE: Type = Type::collection(Kind::List, &[T::TYPE]);

            fn decode_value<F: WireFormat>($d: &mut Decoder<'de, '_, F>, $ty: WireType) -> Result<Self> {
                $read.map(Self::from_iter)
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::new())
            }
        }
    )*};
}

list! {
    VecDeque => encode_list, |d, ty| d.read_vec(ty);
    LinkedList => encode_list, |d, ty| d.read_vec(ty);
    // A heap compares its elements as a set does, but may have one twice.
    BinaryHeap: Ord => encode_heap, |d, ty| d.read_set(ty, Vec::with_capacity, |items, item| {
        items.push(item);
        true
    });
}

/// Implements both traits for a set with the usual methods.
macro_rules! set {
    ($ty:ty, [$($hasher:ident)?], [$($bounds:tt)*], $with_capacity:expr) => {
        impl<T: Encode, $($hasher)?> Encode for $ty {
            const TYPE: Type = Type::collection(Kind::Set, &[T::TYPE]);

            fn outline() -> $crate::schema::Outline {
                $crate::schema::Outline::of_type(&<Self as Encode>::TYPE, &[T::outline])
            }

            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
                e.encode_set(self.len(), self.iter(), declared)
            }
        }

        impl<'de, T: Decode<'de> + $($bounds)*, $($hasher: BuildHasher + Default)?> Decode<'de> for $ty {
            const TYPE: Type = Type::collection(Kind::Set, &[T::TYPE]);

            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                d.read_set(ty, $with_capacity, Self::insert)
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }
        }
    };
}

set!(BTreeSet<T>, [], [Ord], |_| Self::new());
set!(HashSet<T, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
