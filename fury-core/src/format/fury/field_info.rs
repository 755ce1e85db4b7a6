//! Field info: a field's key and declared type (section 9).

use super::{FuryFormat, ids};
use crate::error::{Result, error};
use crate::format::{Declared, Parent, TypeMeta};
use crate::schema::{FieldDef, FieldKey, FieldType, Kind, Mode};
use crate::wire::meta_string::{self, Encoding};
use crate::wire::{Reader, Writer};

// The header byte.
const HAS_TAG: u8 = 0x01;
const ENCODING_SHIFT: u8 = 4;
const RESERVED: u8 = 0x80;
const OF_DECLARED_TYPE: u8 = 0x08;

// Both the header byte and an element's four info bits.
const TRACKED: u8 = 0x02;
const NULLABLE: u8 = 0x04;

// An element's info bits.
const NOT_OBJECT: u8 = 0x01;
const NO_TYPE_META: u8 = 0x08;

fn bit_if(condition: bool, bit: u8) -> u8 {
    if condition { bit } else { 0 }
}

fn common_bits(declared: Declared) -> u8 {
    bit_if(declared.tracked, TRACKED) | bit_if(declared.nullable, NULLABLE)
}

pub fn write(out: &mut Writer<'_>, field: &FieldDef, tracking: bool) {
    let header = common_bits(Declared::of(&field.ty, tracking))
        | bit_if(field.ty.kind != Kind::Object, OF_DECLARED_TYPE);
    match &field.key {
        FieldKey::Tag(tag) => {
            out.byte(header | HAS_TAG);
            write_type(out, &field.ty, tracking);
            out.uvar32(*tag);
        }
        FieldKey::Name(name) => {
            let (encoding, bytes) = meta_string::encode(name);
            out.byte(header | (encoding as u8) << ENCODING_SHIFT);
            write_type(out, &field.ty, tracking);
            out.uvar32(bytes.len() as u32);
            out.bytes(&bytes);
        }
    }
}

fn write_type(out: &mut Writer<'_>, ty: &FieldType, tracking: bool) {
    out.uvar32(ty.fixed_id.map_or(ids::id_of(ty.kind), |id| id + ids::FIRST_USER_ID));
    let info = |child: &FieldType| {
        let declared = Declared::of(child, tracking);
        // Field info exists in the evolving modes only, and they agree on this.
        let typed = FuryFormat::brings_type(Mode::MetaShare, Parent::List, declared);
        common_bits(declared)
            | bit_if(child.kind != Kind::Object, NOT_OBJECT)
            | bit_if(!typed, NO_TYPE_META)
    };
    match &ty.children[..] {
        [element] => out.byte(info(element)),
        [key, value] => out.byte(info(key) | info(value) << 4),
        _ => {}
    }
    ty.children.iter().for_each(|child| write_type(out, child, tracking));
}

pub fn read(input: &mut Reader<'_>) -> Result<FieldDef> {
    let start = input.position();
    read_parts(input).map_err(|error| error.at(start))
}

fn read_parts(input: &mut Reader<'_>) -> Result<FieldDef> {
    let header = input.byte()?;
    let (has_tag, encoding) = (header & HAS_TAG != 0, header >> ENCODING_SHIFT);
    if header & RESERVED != 0 || has_tag && encoding != 0 {
        return Err(error!(Malformed, "a reserved bit is set in the field header {header:02x}"));
    }
    let ty = read_type(input, header, 0)?;
    let number = input.uvar32()?;
    let key = if has_tag {
        FieldKey::Tag(number)
    } else {
        let encoding = Encoding::from_number(encoding)?;
        FieldKey::Name(meta_string::decode(encoding, input.bytes(number.into())?)?)
    };
    Ok(FieldDef::new(key, ty))
}

fn read_type(input: &mut Reader<'_>, bits: u8, nesting: usize) -> Result<FieldType> {
    FieldType::check_nesting(nesting)?;
    let id = input.uvar32()?;
    let (kind, fixed_id) = match ids::kind_of(id) {
        Some(kind) => (kind, None),
        None => (Kind::Struct, Some(ids::user_id(id)?)),
    };
    let mut children = Vec::new();
    if kind.is_list() || kind == Kind::Map {
        let info = input.byte()?;
        children.push(read_type(input, info, nesting + 1)?);
        if kind == Kind::Map {
            children.push(read_type(input, info >> 4, nesting + 1)?);
        } else if info >> 4 != 0 {
            return Err(error!(Malformed, "a reserved bit is set in the element info {info:02x}"));
        }
    }
    let nullable = bits & NULLABLE != 0 || kind == Kind::Object;
    Ok(FieldType {
        kind,
        nullable,
        tracked: bits & TRACKED != 0,
        fixed_id,
        children,
        ..FieldType::of(Kind::Bool)
    })
}
