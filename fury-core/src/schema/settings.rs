//! What a codec is set to.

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

/// Bounds on the work that one message can cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub max_depth: usize,
    pub max_empty_items: usize,
    pub max_copied_bytes: usize,
    pub max_type_defs: usize,
    pub max_fields: usize,
    pub max_cache_bytes: usize,
    pub max_frame_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_depth: 10_000,
            max_empty_items: 1 << 20,
            max_copied_bytes: 64 << 20,
            max_type_defs: 1 << 16,
            max_fields: 4096,
            max_cache_bytes: 4 << 20,
            max_frame_bytes: u32::MAX as usize,
        }
    }
}

impl Limits {
    /// A plan holds the index of a field in 16 bits.
    pub(crate) const HIGHEST_MAX_FIELDS: usize = u16::MAX as usize;

    /// Fails if a message may not describe or name so many types.
    #[inline]
    pub fn check_type_defs(&self, count: usize) -> Result<()> {
        let max = self.max_type_defs;
        if count > max {
            return Err(error!(Limit, "the message has more than max_type_defs = {max} types"));
        }
        Ok(())
    }

    /// Fails if a struct may not have so many fields.
    pub fn check_fields(&self, count: usize) -> Result<()> {
        let max = self.max_fields;
        if count > max {
            return Err(error!(Limit, "a struct has more than max_fields = {max} fields"));
        }
        Ok(())
    }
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
