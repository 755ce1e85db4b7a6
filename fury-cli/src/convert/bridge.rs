//! The formats of UniFFI and rustbif: one value, whose type the schema has to say.

use std::io::Write;

use fury_core::__private::{Bridge, Limits};
use fury_core::Schema;

use super::{Contents, Job, refuse_terminal};
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::output::Output;

/// [`Bridge::uniffi`] or [`Bridge::rustbif`].
type BridgeConstructor = fn(&Schema, Limits) -> fury_core::Result<Bridge>;

pub fn read(input: Input, job: &Job, make: BridgeConstructor) -> Result<Contents<'_>> {
    let value = bridge(job, make)?.read(&input.read_all()?);
    value.map(Contents::One).map_err(Failure::reading)
}

pub fn write(
    contents: Contents<'_>,
    output: &mut Output,
    job: &Job,
    make: BridgeConstructor,
) -> Result<()> {
    refuse_terminal(output)?;
    let bridge = bridge(job, make)?;
    let value = match contents {
        Contents::One(value) => value,
        Contents::Many(mut values) => {
            match [values.next().transpose()?, values.next().transpose()?] {
                [Some(only), None] => only,
                [first, _] => {
                    let count = if first.is_some() { "several" } else { "none" };
                    let message =
                        format_args!("this format holds one value, and the input has {count}");
                    return Err(Failure::new(Status::Unconvertible, message));
                }
            }
        }
    };
    Ok(output.write_all(&bridge.write(&value).map_err(Failure::writing)?)?)
}

fn bridge(job: &Job, make: BridgeConstructor) -> Result<Bridge> {
    let Some(schema) = &job.codec.schema else {
        return Err(Failure::new(Status::Usage, "UniFFI and rustbif data need --schema FILE"));
    };
    make(schema, job.codec.limits).map_err(|error| Failure::new(Status::Schema, error))
}
