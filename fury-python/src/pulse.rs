//! Looking up now and then from a long walk, so that Ctrl-C can end it.

use std::cell::Cell;
use std::io;

use fury_core::Result;
use pyo3::prelude::*;

/// Plain values between two looks.
const INTERVAL: usize = 1 << 12;
/// What a value counts for if it takes the general way. The largest decimal takes milliseconds.
pub const SLOW_VALUE: usize = 16;

/// Counts collections and structs by their size, so that no single value needs counting.
pub struct Pulse<'t, 'py> {
    py: Python<'py>,
    left: usize,
    /// Set once the file that a message is streamed to has failed.
    is_cut_off: Option<&'t Cell<bool>>,
}

impl<'t, 'py> Pulse<'t, 'py> {
    #[inline]
    pub fn new(py: Python<'py>, is_cut_off: Option<&'t Cell<bool>>) -> Self {
        Self { py, left: INTERVAL, is_cut_off }
    }

    /// Before so many values. This may run Python code.
    #[inline(always)]
    pub fn count(&mut self, values: usize) -> Result<()> {
        let is_due;
        (self.left, is_due) = self.left.overflowing_sub(values);
        if is_due { self.beat() } else { Ok(()) }
    }

    /// Before the item at `index` of a collection that may be long. This may run Python code.
    #[inline(always)]
    pub fn at(&mut self, index: usize) -> Result<()> {
        if (index + 1).is_multiple_of(INTERVAL) { self.beat() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn beat(&mut self) -> Result<()> {
        self.left = INTERVAL;
        if self.is_cut_off.is_some_and(Cell::get) {
            return Err(io::Error::from(io::ErrorKind::BrokenPipe).into());
        }
        // What a signal's handler raises says nothing about the data. Like the exception of a file,
        // it reaches the caller as it is.
        Ok(self.py.check_signals().map_err(io::Error::other)?)
    }
}
