//! Finding the frames and blocks of a record file, and telling damage from a torn tail.

use std::io::{self, Read};
use std::ops::Range;

use super::input::Input;
use crate::error::{Error, RecordPosition, Result, error};
use crate::format::frames::block::{self, HEADER, Header};
use crate::format::frames::{self, HEAD, MAGIC, SIGNATURE, TAIL};

/// Fewer zeros at the end of a file may be a changed byte, and are no sign of a loss of power.
const MIN_ZEROS: u64 = 4;

/// The version of a record file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Frames,
    /// With the compression byte of the file.
    Blocks(u8),
}

/// The size of a frame or a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extent {
    pub(super) len: u64,
    pub(super) records: u64,
}

impl From<Header> for Extent {
    fn from(header: Header) -> Self {
        Self { len: header.block_len(), records: header.count.into() }
    }
}

/// What stands next in the input.
#[derive(Clone, Copy)]
pub(super) enum Next {
    /// An intact frame of this length, which is in the buffer.
    Frame(usize),
    /// An intact block, which is in the buffer.
    Block(Header),
    /// A frame or a block that is longer than was asked for. Only its head has been read.
    LongFrame(Extent),
    LongBlock(Header),
    End,
    /// The input ends at this offset.
    Torn(u64),
    /// The input ends at this offset, after zeros where a record or its end should be.
    Zeros(u64),
    Damaged(Damage),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Damage {
    Start,
    FrameHead,
    /// In a frame of this length.
    Message(usize),
    BlockHeader,
    /// In a block of so many records.
    Body(u32),
}

impl Damage {
    /// How many records it takes, if that is known.
    pub(super) fn records(self) -> Option<u64> {
        match self {
            Self::Message(_) => Some(1),
            Self::Body(count) => Some(count.into()),
            Self::Start | Self::FrameHead | Self::BlockHeader => None,
        }
    }

    pub(super) fn error(self) -> Error {
        match self {
            Self::Start => error!(
                Damaged,
                "this is no record file, or one of a later version, or its start is damaged"
            ),
            Self::FrameHead => error!(Damaged, "the record's length fails its checksum"),
            Self::Message(_) => error!(Damaged, "the record fails its checksum"),
            Self::BlockHeader => error!(Damaged, "the header of a block fails its checksum"),
            Self::Body(count) => error!(Damaged, "a block of {count} records fails its checksum"),
        }
    }
}

/// The longest message of a frame, and body of a block, that is read into the buffer.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) message: usize,
    pub(super) body: usize,
}

impl Bounds {
    pub(super) const NONE: Self = Self { message: usize::MAX, body: usize::MAX };
}

/// Where a scanner stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The position of the next frame or block.
    pub(super) position: RecordPosition,
    /// Set while that is being dropped unread. The input is then ahead of `position`.
    dropping: Option<Extent>,
    /// Set while the next one is searched for, behind damage.
    is_lost: bool,
}

pub(super) struct Scanner<R> {
    pub(super) input: Input<R>,
    pub(super) cursor: Cursor,
    /// The version of the current file, as files can be concatenated.
    pub(super) version: Option<Version>,
    /// Whether version 1 has been met, or cannot be ruled out.
    takes_frames: bool,
    /// Where the range to read begins, and the offset from which blocks are not its own.
    first: u64,
    end: u64,
}

impl<R: Read> Scanner<R> {
    pub(super) fn new(input: R) -> Self {
        let (input, cursor) = (Input::new(input), Cursor::default());
        Self { input, cursor, version: None, takes_frames: false, first: 0, end: u64::MAX }
    }

    /// What comes next, without consuming it.
    #[inline]
    pub(super) fn peek(&mut self, bounds: Bounds) -> Result<Next> {
        let next = self.peek_once(bounds).and_then(|next| match next {
            // The buffer may hold a torn tail that a new writer has since replaced.
            Next::Torn(_) | Next::Zeros(_) | Next::Damaged(_) if self.input.seeker.is_some() => {
                self.input.seek(self.cursor.position.offset)?;
                self.cursor.dropping = None;
                self.peek_once(bounds)
            }
            next => Ok(next),
        });
        next.map_err(|error| self.failure(error))
    }

    #[cold]
    fn failure(&self, error: io::Error) -> Error {
        Error::from(error).in_record(self.cursor.position)
    }

