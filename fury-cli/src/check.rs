//! `fury check`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::codec::{Codec, CodecOptions};
use crate::failure::{Failure, Result};
use crate::input::{Input, Paths};
use crate::messages::{Messages, format_name};
use crate::output::Output;
use crate::terminal::{counted, printable, report};

const EXAMPLES: &str = "\
Examples:
  fury check log.fury
  fury check logs/*.fury
  fury check --schema shop.json --root Order order.fury";

/// Validate a message or a record file, and say where the first damage is
///
/// With --schema, it also says whether a program with those types can read each message.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// Messages or record files [default: standard input]
    file: Vec<PathBuf>,

    #[command(flatten)]
    codec: CodecOptions,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let paths = Paths::of(&self.file)?;
        let codec = self.codec.load(paths.stdin_or_first())?;
        // Every file is checked, and the first failure gives the exit code.
        let mut status = None;
        for failure in paths.0.iter().filter_map(|path| check(*path, &codec).err()) {
            failure.message().inspect(|message| report(message));
            status.get_or_insert(failure.status());
        }
        status.map_or(Ok(()), |status| Err(Failure::silent(status)))
    }
}

fn check(path: Option<&Path>, codec: &Codec) -> Result<()> {
    let mut input = Input::open(path)?;
    input.show_progress();
    let name = input.name().to_owned();
    let summary = summary(input, codec).map_err(|failure| failure.within(&name))?;
    let mut output = Output::stdout();
    writeln!(output, "{}: ok, {summary}", printable(&name))?;
    output.finish()
}

fn summary(input: Input, codec: &Codec) -> Result<String> {
    let (mut messages, mut records) = (Messages::open(input, codec)?, 0);
    while let Some(mut message) = messages.next()? {
        message.value()?;
        if codec.schema.is_some() {
            message.check_schema()?;
        }
        if message.record.is_none() {
            let size = counted(message.bytes.len() as u64, "byte");
            return Ok(format!("a {} message of {size}", format_name(message.format())));
        }
        records += 1;
    }
    Ok(format!("{} in {}", counted(records, "record"), counted(messages.whole_bytes(), "byte")))
}
