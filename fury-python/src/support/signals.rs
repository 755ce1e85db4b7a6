//! Checks for signals during a long call, so that Ctrl-C can end it.

use std::cell::Cell;
use std::io;

use fury_core::Result;
use pyo3::prelude::*;

/// How many cheap values are handled between two checks.
const INTERVAL: usize = 1 << 12;
/// The weight of a value that may be slow: the largest decimal takes milliseconds.
pub const SLOW_VALUE: usize = 16;

/// Counts collections and structs by their size, so that no single value needs counting.
pub struct SignalCheck<'t, 'py> {
    py: Python<'py>,
    left: usize,
    /// Set once the file that a message is streamed to has failed.
    sink_failed: Option<&'t Cell<bool>>,
}

impl<'t, 'py> SignalCheck<'t, 'py> {
    #[inline]
    pub fn new(py: Python<'py>, sink_failed: Option<&'t Cell<bool>>) -> Self {
        Self { py, left: INTERVAL, sink_failed }
    }

    /// Counts `values` that are about to be handled. This may run a signal handler.
    #[inline(always)]
    pub fn count(&mut self, values: usize) -> Result<()> {
        let is_due;
        (self.left, is_due) = self.left.overflowing_sub(values);
        if is_due { self.check() } else { Ok(()) }
    }

    /// To be called for each item of a collection that may be long. This may run a signal handler.
    #[inline(always)]
    pub fn at_item(&mut self, index: usize) -> Result<()> {
        if (index + 1).is_multiple_of(INTERVAL) { self.check() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn check(&mut self) -> Result<()> {
        self.left = INTERVAL;
        if self.sink_failed.is_some_and(Cell::get) {
            return Err(io::Error::from(io::ErrorKind::BrokenPipe).into());
        }
        // What a signal's handler raises says nothing about the data. Like the exception of a file,
        // it reaches the caller as it is.
        Ok(self.py.check_signals().map_err(io::Error::other)?)
    }
}
