//! The classes and functions that the module exports.

pub mod bridge;
pub mod codec;
pub mod command;
mod missing;
pub mod records;
pub mod schema;
pub mod transfer;
