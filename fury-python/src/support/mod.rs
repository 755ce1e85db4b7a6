//! What every call needs from the interpreter: imports, exceptions, dates, signals and stack space.

pub mod calendar;
pub mod error;
pub mod imports;
pub mod signals;
pub mod stack;
