//! Values of enums, unions and exts whose definitions are not at hand.

use super::{Items, Value};
use crate::schema::Identity;

/// A case of an enum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumCase {
    /// What the enum is known by.
    pub identity: Identity,
    /// The ordinal or tag.
    pub case: u32,
}

/// A case of a union, with its value.
#[derive(Clone, Debug)]
pub struct UnionCase {
    /// What the union is known by.
    pub identity: Identity,
    /// The ordinal or tag.
    pub case: u32,
    /// Exactly one.
    pub(super) value: Items,
}

impl UnionCase {
    /// The case `case` of the union `identity`, holding `value`.
    pub fn new(identity: impl Into<Identity>, case: u32, value: impl Into<Value>) -> Self {
        Self { identity: identity.into(), case, value: vec![value.into()].into() }
    }

    /// What the case holds: null if it has no data.
    pub fn value(&self) -> &Value {
        &self.value[0]
    }

    /// What the case holds, to change it.
    pub fn value_mut(&mut self) -> &mut Value {
        &mut self.value[0]
    }
}

/// The bytes of a custom serializer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ExtBytes {
    /// What the type is known by.
    pub identity: Identity,
    /// What its serializer wrote.
    pub bytes: Vec<u8>,
}
