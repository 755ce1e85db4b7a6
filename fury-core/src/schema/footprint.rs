//! How much memory the values of a message take once they are read, for the `untrusted` preset.

use super::Kind;

/// Something that a reader allocates.
#[derive(Clone, Copy, Debug)]
pub enum Allocation {
    /// A collection with room for so many elements or entries.
    Collection(Kind, usize),
    /// A struct that the reader has no type for, with room for so many fields.
    Record(usize),
    /// What a value takes outside the place that holds it, apart from the content of a string or
    /// array. OBJECT stands for any kind. Collections and structs are counted when they are met.
    Scalar(Kind),
    /// What is kept about a tracked value.
    Tracked,
}

impl Allocation {
    /// Its peak in bytes, if it is read as a `Value`.
    pub fn size_in_rust(self) -> usize {
        const VALUE: usize = 40;
        const ALLOCATOR: usize = 16;
        match self {
            Self::Collection(_, 0) | Self::Record(0) => 0,
            Self::Collection(kind, len) => {
                // Keys are hashed to find repeats.
                let item = match kind {
                    Kind::Map => 2 * VALUE + 32,
                    Kind::Set => VALUE + 32,
                    _ => VALUE + 8,
                };
                len.saturating_mul(item).saturating_add(ALLOCATOR)
            }
            Self::Record(fields) => (2 * fields).max(4) * VALUE + ALLOCATOR,
            Self::Scalar(kind) if kind.is_primitive() || kind == Kind::Enum => 0,
            Self::Scalar(Kind::String | Kind::Binary) => 2 * ALLOCATOR,
            Self::Scalar(Kind::Tensor | Kind::SparseTensor) => 256,
            Self::Scalar(_) => 96,
            // A node, and its entries in three tables that double.
            Self::Tracked => 224,
        }
    }
}
