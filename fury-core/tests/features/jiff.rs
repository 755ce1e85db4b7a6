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

#[test]
fn a_zoned_time_keeps_its_zone_and_which_of_two_equal_hours_it_is() {
    let vector = "1622000000ff40a038324575726f70652f5061726973a8a51d67000000000000008000011124a9f221b11b800323729691c6bb973483e8c1327668610008050438a59126080c0365cd20081204adc202c0";
    let parse = |text: &str| text.parse::<jiff::ZonedDateTime>().unwrap();
    assert_wire(parse("2024-10-27T02:30+01:00[Europe/Paris]"), vector);
    for text in ["2024-10-27T02:30:00+02:00[Europe/Paris]", "1900-01-01T00:00:00-09:30[-09:30]"] {
        assert_eq!(convert::<jiff::ZonedDateTime>(parse(text)).unwrap().to_string(), text);
    }

    let rule = jiff::tz::TimeZone::posix("EST5EDT,M3.2.0,M11.1.0").unwrap();
    assert_refused(
        jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(rule),
        fury_core::ErrorKind::Unsupported,
    );
}

#[test]
fn a_zone_that_is_not_known_or_has_another_offset_does_not_fit() {
    #[derive(fury_core::Encode)]
    struct Fields {
        local: fury_core::value::Timestamp,
        offset: i32,
        zone: &'static str,
    }

    let local = fury_core::value::Timestamp::naive(span(0, 0));
    for (offset, zone) in [(0, "Mars/Olympus"), (0, "Europe/Paris"), (i32::MAX, "")] {
        assert_does_not_fit::<jiff::ZonedDateTime>(Fields { local, offset, zone });
    }
}
