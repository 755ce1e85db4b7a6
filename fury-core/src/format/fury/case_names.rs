//! The name of a case, in the type meta of an anonymous enum or union (section 5).
//!
//! A reader that goes by position takes such a type as anonymous. Serde needs the name.

use crate::schema::{Identity, Kind, TypeDef};

/// Key-value mode has no layers, so there the name is an identity that starts with this.
const PREFIX: &str = "$case.";

impl TypeDef {
    /// The type of the values of an anonymous enum or union that are the case `name`.
    pub fn of_case(kind: Kind, name: &str) -> Self {
        let layers = vec![name.into(), Identity::Anonymous];
        Self { layers, ..Self::foreign(kind, false, Identity::Anonymous) }
    }

    /// The name that [`of_case`](Self::of_case) was given.
    pub fn case_name(&self) -> Option<&str> {
        match (self.kind, &self.layers[..]) {
            (Kind::Enum | Kind::Union, [Identity::Name(name), Identity::Anonymous]) => Some(name),
            _ => None,
        }
    }

    /// The name of the case as an identity, if this type has one.
    pub fn case_identity(&self) -> Option<Identity> {
        self.case_name().map(|name| Identity::Name(format!("{PREFIX}{name}")))
    }

    /// The reverse of [`case_identity`](Self::case_identity).
    pub fn of_case_identity(kind: Kind, identity: &Identity) -> Option<Self> {
        let name = identity.name()?.strip_prefix(PREFIX)?;
        matches!(kind, Kind::Enum | Kind::Union).then(|| Self::of_case(kind, name))
    }
}
