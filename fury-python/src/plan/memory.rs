//! How much memory CPython takes for the values of a message, for the `untrusted` preset.

use fury_core::__private::{Allocation, Kind};

/// The peak of `allocation` in bytes. A table that grows has its old and its new array at once.
pub fn size_of(allocation: Allocation) -> usize {
    let linear =
        |base: usize, item: usize, len: usize| len.saturating_mul(item).saturating_add(base);
    match allocation {
        Allocation::Collection(Kind::Map, 0) => 64,
        Allocation::Collection(Kind::Map, ..=5) => 224,
        Allocation::Collection(Kind::Map, len) => linear(64, 96, len),
        Allocation::Collection(Kind::Set, ..=4) => 216,
        Allocation::Collection(Kind::Set, len) => linear(216, 144, len),
        // It is made from a list.
        Allocation::Collection(Kind::Tuple, len) => linear(56, 16, len),
        Allocation::Collection(_, len) => linear(56, 9, len),
        // An instance, and the dict of its fields.
        Allocation::Record(0) => 128,
        Allocation::Record(..=5) => 264,
        Allocation::Record(fields) => linear(128, 64, fields),
        Allocation::Scalar(Kind::Bool | Kind::UInt8) => 0,
        Allocation::Scalar(kind) if kind.is_primitive() => 32,
        Allocation::Scalar(Kind::Tensor) => 512,
        Allocation::Scalar(Kind::SparseTensor) => 1536,
        Allocation::Scalar(_) => 112,
        // Its entries in the decoder's table and in ours, which both double.
        Allocation::Tracked => 128,
    }
}
