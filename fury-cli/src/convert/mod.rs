//! `fury convert`.
//!
//! A format is a file of this folder with a `read` and a `write`, a case of [`Format`], and an arm
//! in each of the two methods of [`Job`].

mod bridge;
mod json;
mod skip;
mod wire;

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::iter;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::Bridge;
use fury_core::records::Compression;
use fury_core::{Mode, Value};

use crate::auto_flush::AutoFlush;
use crate::codec::{Codec, CodecOptions, ModeName};
use crate::failure::{Failure, Result, Status};
use crate::input::{Input, Paths};
use crate::json::JsonOptions;
use crate::lines::looks_like_json;
use crate::messages::is_record_file;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  fury convert data.fury --to json --pretty
  fury convert data.fury --to fory -o data.fory
  fury convert events.jsonl --to fury -o events.fury
  fury convert logs/*.fury --to fury --compression zstd -o all.fury
  fury convert array.json --split --to jsonl
  fury convert order.json --to fury --schema shop.json --mode consistent -o order.fury
  fury convert order.bin --from uniffi --to json --schema shop.json";

/// Convert between the Fury and Fory formats and JSON, with sharing and cycles kept
///
/// A message becomes a JSON document and a record file JSON Lines, and the other way round. The
/// formats of UniFFI and rustbif hold one value with no sharing, and need --schema.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// The files to convert. Several are merged into one record file, or JSON Lines [default:
    /// standard input]
    file: Vec<PathBuf>,

    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,

    /// The format to read [default: by the file's name and content]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,

    /// The file to write, which appears whole or not at all [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The mode to write, if that is not --mode
    #[arg(long, value_name = "MODE")]
    to_mode: Option<ModeName>,

    /// Write a record file of version 2, with blocks [default: version 1]
    #[arg(long, value_name = "KIND")]
    compression: Option<CompressionName>,

    /// Make a record, or a line, of each item of a JSON array
    #[arg(long)]
    split: bool,

    /// Leave out damaged records and a torn tail with a warning, and go on
    #[arg(long)]
    skip_damaged: bool,

    #[command(flatten)]
    json: JsonOptions,

    #[command(flatten)]
    codec: CodecOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum CompressionName {
    /// Blocks compressed with Zstandard
    Zstd,
    /// Uncompressed blocks
    None,
}

impl From<CompressionName> for Compression {
    fn from(name: CompressionName) -> Self {
        match name {
            CompressionName::Zstd => Compression::Zstd,
            CompressionName::None => Compression::None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A message or a record file in the Fury format
    Fury,
    /// The same in that of Apache Fory
    Fory,
    /// One JSON document, or a line for each record that is written
    Json,
    /// JSON Lines: one value on each line
    Jsonl,
    /// One value in a buffer of UniFFI
    Uniffi,
    /// One value in the format of rustbif
    Rustbif,
    /// One value is a document, and several are JSON Lines.
    #[value(skip)]
    JsonOrJsonl,
}

impl Format {
    /// Either wire format counts as Fury, since each message tells its own.
    fn of(path: Option<&Path>, head: &[u8]) -> Self {
        let extension = path.and_then(Path::extension).map(OsStr::to_ascii_lowercase);
        match extension.as_deref().and_then(OsStr::to_str) {
            _ if !head.is_empty() && is_record_file(head) => Format::Fury,
            Some("jsonl" | "ndjson") if head.is_empty() || looks_like_json(head) => Format::Jsonl,
            Some("json") if head.is_empty() => Format::Json,
            _ if looks_like_json(head) => Format::JsonOrJsonl,
            _ => Format::Fury,
        }
    }
}

/// What every format reads into and writes from.
enum Contents<'a> {
    /// A message, or a JSON document.
    One(Value),
    /// A record file, or JSON Lines. Each value is read when it is asked for.
    Many(Box<dyn Iterator<Item = Result<Value>> + 'a>),
}

impl<'a> Contents<'a> {
    fn into_many(self) -> Box<dyn Iterator<Item = Result<Value>> + 'a> {
        match self {
            Self::One(value) => Box::new(iter::once(Ok(value))),
            Self::Many(values) => values,
        }
    }
}

/// The options of one conversion, with every default settled.
struct Job {
    from: Option<Format>,
    to: Format,
    to_mode: Mode,
    compression: Option<Compression>,
    split: bool,
    skip_damaged: bool,
    json: JsonOptions,
    codec: Codec,
    auto_flush: AutoFlush,
    /// The name of the input that is being read.
    name: RefCell<String>,
    /// Whether the latest value was in the Fory format. That decides how JSON spells a big integer.
    is_from_fory: Cell<bool>,
}

impl Job {
    fn open(&self, path: Option<&Path>) -> Result<(Input, Format)> {
        let input = Input::open_with_auto_flush(path, &self.auto_flush)?;
        let from = self.from.unwrap_or_else(|| Format::of(path, input.head()));
        Ok((input, from))
    }

    fn read(
        &self,
        (mut input, from): (Input, Format),
        shows_progress: bool,
    ) -> Result<Contents<'_>> {
        if shows_progress {
            input.show_progress();
        }
        let name = input.name().to_owned();
        self.name.replace(name.clone());
        self.is_from_fory.set(false);
        let named = |format| self.from.and(Some(format));
        let contents = match from {
            Format::Json | Format::Jsonl | Format::JsonOrJsonl if self.split => {
                json::split(input, self)
            }
            _ if self.split => return Err(Failure::new(Status::Usage, "--split is for JSON")),
            Format::Json | Format::Jsonl | Format::JsonOrJsonl => json::read(input, self, from)?,
            Format::Fury => wire::read(input, self, named(fury_core::Format::Fury))?,
            Format::Fory => wire::read(input, self, named(fury_core::Format::Fory))?,
            Format::Uniffi => bridge::read(input, self, Bridge::uniffi)?,
            Format::Rustbif => bridge::read(input, self, Bridge::rustbif)?,
        };
        Ok(match contents {
            Contents::Many(values) if self.skip_damaged => {
                Contents::Many(Box::new(skip::skip_damaged(name, values)))
            }
            contents => contents,
        })
    }

    fn write(&self, contents: Contents<'_>, output: &mut Output) -> Result<()> {
        match self.to {
            Format::Fury => wire::write(contents, output, self, fury_core::Format::Fury),
            Format::Fory => wire::write(contents, output, self, fury_core::Format::Fory),
            Format::Json | Format::Jsonl | Format::JsonOrJsonl => {
                json::write(contents, output, self)
            }
            Format::Uniffi => bridge::write(contents, output, self, Bridge::uniffi),
            Format::Rustbif => bridge::write(contents, output, self, Bridge::rustbif),
        }
    }
}

/// For the formats that are not text.
fn refuse_terminal(output: &Output) -> Result<()> {
    if output.is_terminal() {
        return Err(Failure::new(Status::Usage, "binary output needs -o FILE or a pipe"));
    }
    Ok(())
}

impl Convert {
    pub fn run(self) -> Result<()> {
        if self.compression.is_some() && !matches!(self.to, Format::Fury | Format::Fory) {
            return Err(Failure::new(Status::Usage, "--compression needs --to fury or --to fory"));
        }
        let paths = Paths::of(&self.file)?;
        let codec = self.codec.load(paths.stdin_or_first())?;
        let job = Job {
            from: self.from,
            to: self.to,
            to_mode: self.to_mode.map_or(codec.mode, Mode::from),
            compression: self.compression.map(Compression::from),
            split: self.split,
            skip_damaged: self.skip_damaged,
            json: self.json,
            codec,
            auto_flush: AutoFlush::default(),
            name: RefCell::default(),
            is_from_fory: Cell::new(false),
        };
        let first = job.open(paths.0[0])?;
        let mut output = Output::create(self.output.as_deref())?;
        output.enable_auto_flush(&job.auto_flush);

        let shows_progress = !output.is_terminal();
        let converted = job.read(first, shows_progress).and_then(|mut contents| {
            if paths.0.len() > 1 || job.compression.is_some() {
                // Each further input is opened when its turn comes.
                let rest = paths.0[1..].iter().flat_map(|path| {
                    let read = job.open(*path).and_then(|input| job.read(input, shows_progress));
                    read.map_or_else(
                        |failure| Box::new(iter::once(Err(failure))),
                        Contents::into_many,
                    )
                });
                contents = Contents::Many(Box::new(contents.into_many().chain(rest)));
            }
            job.write(contents, &mut output)
        });
        converted.map_err(|failure| failure.within(job.name.borrow()))?;
        output.finish()
    }
}
