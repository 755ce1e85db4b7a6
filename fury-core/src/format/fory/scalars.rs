//! Time types, big numbers and buffers. Decimals and dates have the Fury format's bytes.

use super::envelope::ReadState;
use super::{ForyFormat, convert, delivery, no_such_type};
use crate::error::{Result, error};
use crate::format::{Buffers, Convertible, FuryFormat, Scalars, Tensors};
use crate::schema::{
    BigInt, Date, Decimal, Duration, Kind, Packed, Peer, SparseLayout, SparseTensor, Tensor, Time,
    Timestamp, Uuid,
};
use crate::wire::{Reader, Writer};

impl Scalars for ForyFormat {
    const CONVERTS_FIELDS: bool = true;
    const HAS_BARE_EXTS: bool = true;

    fn convert(value: Convertible<'_>, to: Kind) -> Option<Convertible<'static>> {
        convert::convert(value, to)
    }

    fn write_bigint(out: &mut Writer<'_>, value: &BigInt) -> Result<()> {
        Self::write_decimal(out, &Decimal { unscaled: value.clone(), scale: 0 })
    }

    /// For bare fields, where the reader's own type says BIGINT.
    fn read_bigint(input: &mut Reader<'_>) -> Result<BigInt> {
        let (start, decimal) = (input.position(), Self::read_decimal(input)?);
        let whole = convert::whole_number(&decimal);
        whole.ok_or_else(|| error!(Inexact, "the decimal is no integer").at(start))
    }

    fn write_decimal(out: &mut Writer<'_>, value: &Decimal) -> Result<()> {
        FuryFormat::write_decimal(out, value)
    }

    fn read_decimal(input: &mut Reader<'_>) -> Result<Decimal> {
        FuryFormat::read_decimal(input)
    }

    #[inline]
    fn write_duration(out: &mut Writer<'_>, value: &Duration) -> Result<()> {
        FuryFormat::write_duration(out, value)
    }

    /// Some writers give a negative span negative nanoseconds.
    #[inline]
    fn read_duration(input: &mut Reader<'_>) -> Result<Duration> {
        let (seconds, nanos) = (input.var64()?, i32::from_le_bytes(input.array()?));
        let total = i128::from(seconds) * 1_000_000_000 + i128::from(nanos);
        Duration::from_nanos(total).filter(|_| nanos.unsigned_abs() < 1_000_000_000).ok_or_else(
            || error!(Malformed, "{nanos} nanoseconds are out of range").at(input.position() - 4),
        )
    }

    #[inline]
    fn write_timestamp(out: &mut Writer<'_>, value: &Timestamp) -> Result<()> {
        if value.is_naive() {
            return Err(no_such_type(&"TIMESTAMP with no zone"));
        }
        FuryFormat::write_timestamp(out, value)
    }

    #[inline]
    fn read_timestamp(input: &mut Reader<'_>) -> Result<Timestamp> {
        let timestamp = FuryFormat::read_timestamp(input)?;
        if timestamp.is_naive() {
            return Err(
                error!(Malformed, "the nanoseconds are out of range").at(input.position() - 4)
            );
        }
        Ok(timestamp)
    }

    #[inline]
    fn write_date(out: &mut Writer<'_>, value: &Date) -> Result<()> {
        FuryFormat::write_date(out, value)
    }

    #[inline]
    fn read_date(input: &mut Reader<'_>) -> Result<Date> {
        FuryFormat::read_date(input)
    }

    fn write_time(_: &mut Writer<'_>, _: &Time) -> Result<()> {
        Err(no_such_type(&Kind::Time))
    }

    fn read_time(_: &mut Reader<'_>) -> Result<Time> {
        Err(no_such_type(&Kind::Time))
    }

    fn write_uuid(_: &mut Writer<'_>, _: &Uuid) -> Result<()> {
        Err(no_such_type(&Kind::Uuid))
    }

    fn read_uuid(_: &mut Reader<'_>) -> Result<Uuid> {
        Err(no_such_type(&Kind::Uuid))
    }

    #[inline]
    fn begin_buffer(out: &mut Writer<'_>, len: usize) -> Result<()> {
        let len = len
            .try_into()
            .map_err(|_| error!(Limit, "a buffer holds at most 4 GiB in the Fory format"))?;
        out.uvar32(len);
        Ok(())
    }

    #[inline]
    fn read_buffer<'de>(
        input: &mut Reader<'de>,
        state: &ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<&'de [u8]> {
        let start = input.position();
        if state.out_of_band && !delivery::read_is_in_band(input) {
            return Buffers::next_at(outside, start).map_err(|error| error.at(start));
        }
        Self::read_ext(input)
    }

    /// Java can garble a run of ASCII in UTF-8 that also has characters beyond Latin-1.
    #[inline(always)]
    fn write_str(out: &mut Writer<'_>, text: &str, peer: Option<Peer>) {
        if peer == Some(Peer::Java) && !text.is_ascii() {
            return write_as_utf16(out, text);
        }
        out.str(text);
    }

    /// Fory leaves an ext's bytes to its serializer. By default their length comes first.
    fn write_ext(out: &mut Writer<'_>, bytes: &[u8]) -> Result<()> {
        Self::begin_buffer(out, bytes.len()).map(|()| out.bytes(bytes))
    }

    #[inline]
    fn read_ext<'de>(input: &mut Reader<'de>) -> Result<&'de [u8]> {
        let len = input.uvar32()?;
        input.bytes(len.into())
    }
}

impl Tensors for ForyFormat {
    fn begin_tensor(_: &mut Writer<'_>, _: &[u64]) -> Result<()> {
        Err(no_such_type(&Kind::Tensor))
    }

    fn read_tensor<'de>(
        _: &mut Reader<'de>,
        _: &ReadState,
        _: Option<&mut Buffers<'de>>,
    ) -> Result<Tensor<Packed<'de>>> {
        Err(no_such_type(&Kind::Tensor))
    }

    fn begin_sparse(_: &mut Writer<'_>, _: SparseLayout, _: &[u64]) -> Result<()> {
        Err(no_such_type(&Kind::SparseTensor))
    }

    fn read_sparse<'de>(
        _: &mut Reader<'de>,
        _: &ReadState,
        _: Option<&mut Buffers<'de>>,
    ) -> Result<SparseTensor<Packed<'de>>> {
        Err(no_such_type(&Kind::SparseTensor))
    }
}

#[inline(never)]
fn write_as_utf16(out: &mut Writer<'_>, text: &str) {
    out.utf16(&Vec::from_iter(text.encode_utf16()));
}
