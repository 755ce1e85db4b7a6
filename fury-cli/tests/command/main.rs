//! Runs the `fury` binary as a user would.

mod convert;
mod manners;
mod support;
