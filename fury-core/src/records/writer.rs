//! Writing record files.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::frames::FrameWriter;
use super::{RecordFile, TornTail};
use crate::codec::Fury;
use crate::encode::Encode;
use crate::error::Result;

/// Writes values as the records of a file, a pipe or a socket.
///
/// It gathers records in a buffer of its own. Dropping it flushes, but cannot report a failure:
/// call [`finish`](Self::finish) to see one.
pub struct RecordWriter<W: Write> {
    fury: Fury,
    frames: FrameWriter<W>,
}

impl<W: Write> RecordWriter<W> {
    /// Starts a record file on `output`.
    pub fn new(fury: &Fury, output: W) -> Self {
        Self { fury: fury.clone(), frames: FrameWriter::new(output, true, fury.limits()) }
    }

    /// Adds a record.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::encode`], [`Limit`](crate::ErrorKind::Limit) past `max_frame_bytes`, and
    /// [`Io`](crate::ErrorKind::Io). Nothing of the record is added then, and the writer can be
    /// used further.
    pub fn write<T: Encode + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.frames.write(|sink, how| self.fury.send(sink, value, how))
    }

    /// Hands every record so far to the output. In a file, they then outlive this process.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails. Another call goes on where this one
    /// stopped.
    pub fn flush(&mut self) -> Result<()> {
        self.frames.flush().map(drop)
    }

    /// Flushes, and gives the output back.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails.
    pub fn finish(self) -> Result<W> {
        self.frames.finish()
    }
}

impl RecordWriter<RecordFile> {
    /// Creates the file at `path`, or empties it.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it cannot be opened, or while another writer has it open.
    pub fn create(fury: &Fury, path: impl AsRef<Path>) -> Result<Self> {
        RecordFile::create(path.as_ref()).map(|file| Self::new(fury, file))
    }

    /// Opens the file at `path` to add records, or creates it.
    ///
    /// The whole file is checked. A torn tail is cut off and returned.
    ///
    /// # Errors
    ///
    /// Those of [`create`](Self::create), and [`Damaged`](crate::ErrorKind::Damaged) if a record
    /// is. Nothing is cut then.
    pub fn append(fury: &Fury, path: impl AsRef<Path>) -> Result<(Self, Option<TornTail>)> {
        let (file, is_empty, torn_tail) = RecordFile::append(path.as_ref())?;
        Ok((
            Self { fury: fury.clone(), frames: FrameWriter::new(file, is_empty, fury.limits()) },
            torn_tail,
        ))
    }

    /// Flushes, and waits until the records are on disk. They then outlive a loss of power.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the file cannot be written or synced.
    pub fn sync(&mut self) -> Result<()> {
        Ok(self.frames.flush()?.sync()?)
    }
}

impl<W: Write> fmt::Debug for RecordWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordWriter").finish_non_exhaustive()
    }
}
