//! This crate's own scalars, each of which is exactly one wire type.

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Date, Decimal, Duration, Kind, Time, Timestamp, Type, Uuid};
use crate::wire::Reader;

/// Reads a type that no other converts to.
#[inline]
fn exactly<T, F: WireFormat>(
    kind: Kind,
    read: impl Fn(&mut Reader<'_>) -> Result<T>,
) -> impl Fn(&mut Decoder<'_, '_, F>, WireType) -> Result<T> {
    move |d, ty| d.expect(kind, ty).and_then(|()| read(&mut d.input))
}

macro_rules! scalar {
    ($($name:ident: $write:ident, $read:expr;)*) => {$(
        impl Encode for $name {
            const TYPE: Type = Type::of(Kind::$name);

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                F::$write(&mut e.out, self)
            }
        }

        impl<'de> Decode<'de> for $name {
            const TYPE: Type = Type::of(Kind::$name);

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                $read(d, ty)
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }
        }
    )*};
}

scalar! {
    Date: write_date, exactly(Kind::Date, F::read_date);
    Decimal: write_decimal, Decoder::read_decimal;
    Duration: write_duration, exactly(Kind::Duration, F::read_duration);
    Time: write_time, exactly(Kind::Time, F::read_time);
    Timestamp: write_timestamp, exactly(Kind::Timestamp, F::read_timestamp);
    Uuid: write_uuid, exactly(Kind::Uuid, F::read_uuid);
}
