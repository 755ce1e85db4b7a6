//! What a codec is set to.

use super::Limits;
use crate::error::{Result, error};

/// The wire format that a codec writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The Fury format, version 1.
    #[default]
    Fury,
    /// The xlang format of Apache Fory 1.x, which its Java, Go, C++ and other libraries speak.
    Fory,
}

/// How a message describes the fields of its structs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Each type is described once a message. Schemas may change. Fory calls it compatible mode.
    #[default]
    MetaShare,
    /// Each field is described where it stands. Schemas may change; messages are larger.
    KeyValue,
    /// Nothing is described or checked. Both sides must have the same definitions.
    /// Fory calls it same-schema mode, and does check a hash of each struct.
    Consistent,
}

/// A codec's options, with every default settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub format: Format,
    pub mode: Mode,
    /// Whether shared values are written once and referred to afterwards.
    pub tracking: bool,
    /// Whether maps and sets are written in an order that depends on their content alone.
    pub deterministic: bool,
    pub limits: Limits,
}

impl Settings {
    /// The defaults of `format`.
    pub fn of(format: Format) -> Self {
        let (mode, limits) = Default::default();
        Self { format, mode, tracking: format == Format::Fury, deterministic: false, limits }
    }

    /// Fails if the options contradict each other.
    pub fn checked(self) -> Result<Self> {
        if (self.format, self.mode) == (Format::Fory, Mode::KeyValue) {
            return Err(error!(Config, "the Fory format has no key-value mode"));
        }
        if self.limits.max_fields > Limits::HIGHEST_MAX_FIELDS {
            return Err(error!(Config, "max_fields is at most {}", Limits::HIGHEST_MAX_FIELDS));
        }
        Ok(self)
    }
}
