//! The values that an input holds.

use std::iter;

use fury_core::__private::frames::MAGIC;
use fury_core::Value;
use fury_core::records::RecordReader;

use crate::codec::CodecOptions;
use crate::failure::{Failure, Result};
use crate::input::Input;

/// What every format reads into and writes from.
pub enum Contents {
    /// A message, or a JSON document.
    One(Value),
    /// A record file, or JSON Lines. Each value is read when it is asked for.
    Many(Box<dyn Iterator<Item = Result<Value>>>),
}

/// Reads a message in either wire format, or starts on a record file.
pub fn read(input: Input, options: &CodecOptions) -> Result<Contents> {
    let fury = options.builder().build().map_err(Failure::reading)?;
    if input.head().first().is_some_and(|first| *first != MAGIC[0]) {
        return fury.decode(&input.read_all()?).map(Contents::One).map_err(Failure::reading);
    }
    let mut records = RecordReader::new(&fury, input);
    let values = iter::from_fn(move || records.read().map_err(Failure::reading).transpose());
    Ok(Contents::Many(Box::new(values)))
}
