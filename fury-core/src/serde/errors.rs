//! Serde's errors as kinds of [`Error`].

use std::fmt::Display;

use serde::de::{Expected, Unexpected};

use super::node::Node;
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

    fn missing_field(name: &'static str) -> Self {
        error!(MissingField, "the data has no field {name}, and it has no default")
    }
}

impl Node<'_> {
    /// The error for a cycle, or for a value of a type that serde lacks.
    #[cold]
    pub(super) fn unreadable(&self) -> Error {
        match self {
            Node::Foreign(kind, position) => {
                error!(TypeMismatch, "serde has no {kind}; read it into a type that has `Decode`")
                    .at(*position)
            }
            _ => error!(Reference, "the data has a cycle, which serde cannot hold"),
        }
    }

    /// The error for this node where the reader has an `expected`.
    #[cold]
    pub(super) fn mismatch(&self, expected: &dyn Expected) -> Error {
        match (self, self.kind()) {
            (Node::Foreign(..) | Node::Cycle(_), _) => self.unreadable(),
            (_, Some(kind)) => error!(TypeMismatch, "expected {expected}, found {kind}"),
            (_, None) => error!(TypeMismatch, "expected {expected}, found null"),
        }
    }
}
