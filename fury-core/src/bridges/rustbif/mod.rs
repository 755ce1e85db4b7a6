//! The format of rustbif 0.1: each value is one element, so a reader can skip what it lacks.

mod element;

use byteorder::{ByteOrder, LittleEndian};
use element::Element;

use super::bridge::{Bridge, Typed};
use super::layout::{self, Layout, Tagged, is_signed, packed_item, to_bits, to_packed};
use crate::decode::unknown_case;
use crate::error::{Result, error};
use crate::schema::{Case, Definition, Form, Kind, Limits, Style};
use crate::wire::Reader;
use crate::{DecodeOwned, Encode, Fury, Schema, Value};

/// Writes and reads a `T` in the format of the `rustbif` crate.
///
/// Fields go in declaration order, and cases by their position or their `tag`. Make one and keep
/// it: it serves any number of threads.
///
/// ```
/// use fury_core::bridges::Rustbif;
/// use fury_core::{Decode, Encode};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct Pet { name: String, #[fury(default)] tricks: u32 }
///
/// let (pets, rex) = (Rustbif::new()?, Pet { name: "Rex".into(), tricks: 3 });
/// assert_eq!(pets.write(&rex)?, b"\xc1\x82Rex\x03");
/// assert_eq!(pets.read(b"\xc0\x82Rex")?, Pet { tricks: 0, ..rex });
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Rustbif<T>(Typed<T>);

impl<T: Encode> Rustbif<T> {
    /// A bridge with the default limits.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if `T` can hold a type that rustbif lacks.
    pub fn new() -> Result<Self> {
        Self::with_codec(&Fury::default())
    }

    /// The same, with the limits of `codec`.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_codec(codec: &Fury) -> Result<Self> {
        Typed::new::<Elements>(codec).map(Self)
    }

    /// Writes `value`. What it shares is copied.
    ///
    /// # Errors
    ///
    /// Fails on a cycle, at a limit, and on a value that the format would change.
    pub fn write(&self, value: &T) -> Result<Vec<u8>> {
        self.0.write(value)
    }
}

impl<T: DecodeOwned> Rustbif<T> {
    /// Reads the one value that `bytes` holds. Fields past a struct's own are skipped, and those
    /// that the data lacks take their declared defaults.
    ///
    /// # Errors
    ///
    /// Fails unless the bytes are one whole `T` within the limits.
    pub fn read(&self, bytes: &[u8]) -> Result<T> {
        self.0.read(bytes)
    }
}

impl Bridge {
    /// Fails if the root of `schema` can hold a type that rustbif lacks.
    pub fn rustbif(schema: &Schema, limits: Limits) -> Result<Self> {
        Self::new::<Elements>(schema, limits)
    }
}

struct Elements;

impl Layout for Elements {
    const NAME: &str = "rustbif";
    const BARE_ROOT_STRING: bool = false;

    /// A BIGINT does not say whether it is an `i128` or a `u128`, whose bytes differ.
    fn has(form: Form) -> bool {
        let Form::Wire(kind) = form else { return true };
        layout::is_common_primitive(kind)
            || matches!(kind, Kind::String | Kind::List | Kind::Jagged | Kind::Tuple)
    }

    fn check_case(case: &Case) -> Result<()> {
        if case.style != Style::Unit && (160..=255).contains(&case.number) {
            return Err(error!(
                Unsupported,
                "rustbif writes a case with data and a tag from 160 to 255 as another case"
            ));
        }
        Ok(())
    }

    fn write_leaf(out: &mut Vec<u8>, form: Form, value: &Value) -> Result<()> {
        let int = match (form, value, to_bits(value)) {
            (Form::Wire(kind), _, Some(bits)) => to_varint(kind, bits),
            (Form::Char, ..) => layout::to_utf8(value)?.chars().map(u128::from).sum(),
            (_, Value::BigInt(int), _) => {
                let fitting = match form {
                    Form::UInt128 => int.to_u128(),
                    _ => int.to_i128().map(zigzag),
                };
                fitting.ok_or_else(|| layout::unexpected(form))?
            }
            _ => return write_sequence(out, form, value),
        };
        Element::Int(int).write(out);
        Ok(())
    }

    fn read_leaf(input: &mut Reader<'_>, form: Form) -> Result<Value> {
        match form {
            Form::UInt128 => read_varint(input).map(Value::from),
            Form::Int128 => Ok(unzigzag(read_varint(input)?).into()),
            Form::Char => {
                let code = read_varint(input)?;
                let char = u32::try_from(code).ok().and_then(char::from_u32);
                char.map(Value::from).ok_or_else(|| error!(Malformed, "{code:#x} is no character"))
            }
            Form::Wire(Kind::String) => match Element::read(input)? {
                Element::Int(0) => Ok("".into()),
                Element::Bytes(len) => layout::from_utf8(input.bytes(len)?),
                other => Err(other.instead_of("varbytes")),
            },
            Form::Wire(kind) => match packed_item(kind) {
                Some(item) => layout::from_packed(kind, read_packed(input, item)?),
                None => layout::from_bits(kind, read_bits(input, kind)?),
            },
            _ => Err(layout::unexpected(form)),
        }
    }

