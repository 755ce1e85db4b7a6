//! Messages into a record file of either version, for the writers of every language.

use std::io::{self, Write};

use super::packing::{Compression, Packer};
use super::scan::Version;
use super::{BATCH, MAX_IDLE_BUFFER};
use crate::error::{Result, error};
use crate::format::frames::block::{self, MAX_RECORD};
use crate::format::frames::{self, HEAD, MAGIC, RESTART_INTERVAL};
use crate::limits::Budget;
use crate::schema::Limits;
use crate::transfer::{Sender, Sending};
use crate::wire::{Sink, VecSink};

/// A buffered writer. It keeps what a failed write leaves unfinished, so a call that timed out can
/// be made again.
pub struct RawWriter<W: Write> {
    /// `None` once finished.
    output: Option<W>,
    /// Whole frames or blocks, and behind `whole` what a failed write has left of one.
    pending: Vec<u8>,
    whole: usize,
    /// How much of `pending` the output has taken.
    sent: usize,
    /// Until something is written or flushed, a new file can change its version.
    has_begun: bool,
    sender: Sender,
    since_restart: usize,
    /// The block that is being gathered, in version 2.
    packer: Option<Box<Packer>>,
    max_frame_bytes: usize,
    max_block_bytes: Budget,
}

impl<W: Write> RawWriter<W> {
    /// `output` is empty, or else is positioned after the last intact record of a file of this
    /// `version`.
    pub fn new(output: W, version: Option<Version>, limits: &Limits) -> Self {
        let pending = if version.is_none() { MAGIC.into() } else { Vec::new() };
        let Limits { max_frame_bytes, max_block_bytes, .. } = *limits;
        let packer = match version {
            Some(Version::Blocks(byte)) => {
                Some(Packer::new(Compression::from_byte(byte), max_block_bytes))
            }
            _ => None,
        };
        Self {
            output: Some(output),
            whole: pending.len(),
            pending,
            sent: 0,
            has_begun: version.is_some(),
            sender: Sender::default(),
            since_restart: 0,
            packer,
            max_frame_bytes,
            max_block_bytes,
        }
    }

    /// Switches a file that is still empty to version 2, and sets the compression of a version 2
    /// file.
    pub fn set_compression(&mut self, compression: Compression) {
        if !self.has_begun {
            self.pending = block::start(compression.byte()).into();
            self.whole = self.pending.len();
            self.packer = Some(Packer::new(compression, self.max_block_bytes));
        } else if let Some(packer) = &mut self.packer {
            packer.compression = compression;
        }
    }

    pub fn get_ref(&self) -> Option<&W> {
        self.output.as_ref()
    }

    pub fn get_mut(&mut self) -> &mut W {
        self.output.as_mut().expect("only a call that consumes the writer takes the output")
    }

    /// Gives the output back, without the records that have not been flushed.
    pub fn into_inner(mut self) -> W {
        self.output.take().expect("only a call that consumes the writer takes the output")
    }

    /// Whether the next write starts by compressing a block, which takes milliseconds.
    #[inline]
    pub fn is_block_full(&self) -> bool {
        self.packer.as_ref().is_some_and(|packer| packer.is_full())
    }

    pub fn end_block(&mut self) {
        if let Some(packer) = &mut self.packer {
            packer.pack(&mut self.pending);
            (self.whole, self.sender) = (self.pending.len(), Sender::default());
        }
    }

    /// Adds the message that `send` writes. On an error, nothing of it is added.
    pub fn write(
        &mut self,
        send: impl FnOnce(&mut dyn Sink, Sending<'_>) -> Result<()>,
    ) -> Result<()> {
        self.has_begun = true;
        if self.is_block_full() {
            self.end_block();
        }
        if self.whole >= BATCH {
            self.send_pending()?;
        }
        if self.since_restart >= RESTART_INTERVAL {
            (self.sender, self.since_restart) = Default::default();
        }
        let (sender, max) = (&mut self.sender, self.max_frame_bytes);
        let most = if self.packer.is_some() { MAX_RECORD } else { u32::MAX as usize };
        let append = |bytes: &mut Vec<u8>| {
            let start = bytes.len();
            send(&mut VecSink(bytes), Sending { channel: Some(sender), ..Sending::default() })?;
            // The reader will never see the defs of a message that is too long.
            check_length(bytes.len() - start, most, max)
                .inspect_err(|_| *sender = Sender::default())
        };
        if let Some(packer) = &mut self.packer {
            return packer.records.add(append);
        }
        let start = self.whole;
        self.pending.resize(start + HEAD, 0);
        append(&mut self.pending)?;
        let (head, message) = self.pending[start..].split_at_mut(HEAD);
        head.copy_from_slice(&frames::head(message.len() as u32));
        let tail = frames::checksum(message);
        self.pending.extend_from_slice(&tail);
        self.whole = self.pending.len();
        self.since_restart += self.whole - start;
        Ok(())
    }

    fn send_pending(&mut self) -> io::Result<&mut W> {
        let output = self.output.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        while self.sent < self.whole {
            match output.write(&self.pending[self.sent..self.whole]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => self.sent += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        (self.sent, self.whole) = (0, 0);
        self.pending.clear();
        self.pending.shrink_to(MAX_IDLE_BUFFER);
        Ok(output)
    }

    /// Writes all buffered records, flushes the output, and returns it.
    pub fn flush(&mut self) -> Result<&mut W> {
        self.has_begun = true;
        self.end_block();
        let output = self.send_pending()?;
        output.flush()?;
        Ok(output)
    }

    pub fn finish(mut self) -> Result<W> {
        let flushed = self.flush().map(drop);
        let output = self.into_inner();
        flushed.map(|()| output)
    }
}

/// `most` is what the file's version can hold, and `max` the user's limit.
#[inline]
fn check_length(len: usize, most: usize, max: usize) -> Result<()> {
    if len > most {
        return Err(error!(Limit, "a record holds at most {} GiB", most.div_ceil(1 << 30)));
    }
    if len > max { Err(frames::too_long(len, max)) } else { Ok(()) }
}

impl<W: Write> Drop for RawWriter<W> {
    fn drop(&mut self) {
        // As with a `BufWriter`, whoever wants to see a failure flushes first.
        let _ = self.flush();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_ends_at_four_gibibytes_whatever_the_option_says() {
        let longest = u32::MAX as usize;
        assert_eq!(frames::frame_len(&frames::head(u32::MAX)), Some(HEAD + longest + frames::TAIL));
        check_length(longest, longest, usize::MAX).unwrap();
        let error = check_length(longest + 1, longest, usize::MAX).unwrap_err();
        assert!(error.message().contains("4 GiB"));
    }
}
