//! JSON, with forms for what it cannot hold (`docs/cli.md`).

mod checker;
mod compose;
mod declared;
mod form;
mod read;
mod syntax;
mod write;

pub use checker::LimitChecker;
pub use read::Reader;
pub use syntax::Document;
pub use write::write;

use clap::Args;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "JSON")]
pub struct JsonOptions {
    /// Indent the JSON of a message
    #[arg(long)]
    pub pretty: bool,

    /// Also write the widths of numbers, the declared types of fields and what is tracked
    #[arg(long, conflicts_with = "schema")]
    pub exact: bool,

    /// Write structs as bare objects. Keep objects as maps, and maps as objects, even if their keys
    /// start with "$fury."
    #[arg(long)]
    pub plain: bool,
}