    fn write_len(out: &mut Vec<u8>, len: usize) -> Result<()> {
        let too_long = |_| error!(Unsupported, "rustbif cannot count {len} elements in a u32");
        len.try_into().map(|len| Element::Struct(len).write(out)).map_err(too_long)
    }

    fn read_len(input: &mut Reader<'_>) -> Result<usize> {
        match Element::read(input)? {
            Element::Int(0) => Ok(0),
            Element::Struct(len) => Ok(len as usize),
            other => Err(other.instead_of("a varstruct")),
        }
    }

    fn write_field_count(out: &mut Vec<u8>, count: usize) -> Result<()> {
        Self::write_len(out, count)
    }

    fn read_field_count(input: &mut Reader<'_>, _: usize) -> Result<usize> {
        Self::read_len(input)
    }

    fn skip(input: &mut Reader<'_>, count: usize) -> Result<()> {
        Element::skip(input, count)
    }

    fn write_option(out: &mut Vec<u8>, is_some: bool) {
        if is_some { Element::Tag(1) } else { Element::Int(0) }.write(out);
    }

    fn read_option(input: &mut Reader<'_>) -> Result<Tagged<bool>> {
        match read_tag(input)? {
            Tagged { case: tag @ (0 | 1), has_fields } => Ok(Tagged { case: tag == 1, has_fields }),
            Tagged { case: tag, .. } => Err(unknown_case("an option", &tag)),
        }
    }

    fn write_case(out: &mut Vec<u8>, _: &Definition, case: &Case) {
        match case.style {
            Style::Unit => Element::Int(case.number.into()).write(out),
            _ => Element::Tag(case.number as u32).write(out),
        }
    }

    fn read_case<'m>(input: &mut Reader<'_>, ty: &'m Definition) -> Result<Tagged<&'m Case>> {
        let Tagged { case: tag, has_fields } = read_tag(input)?;
        let case = tag.try_into().ok().and_then(|tag| ty.case(tag));
        Ok(Tagged { case: case.ok_or_else(|| unknown_case(&ty.name, &tag))?, has_fields })
    }
}

fn zigzag(value: i128) -> u128 {
    (value << 1 ^ value >> 127) as u128
}

fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

/// A float stands with its bytes reversed, so that the zeros which end a short fraction drop out.
fn reversed(kind: Kind, bits: u64) -> u64 {
    bits.swap_bytes() >> (64 - 8 * kind.width())
}

fn to_varint(kind: Kind, bits: u64) -> u128 {
    match kind {
        _ if kind.is_float() => reversed(kind, bits).into(),
        _ if is_signed(kind) => zigzag(layout::to_int(kind, bits)),
        _ => bits.into(),
    }
}

fn read_varint(input: &mut Reader<'_>) -> Result<u128> {
    match Element::read(input)? {
        Element::Int(value) => Ok(value),
        other => Err(other.instead_of("a varint")),
    }
}

/// Reads what [`to_varint`] made.
fn read_bits(input: &mut Reader<'_>, kind: Kind) -> Result<u64> {
    match read_varint(input)? {
        int if int >> (8 * kind.width()) != 0 => {
            Err(error!(Inexact, "the varint {int} is too wide for {kind}"))
        }
        int if kind.is_float() => Ok(reversed(kind, int as u64)),
        int if is_signed(kind) => Ok(unzigzag(int) as u64),
        int => Ok(int as u64),
    }
}

fn read_tag(input: &mut Reader<'_>) -> Result<Tagged<u128>> {
    match Element::read(input)? {
        Element::Int(tag) => Ok(Tagged { case: tag, has_fields: false }),
        Element::Tag(tag) => Ok(Tagged { case: tag.into(), has_fields: true }),
        other => Err(other.instead_of("a varint or a varenum")),
    }
}

/// A string, bytes or a packed array. Of the packed forms, the crate has only that of `u8`.
fn write_sequence(out: &mut Vec<u8>, form: Form, value: &Value) -> Result<()> {
    let bytes = match to_packed(value) {
        None => layout::to_utf8(value)?.as_bytes(),
        Some((_, bytes)) if form == Form::Wire(Kind::UInt8Array) => bytes,
        Some((item, bytes)) => {
            Elements::write_len(out, bytes.len() / item.width())?;
            for bytes in bytes.chunks_exact(item.width()) {
                let bits = LittleEndian::read_uint(bytes, bytes.len());
                Element::Int(to_varint(item, bits)).write(out);
            }
            return Ok(());
        }
    };
    Element::Bytes(bytes.len() as u64).write(out);
    out.extend(bytes);
    Ok(())
}

/// The little-endian bytes of primitives, which stand either so or as an element each.
fn read_packed(input: &mut Reader<'_>, item: Kind) -> Result<Vec<u8>> {
    let len = match Element::read(input)? {
        Element::Bytes(len) => return input.bytes(len).map(Vec::from),
        Element::Int(0) => 0,
        Element::Struct(len) => len as usize,
        other => return Err(other.instead_of("varbytes or a varstruct")),
    };
    let mut bytes = Vec::new();
    for index in 0..len {
        let start = input.position();
        let bits = read_bits(input, item).map_err(|error| error.at(start).in_item(index))?;
        bytes.extend(&bits.to_le_bytes()[..item.width()]);
    }
    Ok(bytes)
}
