//! The four kinds of element, by their first byte.

use std::fmt;

use byteorder::{ByteOrder, LittleEndian};

use crate::error::{Error, Result, error};
use crate::wire::Reader;

/// The start of an element. An empty element of any kind is written as `Int(0)`.
#[derive(Clone, Copy)]
pub enum Element {
    Int(u128),
    /// One element follows.
    Tag(u32),
    /// So many bytes follow.
    Bytes(u64),
    /// So many elements follow.
    Struct(u32),
}

// In the short forms the first byte holds the number, or a length less one.
const TAG: u8 = 0x60;
const BYTES: u8 = 0x80;
const STRUCT: u8 = 0xc0;
// In the long forms it holds the count, less one, of the little-endian bytes that follow.
const LONG_INT: u8 = 0xe0;
const LONG_BYTES: u8 = 0xf0;
const LONG_STRUCT: u8 = 0xf8;
const LONG_TAG: u8 = 0xfc;

impl Element {
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Element::Bytes(0) | Element::Struct(0) => out.push(0),
            Element::Int(value @ ..96) => out.push(value as u8),
            Element::Tag(tag @ ..32) => out.push(TAG + tag as u8),
            Element::Bytes(len @ ..=64) => out.push(BYTES + (len as u8 - 1)),
            Element::Struct(len @ ..=32) => out.push(STRUCT + (len as u8 - 1)),
            Element::Int(value) => write_long(out, LONG_INT, value),
            Element::Tag(tag) => write_long(out, LONG_TAG, tag.into()),
            Element::Bytes(len) => write_long(out, LONG_BYTES, len.into()),
            Element::Struct(len) => write_long(out, LONG_STRUCT, len.into()),
        }
    }

    pub fn read(input: &mut Reader<'_>) -> Result<Self> {
        let first = input.byte()?;
        let mut long = |base: u8| {
            let bytes = input.bytes(u64::from(first - base) + 1);
            bytes.map(|bytes| LittleEndian::read_uint128(bytes, bytes.len()))
        };
        Ok(match first {
            ..TAG => Element::Int(first.into()),
            TAG..BYTES => Element::Tag((first - TAG).into()),
            BYTES..STRUCT => Element::Bytes(u64::from(first - BYTES) + 1),
            STRUCT..LONG_INT => Element::Struct(u32::from(first - STRUCT) + 1),
            LONG_INT..LONG_BYTES => Element::Int(long(LONG_INT)?),
            LONG_BYTES..LONG_STRUCT => Element::Bytes(long(LONG_BYTES)? as u64),
            LONG_STRUCT..LONG_TAG => Element::Struct(long(LONG_STRUCT)? as u32),
            LONG_TAG.. => Element::Tag(long(LONG_TAG)? as u32),
        })
    }

    /// Moves past `count` whole elements, however deep they go.
    pub fn skip(input: &mut Reader<'_>, count: usize) -> Result<()> {
        let mut pending = count as u64;
        while pending > 0 {
            let inside = match Self::read(input)? {
                Element::Int(_) => 0,
                Element::Tag(_) => 1,
                Element::Bytes(len) => input.bytes(len).map(|_| 0)?,
                Element::Struct(len) => len.into(),
            };
            pending = (pending - 1).saturating_add(inside);
        }
        Ok(())
    }

    #[cold]
    pub fn instead_of(self, expected: &str) -> Error {
        error!(TypeMismatch, "expected {expected}, found {self}")
    }
}

fn write_long(out: &mut Vec<u8>, base: u8, number: u128) {
    let last = number.ilog2() / 8;
    out.push(base + last as u8);
    out.extend(&number.to_le_bytes()[..=last as usize]);
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Element::Int(value) => write!(f, "the varint {value}"),
            Element::Tag(tag) => write!(f, "a varenum with the tag {tag}"),
            Element::Bytes(len) => write!(f, "varbytes of length {len}"),
            Element::Struct(len) => write!(f, "a varstruct of length {len}"),
        }
    }
}
