//! The buffer through which a record file is read.

use std::io::{self, Read, SeekFrom};
use std::ops::Range;

use super::{BATCH, MAX_IDLE_BUFFER};

/// The first read after a seek, which may want no more than a header. Later ones double.
const FIRST_BATCH: usize = 256;

/// [`Seek::seek`](std::io::Seek::seek), for an input that has it.
pub type Seeker<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

/// A read buffer. It keeps what a failed read leaves unfinished, so a call that timed out can be
/// made again.
pub(super) struct Input<R> {
    pub(super) inner: R,
    pub(super) seeker: Option<Seeker<R>>,
    /// Where the record file starts in `inner`, once that has been asked.
    origin: Option<u64>,
    buffer: Vec<u8>,
    /// The part of `buffer` that has arrived and is not consumed.
    unread: Range<usize>,
    /// The offset of the first unread byte, from the start of the record file.
    offset: u64,
    batch: usize,
    /// The offset that the latest read to fail was to reach.
    awaited: u64,
}

impl<R: Read> Input<R> {
    pub(super) fn new(inner: R) -> Self {
        let (seeker, origin, buffer, unread) = Default::default();
        Self { inner, seeker, origin, buffer, unread, offset: 0, batch: BATCH, awaited: 0 }
    }

    #[inline]
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// The offset behind the last byte that has arrived.
    pub(super) fn arrived(&self) -> u64 {
        self.offset + self.unread.len() as u64
    }

    #[inline]
    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    #[inline]
    pub(super) fn consume(&mut self, len: usize) {
        self.unread.start += len;
        self.offset += len as u64;
    }

    /// The `len` bytes that were consumed last. They are there until the next read.
    #[inline]
    pub(super) fn consumed(&self, len: usize) -> &[u8] {
        &self.buffer[self.unread.start - len..self.unread.start]
    }

    /// Reads until `len` bytes are unread. Returns false if the input ends first.
    #[inline]
    pub(super) fn fill(&mut self, len: usize) -> io::Result<bool> {
        if self.unread.len() >= len { Ok(true) } else { self.read_more(len) }
    }

    /// Goes on with a [`fill`](Self::fill) that failed, up to `most` unread bytes.
    pub(super) fn resume(&mut self, most: usize) -> io::Result<()> {
        self.fill(self.awaited.saturating_sub(self.offset).min(most as u64) as usize).map(drop)
    }

    fn read_more(&mut self, len: usize) -> io::Result<bool> {
        while self.unread.len() < len {
            self.make_room(len);
            let end = self.buffer.len().min(len.max(self.unread.end + self.batch));
            match self.inner.read(&mut self.buffer[self.unread.end..end]) {
                Ok(0) => return Ok(false),
                Ok(read) => self.unread.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.awaited = self.offset + len as u64;
                    return Err(error);
                }
            }
            self.batch = BATCH.min(2 * self.batch);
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
        if self.buffer.is_empty() {
            self.buffer = vec![0; size];
        } else if self.unread.end == self.buffer.len() {
            self.buffer.resize(size, 0);
        } else if wanted <= BATCH && self.buffer.len() > MAX_IDLE_BUFFER {
            self.buffer.truncate(BATCH);
            self.buffer.shrink_to_fit();
        }
    }

    /// Reads on to `offset` without holding what lies before it. False if the input ends first.
    pub(super) fn drop_until(&mut self, offset: u64) -> io::Result<bool> {
        while self.offset < offset && self.fill(1)? {
            self.consume((self.arrived().min(offset) - self.offset) as usize);
        }
        Ok(self.offset >= offset)
    }

    /// Moves to `offset`, within the buffer if that has it.
    pub(super) fn jump(&mut self, offset: u64) -> io::Result<()> {
        if (self.offset..=self.arrived()).contains(&offset) {
            self.consume((offset - self.offset) as usize);
            return Ok(());
        }
        self.seek(offset)
    }

    /// Moves to `offset`, and forgets all that has been read.
    pub(super) fn seek(&mut self, offset: u64) -> io::Result<()> {
        let seek = self.seeker.ok_or_else(|| {
            let message = "this needs a file that can seek, and not a pipe or a socket";
            io::Error::new(io::ErrorKind::NotSeekable, message)
        })?;
        let origin = match self.origin {
            Some(origin) => origin,
            None => seek(&mut self.inner, SeekFrom::Current(0))?.saturating_sub(self.arrived()),
        };
        self.origin = Some(origin);
        seek(&mut self.inner, SeekFrom::Start(origin.saturating_add(offset)))?;
        (self.offset, self.unread, self.batch) = (offset, 0..0, FIRST_BATCH);
        Ok(())
    }

    /// Where the input ends, if it has only zeros behind the first `skipped` unread bytes.
    pub(super) fn end_of_zeros(&mut self, skipped: usize) -> io::Result<Option<u64>> {
        // An input may be endless, and one that cannot seek must be held meanwhile.
        let most: u64 = if self.seeker.is_some() { 4 << 30 } else { 16 << 20 };
        let (start, mut checked) = (self.offset, skipped);
        let end = loop {
            let is_zero = self.unread()[checked..].iter().all(|byte| *byte == 0);
            if !is_zero || self.arrived() - start > most + skipped as u64 {
                break Ok(None);
            }
            if self.seeker.is_some() {
                self.consume(self.unread.len());
            }
            checked = self.unread.len();
            match self.fill(checked + 1) {
                Ok(true) => {}
                ended => break ended.map(|_| Some(self.arrived())),
            }
        };
        self.jump(start).and(end)
    }
}
