//! Annotations and classes, compiled once into the plans that the writer and the reader follow.

pub mod case_types;
mod changes;
pub mod class;
mod compile;
mod generics;
pub mod hint;
mod memory;
pub mod peers;
mod pickled_def;
pub mod record_layout;
pub mod reducer;
pub mod resolved;
mod table;
pub mod traverse;
mod types;

pub use self::types::{Context, Options, Types};
