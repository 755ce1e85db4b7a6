//! A file or standard input, with a progress bar.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::auto_flush::{AutoFlush, is_readable};
use crate::failure::{Failure, Result, Status, cannot};

/// Enough of the start to tell the formats apart.
const HEAD: usize = 16;
/// Smaller inputs get no progress bar.
const QUIET_BYTES: u64 = 1 << 20;

pub struct Input {
    name: String,
    head: io::Cursor<Vec<u8>>,
    /// `None` stands for standard input.
    file: Option<File>,
    /// Known for a regular file, which can seek and never waits.
    len: Option<u64>,
    done: u64,
    auto_flush: AutoFlush,
    wants_progress: bool,
    progress: Option<ProgressBar>,
}

impl Input {
    /// Opens the file at `path`, or standard input for `-` and for no path.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        Self::open_with_auto_flush(path, &AutoFlush::default())
    }

    /// The same, for a command whose output is flushed before it waits.
    pub fn open_with_auto_flush(path: Option<&Path>, auto_flush: &AutoFlush) -> Result<Self> {
        if path.is_none() && io::stdin().is_terminal() {
            return Err(Failure::new(Status::Usage, "name a file, or pipe one to standard input"));
        }
        let path = path.filter(|path| *path != "-");
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let file =
            path.map(File::open).transpose().map_err(|error| cannot("read", &name, error))?;
        let found = file.as_ref().and_then(|file| file.metadata().ok());
        let len = found.filter(|found| found.is_file()).map(|found| found.len());
        let (head, auto_flush) = (io::Cursor::default(), auto_flush.clone());
        let mut input = Self {
            name,
            head,
            file,
            len,
            done: 0,
            auto_flush,
            wants_progress: false,
            progress: None,
        };
        input.head = io::Cursor::new(input.read_head()?);
        Ok(input)
    }

    fn read_head(&mut self) -> io::Result<Vec<u8>> {
        let (mut head, mut len) = ([0; HEAD], 0);
        // A short line of text may be all that a pipe brings for a long time.
        let is_line =
            |bytes: &[u8]| matches!(bytes, [b' '..=b'~', .., b'\n']) && !bytes.contains(&0);
        while len < HEAD && !is_line(&head[..len]) {
            match self.read(&mut head[len..]) {
                Ok(0) => break,
                Ok(read) => len += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(head[..len].into())
    }

    pub fn can_seek(&self) -> bool {
        self.len.is_some()
    }

    /// Shows how much has been read, if standard error is a terminal. The bar disappears when the
    /// input is dropped.
    pub fn show_progress(&mut self) {
        self.wants_progress = true;
    }

    /// What errors call the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first few bytes, whether or not they have been read.
    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let len @ 1.. = self.head.read(buffer)? {
            return Ok(len);
        }
        if self.len.is_none() {
            self.auto_flush.before_reading(|within| match &self.file {
                Some(file) => is_readable(file, within),
                None => is_readable(&io::stdin(), within),
            })?;
        }
        let read = match &mut self.file {
            Some(file) => file.read(buffer),
            None => io::stdin().read(buffer),
        };
        let len = read.map_err(|error| cannot("read", &self.name, error))?;
        self.done += len as u64;
        if self.wants_progress && self.done > QUIET_BYTES {
            self.progress.get_or_insert_with(|| progress_bar(self.len)).set_position(self.done);
        }
        Ok(len)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let file = self.file.as_mut().ok_or(io::ErrorKind::NotSeekable)?;
        let head_len = self.head.get_ref().len() as u64;
        let to = match to {
            SeekFrom::Current(by) => {
                SeekFrom::Current(by - (head_len - self.head.position()) as i64)
            }
            other => other,
        };
        self.done = file.seek(to).map_err(|error| cannot("read", &self.name, error))?;
        self.head.set_position(head_len);
        Ok(self.done)
    }
}

/// The inputs that a command line names, where `None` is standard input because none was named.
pub struct Paths<'a>(pub Vec<Option<&'a Path>>);

impl<'a> Paths<'a> {
    pub fn of(files: &'a [PathBuf]) -> Result<Self> {
        let mut piped = files.iter().filter(|path| *path == "-");
        if let Some((first, second)) = piped.next().zip(piped.next()) {
            refuse_stdin_twice(first, Some(second))?;
        }
        let named = files.iter().map(|path| Some(path.as_path()));
        Ok(Self(named.chain(files.is_empty().then_some(None)).collect()))
    }

    /// Standard input if that is among them, or else the first.
    pub fn stdin_or_first(&self) -> Option<&'a Path> {
        self.0.iter().flatten().copied().find(|path| *path == "-").or(self.0[0])
    }
}

/// Standard input can be read only once. A second reader would find it empty, which passes for a
/// record file with no records.
pub fn refuse_stdin_twice(first: &Path, second: Option<&Path>) -> Result<()> {
    if first == "-" && second.is_none_or(|path| path == "-") {
        return Err(Failure::new(Status::Usage, "only one of the files can be standard input"));
    }
    Ok(())
}

fn progress_bar(len: Option<u64>) -> ProgressBar {
    let (bar, template) = match len {
        Some(len) => (ProgressBar::new(len), "{wide_bar} {bytes} of {total_bytes}, {eta} left"),
        None => (ProgressBar::no_length(), "{bytes} read, {bytes_per_sec}"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
