//! The options that say how messages are read and written, which the subcommands share.

use clap::Args;
use fury_core::__private::Limits;
use fury_core::{Fury, FuryBuilder};

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct CodecOptions {
    /// How many structs, unions and collections may lie inside each other
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth)]
    pub max_depth: usize,

    /// How many elements of one message may take no bytes, as empty structs do
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_empty_items)]
    max_empty_items: usize,
}

impl CodecOptions {
    pub fn builder(&self) -> FuryBuilder {
        Fury::builder().max_depth(self.max_depth).max_empty_items(self.max_empty_items)
    }
}
