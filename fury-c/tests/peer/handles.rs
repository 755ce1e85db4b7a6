//! Messages of `Job` in pipes.json. No Rust type is a handle, so they are written by the schema.

use fury_core::value::{Record, Shared};
use fury_core::{BySchema, Identity, Schema, Value};

use crate::{Result, save, setups};

/// A job with one pipe, which stands in its list twice.
fn job([input, log, pipe]: [u32; 3]) -> BySchema {
    let record = || Record::new(Identity::Anonymous);
    let pipe = Value::Shared(Shared::new(record().with("fd", Value::Handle(pipe))));
    let job = record().with("input", Value::Handle(input)).with("log", Value::Handle(log));
    BySchema(job.with("name", "job").with("pipes", vec![pipe.clone(), pipe]).into())
}

pub fn save_all() -> Result {
    let schema = Schema::from_json(include_str!("../pipes.json"))?;
    for (setup, builder) in setups().into_iter().filter(|(setup, _)| !setup.starts_with("fory")) {
        let fury = builder.build()?.with_schema(&schema);
        save("job", setup, &fury, &job([0, 1, 2]))?;
        save("job_reversed", setup, &fury, &job([2, 1, 0]))?;
        save("job_twice", setup, &fury, &job([0, 1, 0]))?;
    }
    Ok(())
}
