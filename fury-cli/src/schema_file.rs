//! Reading schema files.

use std::path::Path;

use fury_core::__private::Limits;
use fury_core::Schema;

use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::json::LimitChecker;
use crate::lines::Lines;

pub fn load(path: &Path, root: Option<&str>) -> Result<Schema> {
    read(Input::open(Some(path))?, root)
}

/// Reads a schema in any encoding that JSON may have. `root` replaces its root.
pub fn read(input: Input, root: Option<&str>) -> Result<Schema> {
    let name = input.name().to_owned();
    let mut lines = Lines::new(input, LimitChecker::new(Limits::default()));
    let text = lines.next().and_then(|first| lines.rest_behind(first.unwrap_or_default()));
    let text = text.map_err(|failure| {
        let failure = failure.instead_of(Status::Damaged, Status::Schema);
        failure.instead_of(Status::Limit, Status::Schema).within(&name)
    })?;
    (Schema::from_json(&text))
        .and_then(|schema| root.map_or(Ok(schema.clone()), |root| schema.with_root(root)))
        .map_err(|error| Failure::new(Status::Schema, error).within(&name))
}
