//! A record file on disk that is open for writing.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::frames::FrameReader;
use crate::error::{ErrorKind, RecordPosition, Result};
use crate::schema::Limits;

/// What opening to append has cut off: the start of a record whose writer stopped short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TornTail {
    /// Where the record stood, which is where the next one will.
    pub position: RecordPosition,
    /// How many bytes of it there were.
    pub cut_bytes: u64,
}

/// A file that one [`RecordWriter`](super::RecordWriter) has locked for itself.
#[derive(Debug)]
pub struct RecordFile {
    file: File,
    /// A forked process shares the lock and has a copy of the unwritten records, so it must use
    /// neither.
    owner: u32,
    /// The folder whose entry for the file may not be on disk yet.
    unsynced_folder: Option<PathBuf>,
}

#[doc(hidden)]
impl RecordFile {
    /// Opens `path` and empties it.
    pub fn create(path: &Path) -> Result<Self> {
        let (locked, is_regular) = Self::lock(path)?;
        if is_regular {
            locked.file.set_len(0)?;
        }
        Ok(locked)
    }

    /// Opens `path`, checks all its records and cuts a torn tail off. Also says if it is empty.
    pub fn append(path: &Path) -> Result<(Self, bool, Option<TornTail>)> {
        let (locked, is_regular) = Self::lock(path)?;
        if !is_regular {
            return Ok((locked, true, None));
        }
        let (mut frames, mut torn_tail) =
            (FrameReader::new(&locked.file, &Limits::default()), None);
        let fault = loop {
            match frames.read() {
                Ok(Some(_)) => {}
                end => break end.err(),
            }
        };
        let position = frames.position();
        if let Some(fault) = fault {
            if fault.kind() != ErrorKind::TornTail {
                return Err(fault);
            }
            let cut_bytes = locked.file.metadata()?.len().saturating_sub(position.offset);
            locked.file.set_len(position.offset)?;
            torn_tail = Some(TornTail { position, cut_bytes });
        }
        Ok((locked, position.offset == 0, torn_tail))
    }

    /// Also says whether it is a regular file. A pipe or a device is neither read nor cut.
    fn lock(path: &Path) -> io::Result<(Self, bool)> {
        let is_regular = fs::metadata(path).map_or(true, |found| found.is_file());
        let file = OpenOptions::new().read(is_regular).append(true).create(true).open(path)?;
        let mut unsynced_folder = None;
        if is_regular {
            file.try_lock().map_err(|error| match error {
                TryLockError::WouldBlock => io::Error::new(
                    io::ErrorKind::WouldBlock,
                    format!("another writer has {} open", path.display()),
                ),
                TryLockError::Error(error) => error,
            })?;
            unsynced_folder = fs::canonicalize(path)?.parent().map(Path::to_owned);
        }
        Ok((Self { file, owner: process::id(), unsynced_folder }, is_regular))
    }

    /// Waits until the file's content and its name are on disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.sync_data()?;
        if let Some(folder) = self.unsynced_folder.as_ref().filter(|_| cfg!(unix)) {
            File::open(folder)?.sync_all()?;
        }
        self.unsynced_folder = None;
        Ok(())
    }
}

impl Write for RecordFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if process::id() != self.owner {
            return Err(io::Error::other(
                "only the process that opened a record file can write it",
            ));
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for RecordFile {
    fn drop(&mut self) {
        // Closing would leave the lock to a forked process that still has the descriptor.
        if process::id() == self.owner {
            let _ = self.file.unlock();
        }
    }
}
