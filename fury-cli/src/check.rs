//! `fury check`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use crate::codec::{Codec, CodecOptions};
use crate::failure::Result;
use crate::input::Input;
use crate::messages::{Messages, format_name};
use crate::output::Output;
use crate::terminal::{counted, printable};

const EXAMPLES: &str = "\
Examples:
  fury check log.fury
  fury check --schema shop.json --root Order order.fury";

/// Validate a message or a record file, and say where the first damage is
///
/// With --schema, it also says whether a program with those types can read each message.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// A message or a record file [default: standard input]
    file: Option<PathBuf>,

    #[command(flatten)]
    codec: CodecOptions,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let codec = self.codec.load(self.file.as_deref())?;
        let mut input = Input::open(self.file.as_deref())?;
        input.show_progress();
        let name = input.name().to_owned();
        let summary = summary(input, &codec).map_err(|failure| failure.within(&name))?;
        let mut output = Output::stdout();
        writeln!(output, "{}: ok, {summary}", printable(&name))?;
        output.finish()
    }
}

fn summary(input: Input, codec: &Codec) -> Result<String> {
    let (mut messages, mut records) = (Messages::open(input, codec)?, 0);
    while let Some(mut message) = messages.next()? {
        message.value()?;
        if codec.schema.is_some() {
            message.hold_against_schema()?;
        }
        if message.record.is_none() {
            let size = counted(message.bytes.len() as u64, "byte");
            return Ok(format!("a {} message of {size}", format_name(message.format())));
        }
        records += 1;
    }
    Ok(format!("{} in {}", counted(records, "record"), counted(messages.whole_bytes(), "byte")))
}
