//! `fury check`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use crate::codec::CodecOptions;
use crate::failure::Result;
use crate::input::Input;
use crate::messages::{self, Contents};
use crate::output::Output;
use crate::terminal::printable;

/// Validate a message or a record file, and say where the first damage is
#[derive(Args)]
#[command(after_help = "Examples:\n  fury check log.fury")]
pub struct Check {
    /// A message or a record file [default: standard input]
    file: Option<PathBuf>,

    #[command(flatten)]
    codec: CodecOptions,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let mut input = Input::open(self.file.as_deref())?;
        input.show_progress();
        let name = input.name().to_owned();
        let summary = self.summary(input).map_err(|failure| failure.within(&name))?;
        let mut output = Output::stdout();
        writeln!(output, "{}: ok, {summary}", printable(&name))?;
        output.finish()
    }

    fn summary(&self, input: Input) -> Result<String> {
        Ok(match messages::read(input, &self.codec)? {
            Contents::One(_) => "a message".into(),
            Contents::Many(mut values) => {
                let count = values.try_fold(0u64, |count, value| value.map(|_| count + 1))?;
                format!("{count} records")
            }
        })
    }
}