    fn peek_once(&mut self, bounds: Bounds) -> io::Result<Next> {
        if let Some(end) = self.finish_dropping()? {
            return Ok(Next::Torn(end));
        }
        self.recover()?;
        loop {
            if self.first >= self.end || !self.input.fill(HEAD)? && self.input.unread().is_empty() {
                return Ok(Next::End);
            }
            let bytes = self.input.unread();
            if !is_signature_so_far(bytes) {
                return match self.takes_frames && self.input.offset() != 0 {
                    true => self.peek_frame(bounds.message),
                    false => self.peek_garbage(),
                };
            }
            let (version, len) = match (bytes.get(SIGNATURE.len()), block::parse_start(bytes)) {
                (Some(&block::MARKER), _) => return self.peek_block(bounds.body),
                (_, Some(compression)) => (Version::Blocks(compression), block::START),
                _ if bytes.starts_with(&MAGIC) => (Version::Frames, MAGIC.len()),
                (None | Some(&block::VERSION), _) if bytes.len() < block::START => {
                    return Ok(Next::Torn(self.input.arrived()));
                }
                (Some(&block::VERSION), _) => return self.failed(Damage::Start, block::START),
                _ => return self.peek_garbage(),
            };
            self.version = Some(version);
            self.takes_frames |= version == Version::Frames;
            self.pass(len, 0);
        }
    }

    #[inline]
    fn peek_frame(&mut self, longest: usize) -> io::Result<Next> {
        let Some(len) = frames::frame_len(self.input.unread()) else {
            return match self.input.unread().len() < HEAD {
                true => Ok(Next::Torn(self.input.arrived())),
                false => self.failed(Damage::FrameHead, HEAD),
            };
        };
        if len - HEAD - TAIL > longest {
            Ok(Next::LongFrame(Extent { len: len as u64, records: 1 }))
        } else if !self.input.fill(len)? {
            Ok(Next::Torn(self.input.arrived()))
        } else if frames::is_intact(&self.input.unread()[..len]) {
            Ok(Next::Frame(len))
        } else {
            self.failed(Damage::Message(len), len)
        }
    }

    fn peek_block(&mut self, longest: usize) -> io::Result<Next> {
        if !self.input.fill(HEADER)? {
            return Ok(Next::Torn(self.input.arrived()));
        }
        let Some(header) = Header::parse(self.input.unread()) else {
            return self.failed(Damage::BlockHeader, HEADER);
        };
        if self.input.offset() >= self.end {
            return Ok(Next::End);
        }
        self.version.get_or_insert(Version::Blocks(header.compression));
        let len = usize::try_from(header.block_len()).ok();
        let Some(len) = len.filter(|_| header.body_len as usize <= longest) else {
            return Ok(Next::LongBlock(header));
        };
        // A non-blocking input comes here for each packet, and must not search the block each time.
        self.input.resume(len)?;
        // Reading on in steps finds the next header soon, however long a body this one claims.
        let (mut searched, mut has_more) = (1, true);
        loop {
            let bytes = self.input.unread();
            let arrived = bytes.len().min(len);
            if block::holds_header(&bytes[searched..arrived]) {
                return Ok(Next::Damaged(Damage::Body(header.count)));
            } else if arrived == len && block::is_intact(&bytes[..len]) {
                return Ok(Next::Block(header));
            } else if arrived == len {
                return self.failed(Damage::Body(header.count), len);
            } else if !has_more {
                return Ok(Next::Torn(self.input.arrived()));
            }
            searched = arrived - (HEADER - 1);
            has_more = self.input.fill(len.min(arrived.saturating_mul(4)))?;
        }
    }

    /// Looks at bytes that are neither a file's start nor a block's, where one of those is due.
    #[cold]
    fn peek_garbage(&mut self) -> io::Result<Next> {
        let bytes = self.input.unread();
        let right = bytes.iter().zip(SIGNATURE).take_while(|(found, due)| *found == due).count();
        let is_start = self.input.offset() == 0;
        self.failed(if is_start { Damage::Start } else { Damage::BlockHeader }, right + 1)
    }

    /// The check that ends after `len` bytes has failed, which zeros up to the end would explain.
    #[cold]
    fn failed(&mut self, damage: Damage, len: usize) -> io::Result<Next> {
        let zeros = self.input.unread()[..len].iter().rev().take_while(|byte| **byte == 0).count();
        let first_zero = self.input.offset() + (len - zeros) as u64;
        let end = if zeros == 0 { None } else { self.input.end_of_zeros(len)? };
        Ok(match end {
            Some(end) if end - first_zero >= MIN_ZEROS => Next::Zeros(end),
            _ => Next::Damaged(damage),
        })
    }

    /// Moves past `len` bytes of the buffer, which hold so many records.
    #[inline]
    pub(super) fn pass(&mut self, len: usize, records: u64) {
        self.input.consume(len);
        self.arrive(records);
    }

    #[inline]
    fn arrive(&mut self, records: u64) {
        self.cursor.position.offset = self.input.offset();
        self.cursor.position.number += records;
    }

    /// Moves past a frame or a block without holding it. If it is torn, says where the input ends.
    pub(super) fn drop_next(&mut self, extent: Extent) -> Result<Option<u64>> {
        self.cursor.dropping = Some(extent);
        let torn = self.finish_dropping().map_err(|error| self.failure(error))?;
        if torn.is_some() && self.input.seeker.is_some() {
            self.go_to(self.cursor.position)?;
        }
        Ok(torn)
    }

