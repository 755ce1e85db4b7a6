//! The Fury format, version 1. Section numbers refer to `docs/wire-format.md`.

mod case_names;
mod channel;
mod collections;
mod delivery;
mod envelope;
mod explain;
mod field_info;
mod ids;
mod scalars;
mod section;
mod structs;
mod tensors;
mod type_def;
mod type_meta;

pub use channel::{HeldDefs, SentDefs};
pub(super) use structs::field_class;

use super::WireFormat;
use crate::schema::{Format, Kind};

/// [`Format::Fury`] as a type.
pub struct FuryFormat;

impl FuryFormat {
    /// The number that is the type meta of a built-in type.
    #[inline]
    pub const fn builtin_id(kind: Kind) -> u32 {
        ids::id_of(kind)
    }

    /// The reverse of [`builtin_id`](Self::builtin_id).
    #[inline]
    pub fn builtin_kind(id: u32) -> Option<Kind> {
        ids::kind_of(id)
    }
}

impl WireFormat for FuryFormat {
    const FORMAT: Format = Format::Fury;
}
