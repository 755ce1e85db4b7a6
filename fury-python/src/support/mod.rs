//! What every call needs from the interpreter: imports, exceptions, signals and stack space.

pub mod error;
pub mod imports;
pub mod signals;
pub mod stack;