    #[inline]
    fn finish_dropping(&mut self) -> io::Result<Option<u64>> {
        let Some(extent) = self.cursor.dropping else { return Ok(None) };
        if !self.input.drop_until(self.cursor.position.offset + extent.len)? {
            return Ok(Some(self.input.arrived()));
        }
        self.cursor.dropping = None;
        self.arrive(extent.records);
        Ok(None)
    }

    /// Moves past a block without reading its body, unless its end gives reason for doubt.
    pub(super) fn hop(&mut self, header: Header) -> Result<bool> {
        let start = self.input.offset();
        let mut hop = || {
            self.input.jump(start + header.block_len() - TAIL as u64)?;
            self.input.fill(TAIL + SIGNATURE.len())?;
            let end = self.input.unread().split_first_chunk::<TAIL>();
            Ok(end.is_some_and(|(check, behind)| *check != [0; _] && is_signature_so_far(behind)))
        };
        let hopped = match hop() {
            Ok(true) => Ok(true),
            doubt => self.input.jump(start).and(doubt),
        };
        if let Ok(true) = hopped {
            self.pass(TAIL, header.count.into());
        }
        hopped.map_err(|error| self.failure(error))
    }

    /// Moves past the damage that stands next.
    pub(super) fn skip(&mut self, damage: Damage) -> Result<()> {
        // A frame's length has a checksum of its own. So has a block's, but bytes may be missing
        // from its body, and a search cannot be misled there.
        let len = if let Damage::Message(len) = damage { len } else { 1 };
        self.takes_frames |= damage == Damage::Start && self.version.is_none();
        self.cursor.is_lost = len == 1;
        self.cursor.position.number +=
            damage.records().unwrap_or((damage == Damage::FrameHead).into());
        let end = self.input.offset() + len as u64;
        let skipped = self.input.drop_until(end).and_then(|_| self.recover());
        self.arrive(0);
        skipped.map_err(|error| self.failure(error))
    }

    #[inline]
    fn recover(&mut self) -> io::Result<()> {
        if self.cursor.is_lost {
            self.search(u64::MAX, true)?;
            self.cursor.is_lost = false;
        }
        Ok(())
    }

    /// Moves to the next block that starts before `end`, or with `takes_any` also to a file's start
    /// or a frame. Returns whether there is one.
    #[cold]
    fn search(&mut self, end: u64, takes_any: bool) -> io::Result<bool> {
        let takes_frames = takes_any && self.takes_frames;
        while self.input.offset() < end {
            if !self.input.fill(HEAD)? {
                self.pass(self.input.unread().len(), 0);
                break;
            }
            if self.input.unread().starts_with(&SIGNATURE) {
                self.input.fill(HEADER)?;
            }
            let bytes = self.input.unread();
            if Header::parse(bytes).is_some()
                || takes_any && (bytes.starts_with(&MAGIC) || block::parse_start(bytes).is_some())
                || takes_frames && frames::frame_len(bytes).is_some()
            {
                return Ok(true);
            }
            let unseen = || bytes.len() - SIGNATURE.len();
            let gap = match takes_frames {
                true => 0,
                false => block::find_signature(&bytes[1..]).unwrap_or_else(unseen),
            };
            self.pass(1 + gap, 0);
        }
        Ok(false)
    }

    /// Goes to the start of a frame or a block, whose position this scanner has reported.
    pub(super) fn go_to(&mut self, position: RecordPosition) -> Result<()> {
        self.restore(Cursor { position, ..Cursor::default() })
    }

    pub(super) fn restore(&mut self, cursor: Cursor) -> Result<()> {
        self.input.seek(cursor.position.offset)?;
        self.cursor = Cursor { dropping: None, ..cursor };
        Ok(())
    }

    /// The position of the first record.
    pub(super) fn first(&self) -> RecordPosition {
        RecordPosition { number: 0, offset: self.first }
    }

    /// Goes to the first block that `range` owns, and takes the last for the end of the file.
    pub(super) fn set_range(&mut self, Range { start, mut end }: Range<u64>) -> Result<()> {
        self.go_to(RecordPosition::default())?;
        self.input.fill(MAGIC.len())?;
        // A frame has no marker, and its message may hold what looks like one.
        let has_frames = self.input.unread().starts_with(&MAGIC);
        if start != 0 {
            self.go_to(RecordPosition { number: 0, offset: start })?;
            if has_frames || !self.search(end, false)? {
                end = 0;
            }
        } else if has_frames && end != 0 {
            end = u64::MAX;
        }
        (self.first, self.end) = (self.input.offset(), end);
        Ok(())
    }
}

/// Whether `bytes` start with the signature, or end inside it.
#[inline]
fn is_signature_so_far(bytes: &[u8]) -> bool {
    bytes.iter().zip(SIGNATURE).all(|(found, due)| *found == due)
}
