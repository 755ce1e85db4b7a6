//! The `Url` of the `url` crate, as its text.

use std::borrow::Cow;

use url::Url;

use super::repr::{decode_as, encode_as};
use crate::error::{error, text_label};

encode_as!([] Url => &str, |url| Ok(url.as_str()));
decode_as! {
    ['de] Url => Cow<'de, str>,
    try |text| Url::parse(&text)
        .map_err(|fault| error!(Inexact, "{} is no URL: {fault}", text_label(&text))),
    placeholder: Url::parse("about:placeholder").ok()?,
}
