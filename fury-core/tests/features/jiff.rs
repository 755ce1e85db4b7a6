use fury_core::{ErrorKind, value};
use jiff::{SignedDuration, Timestamp, civil};

use crate::support::*;

#[test]
fn each_type_has_its_wire_form() {
    assert_wire(Timestamp::from_millisecond(-750).unwrap(), "06ff12ffffffffffffffff80b2e60e");
    assert_wire(civil::datetime(2024, 3, 30, 12, 0, 0, 0), "06ff12c0fe07660000000000000080");
    assert_wire(civil::date(1969, 12, 31), "06ff3501");
    assert_wire(civil::time(23, 59, 59, 999_999_000), "06ff3698f8bb8ac9d213");
    assert_wire(SignedDuration::from_millis(-500), "06ff11010065cd1d");
}

#[test]
fn the_ends_of_each_range_come_back() {
    let ends = (
        [Timestamp::MIN, Timestamp::MAX],
        [civil::DateTime::MIN, civil::DateTime::MAX],
        [civil::Date::MIN, civil::Date::MAX],
        [civil::Time::MIN, civil::Time::MAX],
        [SignedDuration::from_secs(i64::MIN), SignedDuration::MAX],
    );
    assert_written_as(ends, ends);
}

#[test]
fn what_lies_beyond_does_not_fit() {
    for far in [i64::MIN, -1 << 40, 1 << 40, i64::MAX] {
        assert_does_not_fit::<Timestamp>(value::Timestamp::utc(span(far, 1)));
        assert_does_not_fit::<civil::DateTime>(value::Timestamp::naive(span(far, 1)));
        assert_does_not_fit::<civil::Date>(value::Date(far));
    }
    let just_before = value::Duration::from_nanos(Timestamp::MIN.as_nanosecond() - 1).unwrap();
    assert_does_not_fit::<Timestamp>(value::Timestamp::utc(just_before));
    assert_refused(SignedDuration::MIN, ErrorKind::Inexact);
}

#[test]
fn wall_clock_times_and_instants_do_not_mix() {
    assert_does_not_fit::<Timestamp>(civil::DateTime::default());
    assert_does_not_fit::<civil::DateTime>(Timestamp::UNIX_EPOCH);
}
