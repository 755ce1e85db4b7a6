//! `fury inspect`.

mod bytes;
mod dot;
mod outline;
mod places;
mod sizes;
mod tree;

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use crate::auto_flush::AutoFlush;
use crate::codec::CodecOptions;
use crate::failure::Result;
use crate::input::{Input, Paths};
use crate::messages::Messages;
use crate::output::Output;
use crate::terminal::printable;
use outline::DisplayLimits;

const EXAMPLES: &str = "\
Examples:
  fury inspect data.fury
  fury inspect --all --schema shop.json order.fury | less
  fury inspect --bytes damaged.fury
  fury inspect --sizes log.fury
  fury inspect --dot graph.fury | dot -Tsvg -o graph.svg";

/// Show what a message or a record file holds, as a tree unless an option says otherwise
///
/// A value that stands in several places is shown once, as &1, and is *1 elsewhere.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    /// Messages or record files [default: standard input]
    file: Vec<PathBuf>,

    /// Show each range of bytes beside its meaning, up to the fault if there is one
    #[arg(long, group = "view")]
    bytes: bool,

    /// Show which fields take the space
    #[arg(long, group = "view")]
    sizes: bool,

    /// Draw the object graph in Graphviz's language
    #[arg(long, group = "view")]
    dot: bool,

    /// Cut nothing short
    #[arg(short, long, conflicts_with_all = ["items", "levels"])]
    all: bool,

    /// How many items of a collection, records of a file, or rows of sizes to show
    #[arg(short = 'n', long, value_name = "N", default_value_t = 20)]
    items: usize,

    /// How many levels of the tree or the graph to show
    #[arg(long, value_name = "N", default_value_t = 24)]
    levels: usize,

    #[command(flatten)]
    codec: CodecOptions,
}

impl Inspect {
    pub fn run(self) -> Result<()> {
        let paths = Paths::of(&self.file)?;
        let codec = self.codec.load(paths.stdin_or_first())?;
        let (mut output, auto_flush) = (Output::stdout(), AutoFlush::default());
        output.enable_auto_flush(&auto_flush);
        let display = if self.all {
            DisplayLimits::NONE
        } else {
            DisplayLimits::new(self.items, self.levels)
        };
        let show = match self {
            Self { bytes: true, .. } => bytes::show,
            Self { sizes: true, .. } => sizes::show,
            Self { dot: true, .. } => dot::show,
            _ => tree::show,
        };
        let shown = paths.0.iter().try_for_each(|path| {
            let mut input = Input::open_with_auto_flush(*path, &auto_flush)?;
            if self.sizes || !output.is_terminal() {
                input.show_progress();
            }
            let name = input.name().to_owned();
            if paths.0.len() > 1 {
                // Graphviz takes such a line for a comment.
                writeln!(output, "# {}", printable(&name))?;
            }
            Messages::open(input, &codec)
                .and_then(|messages| show(messages, codec.hint(), display, &mut output))
                .map_err(|failure| failure.within(name))
        });
        // What stands before a fault is shown before the error.
        let finished = output.finish();
        shown.and(finished)
    }
}
