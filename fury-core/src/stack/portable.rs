//! Further stacks on the other platforms, where each is made anew.

use std::io;

/// How many bytes of the current stack are free.
pub fn remaining() -> usize {
    stacker::remaining_stack().unwrap_or(0)
}

/// Runs `body` on a stack of at least `size` bytes, where the platform can switch stacks.
pub fn run(size: usize, body: &mut dyn FnMut()) -> io::Result<()> {
    stacker::grow(size, body);
    Ok(())
}

/// No stack is kept.
pub fn release_spare() {}
