//! Strings and characters.

use std::borrow::Cow;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Error, Result, error, text_label};
use crate::format::{WireFormat, WireType};
use crate::schema::{Form, Kind, Outline, Type};

const STRING: Type = Type::of(Kind::String);

macro_rules! encode_text {
    ($($ty:ty: $form:expr, |$value:ident| $text:expr;)*) => {$(
        impl Encode for $ty {
            const TYPE: Type = STRING;

            fn outline() -> Outline {
                Outline::new($form)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                let $value = self;
                e.write_str($text);
                Ok(())
            }

            fn label_as_key(&self) -> Option<String> {
                let $value = self;
                Some(text_label($text))
            }
        }
    )*};
}

encode_text! {
    str: Form::Wire(Kind::String), |text| text;
    String: Form::Wire(Kind::String), |text| text;
    char: Form::Char, |character| character.encode_utf8(&mut [0; 4]);
}

macro_rules! decode_text {
    ($($(<$borrow:lifetime>)? for $ty:ty: |$text:ident| $convert:expr;)*) => {$(
        impl<'de $(: $borrow, $borrow)?> Decode<'de> for $ty {
            const TYPE: Type = STRING;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                let (start, $text) = (d.input.position(), d.read_str(ty)?);
                let value: std::result::Result<Self, fn() -> Error> = $convert;
                value.map_err(|error| error().at(start))
            }

            #[inline]
            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }

            fn label_as_key(&self) -> Option<String> {
                Some(format!("{self:?}"))
            }
        }
    )*};
}

decode_text! {
    for String: |text| Ok(text.into_owned());
    <'a> for Cow<'a, str>: |text| Ok(text);
    <'a> for &'a str: |text| match text {
        Cow::Borrowed(text) => Ok(text),
        Cow::Owned(_) => Err(|| error!(Unsupported, "a &str cannot borrow Latin-1 or UTF-16; use Cow")),
    };
    for char: |text| text.parse().or(Err(|| error!(Inexact, "a char is a string of one character")));
}
