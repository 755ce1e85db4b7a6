//! The xlang format of Apache Fory 1.x.
//!
//! Where its libraries disagree, the form of the codec's peer is written, or with no peer the one
//! that most of them read. Each form that can be told apart is read. `docs/fory.md` lists them.

mod collections;
mod convert;
mod delivery;
mod envelope;
mod explain;
mod field_names;
mod hash;
mod ids;
mod names;
mod risks;
mod scalars;
mod structs;
mod tracking;
mod type_def;
mod type_meta;

pub(super) use field_names::precedes as key_precedes;
pub use risks::{case_risk, peer_risks};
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
