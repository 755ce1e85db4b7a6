//! Between Python's dates and times and the wire's counts from 1970.

use chrono::{Datelike, NaiveDate};
use pyo3::types::{PyDateAccess, PyTimeAccess};

pub const SECONDS_PER_DAY: i64 = 86_400;
/// Python's `toordinal` of 1970-01-01.
const EPOCH_ORDINAL: i64 = 719_163;

#[inline]
pub fn days_since_epoch(date: &impl PyDateAccess) -> i64 {
    let first = NaiveDate::from_ymd_opt(date.get_year(), date.get_month().into(), 1);
    // A forged pickle can give a date a day that its month lacks. Python counts on from the first.
    i64::from(first.unwrap_or_default().num_days_from_ce()) + i64::from(date.get_day())
        - 1
        - EPOCH_ORDINAL
}

/// The year, month and day, if Python has that date.
#[inline]
pub fn date_of(days_since_epoch: i64) -> Option<(i32, u8, u8)> {
    let ordinal = days_since_epoch.checked_add(EPOCH_ORDINAL)?.try_into().ok()?;
    let date = NaiveDate::from_num_days_from_ce_opt(ordinal)?;
    (1..=9999).contains(&date.year()).then(|| (date.year(), date.month() as u8, date.day() as u8))
}

#[inline]
pub fn seconds_since_midnight(time: &impl PyTimeAccess) -> u32 {
    (u32::from(time.get_hour()) * 60 + u32::from(time.get_minute())) * 60
        + u32::from(time.get_second())
}

/// The hour, minute and second.
#[inline]
pub fn clock_of(seconds_since_midnight: u32) -> [u8; 3] {
    let seconds = seconds_since_midnight;
    [seconds / 3600, seconds / 60 % 60, seconds % 60].map(|part| part as u8)
}
