//! Reading record files.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;

use super::Channel;
use super::raw_reader::{RawReader, RawRecord};
use crate::codec::Fury;
use crate::decode::{Decode, DecodeOwned};
use crate::error::{ErrorKind, Result};

/// Reads the records of a file, a pipe or a socket, one at a time. It does its own buffering.
pub struct RecordReader<R> {
    channel: Channel,
    pub(super) raw: RawReader<R>,
}

impl RecordReader<File> {
    /// Opens the file at `path`.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if it cannot be opened. Nothing is read yet.
    pub fn open(fury: &Fury, path: impl AsRef<Path>) -> Result<Self> {
        let file = File::open(path)?;
        let is_regular = file.metadata()?.is_file();
        Ok(if is_regular { Self::seekable(fury, file) } else { Self::new(fury, file) })
    }
}

impl<R: Read> RecordReader<R> {
    /// Reads the record file that `input` stands at the start of.
    ///
    /// To follow a file whose writer may restart, use [`open`](Self::open) or
    /// [`seekable`](Self::seekable).
    pub fn new(fury: &Fury, input: R) -> Self {
        Self { channel: Channel::new(fury), raw: RawReader::new(input, fury.limits()) }
    }

    /// The next record, which may borrow from the reader, or `None` at the end.
    ///
    /// # Errors
    ///
    /// An error names its [`record`](crate::Error::record). What the next call does depends on it:
    ///
    /// | Kind | The next call |
    /// |---|---|
    /// | [`TornTail`](ErrorKind::TornTail) | finds the end, unless the file has grown |
    /// | [`Damaged`](ErrorKind::Damaged) | fails alike, until [`skip_damaged`](Self::skip_damaged) |
    /// | [`Io`](ErrorKind::Io) | tries the same record again |
    /// | any other | reads the record behind the one that could not be decoded, or behind its block |
    pub fn read<'de, T: Decode<'de>>(&'de mut self) -> Result<Option<T>> {
        let Some(RawRecord { message, position, .. }) = self.raw.read()? else {
            return Ok(None);
        };
        self.channel.decode(message).map(Some).map_err(|error| error.in_record(position))
    }

    /// The remaining records. They end after an error that reading again would repeat.
    pub fn iter<T: DecodeOwned>(&mut self) -> impl Iterator<Item = Result<T>> {
        let mut is_stuck = false;
        std::iter::from_fn(move || {
            let record = if is_stuck { None } else { self.read().transpose() }?;
            let kind = record.as_ref().err().map(|error| error.kind());
            is_stuck = matches!(kind, Some(ErrorKind::Damaged | ErrorKind::Io));
            Some(record)
        })
    }

    /// Moves past the damaged record or block that stands next, and returns how many bytes it took.
    /// That is 0 if the next record is not damaged.
    ///
    /// In version 1, type defs may be lost with it. The records that need them fail to decode, for
    /// at most a MiB.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the input fails.
    pub fn skip_damaged(&mut self) -> Result<u64> {
        self.raw.skip_damaged()
    }
}

impl<R: Read + Seek> RecordReader<R> {
    /// Like [`new`](Self::new), but it goes back in `input` to read a torn tail again, since a
    /// writer that restarts replaces that.
    pub fn seekable(fury: &Fury, input: R) -> Self {
        let mut reader = Self::new(fury, input);
        reader.raw.set_seeker(R::seek);
        reader
    }

    /// Keeps to the blocks that start within a range of the file's bytes, and goes to the first.
    ///
    /// Ranges that cover a file without overlap yield each record exactly once, wherever they are
    /// cut. Records are numbered from the first of the range. A file of version 1 cannot be split:
    /// the range that holds byte 0 gets all of it.
    ///
    /// ```
    /// use fury_core::records::{Compression, RecordReader, RecordWriter};
    ///
    /// let fury = fury_core::Fury::default();
    /// let mut log = RecordWriter::new(&fury, Vec::new()).with_compression(Compression::None);
    /// (1..=100_000u64).try_for_each(|number| log.write(&number))?;
    /// let file = log.finish()?;
    ///
    /// let sum = |bytes| -> fury_core::Result<u64> {
    ///     let input = std::io::Cursor::new(&file);
    ///     RecordReader::new(&fury, input).with_range(bytes)?.iter::<u64>().sum()
    /// };
    /// let middle = file.len() as u64 / 2;
    /// let (front, back) = std::thread::scope(|scope| {
    ///     let front = scope.spawn(|| sum(0..middle));
    ///     let back = sum(middle..u64::MAX);
    ///     (front.join().unwrap(), back)
    /// });
    /// assert_eq!(front? + back?, 5_000_050_000);
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the input fails.
    pub fn with_range(mut self, bytes: Range<u64>) -> Result<Self> {
        self.raw.set_seeker(R::seek);
        self.raw.set_range(bytes).map(|()| self)
    }

    /// How many whole records the file has. The reader stays where it is.
    ///
    /// It reads the headers of the blocks, or in version 1 the frames, and decodes nothing.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the input fails, and [`Damaged`](ErrorKind::Damaged) if damage
    /// hides how many records it took.
    pub fn count(&mut self) -> Result<u64> {
        self.raw.set_seeker(R::seek);
        self.raw.count()
    }

    /// Makes the record with this number, from 0, the next to be read. If the file has fewer, it
    /// goes to the end. Returns the number that it has come to.
    ///
    /// # Errors
    ///
    /// Those of [`count`](Self::count), and those of reading the record's block.
    pub fn seek(&mut self, number: u64) -> Result<u64> {
        self.raw.set_seeker(R::seek);
        self.raw.seek(number, &mut |message| self.channel.take_defs(message))
    }
}

impl<R> fmt::Debug for RecordReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordReader").finish_non_exhaustive()
    }
}
