//! Time types, big numbers and buffers (sections 4 and 8).

use super::FuryFormat;
use super::envelope::ReadState;
use crate::error::{Result, error};
use crate::format::{Buffers, Scalars};
use crate::schema::{BigInt, Date, Decimal, Duration, Time, Timestamp, Uuid};
use crate::wire::{Reader, Writer, unzigzag, zigzag};

const MAX_MAGNITUDE_BYTES: u64 = 10_000;
const MAX_SCALE: u32 = 10_000;
/// In a timestamp's nanoseconds.
const WALL_CLOCK: u32 = 1 << 31;
pub(super) const IN_BAND: u32 = 0;

impl Scalars for FuryFormat {
    fn write_bigint(out: &mut Writer<'_>, value: &BigInt) -> Result<()> {
        let small = value.to_i128().and_then(|value| i64::try_from(value).ok()).map(zigzag);
        if let Some(small @ ..0x8000_0000_0000_0000) = small {
            out.uvar64(small << 1);
            return Ok(());
        }
        let len = value.magnitude().len() as u64;
        if len > MAX_MAGNITUDE_BYTES {
            return Err(error!(
                Unsupported,
                "an integer takes at most {MAX_MAGNITUDE_BYTES} bytes"
            ));
        }
        out.uvar64(len << 2 | u64::from(value.is_negative()) << 1 | 1);
        out.bytes(value.magnitude());
        Ok(())
    }

    fn read_bigint(input: &mut Reader<'_>) -> Result<BigInt> {
        let (start, header) = (input.position(), input.uvar64()?);
        if header & 1 == 0 {
            return Ok(i128::from(unzigzag(header >> 1)).into());
        }
        let len = header >> 2;
        if len > MAX_MAGNITUDE_BYTES {
            return Err(error!(Malformed, "a BIGINT of {len} bytes is too long").at(start));
        }
        match input.bytes(len)? {
            [] | [.., 0] => Err(error!(Malformed, "a BIGINT is empty or ends in zero").at(start)),
            magnitude => Ok(BigInt::from_magnitude(header & 2 != 0, magnitude)),
        }
    }

    fn write_decimal(out: &mut Writer<'_>, value: &Decimal) -> Result<()> {
        if value.scale.unsigned_abs() > MAX_SCALE {
            let scale = value.scale;
            return Err(error!(Unsupported, "the decimal scale {scale} is beyond ±{MAX_SCALE}"));
        }
        out.var32(value.scale);
        Self::write_bigint(out, &value.unscaled)
    }

    fn read_decimal(input: &mut Reader<'_>) -> Result<Decimal> {
        let (start, scale) = (input.position(), input.var32()?);
        if scale.unsigned_abs() > MAX_SCALE {
            return Err(
                error!(Malformed, "the decimal scale {scale} is beyond ±{MAX_SCALE}").at(start)
            );
        }
        Ok(Decimal { scale, unscaled: Self::read_bigint(input)? })
    }

    #[inline]
    fn write_duration(out: &mut Writer<'_>, value: &Duration) -> Result<()> {
        out.var64(value.seconds());
        out.array(value.subsec_nanos().to_le_bytes());
        Ok(())
    }

    #[inline]
    fn read_duration(input: &mut Reader<'_>) -> Result<Duration> {
        let (seconds, nanos) = (input.var64()?, u32::from_le_bytes(input.array()?));
        checked_span(seconds, nanos, input)
    }

    #[inline]
    fn write_timestamp(out: &mut Writer<'_>, value: &Timestamp) -> Result<()> {
        let zone = if value.is_naive() { WALL_CLOCK } else { 0 };
        out.array(value.since_epoch().seconds().to_le_bytes());
        out.array((value.since_epoch().subsec_nanos() | zone).to_le_bytes());
        Ok(())
    }

    #[inline]
    fn read_timestamp(input: &mut Reader<'_>) -> Result<Timestamp> {
        let seconds = i64::from_le_bytes(input.array()?);
        let nanos = u32::from_le_bytes(input.array()?);
        let span = checked_span(seconds, nanos & !WALL_CLOCK, input)?;
        Ok(if nanos & WALL_CLOCK == 0 { Timestamp::utc(span) } else { Timestamp::naive(span) })
    }

    #[inline]
    fn write_date(out: &mut Writer<'_>, value: &Date) -> Result<()> {
        out.var64(value.0);
        Ok(())
    }

    #[inline]
    fn read_date(input: &mut Reader<'_>) -> Result<Date> {
        input.var64().map(Date)
    }

    #[inline]
    fn write_time(out: &mut Writer<'_>, value: &Time) -> Result<()> {
        out.uvar64(value.as_nanos());
        Ok(())
    }

    #[inline]
    fn read_time(input: &mut Reader<'_>) -> Result<Time> {
        let start = input.position();
        Time::from_nanos(input.uvar64()?)
            .ok_or_else(|| error!(Malformed, "a TIME is 24 hours or more").at(start))
    }

    #[inline]
    fn write_uuid(out: &mut Writer<'_>, value: &Uuid) -> Result<()> {
        out.array(value.0);
        Ok(())
    }

    #[inline]
    fn read_uuid(input: &mut Reader<'_>) -> Result<Uuid> {
        input.array().map(Uuid)
    }

    #[inline]
    fn begin_buffer(out: &mut Writer<'_>, len: usize) -> Result<()> {
        out.uvar64(len as u64);
        Ok(())
    }

    #[inline]
    fn read_buffer<'de>(
        input: &mut Reader<'de>,
        state: &ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<&'de [u8]> {
        let start = input.position();
        match if state.out_of_band { input.uvar32()? } else { IN_BAND } {
            IN_BAND => Self::read_ext(input),
            slot => Buffers::numbered(outside, slot as usize).map_err(|error| error.at(start)),
        }
    }

    fn write_ext(out: &mut Writer<'_>, bytes: &[u8]) -> Result<()> {
        out.uvar64(bytes.len() as u64);
        out.bytes(bytes);
        Ok(())
    }

    #[inline]
    fn read_ext<'de>(input: &mut Reader<'de>) -> Result<&'de [u8]> {
        let len = input.uvar64()?;
        input.bytes(len)
    }
}

/// `input` stands just behind the nanoseconds.
#[inline]
fn checked_span(seconds: i64, nanos: u32, input: &Reader<'_>) -> Result<Duration> {
    Duration::new(seconds, nanos).ok_or_else(|| {
        error!(Malformed, "{nanos} nanoseconds are out of range").at(input.position() - 4)
    })
}
