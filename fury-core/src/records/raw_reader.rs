//! The messages of a record file of either version, for the readers of every language.

use std::io::Read;
use std::ops::Range;

use super::input::Seeker;
use super::packing::Unpacker;
use super::scan::{Bounds, Extent, Next, Scanner, Version};
use super::{BATCH, MAX_IDLE_BUFFER};
use crate::error::{Error, RecordPosition, Result, error};
use crate::format::frames::block::{self, Header, SLACK};
use crate::format::frames::content::{Content, lists_defs};
use crate::format::frames::{self, HEAD, TAIL};
use crate::limits::Budget;
use crate::schema::Limits;

pub struct RawReader<R> {
    scanner: Scanner<R>,
    max_frame_bytes: usize,
    max_block_bytes: Budget,
    /// The block that is being read, its header, and the position of its next record.
    content: Content,
    header: Option<Header>,
    in_block: RecordPosition,
    unpacker: Unpacker,
    /// Each of these is an error only once: the bytes of a torn tail, and a frame or a block over
    /// the limit.
    torn: Option<Range<u64>>,
    refused: Option<(u64, Extent)>,
    /// The blocks that earlier seeks have passed, in order, so that the next seek starts near its
    /// goal.
    checkpoints: Vec<RecordPosition>,
}

/// A record that has not been decoded.
pub struct RawRecord<'a> {
    pub message: &'a [u8],
    /// In version 2, the offset is that of the record's block.
    pub position: RecordPosition,
    pub block: Option<Header>,
    /// The version of the file that it is in, as files can be concatenated.
    pub version: Option<Version>,
}

impl<R: Read> RawReader<R> {
    pub fn new(input: R, limits: &Limits) -> Self {
        Self {
            scanner: Scanner::new(input),
            max_frame_bytes: limits.max_frame_bytes,
            max_block_bytes: limits.max_block_bytes,
            content: Content::default(),
            header: None,
            in_block: RecordPosition::default(),
            unpacker: Unpacker::default(),
            torn: None,
            refused: None,
            checkpoints: Vec::new(),
        }
    }

    /// Lets the reader seek, and read a torn tail again after a writer has replaced it.
    pub fn set_seeker(&mut self, seeker: Seeker<R>) {
        self.scanner.input.seeker = Some(seeker);
    }

    pub fn get_ref(&self) -> &R {
        &self.scanner.input.inner
    }

    pub fn get_mut(&mut self) -> &mut R {
        &mut self.scanner.input.inner
    }

    /// The version of the file that is being read, as files can be concatenated.
    pub fn version(&self) -> Option<Version> {
        self.scanner.version
    }

    /// The position of the next record.
    pub fn position(&self) -> RecordPosition {
        if self.content.left() == 0 { self.scanner.cursor.position } else { self.in_block }
    }

    /// How many bytes of the file have been found whole or skipped.
    pub fn passed_bytes(&self) -> u64 {
        self.scanner.cursor.position.offset
    }

