//! `fury schema`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use fury_core::{Finding, Format, Fury, FuryBuilder, Peer, Verdict};

use crate::codec::{ModeName, PeerName};
use crate::failure::{Failure, Result, Status};
use crate::input::refuse_stdin_twice;
use crate::output::Output;
use crate::schema_file;
use crate::terminal::{FAULT, Palette, printable};

const EXAMPLES: &str = "\
Examples:
  fury schema diff old.json new.json
  git show main:shop.json | fury schema diff - shop.json --require new-reads-old";

/// Work with schema files
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Schema {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Diff(Diff),
    Peers(Peers),
}

impl Schema {
    pub fn run(self) -> Result<()> {
        match self.command {
            Command::Diff(diff) => diff.run(),
            Command::Peers(peers) => peers.run(),
        }
    }
}

/// List what a library of Apache Fory would misread unless --peer names it, and exit with 1 if any
#[derive(Args)]
#[command(after_help = "Examples:\n  fury schema peers shop.json --refs true")]
struct Peers {
    /// The schema file, or - for standard input
    schema: PathBuf,

    /// The mode of the messages
    #[arg(long, value_enum, default_value_t)]
    mode: ModeName,

    /// Whether tracking is on [default: off]
    #[arg(long, value_name = "BOOL")]
    refs: Option<bool>,
}

impl Peers {
    fn run(self) -> Result<()> {
        let schema = schema_file::load(&self.schema, None)?;
        let risks = schema.peer_risks(&codec(Format::Fory, self.mode, self.refs, None)?);
        let mut output = Output::stdout();
        let printed = risks.iter().try_for_each(|risk| writeln!(output, "{}", printable(risk)));
        let printed = printed.map_err(Failure::from).and_then(|()| output.finish());
        if risks.is_empty() { printed } else { Err(Failure::silent(Status::Incompatible)) }
    }
}

fn codec(
    format: Format,
    mode: ModeName,
    refs: Option<bool>,
    peer: Option<PeerName>,
) -> Result<Fury> {
    let builder = Fury::builder().format(format).mode(mode.into());
    let builder = refs.into_iter().fold(builder, FuryBuilder::refs);
    let builder = peer.map(Peer::from).into_iter().fold(builder, FuryBuilder::peer);
    builder.build().map_err(|error| Failure::new(Status::Usage, error))
}

/// Say whether each of two schemas can read the other's data, and exit with 1 if not
#[derive(Args)]
#[command(after_help = EXAMPLES)]
struct Diff {
    /// The schema file as it was, or - for standard input
    old: PathBuf,

    /// The schema file as it is now, or - for standard input
    new: PathBuf,

    /// Which direction the exit code depends on
    #[arg(long, value_name = "DIRECTION", value_enum, default_value_t)]
    require: Direction,

    /// The worst verdict that passes
    #[arg(long, value_name = "VERDICT", value_enum, default_value_t)]
    accept: VerdictName,

    /// The type that each message holds [default: each schema's own root]
    #[arg(long, value_name = "TYPE")]
    root: Option<String>,

    /// The format of the messages
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,

    /// The mode of the messages
    #[arg(long, value_enum, default_value_t)]
    mode: ModeName,

    /// The library of Apache Fory whose way the messages take
    #[arg(long, value_enum)]
    peer: Option<PeerName>,

    /// Whether tracking is on [default: on for Fury, off for Fory]
    #[arg(long, value_name = "BOOL")]
    refs: Option<bool>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Direction {
    /// Each reads the other's data
    #[default]
    Both,
    /// New programs read old data
    NewReadsOld,
    /// Old programs read new data
    OldReadsNew,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum VerdictName {
    /// Every value is read
    #[default]
    Always,
    /// Some values give an error, such as those of a new case or a wider number
    IfValuesFit,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum FormatName {
    /// The Fury format
    #[default]
    Fury,
    /// That of Apache Fory
    Fory,
}

impl Diff {
    fn run(self) -> Result<()> {
        refuse_stdin_twice(&self.old, Some(&self.new))?;
        let old = schema_file::load(&self.old, self.root.as_deref())?;
        let new = schema_file::load(&self.new, self.root.as_deref())?;
        let format = if self.format == FormatName::Fory { Format::Fory } else { Format::Fury };
        let fury = codec(format, self.mode, self.refs, self.peer)?;
        let reports = [
            (Direction::NewReadsOld, "new reads old data", new.reading(&old, &fury)),
            (Direction::OldReadsNew, "old reads new data", old.reading(&new, &fury)),
        ];

        let mut output = Output::stdout();
        let printed =
            reports.iter().try_for_each(|(_, title, found)| print(title, found, &mut output));
        let printed = printed.map_err(Failure::from).and_then(|()| output.finish());

        let accepted = match self.accept {
            VerdictName::Always => Verdict::Always,
            VerdictName::IfValuesFit => Verdict::IfValuesFit,
        };
        let fails = |(direction, _, findings): &(Direction, _, Vec<Finding>)| {
            [Direction::Both, *direction].contains(&self.require)
                && Verdict::of(findings) > accepted
        };
        // A closed pipe does not change the answer.
        if reports.iter().any(fails) { Err(Failure::silent(Status::Incompatible)) } else { printed }
    }
}

fn print(title: &str, findings: &[Finding], output: &mut Output) -> io::Result<()> {
    let answer = |verdict| match verdict {
        Verdict::Always => "always".into(),
        Verdict::IfValuesFit => "if the values fit".into(),
        _ => Palette::of(&io::stdout()).paint(FAULT, "never").to_string(),
    };
    writeln!(output, "{title}: {}", answer(Verdict::of(findings)))?;
    findings.iter().try_for_each(|finding| {
        writeln!(output, "  {} ({})", printable(&finding.to_string()), answer(finding.verdict))
    })
}
