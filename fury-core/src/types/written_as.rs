//! The pattern for a scalar that converts to and from one that has a wire type.

/// Implements both traits for `$ty` through `$repr`. Both conversions give a `Result`.
macro_rules! written_as {
    (
        $ty:ty => $repr:ty,
        write: |$value:ident| $to_repr:expr,
        read: |$read:ident| $from_repr:expr,
        blank: $blank:expr,
    ) => {
        impl $crate::Encode for $ty {
            const TYPE: $crate::schema::Type = <$repr as $crate::Encode>::TYPE.wrapped();

            fn outline() -> $crate::schema::Outline {
                <$repr as $crate::Encode>::outline()
            }

            #[inline]
            fn encode_value<F: $crate::format::WireFormat>(
                &self,
                e: &mut $crate::encode::Encoder<'_, F>,
                declared: bool,
            ) -> $crate::Result<()> {
                let $value = self;
                let repr: $crate::Result<$repr> = $to_repr;
                $crate::Encode::encode_value(&repr?, e, declared)
            }
        }

        impl<'de> $crate::Decode<'de> for $ty {
            const TYPE: $crate::schema::Type = <$ty as $crate::Encode>::TYPE;

            #[inline]
            fn decode_value<F: $crate::format::WireFormat>(
                d: &mut $crate::decode::Decoder<'de, '_, F>,
                ty: $crate::format::WireType,
            ) -> $crate::Result<Self> {
                let start = d.input.position();
                let $read = <$repr as $crate::Decode<'de>>::decode_value(d, ty)?;
                let value: $crate::Result<Self> = $from_repr;
                value.map_err(|error| error.at(start))
            }

            fn blank(_: u8) -> Option<Self> {
                Some($blank)
            }
        }
    };
}
