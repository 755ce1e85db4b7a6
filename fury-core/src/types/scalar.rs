//! This crate's own scalars, each of which is exactly one wire type.

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Date, Decimal, Duration, Kind, Time, Timestamp, Type, Uuid};

macro_rules! scalar {
    ($($name:ident: $write:ident, $read:ident;)*) => {$(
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
                d.expect(Kind::$name, ty)?;
                F::$read(&mut d.input)
            }

            fn blank(_: u8) -> Option<Self> {
                Some(Self::default())
            }
        }
    )*};
}

scalar! {
    Date: write_date, read_date;
    Decimal: write_decimal, read_decimal;
    Duration: write_duration, read_duration;
    Time: write_time, read_time;
    Timestamp: write_timestamp, read_timestamp;
    Uuid: write_uuid, read_uuid;
}
