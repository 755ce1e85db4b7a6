//! An ext with no length before it: its letters, and then a zero.

use fury_core::{BoxError, Decode, Encode, Ext, ExtSize};

#[derive(Encode, Decode, Debug, Clone)]
#[fury(ext)]
pub struct Word(pub String);

impl Ext for Word {
    const SIZE: Option<ExtSize> =
        Some(|rest| Ok(rest.iter().position(|byte| *byte == 0).ok_or("a word has no end")? + 1));

    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.extend(self.0.bytes().chain([0]));
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(str::from_utf8(bytes.strip_suffix(&[0]).ok_or("a word has no end")?)?.into()))
    }
}
