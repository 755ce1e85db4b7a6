//! Strings in their three encodings (wire format, section 1).

use std::borrow::Cow;

use super::{Reader, Writer, transcode};
use crate::error::{Error, Result, error};

const LATIN1: u64 = 0;
const UTF16: u64 = 1;
const UTF8: u64 = 2;

/// A string as it stands in the input. Its UTF-8 is not yet checked.
#[derive(Clone, Copy)]
pub enum Text<'de> {
    /// Written as Latin-1 or as UTF-8, and found to be both.
    Ascii(Ascii<'de>),
    Latin1(&'de [u8]),
    /// Little endian, and of even length.
    Utf16(&'de [u8]),
    Utf8(&'de [u8]),
}

/// Text that is known to be ASCII.
#[derive(Clone, Copy)]
pub struct Ascii<'de>(&'de str);

impl<'de> Ascii<'de> {
    #[inline(always)]
    pub fn as_str(self) -> &'de str {
        self.0
    }
}

impl<'de> Text<'de> {
    #[inline(always)]
    fn new(header: u64, bytes: &'de [u8]) -> Option<Self> {
        match header & 3 {
            UTF8 => Some(Text::Utf8(bytes)),
            LATIN1 => Some(Text::Latin1(bytes)),
            UTF16 if bytes.len().is_multiple_of(2) => Some(Text::Utf16(bytes)),
            _ => None,
        }
    }

    /// The text, borrowed wherever its bytes are UTF-8 already.
    pub fn to_str(self) -> Result<Cow<'de, str>> {
        match self {
            Text::Ascii(Ascii(text)) => Ok(Cow::Borrowed(text)),
            Text::Latin1(bytes) => Ok(transcode::from_latin1(bytes).into()),
            Text::Utf8(bytes) => {
                simdutf8::basic::from_utf8(bytes).map(Cow::Borrowed).map_err(|_| invalid_utf8())
            }
            Text::Utf16(bytes) => transcode::from_utf16(bytes).map(Cow::Owned).map_err(|unit| {
                error!(Inexact, "a Rust string cannot hold the lone surrogate U+{unit:04X}")
            }),
        }
    }

    /// The code units of a [`Text::Utf16`].
    pub fn units(bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes)
    }

    /// The length in bytes.
    #[inline]
    pub fn byte_len(self) -> usize {
        match self {
            Text::Ascii(Ascii(text)) => text.len(),
            Text::Latin1(bytes) | Text::Utf16(bytes) | Text::Utf8(bytes) => bytes.len(),
        }
    }
}

/// The first `len` bytes of `input` as text, if they are there and are ASCII.
#[inline(always)]
fn ascii_prefix(input: &[u8], len: usize) -> Option<&str> {
    const WINDOW: usize = 32;
    const TOP_BITS: [[u8; WINDOW]; 2] = [[0x80; WINDOW], [0; WINDOW]];
    let bytes = input.get(..len)?;
    let is_ascii = match input.first_chunk::<WINDOW>() {
        // Most strings are short. Masking what follows them takes no branch on their length.
        Some(window) if len <= WINDOW => {
            let mask = &TOP_BITS.as_flattened()[WINDOW - len..][..WINDOW];
            window.iter().zip(mask).fold(0, |all, (byte, mask)| all | byte & mask) == 0
        }
        _ => is_ascii(bytes),
    };
    // SAFETY: ASCII is UTF-8.
    is_ascii.then(|| unsafe { std::str::from_utf8_unchecked(bytes) })
}

/// Unlike the standard one, this takes the last bytes as a block too, and not one by one.
#[inline(never)]
fn is_ascii(bytes: &[u8]) -> bool {
    const TOP_BITS: u64 = u64::from_ne_bytes([0x80; 8]);
    match bytes.last_chunk() {
        Some(last) if bytes.len() <= 256 => {
            let words = bytes.as_chunks().0.iter().map(|word| u64::from_ne_bytes(*word));
            words.fold(u64::from_ne_bytes(*last), |all, word| all | word) & TOP_BITS == 0
        }
        _ => bytes.is_ascii(),
    }
}

