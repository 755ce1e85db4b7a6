//! Serde's errors as kinds of [`Error`].

use std::fmt::Display;

use serde::de::{Expected, Unexpected};

use crate::error::{Error, error};

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        error!(Custom, "{message}")
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        error!(Custom, "{message}")
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = if found == Unexpected::Unit { Unexpected::Other("null") } else { found };
        error!(TypeMismatch, "expected {expected}, found {found}")
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        error!(Inexact, "expected {expected}, found {found}")
    }

    fn invalid_length(found: usize, expected: &dyn Expected) -> Self {
        error!(Inexact, "expected {expected}, found {found} elements")
    }

    fn unknown_variant(name: &str, _: &'static [&'static str]) -> Self {
        error!(
            Unknown,
            "the enum has no case {name:?}; a variant that was renamed needs a serde `alias`"
        )
    }

    fn unknown_field(name: &str, _: &'static [&'static str]) -> Self {
        error!(Unknown, "the struct is strict and has no field {}", name.escape_debug())
    }

    fn duplicate_field(name: &'static str) -> Self {
        error!(Malformed, "the data has the field {name} twice")
    }

    fn missing_field(name: &'static str) -> Self {
        error!(MissingField, "the data has no field {name}, and it has no default")
    }
}

#[cold]
pub fn out_of_turn() -> Error {
    error!(Custom, "a map's keys and values must be serialized and deserialized in turn")
}
