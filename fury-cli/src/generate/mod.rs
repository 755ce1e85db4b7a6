//! `fury gen`: source code for the types of a schema file.

#![allow(dead_code, unreachable_code, unused_variables, reason = "the languages are to come")]

// What the languages share.
mod names;
mod text;

mod c;

use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fury_core::Schema;

use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  fury gen --lang rust schema.json -o src/types.rs
  fury gen --lang python schema.json -o types.py
  fury gen --lang c schema.json --prefix app -o app.h";

/// Generate the types of a schema file in a programming language
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// The language to write
    #[arg(long)]
    lang: Language,

    /// A schema file, or - for standard input
    schema: PathBuf,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// What the names in C start with [default: the name of the schema file]
    #[arg(long)]
    prefix: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    C,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let input = Input::open(Some(&self.schema))?;
        let name = input.name().to_owned();
        let source = self.source(&input.read_all()?).map_err(|failure| failure.within(name))?;
        let mut output = Output::create(self.output.as_deref())?;
        output.write_all(source.as_bytes())?;
        output.finish()
    }

    fn source(&self, file: &[u8]) -> Result<String> {
        let wrong = |error: &dyn Display| Failure::new(Status::Schema, error);
        let text = str::from_utf8(file).map_err(|error| wrong(&error))?;
        let schema = Schema::from_json(text).map_err(|error| wrong(&error))?;
        match self.lang {
            Language::C => {
                let stem = self.schema.file_stem().unwrap_or_default().to_string_lossy();
                c::generate(schema.model(), self.prefix.as_deref().unwrap_or(&stem))
            }
        }
    }
}

/// The failure for what a language has no way to say. `place` is a type, or `Type.field`.
fn inexpressible(place: impl Display, why: impl Display) -> Failure {
    Failure::new(Status::Schema, format_args!("{place}: {why}"))
}
