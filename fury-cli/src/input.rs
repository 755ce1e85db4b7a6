//! A file or standard input, with a progress bar.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::{Failure, Result, Status, cannot};

/// Enough of the start to tell the formats apart, also in a file's first record.
const HEAD: u64 = 16;
/// Less than this is read before anyone could look at a bar.
const QUIET_BYTES: u64 = 1 << 20;

pub struct Input {
    name: String,
    head: io::Cursor<Vec<u8>>,
    rest: Box<dyn Read>,
    len: Option<u64>,
    done: u64,
    wants_progress: bool,
    progress: Option<ProgressBar>,
}

impl Input {
    /// Opens the file at `path`, or standard input for `-` and for no path.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        if path.is_none() && io::stdin().is_terminal() {
            return Err(Failure::new(Status::Usage, "name a file, or pipe one to standard input"));
        }
        let (name, mut rest, len): (_, Box<dyn Read>, _) = match path {
            Some(path) if path != "-" => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| cannot("read", &name, error))?;
                let found = file.metadata().ok().filter(|found| found.is_file());
                (name, Box::new(file), found.map(|found| found.len()))
            }
            _ => ("standard input".into(), Box::new(io::stdin()), None),
        };
        let mut head = Vec::new();
        let read = rest.by_ref().take(HEAD).read_to_end(&mut head);
        let done = read.map_err(|error| cannot("read", &name, error))? as u64;
        let head = io::Cursor::new(head);
        Ok(Self { name, head, rest, len, done, wants_progress: false, progress: None })
    }

    /// Shows how much has been read, if standard error is a terminal. The bar goes with the input.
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
        let len = self.rest.read(buffer).map_err(|error| cannot("read", &self.name, error))?;
        self.done += len as u64;
        if self.wants_progress && self.done > QUIET_BYTES {
            self.progress.get_or_insert_with(|| progress_bar(self.len)).set_position(self.done);
        }
        Ok(len)
    }
}

/// The second reader would find it empty, which passes for a record file with no records.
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
