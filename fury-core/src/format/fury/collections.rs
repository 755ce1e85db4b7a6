//! List headers and map chunks (sections 6 and 7).

use super::envelope::ReadState;
use super::{FuryFormat, ids};
use crate::error::{Error, Result, error};
use crate::format::{Collections, ElementTypes, Elements, Framing, Slot, WireType};
use crate::schema::Kind;
use crate::wire::{Reader, Writer};

const TRACKED: u8 = 1;
const HAS_NULL: u8 = 2;

/// The two bits about types, which lists and maps assign the other way round.
#[derive(Clone, Copy)]
struct TypeBits {
    undeclared: u8,
    differ: u8,
}

const LIST: TypeBits = TypeBits { undeclared: 4, differ: 8 };
const MAP: TypeBits = TypeBits { undeclared: 8, differ: 4 };

impl TypeBits {
    #[inline(always)]
    fn pack(self, elements: Elements) -> (u8, Framing) {
        let flags = match elements {
            Elements { tracked: true, .. } => TRACKED,
            Elements { has_null: true, .. } => HAS_NULL,
            _ => 0,
        };
        let types = match elements.types {
            ElementTypes::Declared => 0,
            ElementTypes::Same => self.undeclared,
            ElementTypes::Mixed | ElementTypes::Null => self.undeclared | self.differ,
        };
        (flags | types, Framing { flagged: flags != 0, typed: types & self.differ != 0 })
    }

    #[inline(always)]
    fn unpack(self, bits: u8) -> Option<(ElementTypes, Framing)> {
        let types = match bits & !(TRACKED | HAS_NULL) {
            0 => ElementTypes::Declared,
            set if set == self.undeclared => ElementTypes::Same,
            set if set == self.undeclared | self.differ => ElementTypes::Mixed,
            _ => return None,
        };
        let flagged = bits & (TRACKED | HAS_NULL) != 0;
        Some((types, Framing { flagged, typed: types == ElementTypes::Mixed }))
    }
}

/// The header of a chunk, which follows its size unless the message is streamed.
#[inline]
pub(super) fn chunk_header(sides: [Elements; 2]) -> (u8, [Framing; 2]) {
    let ((key_bits, keys), (value_bits, values)) = (MAP.pack(sides[0]), MAP.pack(sides[1]));
    (key_bits | value_bits << 4, [keys, values])
}

impl Collections for FuryFormat {
    const MAX_CHUNK: usize = 127;

    #[inline(always)]
    fn write_list_header(out: &mut Writer<'_>, elements: Elements) -> Framing {
        let (header, framing) = LIST.pack(elements);
        out.byte(header);
        framing
    }

    #[inline(always)]
    fn write_chunk_header(out: &mut Writer<'_>, size: usize, sides: [Elements; 2]) -> [Framing; 2] {
        let (header, framings) = chunk_header(sides);
        out.array([size as u8, header]);
        framings
    }

    #[inline(always)]
    fn read_list_header(input: &mut Reader<'_>) -> Result<(ElementTypes, Framing)> {
        let header = input.byte()?;
        LIST.unpack(header).ok_or_else(|| bad_header("list", header, input.position() - 1))
    }

    #[inline(always)]
    fn eat_plain_list_header(input: &mut Reader<'_>) -> Option<Slot> {
        if input.eat(LIST.undeclared | LIST.differ) {
            return Some(Slot::new(Framing { flagged: false, typed: true }, WireType::NULL));
        }
        let [header, id] = input.try_array()?;
        let kind = ids::kind_of(id.into()).filter(|_| header == LIST.undeclared)?;
        (!matches!(kind, Kind::Object | Kind::Struct)).then_some(Slot::bare(WireType::of(kind)))
    }

    #[inline(always)]
    fn read_chunk_header(
        input: &mut Reader<'_>,
        state: &ReadState,
        left: usize,
    ) -> Result<(usize, [(ElementTypes, Framing); 2])> {
        let size = if state.streamed { left } else { input.byte()?.into() };
        if !state.streamed && !(1..=left.min(Self::MAX_CHUNK)).contains(&size) {
            return Err(bad_size(size, left, input.position() - 1));
        }
        let header = input.byte()?;
        match (MAP.unpack(header & 0x0f), MAP.unpack(header >> 4)) {
            (Some(keys), Some(values)) => Ok((size, [keys, values])),
            _ => Err(bad_header("chunk", header, input.position() - 1)),
        }
    }
}

#[cold]
fn bad_header(what: &str, header: u8, position: usize) -> Error {
    error!(
        Malformed,
        "the {what} header {header:02x} sets a reserved bit, or \"types differ\" alone"
    )
    .at(position)
}

#[cold]
fn bad_size(size: usize, left: usize, position: usize) -> Error {
    let most = left.min(FuryFormat::MAX_CHUNK);
    error!(Malformed, "a map chunk has {size} entries, where 1 to {most} can stand").at(position)
}
