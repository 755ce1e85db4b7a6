//! `fury completions`.

use std::io::Write;

use clap::Args;
use clap_complete::Shell;

use crate::failure::Result;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  source <(fury completions bash)
  fury completions zsh > ~/.zfunc/_fury
  fury completions fish > ~/.config/fish/completions/fury.fish";

/// Print the script that makes a shell complete this command's arguments
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will run the script
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: clap::Command) -> Result<()> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "fury", &mut script);
        let mut output = Output::stdout();
        output.write_all(&script)?;
        output.finish()
    }
}
