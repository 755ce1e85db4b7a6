//! Times Fury beside other serializers, and prints a Markdown table for each workload.
//!
//! ```text
//! cargo run --release -p fury-benches -- [FILTER]
//! cargo run --release -p fury-benches -- logs --codec fury --direction decode --loop 1000
//! ```

mod codecs;
mod entry;
mod family;
mod growth;
mod memory;
mod report;
mod timing;
mod workloads;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use crate::entry::{Direction, Entry};
use crate::report::Table;
use crate::timing::Budget;
use crate::workloads::Workload;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times Fury beside other serializers. A decode includes dropping its result.
#[derive(Parser)]
struct Options {
    /// Run only the workloads whose name contains this
    #[arg(default_value = "", hide_default_value = true)]
    filter: String,

    /// Run only these codecs, named as in the table
    #[arg(long = "codec", value_name = "NAME", value_delimiter = ',')]
    codecs: Vec<String>,

    /// Time to spend on each workload
    #[arg(long, default_value = "7", value_parser = parse_seconds)]
    seconds: Duration,

    /// Run this many rounds, however long they take
    #[arg(long, conflicts_with = "seconds", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: Option<u32>,

    /// Also write the results to this file
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// Report Fury's peak memory, and its time at ten times the items, instead
    #[arg(long, conflicts_with_all = ["codecs", "json", "loop_calls"])]
    growth: bool,

    /// For a profiler: call one codec this many times, and time nothing
    #[arg(long = "loop", value_name = "CALLS", requires_all = ["codecs", "direction"])]
    #[arg(conflicts_with_all = ["seconds", "rounds", "json"])]
    loop_calls: Option<u64>,

    /// What --loop calls
    #[arg(long, requires = "loop_calls")]
    direction: Option<Direction>,
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.parse::<f64>().map_err(|error| error.to_string())?;
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

impl Options {
    fn budget(&self) -> Budget {
        self.rounds.map_or(Budget::Time(self.seconds), Budget::Rounds)
    }

    fn has_family(&self) -> bool {
        family::NAME.contains(&self.filter) && self.codecs.is_empty() && !self.growth
    }

    fn workloads(&self) -> Result<Vec<&'static Workload>> {
        let chosen: Vec<_> =
            workloads::ALL.iter().filter(|workload| workload.name.contains(&self.filter)).collect();
        if chosen.is_empty() && !self.has_family() {
            let names = workloads::ALL.map(|workload| workload.name).join(", ");
            return Err(format!("no workload matches {:?}; there are {names}", self.filter).into());
        }
        Ok(chosen)
    }

    fn entries(&self, workload: &Workload) -> Result<Vec<Entry>> {
        let mut entries = (workload.entries)(1)?;
        let names: Vec<_> = entries.iter().map(|entry| entry.name).collect();
        if let Some(unknown) = self.codecs.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(
                format!("no codec is named {unknown:?}; there are {}", names.join(", ")).into()
            );
        }
        if !self.codecs.is_empty() {
            entries.retain(|entry| self.codecs.iter().any(|name| name == entry.name));
        }
        Ok(entries)
    }
}

fn compare(options: &Options) -> Result<()> {
    let mut tables = Vec::new();
    for workload in options.workloads()? {
        let table = Table::measure(workload, options.entries(workload)?, options.budget())
            .map_err(|error| format!("{}: {error}", workload.name))?;
        println!("{table}");
        tables.push(table);
    }
    if options.has_family() {
        tables.extend(family::report(options.budget())?);
    }
    if let Some(path) = &options.json {
        std::fs::write(path, serde_json::to_string_pretty(&tables)? + "\n")
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}

fn report_growth(options: &Options) -> Result<()> {
    println!("{}", growth::HEADER);
    for workload in options.workloads()? {
        growth::row(workload, options.budget())?.inspect(|row| println!("{row}"));
    }
    Ok(())
}

fn loop_one(options: &Options, direction: Direction, calls: u64) -> Result<()> {
    let [workload] = options.workloads()?[..] else {
        return Err("--loop needs a filter that matches one workload".into());
    };
    let Ok([entry]) = <[Entry; 1]>::try_from(options.entries(workload)?) else {
        return Err("--loop needs one codec".into());
    };
    let mut trial = entry.prepare()?;
    let job = trial.job(direction).ok_or("the table has no time for this codec and direction")?;
    job(calls)
}

fn main() -> ExitCode {
    let options = Options::parse();
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; pass --release for times that mean something");
    }
    let outcome = match options.direction.zip(options.loop_calls) {
        Some((direction, calls)) => loop_one(&options, direction, calls),
        None if options.growth => report_growth(&options),
        None => compare(&options),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
