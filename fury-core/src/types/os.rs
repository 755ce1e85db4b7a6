//! Paths, and the strings of the operating system and of C.
//!
//! An `OsStr` is a STRING. A byte of it that is not UTF-8 becomes a lone surrogate, as in Python's
//! `os.fsdecode`, so that both languages mean the same file.

use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::path::{Path, PathBuf};

use fury_derive::{Decode, Encode};

use super::any::Any;
use super::repr::{decode_as, encode_as};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Error, Result, error, text_label};
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};
use crate::wire::Text;

#[cfg(windows)]
fn to_units(text: &OsStr) -> Vec<u16> {
    std::os::windows::ffi::OsStrExt::encode_wide(text).collect()
}

#[cfg(windows)]
fn from_units(units: impl Iterator<Item = u16>) -> Option<OsString> {
    Some(std::os::windows::ffi::OsStringExt::from_wide(&Vec::from_iter(units)))
}

#[cfg(not(windows))]
const ESCAPE: u16 = 0xdc00;

#[cfg(not(windows))]
fn to_units(text: &OsStr) -> Vec<u16> {
    let chunks = text.as_encoded_bytes().utf8_chunks().flat_map(|chunk| {
        let escaped = chunk.invalid().iter().map(|byte| ESCAPE + u16::from(*byte));
        chunk.valid().encode_utf16().chain(escaped)
    });
    chunks.collect()
}

#[cfg(not(windows))]
fn from_units(units: impl Iterator<Item = u16>) -> Option<OsString> {
    let mut bytes = Vec::new();
    for decoded in char::decode_utf16(units) {
        match decoded.map_err(|lone| u8::try_from(lone.unpaired_surrogate() ^ ESCAPE)) {
            Ok(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Err(byte) => bytes.push(byte.ok().filter(|byte| !byte.is_ascii())?),
        }
    }
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    return String::from_utf8(bytes).ok().map(OsString::from);
}

impl Encode for OsStr {
    const TYPE: Type = Type::of(Kind::String);

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        match self.to_str() {
            Some(text) => e.write_str(text),
            None => e.out.utf16(&to_units(self)),
        }
        Ok(())
    }

    fn label_as_key(&self) -> Option<String> {
        Some(text_label(&self.to_string_lossy()))
    }
}

impl<'de: 'a, 'a> Decode<'de> for Cow<'a, OsStr> {
    const TYPE: Type = Type::of(Kind::String);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        d.expect(Kind::String, ty)?;
        let text = match d.input.text()? {
            Text::Utf16(bytes) => from_units(Text::units(bytes)).map(Cow::Owned).ok_or_else(|| {
                error!(Inexact, "the text has a lone surrogate that stands for no byte")
            }),
            text => text.to_str().map(|text| match text {
                Cow::Borrowed(text) => Cow::Borrowed(text.as_ref()),
                Cow::Owned(text) => Cow::Owned(text.into()),
            }),
        };
        text.map_err(|error| error.at(start))
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Cow::default())
    }
}

encode_as!([] OsString => &OsStr, |text| Ok(text));
decode_as!(['de] OsString => Cow<'de, OsStr>, |text| text.into_owned());

#[derive(Encode, Decode)]
#[fury(crate = crate, __standard = "fury.Path")]
struct FilePath<'a> {
    path: Cow<'a, OsStr>,
}

encode_as! {
    [] Path => Any<FilePath<'_>>,
    |path| Ok(Any(FilePath { path: path.as_os_str().into() })),
    outline: one_of!(FilePath<'_>),
}
encode_as!([] PathBuf => &Path, |path| Ok(path));
decode_as!(['de] PathBuf => Cow<'de, Path>, |path| path.into_owned());
decode_as!(['de: 'a, 'a] Cow<'a, Path> => Any<FilePath<'a>>, |Any(read)| match read.path {
    Cow::Borrowed(text) => Cow::Borrowed(Path::new(text)),
    Cow::Owned(text) => Cow::Owned(text.into()),
});
decode_as!(['de: 'a, 'a] &'a Path => Cow<'a, Path>, try |path| match path {
    Cow::Borrowed(path) => Ok(path),
    Cow::Owned(_) => Err(error!(Unsupported, "a &Path borrows only UTF-8; use Cow")),
});

fn has_nul(_: std::ffi::NulError) -> Error {
    error!(Inexact, "bytes with a zero among them do not fit a CString")
}

encode_as!([] CStr => &[u8], |text| Ok(text.to_bytes()));
encode_as!([] CString => &[u8], |text| Ok(text.to_bytes()));
decode_as!(['de] CString => Vec<u8>, try |bytes| CString::new(bytes).map_err(has_nul));
decode_as!(['de] Cow<'_, CStr> => CString, |text| Cow::Owned(text));
