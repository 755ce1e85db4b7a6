//! The Fury and Fory formats: one value is a message, and many are a record file.

use std::io::Write;

use fury_core::Format;
use fury_core::records::RecordWriter;

use super::Convert;
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::messages::{self, Contents};
use crate::output::Output;

pub fn read(input: Input, options: &Convert) -> Result<Contents> {
    messages::read(input, &options.codec)
}

pub fn write(
    contents: Contents,
    output: &mut Output,
    options: &Convert,
    format: Format,
) -> Result<()> {
    if output.is_terminal() {
        return Err(Failure::new(Status::Usage, "binary output needs -o FILE or a pipe"));
    }
    let builder = options.codec.builder().format(format).refs(true);
    let fury = builder.build().map_err(Failure::writing)?;
    match contents {
        Contents::One(value) => {
            output.write_all(&fury.encode(&value).map_err(Failure::writing)?)?
        }
        Contents::Many(values) => {
            let mut records = RecordWriter::new(&fury, output);
            for (number, value) in values.enumerate() {
                let in_record = |error| Failure::writing(error).within(format!("record {number}"));
                records.write(&value?).map_err(in_record)?;
            }
            records.finish().map_err(Failure::writing)?;
        }
    }
    Ok(())
}
