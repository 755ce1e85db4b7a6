//! The standard library's time types.

use std::time::{Duration as StdDuration, SystemTime, UNIX_EPOCH};

use crate::error::{Error, Result, error};
use crate::schema::{Duration, Timestamp};

/// The error for a time that `target` has no room for.
#[cold]
pub(super) fn out_of_range(target: &str) -> Error {
    error!(Inexact, "the time is out of the range of {target}")
}

/// The time since 1970 of a timestamp that must be a wall-clock time if `naive`, else an instant.
pub(super) fn since_epoch(timestamp: Timestamp, naive: bool, target: &str) -> Result<Duration> {
    match timestamp.is_naive() {
        found if found == naive => Ok(timestamp.since_epoch()),
        true => Err(error!(Inexact, "a wall-clock time with no zone does not fit {target}")),
        false => Err(error!(Inexact, "an instant does not fit {target}, which has no zone")),
    }
}

fn signed(span: StdDuration, sign: i128) -> Result<Duration> {
    Duration::from_nanos(sign * span.as_nanos() as i128).ok_or_else(|| out_of_range("the wire"))
}

fn to_system_time(timestamp: Timestamp) -> Result<SystemTime> {
    let span = since_epoch(timestamp, false, "SystemTime")?;
    let whole = StdDuration::from_secs(span.seconds().unsigned_abs());
    let time = if span.seconds() < 0 {
        UNIX_EPOCH.checked_sub(whole)
    } else {
        UNIX_EPOCH.checked_add(whole)
    };
    time.and_then(|time| time.checked_add(StdDuration::from_nanos(span.subsec_nanos().into())))
        .ok_or_else(|| out_of_range("SystemTime"))
}

written_as! {
    StdDuration => Duration,
    write: |span| signed(*span, 1),
    read: |span| match span.seconds().try_into() {
        Ok(seconds) => Ok(StdDuration::new(seconds, span.subsec_nanos())),
        Err(_) => Err(error!(Inexact, "a negative duration does not fit std::time::Duration")),
    },
    placeholder: StdDuration::ZERO,
}

written_as! {
    SystemTime => Timestamp,
    write: |time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => signed(after, 1).map(Timestamp::utc),
        Err(before) => signed(before.duration(), -1).map(Timestamp::utc),
    },
    read: |timestamp| to_system_time(timestamp),
    placeholder: UNIX_EPOCH,
}
