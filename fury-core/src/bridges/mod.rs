//! The formats of other libraries, for the types that derive `Encode` and `Decode`.
//!
//! Each needs the cargo feature of its name. Neither format describes its types or keeps sharing.
//! `docs/bridges.md` lists the types that each can hold.

pub(crate) mod bridge;
mod check;
mod layout;
mod read;
#[cfg(feature = "rustbif")]
mod rustbif;
#[cfg(feature = "uniffi")]
mod uniffi;
mod write;

#[cfg(feature = "rustbif")]
pub use rustbif::Rustbif;
#[cfg(feature = "uniffi")]
pub use uniffi::Uniffi;
