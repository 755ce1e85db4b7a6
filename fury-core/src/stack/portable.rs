//! Further stacks on the other platforms, where each is made anew.

use std::io;
use std::ops::Range;

/// How many bytes of the current stack are free.
pub fn remaining() -> usize {
    stacker::remaining_stack().unwrap_or(0)
}

/// Runs `body` on a stack of at least `size` bytes, where the platform can switch stacks.
pub fn run(size: usize, body: &mut dyn FnMut(Range<usize>)) -> io::Result<()> {
    stacker::grow(size, || {
        let top = 0_u8;
        let top = (&raw const top).addr();
        body(top.saturating_sub(remaining())..top);
    });
    Ok(())
}

/// No stack is kept.
pub fn release_spare() {}

/// Whether `address` is known to lie on the stack that is in use.
pub fn is_current(_address: usize) -> bool {
    false
}
