//! Writing shared values as copies, where the declared type is not shared.

use hashbrown::HashMap;

use crate::error::{Result, error};
use crate::schema::Limits;
use crate::value::Shared;

/// Finds cycles, and limits how much the copies may add to the output.
#[derive(Default)]
pub struct Copies {
    /// The values that were written, and whether they still are being.
    is_open: HashMap<usize, bool>,
    /// The bytes of those that were written more than once.
    copied: usize,
}

/// A value that is being written.
pub struct OpenCopy {
    address: usize,
    is_repeat: bool,
    start: usize,
    copied_before: usize,
}

impl Copies {
    /// Notes that `shared` is written from `start` on. `None` if it contains itself.
    pub fn begin(&mut self, shared: &Shared, start: usize) -> Option<OpenCopy> {
        let (address, copied_before) = (shared.address(), self.copied);
        match self.is_open.insert(address, true) {
            Some(true) => None,
            seen => Some(OpenCopy { address, is_repeat: seen.is_some(), start, copied_before }),
        }
    }

    pub fn end(&mut self, copy: OpenCopy, end: usize, limits: &Limits) -> Result<()> {
        self.is_open.insert(copy.address, false);
        if copy.is_repeat {
            self.copied = (copy.copied_before + end - copy.start).max(self.copied + 1);
        }
        match limits.max_copied_bytes {
            max if self.copied <= max.of(end.saturating_sub(self.copied)) => Ok(()),
            max => Err(error!(
                Limit,
                "copies of shared values take more than {max} bytes; raise `max_copied_bytes`"
            )),
        }
    }
}
