//! Stack for what recurses outside the core's count of depth.

pub use fury_core::__private::with_room;

/// Enough for a call's first levels, and for user code that calls the codec again.
pub const CALL: usize = 128 << 10;

/// Enough for a read of `len` bytes, which frees what it has built if it fails.
#[inline(always)]
pub fn for_reading(len: usize) -> usize {
    // Python 3.13 recurses through thousands of levels as it frees them, and others through 50.
    if cfg!(all(Py_3_13, not(Py_3_14))) && len > 1024 { 2 << 20 } else { CALL }
}
