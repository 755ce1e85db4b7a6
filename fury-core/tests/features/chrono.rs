use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use fury_core::ErrorKind;
use fury_core::value::{Date, Timestamp};

use crate::support::*;

fn date(year: i32, month: u32, day: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(year, month, day).unwrap()
}

#[test]
fn each_type_has_its_wire_form() {
    let eve = date(1969, 12, 31);
    let instant = eve.and_hms_milli_opt(23, 59, 59, 250).unwrap().and_utc();
    let noon = date(2024, 3, 30).and_hms_opt(12, 0, 0).unwrap();
    assert_wire(instant, "06ff12ffffffffffffffff80b2e60e");
    assert_wire(noon, "06ff12c0fe07660000000000000080");
    assert_wire(eve, "06ff3501");
    assert_wire(
        NaiveTime::from_hms_micro_opt(23, 59, 59, 999_999).unwrap(),
        "06ff3698f8bb8ac9d213",
    );
    assert_wire(TimeDelta::milliseconds(-500), "06ff11010065cd1d");
}

#[test]
fn the_ends_of_each_range_come_back() {
    let ends = (
        [DateTime::<Utc>::MIN_UTC, DateTime::<Utc>::MAX_UTC],
        [NaiveDateTime::MIN, NaiveDateTime::MAX],
        [NaiveDate::MIN, NaiveDate::MAX],
        [TimeDelta::MIN, TimeDelta::MAX],
    );
    assert_written_as(ends, ends);
}

#[test]
fn what_lies_beyond_does_not_fit() {
    for far in [i64::MIN, -1 << 60, 1 << 60, i64::MAX] {
        assert_does_not_fit::<DateTime<Utc>>(Timestamp::utc(span(far, 1)));
        assert_does_not_fit::<NaiveDateTime>(Timestamp::naive(span(far, 1)));
        assert_does_not_fit::<NaiveDate>(Date(far));
        assert_does_not_fit::<TimeDelta>(span(far, 1));
    }
    assert_does_not_fit::<NaiveDate>(Date(i32::MAX.into()));
}

#[test]
fn wall_clock_times_and_instants_do_not_mix() {
    assert_does_not_fit::<DateTime<Utc>>(NaiveDateTime::default());
    assert_does_not_fit::<NaiveDateTime>(DateTime::<Utc>::default());
}

#[test]
fn a_leap_second_is_refused_in_any_minute() {
    for hour in [5, 23] {
        let leap = date(2016, 12, 31).and_hms_milli_opt(hour, 59, 59, 1000).unwrap();
        assert_refused(leap, ErrorKind::Inexact);
        assert_refused(leap.and_utc(), ErrorKind::Inexact);
        assert_refused(leap.time(), ErrorKind::Inexact);
    }
}

#[test]
fn a_fixed_offset_is_kept() {
    for text in ["2024-02-29T12:00:00.000000001-09:30", "1969-12-31T23:59:59+00:00"] {
        let time: chrono::DateTime<chrono::FixedOffset> = text.parse().unwrap();
        let back: chrono::DateTime<chrono::FixedOffset> = convert(time).unwrap();
        assert_eq!((back, back.offset()), (time, time.offset()));
    }
}
