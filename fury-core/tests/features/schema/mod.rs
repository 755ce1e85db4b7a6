//! Schema files.

mod diff;
mod files;
mod readable;
mod types;
mod values;

use fury_core::{Format, Fury, FuryBuilder, Mode};

/// Each format in each of its modes.
fn builders() -> impl Iterator<Item = FuryBuilder> {
    let fury = [Mode::MetaShare, Mode::KeyValue, Mode::Consistent].map(|mode| (Format::Fury, mode));
    let fory = [Mode::MetaShare, Mode::Consistent].map(|mode| (Format::Fory, mode));
    fury.into_iter().chain(fory).map(|(format, mode)| Fury::builder().format(format).mode(mode))
}
