//! The Fury and Fory formats: one value is a message, and many are a record file.

use std::io::Write;

use fury_core::records::RecordWriter;
use fury_core::{BySchema, Format, Value};

use super::{Contents, Job, refuse_terminal};
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::messages::{Messages, first_format, format_name};
use crate::output::Output;
use crate::sharing::{Sharing, Sizes, size_of_copies};

pub fn read(input: Input, job: &Job, format: Format) -> Result<Contents<'_>> {
    let found = first_format(input.head());
    let messages = Messages::open(input, &job.codec)?;
    // JSON spells a big integer by the format that it came from.
    if found.is_some_and(|found| found != format) {
        let message = format!("this is not in the {} format of --from", format_name(format));
        return Err(Failure::new(Status::Damaged, message));
    }
    if messages.is_record_file() {
        return Ok(Contents::Many(Box::new(messages.values())));
    }
    Ok(Contents::One(messages.values().next().transpose()?.unwrap_or_default()))
}

pub fn write(contents: Contents<'_>, output: &mut Output, job: &Job, format: Format) -> Result<()> {
    refuse_terminal(output)?;
    // Fory's libraries have tracking off unless they are told otherwise.
    let refs = job.codec.refs.unwrap_or_else(|| match &contents {
        Contents::One(value) if format == Format::Fory => !Sharing::of(value).is_empty(),
        _ => true,
    });
    let fury = job.codec.build(format, job.to_mode, refs)?;
    let has_schema = job.codec.schema.is_some();
    let check = |value: &Value| if refs { Ok(()) } else { check_copies(value, job) };
    match contents {
        Contents::One(value) => {
            check(&value)?;
            let bytes =
                if has_schema { fury.encode(&BySchema(value)) } else { fury.encode(&value) };
            output.write_all(&bytes.map_err(Failure::writing)?)?;
        }
        Contents::Many(values) => {
            let mut records = RecordWriter::new(&fury, output);
            let mut write = |value| {
                check(&value)?;
                let written = if has_schema {
                    records.write(&BySchema(value))
                } else {
                    records.write(&value)
                };
                written.map_err(Failure::writing)
            };
            for (number, value) in values.enumerate() {
                write(value?).map_err(|failure| failure.within(format_args!("record {number}")))?;
            }
            records.finish().map_err(Failure::writing)?;
        }
    }
    Ok(())
}

/// With tracking off each place gets a copy, and a few bytes can stand for 2^64 of those.
fn check_copies(value: &Value, job: &Job) -> Result<()> {
    let max = job.codec.limits.max_copied_bytes;
    match size_of_copies(value) {
        Some(Sizes { own, copies }) if copies <= max.of(own) => Ok(()),
        Some(_) => {
            let message =
                format!("copies of shared values take more than --max-copied-bytes = {max}");
            Err(Failure::new(Status::Limit, message))
        }
        None => Err(Failure::new(
            Status::Unconvertible,
            "the value has a cycle, which needs --refs true",
        )),
    }
}
