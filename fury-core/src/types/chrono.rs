//! The time types of the `chrono` crate.

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc,
};

use super::time::{out_of_range, since_epoch};
use super::zoned::{Zoned, ZonedTime};
use crate::error::{Error, Result, error};
use crate::schema::{Date, Duration, Time, Timestamp};

const NANOS_PER_SECOND: u64 = 1_000_000_000;
/// 1970-01-01 as chrono counts days.
const EPOCH_DAY: i32 = 719_163;

#[cold]
fn leap_second() -> Error {
    error!(Inexact, "the wire has no leap seconds")
}

/// Chrono marks a leap second by nanoseconds that add up to a second or more.
fn to_span(time: &DateTime<Utc>) -> Result<Duration> {
    Duration::new(time.timestamp(), time.timestamp_subsec_nanos()).ok_or_else(leap_second)
}

fn to_date_time(timestamp: Timestamp, naive: bool, target: &str) -> Result<DateTime<Utc>> {
    let span = since_epoch(timestamp, naive, target)?;
    DateTime::from_timestamp(span.seconds(), span.subsec_nanos())
        .ok_or_else(|| out_of_range(target))
}

written_as! {
    DateTime<Utc> => Timestamp,
    write: |time| to_span(time).map(Timestamp::utc),
    read: |timestamp| to_date_time(timestamp, false, "chrono::DateTime"),
    placeholder: Self::default(),
}

fn with_offset(zoned: Zoned) -> Result<DateTime<FixedOffset>> {
    const TARGET: &str = "chrono::DateTime";
    let (instant, offset, _) = zoned.into_parts(TARGET)?;
    let offset = FixedOffset::east_opt(offset).ok_or_else(|| out_of_range(TARGET))?;
    Ok(to_date_time(Timestamp::utc(instant), false, TARGET)?.with_timezone(&offset))
}

written_as! {
    DateTime<FixedOffset> => Zoned,
    write: |time| to_span(&time.to_utc())
        .and_then(|instant| Zoned::of(instant, time.offset().local_minus_utc(), "")),
    read: |zoned| with_offset(zoned),
    placeholder: Self::default(),
    outline: one_of!(Timestamp, ZonedTime),
}

written_as! {
    NaiveDateTime => Timestamp,
    write: |time| to_span(&time.and_utc()).map(Timestamp::naive),
    read: |timestamp| {
        to_date_time(timestamp, true, "chrono::NaiveDateTime").map(|time| time.naive_utc())
    },
    placeholder: Self::default(),
}

written_as! {
    NaiveDate => Date,
    write: |date| Ok(Date((date.num_days_from_ce() - EPOCH_DAY).into())),
    read: |date| (i32::try_from(date.0).ok())
        .and_then(|days| Self::from_num_days_from_ce_opt(days.checked_add(EPOCH_DAY)?))
        .ok_or_else(|| out_of_range("chrono::NaiveDate")),
    placeholder: Self::default(),
}

written_as! {
    NaiveTime => Time,
    write: |time| {
        let (seconds, nanos) = (time.num_seconds_from_midnight(), u64::from(time.nanosecond()));
        Time::from_nanos(u64::from(seconds) * NANOS_PER_SECOND + nanos)
            .filter(|_| nanos < NANOS_PER_SECOND)
            .ok_or_else(leap_second)
    },
    read: |time| Ok(Self::MIN + TimeDelta::nanoseconds(time.as_nanos() as i64)),
    placeholder: Self::MIN,
}

written_as! {
    TimeDelta => Duration,
    write: |span| {
        let whole = i128::from(span.num_seconds()) * i128::from(NANOS_PER_SECOND);
        Duration::from_nanos(whole + i128::from(span.subsec_nanos()))
            .ok_or_else(|| out_of_range("the wire"))
    },
    read: |span| Self::new(span.seconds(), span.subsec_nanos())
        .ok_or_else(|| out_of_range("chrono::TimeDelta")),
    placeholder: Self::zero(),
}
