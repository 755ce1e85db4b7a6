//! Protection against dict keys and set elements that are costly to hash or compare.

pub mod cost;
pub mod guard;
pub mod probing;
