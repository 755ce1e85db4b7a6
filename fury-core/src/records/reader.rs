//! Reading record files.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Channel;
use super::frames::FrameReader;
use crate::codec::Fury;
use crate::decode::{Decode, DecodeOwned};
use crate::error::{ErrorKind, Result};

/// Reads the records of a file, a pipe or a socket, one at a time. It does its own buffering.
pub struct RecordReader<R> {
    channel: Channel,
    frames: FrameReader<R>,
}

impl RecordReader<File> {
    /// Opens the file at `path`.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if it cannot be opened. Nothing is read yet.
    pub fn open(fury: &Fury, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(fury, File::open(path)?))
    }
}

impl<R: Read> RecordReader<R> {
    /// Reads the record file that `input` stands at the start of.
    pub fn new(fury: &Fury, input: R) -> Self {
        Self { channel: Channel::new(fury), frames: FrameReader::new(input, fury.limits()) }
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
    /// | any other | reads the record behind the one that could not be decoded |
    pub fn read<'de, T: Decode<'de>>(&'de mut self) -> Result<Option<T>> {
        let Some((message, position)) = self.frames.read()? else { return Ok(None) };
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

    /// Moves past the damaged record that stands next, and returns how many bytes it took. That is
    /// 0 if the next record is not damaged.
    ///
    /// If type defs were lost with it, the records that need them fail to decode, for at most a MiB.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the input fails.
    pub fn skip_damaged(&mut self) -> Result<u64> {
        self.frames.skip_damaged()
    }
}

impl<R> fmt::Debug for RecordReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordReader").finish_non_exhaustive()
    }
}
