//! The xlang format of Apache Fory 1.x.
//!
//! Where its libraries disagree with each other or with their specification, every form is read
//! and the one that most of them read is written. `docs/fory.md` lists those places.

mod collections;
mod convert;
mod delivery;
mod envelope;
mod explain;
mod field_names;
mod ids;
mod names;
mod scalars;
mod structs;
mod type_def;
mod type_meta;

pub(super) use field_names::precedes as key_precedes;
pub(super) use structs::field_class;

use super::WireFormat;
use crate::error::{Error, error};
use crate::schema::Format;

/// [`Format::Fory`] as a type.
pub struct ForyFormat;

impl WireFormat for ForyFormat {
    const FORMAT: Format = Format::Fory;
}

/// The first half of MurmurHash3 x64 128 with Fory's seed, on which all its hashes build.
fn murmur(bytes: &[u8]) -> i64 {
    murmur3::murmur3_x64_128_of_slice(bytes, 47) as i64
}

#[cold]
fn no_such_type(what: &dyn std::fmt::Display) -> Error {
    error!(Unsupported, "the Fory format cannot hold a {what}")
}
