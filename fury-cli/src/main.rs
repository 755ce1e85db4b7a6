//! The `fury` binary.

use std::process::ExitCode;

fn main() -> ExitCode {
    fury_cli::run(std::env::args_os()).into()
}
