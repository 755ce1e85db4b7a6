use fury_core::value::{Date, Time, Timestamp};
use time::{Month, UtcDateTime, UtcOffset};

use crate::support::*;

#[test]
fn each_type_is_its_scalar() {
    let date = time::Date::from_calendar_date(1969, Month::December, 31).unwrap();
    let clock = time::Time::from_hms_nano(23, 59, 59, 5).unwrap();
    assert_written_as(date, Date(-1));
    assert_written_as(clock, Time::from_nanos(86_399_000_000_005).unwrap());
    assert_written_as(date.with_time(clock), Timestamp::naive(span(-1, 5)));
    assert_written_as(UtcDateTime::new(date, clock), Timestamp::utc(span(-1, 5)));
    assert_written_as(date.with_time(clock).assume_utc(), Timestamp::utc(span(-1, 5)));
    assert_written_as(time::Duration::nanoseconds(-1), span(-1, 999_999_999));
    assert_written_as(time::Duration::MAX, span(i64::MAX, 999_999_999));
}

#[test]
fn an_offset_is_kept_to_the_ends_of_the_range() {
    for local in [time::PrimitiveDateTime::MIN, time::PrimitiveDateTime::MAX] {
        for seconds in [-34_201, 3600] {
            let time = local.assume_offset(UtcOffset::from_whole_seconds(seconds).unwrap());
            let back: time::OffsetDateTime = convert(time).unwrap();
            assert_eq!(
                (back.date(), back.time(), back.offset()),
                (time.date(), time.time(), time.offset())
            );
        }
    }
}

#[test]
fn what_is_out_of_range_does_not_fit() {
    assert_does_not_fit::<time::Date>(Date(i64::from(i32::MAX)));
    assert_does_not_fit::<time::OffsetDateTime>(Timestamp::utc(span(i64::MAX, 0)));
    assert_does_not_fit::<time::OffsetDateTime>(Timestamp::naive(span(0, 0)));
    assert_refused(time::Duration::MIN, fury_core::ErrorKind::Inexact);
}
