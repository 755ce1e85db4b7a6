//! The results of one workload, as Markdown and JSON.

use std::fmt;

use serde::Serialize;

use crate::Result;
use crate::entry::Entry;
use crate::timing::{Budget, Timer, run_rounds};
use crate::workloads::{BASELINE, Workload};

#[derive(Serialize)]
pub struct Table {
    workload: &'static str,
    description: &'static str,
    rounds: u32,
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    codec: &'static str,
    note: Option<&'static str>,
    bytes: Option<usize>,
    encode_ns: Option<f64>,
    decode_ns: Option<f64>,
}

impl Table {
    pub fn measure(workload: &Workload, entries: Vec<Entry>, budget: Budget) -> Result<Self> {
        let mut rows = Vec::new();
        let mut timers = Vec::new();
        for entry in entries {
            let (codec, note) = (entry.name, entry.note);
            let trial = entry.prepare()?;
            rows.push(Row { codec, note, bytes: trial.size, encode_ns: None, decode_ns: None });
            let [encode, decode] = [trial.encode, trial.decode].map(|job| job.map(Timer::new));
            timers.push([encode.transpose()?, decode.transpose()?]);
        }
        let rounds = run_rounds(timers.iter_mut().flatten().flatten().collect(), budget)?;
        for (row, pair) in rows.iter_mut().zip(timers) {
            [row.encode_ns, row.decode_ns] = pair.map(|timer| Some(timer?.nanoseconds_per_call()));
        }
        Ok(Self { workload: workload.name, description: workload.description, rounds, rows })
    }

    /// The speed of the codec `ours` over that of `theirs`, encoding and decoding.
    pub fn speeds(&self, ours: &str, theirs: &str) -> Option<[f64; 2]> {
        let [ours, theirs] =
            [ours, theirs].map(|name| self.rows.iter().find(|row| row.codec == name));
        Some([theirs?.encode_ns? / ours?.encode_ns?, theirs?.decode_ns? / ours?.decode_ns?])
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "### {}: {}\n", self.workload, self.description)?;
        writeln!(f, "| Codec | Bytes | Encode | Decode | Fury's speed, encode | decode |")?;
        writeln!(f, "|---|--:|--:|--:|--:|--:|")?;
        let ours = self.rows.iter().find(|row| row.codec == BASELINE);
        for row in &self.rows {
            let note = row.note.map(|note| format!(" ({note})")).unwrap_or_default();
            let cells = [
                row.bytes.map(|bytes| bytes.to_string()),
                row.encode_ns.map(time),
                row.decode_ns.map(time),
                ours.and_then(|ours| speed(ours.encode_ns, row.encode_ns)),
                ours.and_then(|ours| speed(ours.decode_ns, row.decode_ns)),
            ];
            let cells = cells.map(|cell| cell.unwrap_or_else(|| "-".into())).join(" | ");
            writeln!(f, "| {}{note} | {cells} |", row.codec)?;
        }
        writeln!(f, "\nBest of {} rounds. Above 1x, `{BASELINE}` is the faster.", self.rounds)
    }
}

fn time(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{nanoseconds:.1} ns"),
        ..1e6 => format!("{:.1} us", nanoseconds / 1e3),
        _ => format!("{:.2} ms", nanoseconds / 1e6),
    }
}

fn speed(our_time: Option<f64>, their_time: Option<f64>) -> Option<String> {
    Some(format!("{:.2}x", their_time? / our_time?))
}
