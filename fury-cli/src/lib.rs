//! The `fury` command, which sees inside, checks and converts Fury and Apache Fory messages.
//!
//! **This library is no API.** It exists so that the binary and the Python package run the same
//! code, and may change in any release. Use the command, which `fury --help` describes, or the
//! crate `fury-core`.

// Each module uses only those above it.
mod failure;

mod terminal;

mod auto_flush;

mod input;

mod output;

mod lines;

mod notation;

mod sharing;

mod hint;

mod json;

mod schema_file;

mod codec;

mod messages;

// One for each subcommand.
mod check;
mod completions;
mod convert;
mod generate;
mod inspect;
mod schema;

#[cfg(test)]
mod surface;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};

use failure::{Result, Status};

const AFTER_HELP: &str = "\
Examples:
  fury inspect data.fury
  fury convert data.fury --to json
  fury check log.fury
  fury schema diff old.json new.json

Exit codes:
  0 success              3 a file cannot be read or written   6 a limit was reached
  1 the schemas clash    4 the input is damaged               7 the value cannot be converted
  2 wrong arguments      5 a record file has a torn tail      8 the schema is missing or wrong";

/// See inside, check and convert Fury and Apache Fory messages and record files
#[derive(Parser)]
#[command(name = "fury", bin_name = "fury", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Inspect(inspect::Inspect),
    Convert(convert::Convert),
    Check(check::Check),
    Schema(schema::Schema),
    Gen(generate::Generate),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Command::Inspect(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Schema(command) => command.run(),
            Command::Gen(command) => command.run(),
            Command::Completions(command) => command.run(Arguments::command()),
        }
    }
}

/// Runs the command on this process's standard streams, and returns its exit code. The first
/// argument is the program's name.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    // A failure to report a failure has nowhere to go.
    let status = match Arguments::try_parse_from(arguments).map(|parsed| parsed.command.run()) {
        Ok(Ok(())) => Status::Success,
        Ok(Err(failure)) => {
            failure.message().inspect(|message| terminal::report(message));
            failure.status()
        }
        Err(help_or_mistake) => {
            let _ = help_or_mistake.print();
            if help_or_mistake.use_stderr() { Status::Usage } else { Status::Success }
        }
    };
    let _ = io::stdout().flush();
    status as u8
}
