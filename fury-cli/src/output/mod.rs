//! Standard output, or a file that appears whole or not at all.

mod draft;
mod signals;

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use crate::failure::{Result, cannot};
use draft::Draft;

const BUFFER: usize = 64 << 10;

/// Buffered. A file is left as it was unless [`finish`](Self::finish) succeeds.
pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write>>,
    draft: Option<Draft>,
    is_terminal: bool,
}

impl Output {
    pub fn stdout() -> Self {
        let is_terminal = io::stdout().is_terminal();
        // A person watches the lines as they come.
        let capacity = if is_terminal { 0 } else { BUFFER };
        let writer = BufWriter::with_capacity(capacity, Box::new(io::stdout().lock()) as _);
        Self { name: "standard output".into(), writer, draft: None, is_terminal }
    }

    /// The file at `path`, or standard output for `-` and for no path.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != "-") else { return Ok(Self::stdout()) };
        let name = path.display().to_string();
        // A device or a pipe cannot be replaced.
        let opened = match fs::metadata(path) {
            Ok(found) if !found.is_file() => File::create(path).map(|file| (file, None)),
            _ => Draft::of(path).map(|(file, draft)| (file, Some(draft))),
        };
        let (file, draft) = opened.map_err(|error| cannot("write", &name, error))?;
        let is_terminal = file.is_terminal();
        let writer = BufWriter::with_capacity(BUFFER, Box::new(file) as _);
        Ok(Self { name, writer, draft, is_terminal })
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let published = self.draft.take().map_or(Ok(()), Draft::publish);
        Ok(published.map_err(|error| cannot("write", &self.name, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| cannot("write", &self.name, error))
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes).map_err(|error| cannot("write", &self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| cannot("write", &self.name, error))
    }
}
