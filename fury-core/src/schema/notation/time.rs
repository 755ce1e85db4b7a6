//! Dates and times as in RFC 3339, over the whole range that the wire gives them. A year outside
//! 0000 to 9999 has a sign, as in ISO 8601.

use std::fmt::{self, Display};

use crate::error::display_with;
use crate::schema::{Date, Duration, Time, Timestamp};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
/// The calendar repeats after 400 years.
const DAYS_IN_400_YEARS: i128 = 146_097;
/// More than any year or count of seconds has, and few enough that nothing overflows.
const MAX_DIGITS: usize = 20;

fn is_leap(year: i128) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

fn month_lengths(year: i128) -> [i128; 12] {
    [31, 28 + i128::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// The days from 1970-01-01 to the first of January.
fn start_of(year: i128) -> i128 {
    let leap_days = |year: i128| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * (year - 1970) + leap_days(year - 1) - leap_days(1969)
}

fn write_day(f: &mut fmt::Formatter<'_>, days: i128) -> fmt::Result {
    // The estimate is off by a year at most.
    let mut year = 1971 + (days * 400).div_euclid(DAYS_IN_400_YEARS);
    while start_of(year) > days {
        year -= 1;
    }
    let (mut month, mut day) = (0, days - start_of(year));
    while day >= month_lengths(year)[month] {
        day -= month_lengths(year)[month];
        month += 1;
    }
    match year {
        0..=9999 => write!(f, "{year:04}")?,
        _ => write!(f, "{year:+05}")?,
    }
    write!(f, "-{:02}-{:02}", month + 1, day + 1)
}

fn write_clock(f: &mut fmt::Formatter<'_>, nanos: i128) -> fmt::Result {
    let seconds = nanos / SECOND;
    write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    write_fraction(f, nanos % SECOND)
}

fn write_fraction(f: &mut fmt::Formatter<'_>, nanos: i128) -> fmt::Result {
    f.write_str(format!(".{nanos:09}").trim_end_matches('0').trim_end_matches('.'))
}

pub fn date(Date(days): Date) -> impl Display {
    display_with(move |f| write_day(f, days.into()))
}

pub fn time(time: Time) -> impl Display {
    display_with(move |f| write_clock(f, time.as_nanos().into()))
}

/// An instant ends in `Z`, and a wall-clock time does not.
pub fn timestamp(moment: Timestamp) -> impl Display {
    display_with(move |f| {
        let nanos = moment.since_epoch().as_nanos();
        write_day(f, nanos.div_euclid(DAY))?;
        f.write_str("T")?;
        write_clock(f, nanos.rem_euclid(DAY))?;
        f.write_str(if moment.is_naive() { "" } else { "Z" })
    })
}

/// In seconds, such as `-1.5s`.
pub fn duration(span: Duration) -> impl Display {
    display_with(move |f| {
        let (sign, nanos) = (if span.seconds() < 0 { "-" } else { "" }, span.as_nanos().abs());
        write!(f, "{sign}{}", nanos / SECOND)?;
        write_fraction(f, nanos % SECOND)?;
        f.write_str("s")
    })
}

fn parse_digits(text: &str) -> Option<i128> {
    let is_digits = text.len() <= MAX_DIGITS && text.bytes().all(|digit| digit.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}

/// Two digits that are below `end`.
fn parse_pair(text: &str, end: i128) -> Option<i128> {
    parse_digits(text).filter(|number| text.len() == 2 && *number < end)
}

fn split_sign(text: &str) -> (i128, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// What stands before the point, and the nanoseconds behind it.
fn split_fraction(text: &str) -> Option<(&str, i128)> {
    let Some((whole, digits)) = text.split_once('.') else { return Some((text, 0)) };
    let missing = 9usize.checked_sub(digits.len())?;
    Some((whole, parse_digits(digits)? * 10i128.pow(missing as u32)))
}

fn parse_day(text: &str) -> Option<i128> {
    let (sign, text) = split_sign(text);
    let [year, month, day] = text.split('-').collect::<Vec<_>>()[..] else { return None };
    let year = sign * parse_digits(year).filter(|_| year.len() >= 4)?;
    let (month, lengths) = (usize::try_from(parse_pair(month, 13)? - 1).ok()?, month_lengths(year));
    let day = parse_pair(day, lengths[month] + 1).filter(|day| *day != 0)?;
    Some(start_of(year) + lengths[..month].iter().sum::<i128>() + day - 1)
}

fn parse_clock(text: &str) -> Option<i128> {
    let (text, nanos) = split_fraction(text)?;
    let (hours_and_minutes, seconds) = text.rsplit_once(':')?;
    Some(parse_minutes(hours_and_minutes)? + parse_pair(seconds, 60)? * SECOND + nanos)
}

/// `HH:MM` in nanoseconds.
fn parse_minutes(text: &str) -> Option<i128> {
    let (hours, minutes) = text.split_once(':')?;
    Some((parse_pair(hours, 24)? * 60 + parse_pair(minutes, 60)?) * 60 * SECOND)
}

pub fn parse_date(text: &str) -> Option<Date> {
    parse_day(text)?.try_into().ok().map(Date)
}

pub fn parse_time(text: &str) -> Option<Time> {
    Time::from_nanos(parse_clock(text)?.try_into().ok()?)
}

/// Also takes an offset such as `+09:00`, and a space for the `T`.
pub fn parse_timestamp(text: &str) -> Option<Timestamp> {
    let (day, rest) = text.split_once(['T', 't', ' '])?;
    let (clock, zone) = rest.split_at(rest.find(['Z', 'z', '+', '-']).unwrap_or(rest.len()));
    let offset = match split_sign(zone) {
        _ if matches!(zone, "" | "Z" | "z") => 0,
        (sign, offset) => sign * parse_minutes(offset)?,
    };
    let span = Duration::from_nanos(parse_day(day)? * DAY + parse_clock(clock)? - offset)?;
    Some(if zone.is_empty() { Timestamp::naive(span) } else { Timestamp::utc(span) })
}

pub fn parse_duration(text: &str) -> Option<Duration> {
    let (sign, text) = split_sign(text.strip_suffix('s')?);
    let (seconds, nanos) = split_fraction(text)?;
    Duration::from_nanos(sign * (parse_digits(seconds)? * SECOND + nanos))
}
