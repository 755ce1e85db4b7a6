//! Writing record files.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::raw_writer::RawWriter;
use super::{Compression, RecordFile, TornTail};
use crate::codec::Fury;
use crate::encode::Encode;
use crate::error::Result;

/// Writes values as the records of a file, a pipe or a socket.
///
/// It gathers records in a buffer of its own. Dropping it flushes, but cannot report a failure:
/// call [`finish`](Self::finish) to see one.
pub struct RecordWriter<W: Write> {
    fury: Fury,
    pub(super) raw: RawWriter<W>,
}

impl<W: Write> RecordWriter<W> {
    /// Starts a record file on `output`.
    pub fn new(fury: &Fury, output: W) -> Self {
        Self { fury: fury.clone(), raw: RawWriter::new(output, None, fury.limits()) }
    }

    /// Makes a new file one of version 2, whose records are gathered into blocks. Release 0.1.0
    /// cannot read that version.
    ///
    /// A file that has begun keeps its version. If that is 2, its further blocks get `compression`.
    ///
    /// ```
    /// use fury_core::records::{Compression, RecordReader, RecordWriter};
    ///
    /// let fury = fury_core::Fury::default();
    /// let mut log = RecordWriter::new(&fury, Vec::new()).with_compression(Compression::None);
    /// (0..100_000).try_for_each(|number| log.write(&number))?;
    ///
    /// let mut log = RecordReader::seekable(&fury, std::io::Cursor::new(log.finish()?));
    /// assert_eq!(log.count()?, 100_000);
    /// log.seek(80_000)?;
    /// assert_eq!(log.read::<i32>()?, Some(80_000));
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_compression(mut self, compression: Compression) -> Self {
        self.raw.set_compression(compression);
        self
    }

    /// Adds a record.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::encode`], [`Limit`](crate::ErrorKind::Limit) past `max_frame_bytes`, and
    /// [`Io`](crate::ErrorKind::Io). Nothing of the record is added then, and the writer can be
    /// used further.
    pub fn write<T: Encode + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.raw.write(|sink, how| self.fury.send(sink, value, how))
    }

    /// Hands every record so far to the output. In a file, they then outlive this process.
    ///
    /// In version 2 it ends a block, and short blocks compress badly.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails. Another call goes on where this one
    /// stopped.
    pub fn flush(&mut self) -> Result<()> {
        self.raw.flush().map(drop)
    }

    /// Flushes, and gives the output back.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails.
    pub fn finish(self) -> Result<W> {
        self.raw.finish()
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
    /// The whole file is checked. A torn tail is cut off and returned. The file keeps its version
    /// and its compression.
    ///
    /// # Errors
    ///
    /// Those of [`create`](Self::create), and [`Damaged`](crate::ErrorKind::Damaged) if a record
    /// is. Nothing is cut then.
    pub fn append(fury: &Fury, path: impl AsRef<Path>) -> Result<(Self, Option<TornTail>)> {
        let (file, version, torn_tail) = RecordFile::append(path.as_ref())?;
        let raw = RawWriter::new(file, version, fury.limits());
        Ok((Self { fury: fury.clone(), raw }, torn_tail))
    }

    /// Flushes, and waits until the records are on disk. They then outlive a loss of power.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the file cannot be written or synced. Once the disk has
    /// failed a sync, every later one fails too, since the records may be gone.
    pub fn sync(&mut self) -> Result<()> {
        Ok(self.raw.flush()?.sync()?)
    }
}

impl<W: Write> fmt::Debug for RecordWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordWriter").finish_non_exhaustive()
    }
}
