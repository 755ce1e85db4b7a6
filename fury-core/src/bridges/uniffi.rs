//! The buffers of UniFFI 0.33: fixed widths, big endian, and nothing between the fields.

use byteorder::{BigEndian, ByteOrder};

use super::bridge::{Bridge, Typed};
use super::layout::{self, Layout, Tagged, packed_item, to_bits, to_packed};
use crate::decode::unknown_case;
use crate::error::{Result, error};
use crate::schema::{Case, Definition, Duration, Form, Kind, Limits, Timestamp};
use crate::wire::Reader;
use crate::{DecodeOwned, Encode, Fury, Schema, Value};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Lowers a `T` to the bytes of a UniFFI `RustBuffer`, and lifts it from them.
///
/// Fields and cases go in declaration order. Make one and keep it: it serves any number of threads.
///
/// ```
/// use fury_core::bridges::Uniffi;
/// use fury_core::{Decode, Encode};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct Pet { name: String, age: Option<u16> }
///
/// let (pets, rex) = (Uniffi::new()?, Pet { name: "Rex".into(), age: Some(3) });
/// let buffer = pets.lower(&rex)?;
/// assert_eq!(buffer, b"\0\0\0\x03Rex\x01\0\x03");
/// assert_eq!(pets.lift(&buffer)?, rex);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Uniffi<T>(Typed<T>);

impl<T: Encode> Uniffi<T> {
    /// A bridge with the default limits.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if `T` can hold a type that UniFFI lacks.
    pub fn new() -> Result<Self> {
        Self::with_codec(&Fury::default())
    }

    /// The same, with the limits and the `deterministic` setting of `codec`.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_codec(codec: &Fury) -> Result<Self> {
        Typed::new::<Buffer>(codec).map(Self)
    }

    /// Writes `value`. What it shares is copied.
    ///
    /// # Errors
    ///
    /// Fails on a cycle, at a limit, and on a value that the format would change.
    pub fn lower(&self, value: &T) -> Result<Vec<u8>> {
        self.0.write(value)
    }
}

impl<T: DecodeOwned> Uniffi<T> {
    /// Reads the one value that `buffer` holds.
    ///
    /// # Errors
    ///
    /// Fails unless the bytes are one whole `T` within the limits.
    pub fn lift(&self, buffer: &[u8]) -> Result<T> {
        self.0.read(buffer)
    }
}

impl Bridge {
    /// Fails if the root of `schema` can hold a type that UniFFI lacks.
    pub fn uniffi(schema: &Schema, limits: Limits) -> Result<Self> {
        Self::new::<Buffer>(schema, limits)
    }
}

struct Buffer;

impl Layout for Buffer {
    const NAME: &str = "UniFFI";
    const BARE_ROOT_STRING: bool = true;

    fn has(form: Form) -> bool {
        let Form::Wire(kind) = form else { return false };
        layout::is_common_primitive(kind)
            || kind.is_list()
            || matches!(kind, Kind::String | Kind::Map | Kind::Timestamp | Kind::Duration)
    }

    fn check_case(_: &Case) -> Result<()> {
        Ok(())
    }

    fn write_leaf(out: &mut Vec<u8>, form: Form, value: &Value) -> Result<()> {
        if let (Form::Wire(kind), Some(bits)) = (form, to_bits(value)) {
            out.extend(&bits.to_be_bytes()[8 - kind.width()..]);
            return Ok(());
        }
        let (item, bytes) = match (value, to_packed(value)) {
            (Value::Timestamp(time), _) => return write_timestamp(out, *time),
            (Value::Duration(span), _) => return write_duration(out, *span),
            (_, Some(packed)) => packed,
            (text, None) => (Kind::UInt8, layout::to_utf8(text)?.as_bytes()),
        };
        Self::write_len(out, bytes.len() / item.width())?;
        let start = out.len();
        out.extend(bytes);
        swap_byte_order(&mut out[start..], item);
        Ok(())
    }

    fn read_leaf(input: &mut Reader<'_>, form: Form) -> Result<Value> {
        let Form::Wire(kind) = form else { return Err(layout::unexpected(form)) };
        match (kind, packed_item(kind)) {
            (Kind::Timestamp, _) => read_timestamp(input).map(Value::from),
            (Kind::Duration, _) => read_duration(input).map(Value::from),
            (Kind::String, _) => layout::from_utf8(read_items(input, Kind::UInt8)?),
            (_, Some(item)) => {
                let mut bytes = read_items(input, item)?.to_vec();
                swap_byte_order(&mut bytes, item);
                layout::from_packed(kind, bytes)
            }
            (_, None) => {
                let bytes = input.bytes(kind.width() as u64)?;
                layout::from_bits(kind, BigEndian::read_uint(bytes, bytes.len()))
            }
        }
    }

