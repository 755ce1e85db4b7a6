//! `fury convert`.
//!
//! A format is a file of this folder with a `read` and a `write`, a case of [`Format`], and an arm
//! in each of the two methods of [`Job`].

mod bridge;
mod json;
mod wire;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::Bridge;
use fury_core::{Mode, Value};

use crate::codec::{Codec, CodecOptions, ModeName};
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::json::JsonOptions;
use crate::lines::looks_like_json;
use crate::messages;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  fury convert data.fury --to json --pretty
  fury convert data.fury --to fory -o data.fory
  fury convert events.jsonl --to fury -o events.fury
  fury convert order.json --to fury --schema shop.json --mode consistent -o order.fury
  fury convert order.bin --from uniffi --to json --schema shop.json";

/// Convert between the Fury and Fory formats and JSON, with sharing and cycles kept
///
/// A message becomes a JSON document and a record file JSON Lines, and the other way round. The
/// formats of UniFFI and rustbif hold one value with no sharing, and need --schema.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// The file to convert [default: standard input]
    file: Option<PathBuf>,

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

    #[command(flatten)]
    json: JsonOptions,

    #[command(flatten)]
    codec: CodecOptions,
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
    fn of(path: Option<&Path>, head: &[u8]) -> Self {
        let extension = path.and_then(Path::extension).map(OsStr::to_ascii_lowercase);
        match extension.as_deref().and_then(OsStr::to_str) {
            Some("jsonl" | "ndjson") if head.is_empty() || looks_like_json(head) => Format::Jsonl,
            Some("json") if head.is_empty() => Format::Json,
            _ if looks_like_json(head) => Format::JsonOrJsonl,
            _ if messages::first_format(head) == Some(fury_core::Format::Fory) => Format::Fory,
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

/// The options of one conversion, with every default settled.
struct Job {
    from: Format,
    to: Format,
    to_mode: Mode,
    json: JsonOptions,
    codec: Codec,
}

impl Job {
    fn read(&self, input: Input) -> Result<Contents<'_>> {
        match self.from {
            Format::Fury => wire::read(input, self, fury_core::Format::Fury),
            Format::Fory => wire::read(input, self, fury_core::Format::Fory),
            Format::Json | Format::Jsonl | Format::JsonOrJsonl => json::read(input, self),
            Format::Uniffi => bridge::read(input, self, Bridge::uniffi),
            Format::Rustbif => bridge::read(input, self, Bridge::rustbif),
        }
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
        let codec = self.codec.load(self.file.as_deref())?;
        let mut input = Input::open(self.file.as_deref())?;
        let mut output = Output::create(self.output.as_deref())?;
        if !output.is_terminal() {
            input.show_progress();
        }
        let from = self.from.unwrap_or_else(|| Format::of(self.file.as_deref(), input.head()));
        let to_mode = self.to_mode.map_or(codec.mode, Mode::from);
        let job = Job { from, to: self.to, to_mode, json: self.json, codec };

        let name = input.name().to_owned();
        let converted = job.read(input).and_then(|contents| job.write(contents, &mut output));
        converted.map_err(|failure| failure.within(name))?;
        output.finish()
    }
}
