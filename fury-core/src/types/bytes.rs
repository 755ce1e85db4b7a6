//! The buffers of the `bytes` crate.

use bytes::{Bytes, BytesMut};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};

macro_rules! buffer {
    ($($ty:ty),*) => {$(
        impl Encode for $ty {
            const TYPE: Type = Type::of(Kind::Binary);

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                e.write_buffer(self)
            }
        }

        impl<'de> Decode<'de> for $ty {
            const TYPE: Type = Type::of(Kind::Binary);

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                // Both conversions take over the allocation.
                d.read_vec::<u8>(ty).map(|bytes| Bytes::from(bytes).into())
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::new())
            }
        }
    )*};
}

buffer!(Bytes, BytesMut);
