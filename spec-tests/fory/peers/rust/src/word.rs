//! An ext with no length before it: its letters, and then a zero.

use fory::{Error, ReadContext, Serializer, WriteContext};

#[derive(Debug, Clone)]
pub struct Word(pub String);

impl Serializer for Word {
    type Target = Self;

    fn write_data(word: &Self, context: &mut WriteContext) -> Result<(), Error> {
        context.writer.write_bytes(word.0.as_bytes());
        context.writer.write_u8(0);
        Ok(())
    }

    fn read_data(context: &mut ReadContext) -> Result<Self, Error> {
        let mut text = String::new();
        while let letter @ 1.. = context.reader.read_u8()? {
            text.push(letter.into());
        }
        Ok(Self(text))
    }

    fn default_value(_: &mut ReadContext) -> Result<Self, Error> {
        Ok(Self(String::new()))
    }
}
