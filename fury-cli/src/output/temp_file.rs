//! A hidden file that takes the place of another once it is complete.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::process;

use super::signals::RemovalOnSignal;

/// The most symbolic links that are followed, as on Linux.
const MAX_LINKS: usize = 40;

/// Dropping it removes the file, and so does a signal that ends the process.
pub struct TempFile {
    file: File,
    path: PathBuf,
    target: PathBuf,
    _removal: RemovalOnSignal,
}

impl TempFile {
    /// Creates the file beside `target`, and returns the handle to write it with.
    pub fn of(target: &Path) -> io::Result<(File, Self)> {
        let target = follow_links(target)?;
        // Renaming would also replace a file that its owner has protected from writing.
        let permissions = match OpenOptions::new().write(true).open(&target) {
            Ok(old) => Some(old.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let (file, path) = create_beside(&target)?;
        let temp_file = Self { _removal: RemovalOnSignal::of(&path), file, path, target };
        permissions.map_or(Ok(()), |old| temp_file.file.set_permissions(old))?;
        Ok((temp_file.file.try_clone()?, temp_file))
    }

    pub fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        fs::rename(&self.path, &self.target)
    }
}

impl Drop for TempFile {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.path);
    }
}

/// What writing to `path` would change, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("it is a loop of symbolic links"))
}

fn create_beside(target: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0;
    loop {
        let path = target.with_file_name(format!(".fury-{}-{attempt}.tmp", process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (file, path)),
        }
    }
}
