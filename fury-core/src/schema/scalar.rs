//! The scalars that Rust has no standard type for, with the whole range that the wire gives them.

use std::fmt;

use super::BigInt;

const NANOS_PER_SECOND: u32 = 1_000_000_000;

/// A signed span of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duration {
    seconds: i64,
    nanos: u32,
}

impl Duration {
    /// `seconds` plus `nanos`, which must be below one second.
    pub fn new(seconds: i64, nanos: u32) -> Option<Self> {
        (nanos < NANOS_PER_SECOND).then_some(Self { seconds, nanos })
    }

    /// The span of so many nanoseconds, if its seconds fit an `i64`.
    pub fn from_nanos(nanos: i128) -> Option<Self> {
        let second = i128::from(NANOS_PER_SECOND);
        Self::new(nanos.div_euclid(second).try_into().ok()?, nanos.rem_euclid(second) as u32)
    }

    /// The whole seconds, rounded down.
    pub fn seconds(self) -> i64 {
        self.seconds
    }

    /// The nanoseconds to add to [`seconds`](Self::seconds).
    pub fn subsec_nanos(self) -> u32 {
        self.nanos
    }

    /// The whole span in nanoseconds.
    pub fn as_nanos(self) -> i128 {
        i128::from(self.seconds) * i128::from(NANOS_PER_SECOND) + i128::from(self.nanos)
    }
}

/// An instant, or the reading of a wall clock in no particular zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timestamp {
    since_epoch: Duration,
    naive: bool,
}

impl Timestamp {
    /// The instant that long after 1970-01-01 00:00 UTC.
    pub fn utc(since_epoch: Duration) -> Self {
        Self { since_epoch, naive: false }
    }

    /// The wall-clock time that long after 1970-01-01 00:00.
    pub fn naive(since_epoch: Duration) -> Self {
        Self { since_epoch, naive: true }
    }

    /// The time since 1970-01-01 00:00.
    pub fn since_epoch(self) -> Duration {
        self.since_epoch
    }

    /// Whether this is a wall-clock time with no zone.
    pub fn is_naive(self) -> bool {
        self.naive
    }
}

/// A calendar day, as days since 1970-01-01.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Date(pub i64);

/// A time of day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Time(u64);

impl Time {
    /// The time so many nanoseconds after midnight, which must be less than a day.
    pub fn from_nanos(nanos: u64) -> Option<Self> {
        (nanos < 86_400 * u64::from(NANOS_PER_SECOND)).then_some(Self(nanos))
    }

    /// Nanoseconds since midnight.
    pub fn as_nanos(self) -> u64 {
        self.0
    }
}

/// The number `unscaled` × 10^-`scale`. `1.0` and `1.00` are different decimals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// The digits.
    pub unscaled: BigInt,
    /// How many of them stand behind the point.
    pub scale: i32,
}

impl Decimal {
    /// The number `unscaled` × 10^-`scale`.
    pub fn new(unscaled: impl Into<BigInt>, scale: i32) -> Self {
        Self { unscaled: unscaled.into(), scale }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}E{}", self.unscaled, -i64::from(self.scale))
    }
}

/// A UUID, in the byte order of RFC 9562.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Uuid(pub [u8; 16]);