    /// The next record. A torn tail is an error once, and then the end.
    #[inline]
    pub fn read(&mut self) -> Result<Option<RawRecord<'_>>> {
        while self.content.left() == 0 {
            let next = self.scanner.peek(self.bounds())?;
            let position = self.scanner.cursor.position;
            match next {
                Next::Frame(len) => {
                    self.scanner.pass(len, 1);
                    let message = frames::message(self.scanner.input.consumed(len));
                    return Ok(Some(RawRecord {
                        message,
                        position,
                        block: None,
                        version: self.scanner.version,
                    }));
                }
                next => match self.enter(next) {
                    Ok(true) => {}
                    Ok(false) => return Ok(None),
                    Err(error) => return Err(error.in_record(position)),
                },
            }
        }
        let (position, max) = (self.in_block, self.max_frame_bytes);
        self.in_block.number += 1;
        match self.content.next_message() {
            Ok(message) if message.len() <= max => Ok(Some(RawRecord {
                message,
                position,
                block: self.header,
                version: self.scanner.version,
            })),
            Ok(message) => Err(frames::too_long(message.len(), max).in_record(position)),
            Err(error) => Err(error.in_record(position)),
        }
    }

    fn bounds(&self) -> Bounds {
        // Escapes add at most a fifth.
        let body = self.max_frame_bytes.saturating_add(SLACK).saturating_mul(2);
        Bounds { message: self.max_frame_bytes, body }
    }

    /// Deals with anything but a frame. Returns whether there may be more to read.
    #[inline(never)]
    fn enter(&mut self, next: Next) -> Result<bool> {
        let start = self.scanner.cursor.position.offset;
        let (extent, too_long) = match next {
            Next::Frame(_) => return Ok(true),
            Next::Block(header) => return self.load(header).map(|()| true),
            Next::End => return Ok(false),
            Next::Torn(end) => return self.report_torn(start..end, ""),
            Next::Zeros(end) => {
                return self
                    .report_torn(start..end, " that ends in zeros, as after a loss of power");
            }
            Next::Damaged(damage) => return Err(damage.error()),
            Next::LongFrame(extent) => {
                (extent, frames::too_long(extent.len as usize - HEAD - TAIL, self.max_frame_bytes))
            }
            Next::LongBlock(header) => (header.into(), self.block_too_long(header.body_len)),
        };
        if self.refused.replace((start, extent)) != Some((start, extent)) {
            return Err(too_long);
        }
        match self.scanner.drop_next(extent)? {
            Some(end) => self.report_torn(start..end, ""),
            None => Ok(true),
        }
    }

    fn report_torn(&mut self, tail: Range<u64>, detail: &str) -> Result<bool> {
        let len = tail.end - tail.start;
        match self.torn.replace(tail) == self.torn {
            true => Ok(false),
            false => Err(error!(TornTail, "the file has a torn tail of {len} bytes{detail}")),
        }
    }

    /// Moves past the block that stands next, and makes its records the next to be read.
    fn load(&mut self, header: Header) -> Result<()> {
        let len = header.block_len() as usize;
        (self.in_block, self.header) = (self.scanner.cursor.position, Some(header));
        self.scanner.pass(len, header.count.into());

        let (expanded, max) = (header.content_len as usize, self.max_block_bytes.of(len));
        if expanded > self.max_frame_bytes.saturating_add(SLACK) {
            return Err(self.block_too_long(header.content_len));
        }
        if header.compression != block::UNCOMPRESSED && expanded > max {
            return Err(error!(
                Limit,
                "the block expands to {expanded} bytes, more than max_block_bytes = {max}"
            ));
        }
        let body = block::body(self.scanner.input.consumed(len));
        let unpack = |out: &mut Vec<u8>| self.unpacker.unpack(header, body, out);
        self.content.load(header.count as usize, MAX_IDLE_BUFFER.max(expanded), unpack)
    }

    #[cold]
    fn block_too_long(&self, len: u32) -> Error {
        let max = self.max_frame_bytes;
        error!(Limit, "a block of {len} bytes holds a record longer than max_frame_bytes = {max}")
    }

    /// Moves past the damage that stands next, if any does. Returns how many bytes it took.
    pub fn skip_damaged(&mut self) -> Result<u64> {
        if self.content.left() != 0 {
            return Ok(0);
        }
        let Next::Damaged(damage) = self.scanner.peek(self.bounds())? else { return Ok(0) };
        let start = self.passed_bytes();
        self.scanner.skip(damage).map(|()| self.passed_bytes() - start)
    }

    /// Keeps to the records that a range of the file's bytes owns, and goes to the first.
    pub fn set_range(&mut self, bytes: Range<u64>) -> Result<()> {
        self.content.clear();
        self.checkpoints.clear();
        self.scanner.set_range(bytes)
    }

    /// How many whole records the file has. The reader stays where it is.
    pub fn count(&mut self) -> Result<u64> {
        let before = self.scanner.cursor;
        self.scanner.go_to(self.checkpoint_before(u64::MAX))?;
        let walked = self.walk_to(u64::MAX, &mut |_| {});
        let count = self.scanner.cursor.position.number;
        self.scanner.restore(before).and(walked).map(|()| count)
    }

    /// Goes to the record with this number, or as near before it as the file allows, and returns
    /// the number there. `take_defs` is given the messages on the way that bring type defs.
    pub fn seek(&mut self, number: u64, take_defs: &mut dyn FnMut(&[u8])) -> Result<u64> {
        let is_in_block = self.content.left() != 0
            && (self.in_block.number..self.scanner.cursor.position.number).contains(&number);
        if !is_in_block {
            self.scanner.go_to(self.checkpoint_before(number))?;
            self.content.clear();
            (self.torn, self.refused) = (None, None);
            self.walk_to(number, take_defs)?;
            if self.scanner.cursor.position.number < number {
                // The record is in the next block, or the file ends before it.
                match self.scanner.peek(self.bounds())? {
                    Next::End | Next::Torn(_) | Next::Zeros(_) => {}
                    next => {
                        let position = self.scanner.cursor.position;
                        self.enter(next).map_err(|error| error.in_record(position))?;
                    }
                }
            }
        }
        while self.content.left() != 0 && self.in_block.number < number {
            self.in_block.number += 1;
            if let Some(message) = self.content.next_message().ok().filter(|m| lists_defs(m)) {
                take_defs(message);
            }
        }
        Ok(self.position().number)
    }

    /// Where a walk to the record `goal` can start.
    fn checkpoint_before(&self, goal: u64) -> RecordPosition {
        let known = self.checkpoints.partition_point(|landmark| landmark.number <= goal);
        self.checkpoints[..known].last().copied().unwrap_or(self.scanner.first())
    }

    /// Moves the scanner on to the frame or block that holds the record `goal`, or to the end.
    fn walk_to(&mut self, goal: u64, take_defs: &mut dyn FnMut(&[u8])) -> Result<()> {
        loop {
            let mut next = self.scanner.peek(Bounds { body: 0, ..self.bounds() })?;
            let position = self.scanner.cursor.position;
            let fits = |records: u64| records <= goal - position.number;
            if let Next::LongBlock(header) = next {
                self.add_checkpoint(position);
                if !fits(header.count.into()) {
                    return Ok(());
                }
                if self.scanner.hop(header)? {
                    continue;
                }
                next = self.scanner.peek(self.bounds())?;
            }
            let extent = match next {
                Next::Frame(len) if fits(1) => {
                    self.scanner.pass(len, 1);
                    let message = frames::message(self.scanner.input.consumed(len));
                    if lists_defs(message) {
                        take_defs(message);
                    }
                    continue;
                }
                Next::Damaged(damage) if fits(1) => {
                    match damage.records() {
                        Some(records) if fits(records) => self.scanner.skip(damage)?,
                        _ => return Err(damage.error().in_record(position)),
                    }
                    continue;
                }
                Next::Block(header) | Next::LongBlock(header) => header.into(),
                Next::LongFrame(extent) => extent,
                _ => return Ok(()),
            };
            if !fits(extent.records) || self.scanner.drop_next(extent)?.is_some() {
                return Ok(());
            }
        }
    }

    fn add_checkpoint(&mut self, position: RecordPosition) {
        if self.checkpoints.last().is_none_or(|last| position.offset >= last.offset + BATCH as u64)
        {
            self.checkpoints.push(position);
        }
    }
}
