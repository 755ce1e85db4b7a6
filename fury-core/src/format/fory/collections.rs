//! List headers and map chunks.

use super::envelope::ReadState;
use super::{ForyFormat, ids, no_such_type};
use crate::error::{Error, Result, error};
use crate::format::{Collections, ElementTypes, Elements, Framing};
use crate::schema::Kind;
use crate::wire::{Reader, Writer};

// A list's header. The low three also describe each side of a chunk.
const TRACKED: u8 = 1;
const HAS_NULL: u8 = 2;
const DECLARED: u8 = 4;
const SAME_TYPE: u8 = 8;

const SIDE_BITS: u8 = 3;

/// Fails for a type of key that Fory's specification forbids and most of its libraries cannot read.
pub fn check_key(kind: Kind) -> Result<()> {
    if kind.is_list() || kind == Kind::Map || kind.array_item().is_some() {
        return Err(no_such_type(&format_args!("map whose key is a {kind}")));
    }
    Ok(())
}

impl Collections for ForyFormat {
    const MAX_CHUNK: usize = 255;
    const UNIFORM_CHUNKS: bool = true;
    const DECLARES_TUPLES: bool = true;
    const DECLARES_CASES: bool = true;

    #[inline]
    fn is_at_declared_case(input: &Reader<'_>) -> bool {
        let kind = input.rest().get(1).and_then(|id| ids::builtin_kind((*id).into()));
        matches!(kind, Some(Kind::List | Kind::Set | Kind::Map))
    }

    #[inline]
    fn check_key(kind: Kind) -> Result<()> {
        check_key(kind)
    }

    #[inline]
    fn write_list_header(out: &mut Writer<'_>, elements: Elements) -> Framing {
        let flags = u8::from(elements.tracked) * TRACKED + u8::from(elements.has_null) * HAS_NULL;
        out.byte(
            flags
                | match elements.types {
                    ElementTypes::Declared => DECLARED | SAME_TYPE,
                    ElementTypes::Same => SAME_TYPE,
                    ElementTypes::Mixed | ElementTypes::Null => 0,
                },
        );
        Framing { flagged: flags != 0, typed: elements.types == ElementTypes::Mixed }
    }

    #[inline]
    fn write_chunk_header(out: &mut Writer<'_>, size: usize, sides: [Elements; 2]) -> [Framing; 2] {
        // An entry with a null is a chunk of its own, and its other side brings all its framing.
        let is_null_entry = sides[0].has_null || sides[1].has_null;
        let [(key_bits, keys), (value_bits, values)] = sides.map(|side| {
            if side.has_null {
                return (HAS_NULL, Framing::BARE);
            }
            let is_declared = side.types == ElementTypes::Declared;
            let typed = is_null_entry && !is_declared;
            let flagged = side.tracked || typed;
            (
                u8::from(flagged) * TRACKED + u8::from(is_declared) * DECLARED,
                Framing { flagged, typed },
            )
        });
        out.prefix(
            [key_bits | value_bits << SIDE_BITS, size as u8],
            if is_null_entry { 1 } else { 2 },
        );
        [keys, values]
    }

    #[inline]
    fn read_list_header(input: &mut Reader<'_>) -> Result<(ElementTypes, Framing)> {
        let header = input.byte()?;
        let types = match header & !(TRACKED | HAS_NULL) {
            0 => ElementTypes::Mixed,
            SAME_TYPE => ElementTypes::Same,
            bits if bits & !SAME_TYPE == DECLARED => ElementTypes::Declared,
            _ => return Err(reserved_bit("list", header, input.position() - 1)),
        };
        let flagged = header & (TRACKED | HAS_NULL) != 0;
        Ok((types, Framing { flagged, typed: types == ElementTypes::Mixed }))
    }

    #[inline]
    fn read_chunk_header(
        input: &mut Reader<'_>,
        _: &ReadState,
        left: usize,
    ) -> Result<(usize, [(ElementTypes, Framing); 2])> {
        let header = input.byte()?;
        if header >> (2 * SIDE_BITS) != 0 {
            return Err(reserved_bit("chunk", header, input.position() - 1));
        }
        let sides = [header, header >> SIDE_BITS];
        let is_null_entry = (sides[0] | sides[1]) & HAS_NULL != 0;
        let size = if is_null_entry { 1 } else { input.byte()?.into() };
        if !(1..=left).contains(&size) {
            let fault =
                error!(Malformed, "a map chunk has {size} entries, where 1 to {left} can stand");
            return Err(fault.at(input.position() - 1));
        }
        let side = |bits: u8| {
            let types = match bits {
                _ if bits & HAS_NULL != 0 => return (ElementTypes::Null, Framing::BARE),
                _ if bits & DECLARED != 0 => ElementTypes::Declared,
                _ if is_null_entry => ElementTypes::Mixed,
                _ => ElementTypes::Same,
            };
            (types, Framing { flagged: bits & TRACKED != 0, typed: types == ElementTypes::Mixed })
        };
        Ok((size, sides.map(side)))
    }
}

#[cold]
fn reserved_bit(what: &str, header: u8, position: usize) -> Error {
    error!(Malformed, "the {what} header {header:02x} sets a reserved bit").at(position)
}
