//! `Option`, and the types that are always null.

use std::marker::PhantomData;

use fury_derive::{Decode, Encode};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::{Result, error};
use crate::format::{Flag, Slot, WireFormat};
use crate::schema::{Form, Identity, Kind, Outline, Type};

/// Stands for a `Some` around a null, where values bring their own type. Elsewhere the wire has no
/// room for it.
#[derive(Encode, Decode)]
#[fury(crate = crate, __standard = "fury.Some")]
struct SomeNull;

impl SomeNull {
    /// What a `Some` is written as, given its content's `probe`, if that is `SomeNull`.
    fn probe_around<F: WireFormat>(
        e: &mut Encoder<'_, F>,
        probe: ValueInfo,
    ) -> Result<Option<ValueInfo>> {
        match probe.ty {
            // A shared value has no type either, if it will be a back-reference.
            None if !probe.shared => Self.probe_type(e, false).map(Some),
            Some(ty) if ty.kind == Kind::Struct && probe.ty == Self.probe_type(e, false)?.ty => {
                Err(error!(Unsupported, "a null inside two `Some`s would come back inside one"))
            }
            _ => Ok(None),
        }
    }

    /// One that a back-reference leads to belongs to the `Option` behind that pointer.
    fn comes_next<F: WireFormat>(d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<bool> {
        if slot.framing.flagged && Flag::eat_back(&mut d.input.clone()).is_some() {
            return Ok(false);
        }
        let identity = d.peek_type(slot)?.map(|ty| d.identity(ty));
        Ok(matches!(identity, Some(Identity::Name(name)) if name == "fury.Some"))
    }
}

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
        let Some(value) = self else { return e.write_null(place) };
        if const { T::TYPE.nullable } && !place.declared {
            let probe = value.probe_type(e, false)?;
            if SomeNull::probe_around(e, probe)?.is_some() {
                return SomeNull.encode_at(e, place);
            }
        }
        // A null here would come back as `None`.
        value.encode_at(e, Place { nullable: false, ..place })
    }

    #[inline]
    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        let Some(value) = self else { return Ok(ValueInfo::NULL) };
        let probe = value.probe_type(e, declared)?;
        if const { T::TYPE.nullable } && !declared {
            return Ok(SomeNull::probe_around(e, probe)?.unwrap_or(probe));
        }
        Ok(probe)
    }
}

impl<'de, T: Decode<'de>> Decode<'de> for Option<T> {
    const TYPE: Type = T::TYPE.optional();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        if d.read_null(slot) {
            return Ok(None);
        }
        if const { T::TYPE.nullable }
            && SomeNull::comes_next(d, slot)?
            && let Some(null) = T::null()
        {
            return SomeNull::decode_at(d, slot).map(|SomeNull| Some(null));
        }
        T::decode_at(d, slot).map(Some)
    }

    #[inline]
    fn null() -> Option<Self> {
        Some(None)
    }

    #[inline]
    fn placeholder(_: u8) -> Option<Self> {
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
            fn probe_type<F: WireFormat>(&self, _: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
                Ok(ValueInfo::NULL)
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

            fn placeholder(_: u8) -> Option<Self> {
                Self::null()
            }
        }
    )*};
}

always_null!([] (), [T: ?Sized] PhantomData<T>);
