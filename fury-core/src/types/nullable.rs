//! `Option`, and the types that are always null.

use std::marker::PhantomData;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, Probe};
use crate::error::Result;
use crate::format::{Slot, WireFormat};
use crate::schema::{Form, Outline, Type};

impl<T: Encode> Encode for Option<T> {
    const TYPE: Type = T::TYPE.optional();

    fn null_value() -> Option<Self> {
        Some(None)
    }

    fn outline() -> Outline {
        let inner = T::outline();
        Outline { nullable: true, nullable_twice: inner.nullable, ..inner }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        match self {
            // A null inside `Some` would come back as `None`.
            Some(value) => value.encode_at(e, Place { nullable: false, ..place }),
            None => e.write_null(place),
        }
    }

    #[inline]
    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<Probe> {
        self.as_ref().map_or(Ok(Probe::NULL), |value| value.probe_type(e, declared))
    }
}

impl<'de, T: Decode<'de>> Decode<'de> for Option<T> {
    const TYPE: Type = T::TYPE.optional();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        if d.read_null(slot) { Ok(None) } else { T::decode_at(d, slot).map(Some) }
    }

    #[inline]
    fn null() -> Option<Self> {
        Some(None)
    }

    #[inline]
    fn blank(_: u8) -> Option<Self> {
        Some(None)
    }
}

macro_rules! always_null {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<$($generics)*> Encode for $ty {
            const TYPE: Type = Type::OBJECT;

            fn outline() -> Outline {
                Outline::new(Form::Unit)
            }

            #[inline]
            fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                e.write_null(place)
            }

            #[inline]
            fn probe_type<F: WireFormat>(&self, _: &mut Encoder<'_, F>, _: bool) -> Result<Probe> {
                Ok(Probe::NULL)
            }
        }

        impl<'de, $($generics)*> Decode<'de> for $ty {
            const TYPE: Type = Type::OBJECT;

            #[inline]
            fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
                d.read_no_data(slot).map(|()| Self::default())
            }

            fn null() -> Option<Self> {
                Some(Self::default())
            }

            fn blank(_: u8) -> Option<Self> {
                Self::null()
            }
        }
    )*};
}

always_null!([] (), [T: ?Sized] PhantomData<T>);