    fn write_len(out: &mut Vec<u8>, len: usize) -> Result<()> {
        let too_long = |_| error!(Unsupported, "UniFFI cannot count {len} items in an i32");
        i32::try_from(len).map(|len| out.extend(len.to_be_bytes())).map_err(too_long)
    }

    fn read_len(input: &mut Reader<'_>) -> Result<usize> {
        let len = i32::from_be_bytes(input.array()?);
        len.try_into().map_err(|_| error!(Malformed, "a length is negative: {len}"))
    }

    fn write_field_count(_: &mut Vec<u8>, _: usize) -> Result<()> {
        Ok(())
    }

    fn read_field_count(_: &mut Reader<'_>, declared: usize) -> Result<usize> {
        Ok(declared)
    }

    /// The data has the declared fields and no others.
    fn skip(_: &mut Reader<'_>, _: usize) -> Result<()> {
        Ok(())
    }

    fn write_option(out: &mut Vec<u8>, is_some: bool) {
        out.push(is_some.into());
    }

    fn read_option(input: &mut Reader<'_>) -> Result<Tagged<bool>> {
        match input.byte()? {
            flag @ (0 | 1) => Ok(Tagged { case: flag == 1, has_fields: true }),
            other => Err(error!(Malformed, "an option starts with 0 or 1, not {other}")),
        }
    }

    fn write_case(out: &mut Vec<u8>, ty: &Definition, case: &Case) {
        let earlier = ty.cases.iter().take_while(|other| other.number != case.number).count();
        out.extend((earlier as i32 + 1).to_be_bytes());
    }

    fn read_case<'m>(input: &mut Reader<'_>, ty: &'m Definition) -> Result<Tagged<&'m Case>> {
        let number = i32::from_be_bytes(input.array()?);
        let position = usize::try_from(number).ok().and_then(|number| number.checked_sub(1));
        let case = position.and_then(|position| ty.cases.get(position));
        Ok(Tagged { case: case.ok_or_else(|| unknown_case(&ty.name, &number))?, has_fields: true })
    }
}

fn swap_byte_order(bytes: &mut [u8], item: Kind) {
    if item.width() > 1 {
        bytes.chunks_exact_mut(item.width()).for_each(<[u8]>::reverse);
    }
}

/// A count, and the bytes of so many primitives.
fn read_items<'de>(input: &mut Reader<'de>, item: Kind) -> Result<&'de [u8]> {
    let len = Buffer::read_len(input)?;
    input.bytes(len as u64 * item.width() as u64)
}

/// The seconds are rounded towards zero and carry the sign; the nanoseconds count away from zero.
fn write_timestamp(out: &mut Vec<u8>, time: Timestamp) -> Result<()> {
    let nanos = time.since_epoch().as_nanos();
    if time.is_naive() {
        return Err(error!(Inexact, "a wall-clock time with no zone is no UniFFI timestamp"));
    }
    if (1 - NANOS_PER_SECOND..0).contains(&nanos) {
        return Err(error!(
            Inexact,
            "UniFFI has no sign for a time within the last second before 1970, and would read it \
             as one after"
        ));
    }
    out.extend(((nanos / NANOS_PER_SECOND) as i64).to_be_bytes());
    out.extend(((nanos % NANOS_PER_SECOND).unsigned_abs() as u32).to_be_bytes());
    Ok(())
}

fn read_timestamp(input: &mut Reader<'_>) -> Result<Timestamp> {
    let seconds = i64::from_be_bytes(input.array()?);
    read_nanos(input, seconds.into()).map(Timestamp::utc)
}

fn write_duration(out: &mut Vec<u8>, span: Duration) -> Result<()> {
    let negative = |_| error!(Inexact, "a UniFFI duration cannot be negative");
    out.extend(u64::try_from(span.seconds()).map_err(negative)?.to_be_bytes());
    out.extend(span.subsec_nanos().to_be_bytes());
    Ok(())
}

fn read_duration(input: &mut Reader<'_>) -> Result<Duration> {
    let seconds = u64::from_be_bytes(input.array()?);
    read_nanos(input, seconds.into())
}

/// Reads the nanoseconds that go with `seconds`.
fn read_nanos(input: &mut Reader<'_>, seconds: i128) -> Result<Duration> {
    let nanos = i128::from(u32::from_be_bytes(input.array()?));
    if nanos >= NANOS_PER_SECOND {
        return Err(error!(Malformed, "{nanos} nanoseconds are a second or more"));
    }
    Duration::from_nanos(seconds * NANOS_PER_SECOND + if seconds < 0 { -nanos } else { nanos })
        .ok_or_else(|| error!(Inexact, "the seconds of a time do not fit an i64"))
}
