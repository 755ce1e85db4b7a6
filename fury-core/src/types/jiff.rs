//! The time types of the `jiff` crate.
//!
//! The wire has no calendar units, so `Span` is not here.

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, civil};

use super::time::{out_of_range, since_epoch};
use super::zoned::{Zoned, ZonedTime};
use crate::error::{Result, error, text_label};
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
    placeholder: Self::ZERO,
}

written_as! {
    jiff::Timestamp => Timestamp,
    write: |time| to_wire(time.as_duration()).map(Timestamp::utc),
    read: |timestamp| after_epoch(timestamp, false, "jiff::Timestamp", Self::from_duration),
    placeholder: Self::UNIX_EPOCH,
}

written_as! {
    civil::DateTime => Timestamp,
    write: |time| to_wire(time.duration_since(EPOCH)).map(Timestamp::naive),
    read: |timestamp| {
        after_epoch(timestamp, true, "jiff::civil::DateTime", |span| EPOCH.checked_add(span))
    },
    placeholder: EPOCH,
}

written_as! {
    civil::Date => Date,
    write: |date| Ok(Date(date.duration_since(EPOCH.date()).as_secs() / SECONDS_PER_DAY)),
    read: |date| (date.0.checked_mul(SECONDS_PER_DAY))
        .and_then(|seconds| EPOCH.date().checked_add(SignedDuration::from_secs(seconds)).ok())
        .ok_or_else(|| out_of_range("jiff::civil::Date")),
    placeholder: EPOCH.date(),
}

written_as! {
    civil::Time => Time,
    write: |time| Time::from_nanos(time.duration_since(Self::MIN).as_nanos() as u64)
        .ok_or_else(|| out_of_range("the wire")),
    read: |time| Ok(Self::MIN.wrapping_add(SignedDuration::from_nanos(time.as_nanos() as i64))),
    placeholder: Self::MIN,
}

fn from_zoned(time: &jiff::ZonedDateTime) -> Result<Zoned> {
    let zone = time.time_zone();
    let key = zone.iana_name().or(zone.to_fixed_offset().is_ok().then_some(""));
    let key = key.filter(|_| !zone.is_unknown()).ok_or_else(|| {
        error!(Unsupported, "the time zone has neither an IANA name nor a fixed offset")
    })?;
    Zoned::of(to_wire(time.timestamp().as_duration())?, time.offset().seconds(), key)
}

fn to_zoned(zoned: Zoned) -> Result<jiff::ZonedDateTime> {
    const TARGET: &str = "jiff::ZonedDateTime";
    let (instant, offset, key) = zoned.into_parts(TARGET)?;
    let zone = match key.as_str() {
        "" => Offset::from_seconds(offset).map_err(|_| out_of_range(TARGET))?.to_time_zone(),
        key => TimeZone::get(key)
            .map_err(|_| error!(Inexact, "jiff's database has no time zone {}", text_label(key)))?,
    };
    let instant = jiff::Timestamp::from_duration(from_wire(instant));
    let time = instant.map_err(|_| out_of_range(TARGET))?.to_zoned_datetime(zone);
    if time.offset().seconds() != offset {
        return Err(error!(
            Inexact,
            "{time} was written with the offset {offset} s; give both ends the same tzdata"
        ));
    }
    Ok(time)
}

written_as! {
    jiff::ZonedDateTime => Zoned,
    write: |time| from_zoned(time),
    read: |zoned| to_zoned(zoned),
    placeholder: Self::default(),
    outline: one_of!(Timestamp, ZonedTime),
}
