//! `fury convert`.
//!
//! A format is a file of this folder with a `read` and a `write`, a case of [`Format`], and an arm
//! in each of its two methods.

mod wire;

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::codec::CodecOptions;
use crate::failure::Result;
use crate::input::Input;
use crate::messages::Contents;
use crate::output::Output;

/// Convert between formats, with sharing and cycles kept
#[derive(Args)]
#[command(after_help = "Examples:\n  fury convert data.fury --to fory -o data.fory")]
pub struct Convert {
    /// The file to convert [default: standard input]
    file: Option<PathBuf>,

    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,

    /// The format to read [default: by the file's content]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,

    /// The file to write, which appears whole or not at all [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    codec: CodecOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Fury,
    Fory,
}

impl Format {
    fn read(self, input: Input, options: &Convert) -> Result<Contents> {
        match self {
            Format::Fury | Format::Fory => wire::read(input, options),
        }
    }

    fn write(self, contents: Contents, output: &mut Output, options: &Convert) -> Result<()> {
        match self {
            Format::Fury => wire::write(contents, output, options, fury_core::Format::Fury),
            Format::Fory => wire::write(contents, output, options, fury_core::Format::Fory),
        }
    }
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let mut input = Input::open(self.file.as_deref())?;
        let mut output = Output::create(self.output.as_deref())?;
        if !output.is_terminal() {
            input.show_progress();
        }
        let name = input.name().to_owned();
        (self.from.unwrap_or(Format::Fury).read(input, &self))
            .and_then(|contents| self.to.write(contents, &mut output, &self))
            .map_err(|failure| failure.within(name))?;
        output.finish()
    }
}
