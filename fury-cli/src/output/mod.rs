//! Standard output, or a file that appears whole or not at all.

mod signals;
mod temp_file;

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::rc::Rc;

use crate::auto_flush::AutoFlush;
use crate::failure::{Result, cannot};
use temp_file::TempFile;

const BUFFER: usize = 64 << 10;

/// Buffered. A file is left as it was unless [`finish`](Self::finish) succeeds.
pub struct Output {
    stream: Stream,
    temp_file: Option<TempFile>,
    is_terminal: bool,
}

/// A handle that writes to an [`Output`].
#[derive(Clone)]
pub struct Stream {
    name: Rc<str>,
    writer: Rc<RefCell<BufWriter<Box<dyn Write>>>>,
}

impl Stream {
    fn new(name: &str, capacity: usize, target: impl Write + 'static) -> Self {
        let writer = BufWriter::with_capacity(capacity, Box::new(target) as _);
        Self { name: name.into(), writer: Rc::new(writer.into()) }
    }
}

impl Output {
    pub fn stdout() -> Self {
        let is_terminal = io::stdout().is_terminal();
        // On a terminal, each line is shown at once.
        let capacity = if is_terminal { 0 } else { BUFFER };
        let stream = Stream::new("standard output", capacity, io::stdout().lock());
        Self { stream, temp_file: None, is_terminal }
    }

    /// The file at `path`, or standard output for `-` and for no path.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != "-") else { return Ok(Self::stdout()) };
        let name = path.display().to_string();
        // A device or a pipe cannot be replaced.
        let opened = match fs::metadata(path) {
            Ok(found) if !found.is_file() => File::create(path).map(|file| (file, None)),
            _ => TempFile::of(path).map(|(file, temp_file)| (file, Some(temp_file))),
        };
        let (file, temp_file) = opened.map_err(|error| cannot("write", &name, error))?;
        let is_terminal = file.is_terminal();
        Ok(Self { stream: Stream::new(&name, BUFFER, file), temp_file, is_terminal })
    }

    pub fn stream(&self) -> Stream {
        self.stream.clone()
    }

    /// Flushes the output whenever an input would block, unless it is a file that appears only at
    /// the end.
    pub fn enable_auto_flush(&self, auto_flush: &AutoFlush) {
        if self.temp_file.is_none() {
            let mut stream = self.stream();
            auto_flush.set_flush(move || stream.flush());
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let published = self.temp_file.take().map_or(Ok(()), TempFile::publish);
        Ok(published.map_err(|error| cannot("write", &self.stream.name, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.borrow_mut().write(bytes).map_err(|error| cannot("write", &self.name, error))
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer
            .borrow_mut()
            .write_all(bytes)
            .map_err(|error| cannot("write", &self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.borrow_mut().flush().map_err(|error| cannot("write", &self.name, error))
    }
}