#[cold]
fn invalid_utf8() -> Error {
    error!(Malformed, "invalid UTF-8 in a string")
}

impl<'de> Reader<'de> {
    /// The text of the whole `string`, if its header is one byte and says UTF-8.
    #[inline(always)]
    pub fn short_utf8(string: &[u8]) -> Option<&[u8]> {
        let (header, text) = string.split_first()?;
        (u64::from(*header) & 0x83 == UTF8).then_some(text)
    }

    #[inline(always)]
    pub fn text(&mut self) -> Result<Text<'de>> {
        let header = self.uvar64()?;
        match self.ascii(header) {
            Some(text) => Ok(Text::Ascii(Ascii(text))),
            None => self.other_text(header),
        }
    }

    #[inline(always)]
    pub fn str(&mut self) -> Result<Cow<'de, str>> {
        let header = self.uvar64()?;
        match self.ascii(header) {
            Some(text) => Ok(Cow::Borrowed(text)),
            None => self.other_str(header),
        }
    }

    /// The next string as it is encoded, with its header, if it has fewer than 32 bytes. Nothing is
    /// consumed or checked: this is for looking it up among those that have been read before.
    #[inline(always)]
    pub fn peek_short_text(&self) -> Option<&'de [u8]> {
        let header = *self.rest().first().filter(|header| **header < 0x80)?;
        self.rest().get(..=usize::from(header >> 2))
    }

    /// Consumes the bytes that `header` announces, if they are ASCII in a one-byte encoding.
    #[inline(always)]
    fn ascii(&mut self, header: u64) -> Option<&'de str> {
        let len =
            usize::try_from(header >> 2).ok().filter(|_| matches!(header & 3, UTF8 | LATIN1))?;
        let text = ascii_prefix(self.rest(), len)?;
        self.advance(len);
        Some(text)
    }

    #[inline(never)]
    fn other_text(&mut self, header: u64) -> Result<Text<'de>> {
        let bytes = self.bytes(header >> 2)?;
        Text::new(header, bytes).ok_or_else(|| bad_header(header).at(self.position() - bytes.len()))
    }

    #[inline(never)]
    fn other_str(&mut self, header: u64) -> Result<Cow<'de, str>> {
        let start = self.position();
        self.other_text(header)?.to_str().map_err(|error| error.at(start))
    }
}

#[cold]
fn bad_header(header: u64) -> Error {
    match header & 3 {
        UTF16 => error!(Malformed, "a UTF-16 string has the odd length {}", header >> 2),
        encoding => error!(Malformed, "unknown string encoding {encoding}"),
    }
}

/// That of a short string is a varint of one byte.
#[inline(always)]
fn utf8_header(text: &str) -> u64 {
    (text.len() as u64) << 2 | UTF8
}

impl Writer<'_> {
    #[inline(always)]
    pub fn str(&mut self, text: &str) {
        if !self.try_short(utf8_header(text) as u8, text.as_bytes()) {
            self.any_str(text);
        }
    }

    #[inline(never)]
    fn any_str(&mut self, text: &str) {
        self.uvar64(utf8_header(text));
        self.bytes(text.as_bytes());
    }

    /// For text with a lone surrogate, which UTF-8 cannot hold.
    pub fn utf16(&mut self, units: &[u16]) {
        self.uvar64((units.len() as u64 * 2) << 2 | UTF16);
        self.items(units, |unit| unit.to_le_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_high_bit_counts_exactly_inside_the_string() {
        for (len, after) in (0..70).chain([300]).flat_map(|len| [(len, 0), (len, 40)]) {
            for high in 0..len + after {
                let mut input = vec![b'a'; len + after];
                input[high] = 0x80;
                assert_eq!(ascii_prefix(&input, len).is_some(), high >= len, "{high} of {len}");
            }
        }
    }
}
