//! The time types of the `jiff` crate.
//!
//! The wire has neither zones nor calendar units, so `Zoned` and `Span` are not here.

use jiff::{SignedDuration, civil};

use super::time::{out_of_range, since_epoch};
use crate::error::Result;
use crate::schema::{Date, Duration, Time, Timestamp};

const EPOCH: civil::DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
const SECONDS_PER_DAY: i64 = 86_400;

fn to_wire(span: SignedDuration) -> Result<Duration> {
    Duration::from_nanos(span.as_nanos()).ok_or_else(|| out_of_range("the wire"))
}

fn from_wire(span: Duration) -> SignedDuration {
    SignedDuration::new(span.seconds(), span.subsec_nanos() as i32)
}

/// What `add` makes of the time since 1970.
fn after_epoch<T>(
    timestamp: Timestamp,
    naive: bool,
    target: &str,
    add: impl FnOnce(SignedDuration) -> Result<T, jiff::Error>,
) -> Result<T> {
    add(from_wire(since_epoch(timestamp, naive, target)?)).map_err(|_| out_of_range(target))
}

written_as! {
    SignedDuration => Duration,
    write: |span| to_wire(*span),
    read: |span| Ok(from_wire(span)),
    blank: Self::ZERO,
}

written_as! {
    jiff::Timestamp => Timestamp,
    write: |time| to_wire(time.as_duration()).map(Timestamp::utc),
    read: |timestamp| after_epoch(timestamp, false, "jiff::Timestamp", Self::from_duration),
    blank: Self::UNIX_EPOCH,
}

written_as! {
    civil::DateTime => Timestamp,
    write: |time| to_wire(time.duration_since(EPOCH)).map(Timestamp::naive),
    read: |timestamp| {
        after_epoch(timestamp, true, "jiff::civil::DateTime", |span| EPOCH.checked_add(span))
    },
    blank: EPOCH,
}

written_as! {
    civil::Date => Date,
    write: |date| Ok(Date(date.duration_since(EPOCH.date()).as_secs() / SECONDS_PER_DAY)),
    read: |date| (date.0.checked_mul(SECONDS_PER_DAY))
        .and_then(|seconds| EPOCH.date().checked_add(SignedDuration::from_secs(seconds)).ok())
        .ok_or_else(|| out_of_range("jiff::civil::Date")),
    blank: EPOCH.date(),
}

written_as! {
    civil::Time => Time,
    write: |time| Time::from_nanos(time.duration_since(Self::MIN).as_nanos() as u64)
        .ok_or_else(|| out_of_range("the wire")),
    read: |time| Ok(Self::MIN.wrapping_add(SignedDuration::from_nanos(time.as_nanos() as i64))),
    blank: Self::MIN,
}
