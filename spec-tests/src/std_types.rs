//! The types of std and other crates, with the values that `python/test_std_types.py` has too.

use std::collections::BTreeMap;
use std::ffi::{CString, OsString};
use std::net::{IpAddr, SocketAddr, SocketAddrV6};
use std::num::Wrapping;
use std::ops::{Bound, Range, RangeFrom, RangeInclusive, RangeTo};
use std::path::PathBuf;

use fury_core::{Decode, Encode, FuryBuilder};
use num_complex::Complex64;

use crate::{Exchange, Outcome};

#[derive(Encode, Decode)]
struct Standard {
    path: PathBuf,
    odd_paths: Vec<PathBuf>,
    no_path: Option<PathBuf>,
    name: OsString,
    c_text: CString,
    hosts: BTreeMap<String, IpAddr>,
    sockets: Vec<SocketAddr>,
    ranges: Vec<Range<u64>>,
    span: Range<f64>,
    onward: RangeFrom<i32>,
    until: RangeTo<String>,
    closed: RangeInclusive<i64>,
    bounds: Vec<Bound<i64>>,
    outcomes: Vec<Result<i64, String>>,
    counter: Wrapping<u8>,
    number: Complex64,
    link: url::Url,
    json: serde_json::Value,
}

#[derive(Encode, Decode)]
struct Times {
    zoned: Vec<jiff::ZonedDateTime>,
    offset: time::OffsetDateTime,
    utc: time::OffsetDateTime,
}

#[cfg(unix)]
fn not_unicode() -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(b"caf\xe9".into())
}

#[cfg(windows)]
fn not_unicode() -> OsString {
    std::os::windows::ffi::OsStringExt::from_wide(&[0x63, 0x61, 0x66, 0xdce9])
}

pub fn register(builder: FuryBuilder) -> FuryBuilder {
    builder.register::<Standard>(1).register::<Bound<i64>>(2).register::<Result<i64, String>>(3)
}

#[allow(clippy::reversed_empty_ranges, reason = "such a range is a value too")]
pub fn run(exchange: &Exchange<'_>) -> Outcome {
    let scoped = SocketAddrV6::new("fe80::1".parse()?, 443, 7, 3);
    let standard = Standard {
        path: "/etc/hosts".into(),
        odd_paths: vec![not_unicode().into(), "größe".into()],
        no_path: None,
        name: not_unicode(),
        c_text: c"a\xff".into(),
        hosts: [("a".into(), "10.0.0.1".parse()?), ("b".into(), "2001:db8::1".parse()?)].into(),
        sockets: vec!["127.0.0.1:80".parse()?, scoped.into()],
        ranges: vec![0..3, 5..2, u64::MAX..u64::MAX],
        span: 0.5..1.5,
        onward: -1..,
        until: .."z".into(),
        closed: 1..=5,
        bounds: vec![Bound::Unbounded, Bound::Included(1), Bound::Excluded(2)],
        outcomes: vec![Ok(1), Err("no".into())],
        counter: Wrapping(255),
        number: Complex64::new(1.5, -2.0),
        link: "https://example.org/a?b".parse()?,
        json: serde_json::json!({"a": [1, 0.5, null, true], "b": {}}),
    };
    exchange.case("standard", standard)?;

    let utc = time::OffsetDateTime::from_unix_timestamp(1_700_000_000)?;
    let times = Times {
        zoned: vec![
            "2024-10-27T02:30+02:00[Europe/Paris]".parse()?,
            "2024-10-27T02:30+01:00[Europe/Paris]".parse()?,
        ],
        offset: utc.to_offset(time::UtcOffset::from_hms(-9, -30, 0)?),
        utc,
    };
    // The Fory format has no time without a zone, which the local time would be.
    if exchange.mode.0.starts_with("fory") { Ok(()) } else { exchange.case("times", times) }
}
