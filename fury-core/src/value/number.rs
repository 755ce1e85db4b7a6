//! Numbers that remember their wire type.

use super::Kind;
use crate::format::number::holds_float;

/// An integer of at most 64 bits, with its width and encoding.
#[derive(Clone, Copy, Debug)]
pub struct Int {
    magnitude: u64,
    negative: bool,
    kind: Kind,
}

impl Int {
    /// `value` as the wire type `kind`, if that is an integer type which holds it.
    pub fn new(value: i128, kind: Kind) -> Option<Self> {
        (kind.is_primitive() && kind.holds(value)).then(|| Self::fitting(value, kind))
    }

    pub(super) fn fitting(value: i128, kind: Kind) -> Self {
        Self { magnitude: value.unsigned_abs() as u64, negative: value < 0, kind }
    }

    /// The value.
    pub fn get(self) -> i128 {
        if self.negative { -i128::from(self.magnitude) } else { self.magnitude.into() }
    }

    /// The wire type.
    pub fn kind(self) -> Kind {
        self.kind
    }
}

/// A float with its width.
#[derive(Clone, Copy, Debug)]
pub struct Float {
    value: f64,
    kind: Kind,
}

impl Float {
    /// `value` as the wire type `kind`, if that is a float type which holds it exactly.
    pub fn new(value: f64, kind: Kind) -> Option<Self> {
        holds_float(kind, value).then(|| Self::fitting(value, kind))
    }

    pub(super) fn fitting(value: f64, kind: Kind) -> Self {
        Self { value, kind }
    }

    /// The value.
    pub fn get(self) -> f64 {
        self.value
    }

    /// The wire type.
    pub fn kind(self) -> Kind {
        self.kind
    }
}
