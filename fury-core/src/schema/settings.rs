//! What a codec is set to.

use super::{Identity, Limits};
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

/// The library of Apache Fory that is at the other end. Those libraries disagree on how names are
/// spelled and hashed and on what is tracked, and a message does not say whose way it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Peer {
    /// `pyfory`, for Python.
    Pyfory,
    /// `fory-core`, for Java.
    Java,
    /// The `fory` crate.
    Rust,
}

impl Peer {
    pub(crate) const ALL: [Peer; 3] = [Peer::Pyfory, Peer::Java, Peer::Rust];

    /// What messages call it.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Peer::Pyfory => "pyfory",
            Peer::Java => "Java",
            Peer::Rust => "Rust",
        }
    }
}

/// A codec's options, with every default settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub format: Format,
    pub mode: Mode,
    pub peer: Option<Peer>,
    /// Whether shared values are written once and referred to afterwards.
    pub tracking: bool,
    /// Whether maps and sets are written in an order that depends on their content alone.
    pub deterministic: bool,
    pub limits: Limits,
}

impl Format {
    /// The largest id that a type can be registered under.
    #[doc(hidden)]
    pub fn max_id(self) -> u32 {
        if self == Format::Fory { Identity::MAX_FORY_ID } else { Identity::MAX_ID }
    }
}

impl Settings {
    /// The defaults of `format`.
    pub fn of(format: Format) -> Self {
        let (mode, limits) = Default::default();
        let tracking = format == Format::Fury;
        Self { format, mode, peer: None, tracking, deterministic: false, limits }
    }

    /// Fails if the options contradict each other.
    pub fn checked(self) -> Result<Self> {
        if (self.format, self.mode) == (Format::Fory, Mode::KeyValue) {
            return Err(error!(Config, "the Fory format has no key-value mode"));
        }
        if self.format != Format::Fory && self.peer.is_some() {
            return Err(error!(Config, "only the Fory format has peers; set the format as well"));
        }
        if self.limits.max_fields > Limits::HIGHEST_MAX_FIELDS {
            return Err(error!(Config, "max_fields is at most {}", Limits::HIGHEST_MAX_FIELDS));
        }
        Ok(self)
    }
}
