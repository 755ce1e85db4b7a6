//! Stack for what recurses outside the core's count of depth.

/// Enough for a call's first levels, and for user code that calls the codec again.
pub const CALL: usize = 128 << 10;

/// Enough for a read of `len` bytes, which frees what it has built if it fails.
#[inline(always)]
pub fn for_reading(len: usize) -> usize {
    // Python 3.13 recurses through thousands of levels as it frees them, and others through 50.
    if cfg!(all(Py_3_13, not(Py_3_14))) && len > 1024 { 2 << 20 } else { CALL }
}

/// Runs `body` with at least `bytes` of stack: a new one if this one has less.
#[inline(always)]
pub fn with_room<R>(bytes: usize, body: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(bytes, bytes + (2 << 20), body)
}
