//! Python's files as Rust's readers and writers.

use std::cell::Cell;
use std::io::{self, Read, Write};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cpython::{ExitGuard, with_bytes};

/// A file may keep what it is given, so it gets a copy, of at most this length.
const MAX_PIECE: usize = 1 << 20;

/// A function that `_files.py` has made to read a file, or to write one.
pub struct PythonFile(pub Py<PyAny>);

impl Write for PythonFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _guard = ExitGuard::new();
        let piece = &bytes[..bytes.len().min(MAX_PIECE)];
        let count = Python::attach(|py| self.0.call1(py, (PyBytes::new(py, piece),))?.extract(py))?;
        if count > piece.len() {
            return Err(io::Error::other("the file claims to have taken more than it was given"));
        }
        Ok(count)
    }

    /// The file's own buffer is for its owner to flush.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Sets a flag when a write fails, so that the writer can stop early.
pub struct WatchedFile<'a> {
    pub file: PythonFile,
    pub has_failed: &'a Cell<bool>,
}

impl Write for WatchedFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes);
        let is_final = |error: &io::Error| error.kind() != io::ErrorKind::Interrupted;
        self.has_failed.set(written.as_ref().is_err_and(is_final));
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Read for PythonFile {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let _guard = ExitGuard::new();
        Python::attach(|py| {
            let piece = self.0.bind(py).call1((room.len().min(MAX_PIECE),))?;
            with_bytes(&piece, |piece| {
                let too_long = || io::Error::other("the file gave more than it was asked for");
                room.get_mut(..piece.len()).ok_or_else(too_long)?.copy_from_slice(piece);
                Ok(piece.len())
            })?
        })
    }
}
