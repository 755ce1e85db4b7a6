//! What Fury needs beyond its result, and what ten times the items cost.

use crate::Result;
use crate::entry::Trial;
use crate::timing::{Budget, Timer, run_rounds};
use crate::workloads::{BASELINE, Workload};

const FACTOR: usize = 10;

pub const HEADER: &str = "\
| Workload | Peak memory over the output / the result | Time an item at 10x | Of `fory` |
|---|--:|--:|--:|";

/// The table's row, unless the workload is a single record, or one that `fory` does not run.
pub fn row(workload: &Workload, budget: Budget) -> Result<Option<String>> {
    if (workload.entries)(1)?.iter().all(|entry| entry.name != "fory") {
        return Ok(None);
    }
    let ([ours, fory], [more_ours, more_fory]) = (trials(workload, 1)?, trials(workload, FACTOR)?);
    if ours.size == more_ours.size {
        return Ok(None);
    }
    let [encode_peak, decode_peak] = ours.peaks.ok_or("the memory was not watched")?;
    let mut timers = [ours, more_ours, fory, more_fory]
        .into_iter()
        .flat_map(|trial| [trial.encode, trial.decode])
        .map(|job| Timer::new(job.ok_or("a direction is missing")?))
        .collect::<Result<Vec<_>>>()?;
    run_rounds(timers.iter_mut().collect(), budget)?;
    let time = |index: usize| timers[index].nanoseconds_per_call();
    let [encode, decode, fory_encode, fory_decode] =
        [0, 1, 4, 5].map(|index| time(index + 2) / time(index) / FACTOR as f64);
    Ok(Some(format!(
        "| {} | {encode_peak:.2} / {decode_peak:.2} | {encode:.2} / {decode:.2} | \
         {fory_encode:.2} / {fory_decode:.2} |",
        workload.name
    )))
}

fn trials(workload: &Workload, factor: usize) -> Result<[Trial; 2]> {
    let mut entries = (workload.entries)(factor)?;
    let mut prepare = |name| {
        let index = entries.iter().position(|entry| entry.name == name).ok_or("no such codec")?;
        entries.remove(index).prepare()
    };
    Ok([prepare(BASELINE)?, prepare("fory")?])
}
