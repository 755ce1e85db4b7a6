//! Runs the `fury` command as a user would.

mod bridges;
mod check;
mod convert;
mod frozen;
mod generate;
mod generate_c;
mod golden;
mod inspect;
mod json;
mod json_forms;
#[cfg(unix)]
mod manners;
#[cfg(unix)]
mod manual;
mod peers;
mod records;
mod schema;
mod support;
