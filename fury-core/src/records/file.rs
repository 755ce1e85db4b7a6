//! A record file on disk that is open for writing.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::scan::{Bounds, Next, Scanner, Version};
use crate::error::{RecordPosition, Result};

/// What opening to append has cut off: the start of a record or a block whose writer stopped short,
/// or the zeros that a loss of power has left.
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
    /// Why a sync has failed. The system reports that once, and may have dropped the data since.
    sync_failure: Option<String>,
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

    /// Opens `path`, checks all its records and cuts a torn tail off. Also gives the version to go
    /// on in, unless the file is empty.
    pub fn append(path: &Path) -> Result<(Self, Option<Version>, Option<TornTail>)> {
        let (mut locked, is_regular) = Self::lock(path)?;
        if !is_regular {
            return Ok((locked, None, None));
        }
        let mut scanner = Scanner::new(&locked.file);
        scanner.input.seeker = Some(Seek::seek);
        let torn_end = loop {
            match scanner.peek(Bounds::NONE)? {
                Next::Frame(len) => scanner.pass(len, 1),
                Next::Block(header) => {
                    scanner.pass(header.block_len() as usize, header.count.into());
                }
                Next::LongFrame(_) | Next::LongBlock(_) => {
                    return Err(io::Error::from(io::ErrorKind::OutOfMemory).into());
                }
                Next::End => break None,
                Next::Torn(end) | Next::Zeros(end) => break Some(end),
                Next::Damaged(damage) => {
                    return Err(damage.error().in_record(scanner.cursor.position));
                }
            }
        };
        let (position, version) = (scanner.cursor.position, scanner.version);
        if torn_end.is_some() {
            locked.file.set_len(position.offset)?;
        }
        locked.file.seek(SeekFrom::Start(position.offset))?;
        let torn_tail = torn_end.map(|end| TornTail { position, cut_bytes: end - position.offset });
        Ok((locked, version.filter(|_| position.offset != 0), torn_tail))
    }

    /// Also says whether it is a regular file. A pipe or a device is neither read nor cut.
    fn lock(path: &Path) -> io::Result<(Self, bool)> {
        let is_regular = fs::metadata(path).map_or(true, |found| found.is_file());
        let mut options = OpenOptions::new();
        options.read(is_regular).create(true);
        let file = match is_regular {
            true => open_as_only_writer(options, path)?,
            false => options.append(true).open(path)?,
        };
        let folder = if is_regular { Some(fs::canonicalize(path)?) } else { None };
        let unsynced_folder = folder.and_then(|path| path.parent().map(Path::to_owned));
        Ok((Self { file, owner: process::id(), unsynced_folder, sync_failure: None }, is_regular))
    }

    /// Waits until the file's content and its name are on disk.
    pub fn sync(&mut self) -> io::Result<()> {
        if let Some(cause) = &self.sync_failure {
            return Err(io::Error::other(format!(
                "an earlier sync failed, so records may be missing from the disk: {cause}"
            )));
        }
        let folder = self.unsynced_folder.as_ref().filter(|_| cfg!(unix));
        let folder = folder.map(File::open).transpose()?;
        let synced =
            self.file.sync_data().and_then(|()| folder.iter().try_for_each(File::sync_all));
        self.unsynced_folder = None;
        synced.inspect_err(|error| self.sync_failure = Some(error.to_string()))
    }
}

fn taken(path: &Path) -> io::Error {
    let message = format!("another writer has {} open", path.display());
    io::Error::new(io::ErrorKind::WouldBlock, message)
}

#[cfg(not(windows))]
fn open_as_only_writer(mut options: OpenOptions, path: &Path) -> io::Result<File> {
    let file = options.append(true).open(path)?;
    check_lock(file.try_lock(), path).map(|()| file)
}

/// Some network and cluster file systems have no locks, and say so in various ways. A file there is
/// written without one.
#[cfg(not(windows))]
fn check_lock(outcome: Result<(), fs::TryLockError>, path: &Path) -> io::Result<()> {
    match outcome {
        Err(fs::TryLockError::WouldBlock) => Err(taken(path)),
        Ok(()) | Err(fs::TryLockError::Error(_)) => Ok(()),
    }
}

/// On Windows a handle that appends cannot cut its file, and a lock would shut readers out too.
#[cfg(windows)]
fn open_as_only_writer(mut options: OpenOptions, path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    const FILE_SHARE_DELETE: u32 = 4;
    const ERROR_SHARING_VIOLATION: i32 = 32;

    let opened = options.write(true).share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE).open(path);
    opened.map_err(|error| match error.raw_os_error() {
        Some(ERROR_SHARING_VIOLATION) => taken(path),
        _ => error,
    })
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_sync_keeps_failing_after_one_that_failed() {
        let (mut locked, _) = RecordFile::lock(Path::new("/dev/null")).unwrap();
        let first = locked.sync().unwrap_err();
        // Like Linux after it has reported a lost page, this file syncs with no complaint.
        locked.file = File::open(std::env::current_exe().unwrap()).unwrap();
        locked.file.sync_data().unwrap();
        assert!(locked.sync().unwrap_err().to_string().ends_with(&first.to_string()));
    }

    #[test]
    fn a_file_system_with_no_locks_is_no_obstacle() {
        let (enolck, enosys, eopnotsupp) = (37, 38, 95);
        for number in [enolck, enosys, eopnotsupp] {
            let outcome = Err(fs::TryLockError::Error(io::Error::from_raw_os_error(number)));
            check_lock(outcome, Path::new("log.fury")).unwrap();
        }
    }
}
