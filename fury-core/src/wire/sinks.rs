//! The sinks other than a `Vec`.

use std::any::Any;
use std::io::{self, Write};
use std::mem::MaybeUninit;

use super::{Sink, VecSink};
use crate::error::Result;

const STREAM_BUFFER: usize = 64 << 10;

/// Passes a message on to a writer through a buffer of fixed size.
pub struct StreamSink<W> {
    buffer: Vec<u8>,
    writer: W,
    /// A [`Writer`](super::Writer) cannot fail, so all that follows a failure is dropped.
    outcome: io::Result<()>,
}

impl<W: Write> StreamSink<W> {
    pub fn new(writer: W) -> Self {
        Self { buffer: Vec::with_capacity(STREAM_BUFFER), writer, outcome: Ok(()) }
    }

    /// The writer's first failure, if there was one.
    pub fn finish(self) -> Result<()> {
        Ok(self.outcome?)
    }
}

// SAFETY: the region is that of a `VecSink`.
unsafe impl<W: Write> Sink for StreamSink<W> {
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        // SAFETY: the caller's promise.
        unsafe { VecSink(&mut self.buffer).grow(filled, extra) };
        self.buffer.spare_capacity_mut()
    }

    unsafe fn commit(&mut self, filled: usize) {
        // SAFETY: the caller's promise.
        unsafe { VecSink(&mut self.buffer).commit(filled) };
        if self.outcome.is_ok() {
            self.outcome = self.writer.write_all(&self.buffer);
        }
        self.buffer.clear();
    }

    unsafe fn drain(&mut self, filled: usize) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.commit(filled) };
        true
    }

    fn max_piece(&self) -> usize {
        STREAM_BUFFER
    }
}

/// Appends to a `BytesMut`, which is unchanged unless the writer finishes.
#[cfg(feature = "bytes")]
pub struct BytesSink<'a>(pub &'a mut bytes::BytesMut);

// SAFETY: as for a `VecSink`.
#[cfg(feature = "bytes")]
unsafe impl Sink for BytesSink<'_> {
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        let start = self.0.len();
        // SAFETY: the caller's promise.
        unsafe { self.commit(filled) };
        self.0.reserve(extra);
        self.0.truncate(start);
        self.0.spare_capacity_mut()
    }

    unsafe fn commit(&mut self, filled: usize) {
        // SAFETY: the caller has initialized `filled` bytes of the spare capacity.
        unsafe { self.0.set_len(self.0.len() + filled) };
    }
}

/// A sink whose buffers are offered to `take`.
pub struct Offering<'a, T> {
    pub sink: &'a mut dyn Sink,
    pub take: T,
}

// SAFETY: the region is that of the inner sink, which `take` cannot reach.
unsafe impl<T: FnMut(&[u8], &dyn Any) -> Result<bool>> Sink for Offering<'_, T> {
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        // SAFETY: the caller's promise.
        unsafe { self.sink.grow(filled, extra) }
    }

    unsafe fn commit(&mut self, filled: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.sink.commit(filled) }
    }

    unsafe fn drain(&mut self, filled: usize) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.sink.drain(filled) }
    }

    fn max_piece(&self) -> usize {
        self.sink.max_piece()
    }

    fn offer(&mut self, buffer: &[u8], owner: &dyn Any) -> Result<bool> {
        (self.take)(buffer, owner)
    }
}
