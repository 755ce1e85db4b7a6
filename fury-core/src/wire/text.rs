//! Strings in their three encodings (wire format, section 1).

use std::borrow::Cow;

use super::{Reader, Writer};
use crate::error::{Error, Result, error};

const LATIN1: u64 = 0;
const UTF16: u64 = 1;
const UTF8: u64 = 2;

/// A string as it stands in the input. Its UTF-8 is not yet checked.
#[derive(Clone, Copy)]
pub enum Text<'de> {
    Latin1(&'de [u8]),
    /// Little endian, and of even length.
    Utf16(&'de [u8]),
    Utf8(&'de [u8]),
}

impl<'de> Text<'de> {
    /// The text, borrowed wherever its bytes are UTF-8 already.
    #[inline]
    pub fn to_str(self) -> Result<Cow<'de, str>> {
        match self {
            Text::Utf8(bytes) => check_utf8(bytes).map(Cow::Borrowed),
            _ => self.transcode(),
        }
    }

    fn transcode(self) -> Result<Cow<'de, str>> {
        match self {
            Text::Latin1(bytes) if !bytes.is_ascii() => {
                Ok(bytes.iter().copied().map(char::from).collect())
            }
            Text::Latin1(bytes) | Text::Utf8(bytes) => check_utf8(bytes).map(Cow::Borrowed),
            Text::Utf16(bytes) => {
                char::decode_utf16(Self::units(bytes)).collect::<Result<_, _>>().map_err(|fault| {
                    let unit = fault.unpaired_surrogate();
                    error!(Inexact, "a Rust string cannot hold the lone surrogate U+{unit:04X}")
                })
            }
        }
    }

    /// The code units of a [`Text::Utf16`].
    pub fn units(bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes)
    }

    /// The length in bytes.
    #[inline]
    pub fn byte_len(self) -> usize {
        let (Text::Latin1(bytes) | Text::Utf16(bytes) | Text::Utf8(bytes)) = self;
        bytes.len()
    }
}

#[inline]
fn check_utf8(bytes: &[u8]) -> Result<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8. The full check costs several times as much on short strings.
        return Ok(unsafe { std::str::from_utf8_unchecked(bytes) });
    }
    simdutf8::basic::from_utf8(bytes).map_err(|_| invalid_utf8())
}

#[cold]
fn invalid_utf8() -> Error {
    error!(Malformed, "invalid UTF-8 in a string")
}

impl<'de> Reader<'de> {
    #[inline]
    pub fn text(&mut self) -> Result<Text<'de>> {
        let header = self.uvar64()?;
        let bytes = self.bytes(header >> 2)?;
        match header & 3 {
            UTF8 => Ok(Text::Utf8(bytes)),
            LATIN1 => Ok(Text::Latin1(bytes)),
            UTF16 if bytes.len() % 2 == 0 => Ok(Text::Utf16(bytes)),
            _ => Err(bad_header(header).at(self.position() - bytes.len())),
        }
    }

    #[inline]
    pub fn str(&mut self) -> Result<Cow<'de, str>> {
        let text = self.text()?;
        text.to_str().map_err(|error| error.at(self.position() - text.byte_len()))
    }
}

#[cold]
fn bad_header(header: u64) -> Error {
    match header & 3 {
        UTF16 => error!(Malformed, "a UTF-16 string has the odd length {}", header >> 2),
        encoding => error!(Malformed, "unknown string encoding {encoding}"),
    }
}

impl Writer<'_> {
    #[inline]
    pub fn str(&mut self, text: &str) {
        self.uvar64((text.len() as u64) << 2 | UTF8);
        self.bytes(text.as_bytes());
    }

    /// For text with a lone surrogate, which UTF-8 cannot hold.
    pub fn utf16(&mut self, units: &[u16]) {
        self.uvar64((units.len() as u64 * 2) << 2 | UTF16);
        self.items(units, |unit| unit.to_le_bytes());
    }
}
