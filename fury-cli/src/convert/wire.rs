//! The Fury and Fory formats: one value is a message, and many are a record file.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use fury_core::records::RecordWriter;
use fury_core::{BySchema, Format, Value};

use super::{Contents, Job, refuse_terminal};
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::messages::{Messages, format_name};
use crate::output::Output;
use crate::sharing::{Sharing, Sizes, size_of_copies};

/// `named` is the format that `--from` gives, which the first message must have.
pub fn read(input: Input, job: &Job, mut named: Option<Format>) -> Result<Contents<'_>> {
    let mut messages = Messages::open(input, &job.codec)?;
    let is_record_file = messages.is_record_file();
    let mut next = move || {
        let Some(mut message) = messages.next()? else { return Ok(None) };
        if let Some(other) = named.take().filter(|named| *named != message.format()) {
            let message = format!("this is not in the {} format of --from", format_name(other));
            return Err(Failure::new(Status::Damaged, message));
        }
        job.is_from_fory.set(message.format() == Format::Fory);
        message.value().map(Some)
    };
    if is_record_file {
        return Ok(Contents::Many(Box::new(std::iter::from_fn(move || next().transpose()))));
    }
    Ok(Contents::One(next()?.unwrap_or_default()))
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
            let records = RecordWriter::new(&fury, output.stream());
            let records = job.compression.into_iter().fold(records, RecordWriter::with_compression);
            let records = Rc::new(RefCell::new(records));
            if job.auto_flush.has_flush() {
                let records = Rc::downgrade(&records);
                job.auto_flush.set_flush(move || records.upgrade().map_or(Ok(()), |it| flush(&it)));
            }
            let write = |value| {
                check(&value)?;
                let mut records = records.borrow_mut();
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
            flush(&records)?;
        }
    }
    Ok(())
}

/// Flushing fails only with an I/O error, whose kind is needed to detect a closed pipe.
fn flush(records: &RefCell<RecordWriter<impl Write>>) -> io::Result<()> {
    records.borrow_mut().flush().map_err(|error| {
        let source = std::error::Error::source(&error).and_then(|source| source.downcast_ref());
        io::Error::new(source.map_or(io::ErrorKind::Other, io::Error::kind), error.to_string())
    })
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
