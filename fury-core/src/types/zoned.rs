//! Times with a zone or an offset, for the features of the time crates.

use fury_derive::{Decode, Encode};

use super::any::Either;
use super::time::{out_of_range, since_epoch};
use crate::error::Result;
use crate::schema::{Duration, Timestamp};

#[derive(Encode, Decode)]
#[fury(crate = crate, __standard = "fury.ZonedDateTime")]
pub struct ZonedTime {
    local: Timestamp,
    offset: i32,
    zone: String,
}

/// A time in plain UTC is a TIMESTAMP, which is also what Python makes of an aware `datetime`.
pub type Zoned = Either<Timestamp, ZonedTime>;

fn shifted(span: Duration, seconds: i64) -> Result<Duration> {
    let seconds = span.seconds().checked_add(seconds);
    (seconds.and_then(|seconds| Duration::new(seconds, span.subsec_nanos())))
        .ok_or_else(|| out_of_range("the wire"))
}

impl Zoned {
    /// `offset` is in seconds east of UTC. `zone` is an IANA key, or empty if the offset is fixed.
    pub fn of(instant: Duration, offset: i32, zone: &str) -> Result<Self> {
        if offset == 0 && zone.is_empty() {
            return Ok(Self::Left(Timestamp::utc(instant)));
        }
        let local = Timestamp::naive(shifted(instant, offset.into())?);
        Ok(Self::Right(ZonedTime { local, offset, zone: zone.into() }))
    }

    /// The arguments of [`of`](Self::of). Errors say that they are for a `target`.
    pub fn into_parts(self, target: &str) -> Result<(Duration, i32, String)> {
        match self {
            Self::Left(instant) => Ok((since_epoch(instant, false, target)?, 0, String::new())),
            Self::Right(ZonedTime { local, offset, zone }) => {
                let local = since_epoch(local, true, "a local time")?;
                Ok((shifted(local, -i64::from(offset))?, offset, zone))
            }
        }
    }
}
