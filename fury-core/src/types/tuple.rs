//! Tuples of up to sixteen elements, and those of any length.

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, VisitField, VisitFields, encode_tuple};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Form, Holds, Kind, Outline, Type};

/// A tuple of any length: Python's `tuple[T, ...]`.
///
/// A `Vec` reads one too, but only in a field that is described, and writes it back as a list.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OpenTuple<T>(pub Vec<T>);

impl<T> Default for OpenTuple<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Encode> Encode for OpenTuple<T> {
    const TYPE: Type = Type::collection(Kind::Tuple, &[Type::object_of(&T::TYPE)]);

    fn outline() -> Outline {
        Outline::of_type(&Type::TUPLE, &[T::outline])
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        e.encode_list(self.0.len(), self.0.iter(), declared && F::DECLARES_TUPLES)
    }
}

impl<'de, T: Decode<'de>> Decode<'de> for OpenTuple<T> {
    const TYPE: Type = Type::collection(Kind::Tuple, &[Type::object_of(&T::TYPE)]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        d.read_vec(ty).map(Self)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::default())
    }
}

macro_rules! tuple {
    ($len:expr, $($index:tt $element:ident)+) => {
        impl<$($element: Encode),+> VisitFields<0> for ($($element,)+) {
            const LEN: usize = $len;
            const HOLDS: Holds = Holds::of(&[$($element::TYPE),+]);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: VisitField>(&self, index: usize, visitor: V) -> Result<V::Output> {
                match index {
                    $($index => visitor.field(&self.$index),)+
                    _ => unreachable!("the index is below LEN"),
                }
            }
        }

        impl<$($element: Encode),+> Encode for ($($element,)+) {
            const TYPE: Type = Type::TUPLE;

            fn type_has_placeholder(pointers: u8) -> bool {
                $($element::type_has_placeholder(pointers))&&+
            }

            fn outline() -> Outline {
                Outline::holding(Form::Tuple, [$($element::outline()),+])
            }

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                encode_tuple(self, e)
            }
        }

        impl<'de, $($element: Decode<'de>),+> Decode<'de> for ($($element,)+) {
            const TYPE: Type = Type::TUPLE;

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                d.read_tuple(ty, $len, const { Holds::of(&[$($element::TYPE),+]) }, |d, slot| {
                    Ok(($($element::decode_at(d, slot).map_err(|error| error.in_item($index))?,)+))
                })
            }

            fn placeholder(pointers: u8) -> Option<Self> {
                Some(($($element::placeholder(pointers)?,)+))
            }

            fn has_placeholder(pointers: u8) -> bool {
                $($element::has_placeholder(pointers))&&+
            }
        }
    };
}

/// Calls `tuple!` for each length. The elements so far stand in brackets.
macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $index:tt $element:ident $($rest:tt)*) => {
        tuple!($index + 1, $($done)* $index $element);
        tuples!([$($done)* $index $element] $($rest)*);
    };
}

tuples!([] 0 T0 1 T1 2 T2 3 T3 4 T4 5 T5 6 T6 7 T7 8 T8 9 T9 10 T10 11 T11 12 T12 13 T13 14 T14 15 T15);
