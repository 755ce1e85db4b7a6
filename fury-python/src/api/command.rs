//! The `fury` command.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command on the process's own streams, and returns its exit code.
#[pyfunction]
pub fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| fury_cli::run(arguments))
}
