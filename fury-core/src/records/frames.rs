//! Frames to and from a stream of bytes, for the record files of every language.
//!
//! Both ends keep what a failed read or write leaves unfinished, so a call that timed out can be
//! made again.

use std::io::{self, Read, Write};

use crate::error::{Error, RecordPosition, Result, error};
use crate::format::frames::{self, HEAD, MAGIC, RESTART_INTERVAL, TAIL};
use crate::schema::Limits;
use crate::transfer::{Sender, Sending};
use crate::wire::{Sink, VecSink};

/// How many bytes are gathered for one write, or asked for in one read.
const BATCH: usize = 64 << 10;
/// A buffer that a large record has stretched past this is given back.
const MAX_IDLE_BUFFER: usize = 4 << 20;

pub struct FrameWriter<W: Write> {
    /// `None` once finished.
    output: Option<W>,
    /// Whole frames, and behind `whole` what a panic has left of one.
    pending: Vec<u8>,
    whole: usize,
    /// How much of `pending` the output has taken.
    sent: usize,
    sender: Sender,
    since_restart: usize,
    max_frame_bytes: usize,
}

impl<W: Write> FrameWriter<W> {
    /// `output` is empty, or else stands behind a whole frame or the magic.
    pub fn new(output: W, is_empty: bool, limits: &Limits) -> Self {
        let pending = if is_empty { MAGIC.into() } else { Vec::new() };
        let (output, whole, sender) = (Some(output), pending.len(), Sender::default());
        let max_frame_bytes = limits.max_frame_bytes;
        Self { output, pending, whole, sent: 0, sender, since_restart: 0, max_frame_bytes }
    }

