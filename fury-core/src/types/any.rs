//! Places that are declared OBJECT although their type is known.
//!
//! Python declares so each field that holds a standard struct, such as `fury.Path`. Doing the same lets the two languages meet in
//! consistent mode too, and costs the other modes nothing: a struct brings its type meta anyway.

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::Result;
use crate::format::{Slot, WireFormat};
use crate::schema::Type;

/// The outline of `Self` as an OBJECT that holds one of these types.
macro_rules! one_of {
    ($($member:ty),+) => {{
        use $crate::schema::{Declaration, Outline, Type};
        let members = const { &Declaration::Polymorphic(&[$(<$member as $crate::Encode>::outline),+]) };
        Outline::declared::<Self>(&Type::OBJECT, members)
    }};
}

/// A `T` that is declared as OBJECT.
pub struct Any<T>(pub T);

impl<T: Encode> Encode for Any<T> {
    const TYPE: Type = Type::OBJECT;

    fn type_has_placeholder(pointers: u8) -> bool {
        T::type_has_placeholder(pointers)
    }

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        self.0.encode_at(e, Place { declared: false, ..place })
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        self.0.probe_type(e, false)
    }
}

impl<'de, T: Decode<'de>> Decode<'de> for Any<T> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        T::decode_at(d, slot).map(Self)
    }

    fn null() -> Option<Self> {
        T::null().map(Self)
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        T::placeholder(pointers).map(Self)
    }

    fn has_placeholder(pointers: u8) -> bool {
        T::has_placeholder(pointers)
    }
}

/// An `A` or a `B`, declared as OBJECT. A reader takes it for an `A` if it is of that kind.
pub enum Either<A, B> {
    Left(A),
    Right(B),
}

impl<A: Encode, B: Encode> Encode for Either<A, B> {
    const TYPE: Type = Type::OBJECT;

    fn type_has_placeholder(pointers: u8) -> bool {
        A::type_has_placeholder(pointers)
    }

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        match self {
            Self::Left(value) => Any(value).encode_at(e, place),
            Self::Right(value) => Any(value).encode_at(e, place),
        }
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        match self {
            Self::Left(value) => value.probe_type(e, false),
            Self::Right(value) => value.probe_type(e, false),
        }
    }
}

impl<'de, A: Decode<'de>, B: Decode<'de>> Decode<'de> for Either<A, B> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        match d.peek_type(slot)? {
            Some(ty) if ty.kind == A::TYPE.kind => A::decode_at(d, slot).map(Self::Left),
            _ => B::decode_at(d, slot).map(Self::Right),
        }
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        A::placeholder(pointers).map(Self::Left)
    }
}
