//! The types of the `time` crate.

use time::{OffsetDateTime, PrimitiveDateTime, UtcDateTime, UtcOffset};

use super::time::{out_of_range, since_epoch};
use super::zoned::{Zoned, ZonedTime};
use crate::error::Result;
use crate::schema::{Date, Duration, Time, Timestamp};

/// 1970-01-01 as a Julian day.
const EPOCH_DAY: i32 = 2_440_588;

fn to_span(nanos: i128) -> Result<Duration> {
    Duration::from_nanos(nanos).ok_or_else(|| out_of_range("the wire"))
}

fn to_utc(timestamp: Timestamp, naive: bool, target: &str) -> Result<UtcDateTime> {
    let nanos = since_epoch(timestamp, naive, target)?.as_nanos();
    UtcDateTime::from_unix_timestamp_nanos(nanos).map_err(|_| out_of_range(target))
}

fn with_offset(zoned: Zoned) -> Result<OffsetDateTime> {
    const TARGET: &str = "time::OffsetDateTime";
    let (instant, offset, _) = zoned.into_parts(TARGET)?;
    // Going by the local time also serves one whose UTC is outside the crate's years.
    let local = instant.as_nanos() + i128::from(offset) * 1_000_000_000;
    let offset = UtcOffset::from_whole_seconds(offset);
    (offset.and_then(|offset| {
        OffsetDateTime::from_unix_timestamp_nanos(local).map(|local| local.replace_offset(offset))
    }))
    .map_err(|_| out_of_range(TARGET))
}

written_as! {
    OffsetDateTime => Zoned,
    write: |time| to_span(time.unix_timestamp_nanos())
        .and_then(|instant| Zoned::of(instant, time.offset().whole_seconds(), "")),
    read: |zoned| with_offset(zoned),
    placeholder: Self::UNIX_EPOCH,
    outline: one_of!(Timestamp, ZonedTime),
}

written_as! {
    UtcDateTime => Timestamp,
    write: |time| to_span(time.unix_timestamp_nanos()).map(Timestamp::utc),
    read: |timestamp| to_utc(timestamp, false, "time::UtcDateTime"),
    placeholder: Self::UNIX_EPOCH,
}

written_as! {
    PrimitiveDateTime => Timestamp,
    write: |time| to_span(time.as_utc().unix_timestamp_nanos()).map(Timestamp::naive),
    read: |timestamp| {
        to_utc(timestamp, true, "time::PrimitiveDateTime").map(|it| Self::new(it.date(), it.time()))
    },
    placeholder: Self::MIN,
}

written_as! {
    time::Date => Date,
    write: |date| Ok(Date((date.to_julian_day() - EPOCH_DAY).into())),
    read: |date| (i32::try_from(date.0).ok())
        .and_then(|days| Self::from_julian_day(days.checked_add(EPOCH_DAY)?).ok())
        .ok_or_else(|| out_of_range("time::Date")),
    placeholder: Self::MIN,
}

written_as! {
    time::Time => Time,
    write: |time| Time::from_nanos((*time - Self::MIDNIGHT).whole_nanoseconds() as u64)
        .ok_or_else(|| out_of_range("the wire")),
    read: |time| Ok(Self::MIDNIGHT + time::Duration::nanoseconds(time.as_nanos() as i64)),
    placeholder: Self::MIDNIGHT,
}

written_as! {
    time::Duration => Duration,
    write: |span| to_span(span.whole_nanoseconds()),
    read: |span| Ok(Self::new(span.seconds(), span.subsec_nanos() as i32)),
    placeholder: Self::ZERO,
}