    /// Adds the message that `send` writes. On an error, nothing of it is added.
    pub fn write(
        &mut self,
        send: impl FnOnce(&mut dyn Sink, Sending<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.whole >= BATCH {
            self.send_pending()?;
        }
        if self.since_restart >= RESTART_INTERVAL {
            (self.sender, self.since_restart) = Default::default();
        }
        let start = self.whole;
        self.pending.resize(start + HEAD, 0);
        let how = Sending { channel: Some(&mut self.sender), ..Sending::default() };
        send(&mut VecSink(&mut self.pending), how)?;

        let (head, message) = self.pending[start..].split_at_mut(HEAD);
        // The reader will never see the defs of a message that is too long.
        let framed = frames::head(message.len(), self.max_frame_bytes)
            .inspect_err(|_| self.sender = Sender::default());
        head.copy_from_slice(&framed?);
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

    /// Passes every record on, flushes the output, and lends it.
    pub fn flush(&mut self) -> Result<&mut W> {
        let output = self.send_pending()?;
        output.flush()?;
        Ok(output)
    }

    pub fn finish(mut self) -> Result<W> {
        let flushed = self.flush().map(drop);
        let output = self.output.take();
        flushed.and(output.ok_or_else(|| io::Error::from(io::ErrorKind::BrokenPipe).into()))
    }
}

impl<W: Write> Drop for FrameWriter<W> {
    fn drop(&mut self) {
        // As with a `BufWriter`, whoever wants to see a failure flushes first.
        let _ = self.flush();
    }
}

pub struct FrameReader<R> {
    input: R,
    buffer: Vec<u8>,
    /// The part of `buffer` that has arrived and is not consumed.
    unread: std::ops::Range<usize>,
    /// That of the first unread byte.
    position: RecordPosition,
    /// How many bytes had arrived when a torn tail was reported last.
    torn_at: Option<u64>,
    /// Set while a frame is searched for behind a damaged one.
    is_lost: bool,
    max_frame_bytes: usize,
    /// The bytes of a frame that was too long: those dropped so far, and those still to drop.
    dropped: usize,
    to_drop: usize,
}

/// What stands next in the input.
enum Next {
    /// Of this length.
    Frame(usize),
    End,
    Torn,
    BadMagic,
    BadHead,
    /// In a frame of this length.
    BadMessage(usize),
    /// A frame of this length, which has not been read.
    TooLong(usize),
}

impl<R: Read> FrameReader<R> {
    pub fn new(input: R, limits: &Limits) -> Self {
        let (buffer, unread, position) = Default::default();
        Self {
            input,
            buffer,
            unread,
            position,
            torn_at: None,
            is_lost: false,
            max_frame_bytes: limits.max_frame_bytes,
            dropped: 0,
            to_drop: 0,
        }
    }

    /// That of the next record.
    pub fn position(&self) -> RecordPosition {
        self.position
    }

    /// The next message and where it stands. A torn tail is an error once, and then the end.
    pub fn read(&mut self) -> Result<Option<(&[u8], RecordPosition)>> {
        let fault = match self.look()? {
            Next::Frame(len) => {
                let (start, position) = (self.unread.start, self.position);
                self.consume(len);
                self.position.number += 1;
                return Ok(Some((frames::message(&self.buffer[start..][..len]), position)));
            }
            Next::End => return Ok(None),
            Next::Torn => {
                let left = self.dropped + self.unread.len();
                let end = self.position.offset + left as u64;
                if self.torn_at.replace(end) == Some(end) {
                    return Ok(None);
                }
                error!(TornTail, "the file has a torn tail of {left} bytes")
            }
            Next::BadMagic => error!(Damaged, "this is no record file, or its start is damaged"),
            Next::BadHead => error!(Damaged, "the record's length fails its checksum"),
            Next::BadMessage(_) => error!(Damaged, "the record fails its checksum"),
            Next::TooLong(len) => {
                self.to_drop = len;
                frames::too_long(len - HEAD - TAIL, self.max_frame_bytes)
            }
        };
        Err(fault.in_record(self.position))
    }

    /// Moves past the damage that stands next, if any does. Returns how many bytes it took.
    pub fn skip_damaged(&mut self) -> Result<u64> {
        let (next, start) = (self.look()?, self.position.offset);
        match next {
            Next::Frame(_) | Next::TooLong(_) | Next::End | Next::Torn => return Ok(0),
            Next::BadMessage(len) => self.consume(len),
            Next::BadMagic | Next::BadHead => {
                self.consume(1);
                self.is_lost = true;
            }
        }
        self.position.number += u64::from(!matches!(next, Next::BadMagic));
        self.find_head()?;
        Ok(self.position.offset - start)
    }

    fn find_head(&mut self) -> Result<()> {
        while self.is_lost {
            if !self.fill(HEAD)? {
                self.consume(self.unread.len());
            } else if frames::frame_len(self.unread()).is_none() {
                self.consume(1);
                continue;
            }
            self.is_lost = false;
        }
        Ok(())
    }

    /// Moves past a frame that was too long, without holding it. False if the input ends first.
    #[cold]
    fn drop_frame(&mut self) -> Result<bool> {
        while self.to_drop != 0 {
            if !self.fill(1)? {
                return Ok(false);
            }
            let len = self.to_drop.min(self.unread.len());
            self.unread.start += len;
            (self.dropped, self.to_drop) = (self.dropped + len, self.to_drop - len);
        }
        self.position.offset += std::mem::take(&mut self.dropped) as u64;
        self.position.number += 1;
        Ok(true)
    }

    fn look(&mut self) -> Result<Next> {
        if self.to_drop != 0 && !self.drop_frame()? {
            return Ok(Next::Torn);
        }
        self.find_head()?;
        if self.position.offset == 0 {
            let is_whole = self.fill(MAGIC.len())?;
            if self.unread().iter().zip(MAGIC).any(|(found, expected)| *found != expected) {
                return Ok(Next::BadMagic);
            }
            if !is_whole {
                return Ok(self.ending());
            }
            self.consume(MAGIC.len());
        }
        if !self.fill(HEAD)? {
            return Ok(self.ending());
        }
        Ok(match frames::frame_len(self.unread()) {
            None => Next::BadHead,
            Some(len) if len - HEAD - TAIL > self.max_frame_bytes => Next::TooLong(len),
            Some(len) if !self.fill(len)? => Next::Torn,
            Some(len) if frames::is_intact(&self.unread()[..len]) => Next::Frame(len),
            Some(len) => Next::BadMessage(len),
        })
    }

    fn ending(&self) -> Next {
        if self.unread.is_empty() { Next::End } else { Next::Torn }
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len;
        self.position.offset += len as u64;
    }

    /// Reads until `len` bytes are unread. Returns false if the input ends first.
    fn fill(&mut self, len: usize) -> Result<bool> {
        while self.unread.len() < len {
            self.make_room(len);
            match self.input.read(&mut self.buffer[self.unread.end..]) {
                Ok(0) => return Ok(false),
                Ok(read) => self.unread.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::from(error).in_record(self.position)),
            }
        }
        Ok(true)
    }

    /// The buffer grows as bytes arrive, so a length that is merely claimed allocates nothing.
    fn make_room(&mut self, wanted: usize) {
        if self.unread.start != 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        let size = wanted.min(2 * self.unread.len()).max(BATCH);
        if self.unread.end == self.buffer.len() {
            self.buffer.resize(size, 0);
        } else if wanted <= BATCH && self.buffer.len() > MAX_IDLE_BUFFER {
            self.buffer.truncate(BATCH);
            self.buffer.shrink_to_fit();
        }
    }
}
