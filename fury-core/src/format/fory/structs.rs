//! Field order, field framing and the schema hash.

use std::fmt::Write;

use super::field_names::{self, snake_case};
use super::{ForyFormat, collections, ids, murmur};
use crate::error::{Result, error};
use crate::format::{
    Declared, Framing, PlacedField, Position, SchemaHash, Structs, TypeMeta, order,
};
use crate::schema::{FieldDef, FieldKey, FieldType, Format, Kind, Mode, Settings, Shape, TypeDef};
use crate::wire::Reader;

/// What pyfory has for the hash of a struct with no fields.
const PYFORY_EMPTY_HASH: u32 = 47;

/// Fields of a lower class come first.
pub const fn field_class(kind: Kind, nullable: bool) -> u32 {
    match ids::builtin_id(kind) {
        Some(id) if kind.is_primitive() => order::primitive_class(kind, nullable, id as u32),
        _ => u32::MAX,
    }
}

/// A field of any type is not nullable by default in Fory, and holds null as the type NONE.
#[inline]
pub fn is_nullable(declared: Declared) -> bool {
    declared.nullable && (declared.kind != Kind::Object || declared.is_foreign)
}

impl Structs for ForyFormat {
    /// A type id and the index of a def.
    const STRUCT_GAP: usize = 2;
    const HAS_SCHEMA_HASH: bool = true;

    #[inline]
    fn is_straight(mode: Mode, _: &Shape) -> bool {
        mode != Mode::Consistent
    }

    #[inline]
    fn describes(mode: Mode, evolving: bool, _: bool) -> bool {
        mode != Mode::Consistent && evolving
    }

    #[inline]
    fn flags_field(_: bool, declared: Declared) -> bool {
        is_nullable(declared) || declared.tracked
    }

    fn arrange(def: &TypeDef, mode: Mode, tracking: bool) -> Vec<PlacedField> {
        let place = |index: usize| {
            let declared = Declared {
                is_foreign: def.in_wire_order,
                ..Declared::of(&def.fields[index].ty, tracking)
            };
            let described = Self::describes(mode, def.evolving, false);
            // pyfory marks a string field as tracked and then writes no flag for it.
            let is_untrackable =
                def.in_wire_order && declared.kind == Kind::String && !declared.nullable;
            let flagged = Self::flags_field(described, declared) && !is_untrackable;
            let typed = Self::brings_type(mode, Position::Field, declared);
            PlacedField { index, described, framing: Framing { flagged, typed } }
        };
        match def.in_wire_order {
            true => (0..def.fields.len()).map(place).collect(),
            false => order::sorted(Format::Fory, &def.fields).into_iter().map(place).collect(),
        }
    }

    fn separators(
        def: &TypeDef,
        fields: &[PlacedField],
        settings: &Settings,
    ) -> Result<Vec<Vec<u8>>> {
        let mut separators = vec![Vec::new(); fields.len() + 1];
        // Fingerprinting also finds the fields that Fory cannot hold.
        let hash =
            fingerprint(def, settings.tracking).map(|text| murmur(text.as_bytes()) as u32)?;
        if settings.mode == Mode::Consistent && def.kind == Kind::Struct {
            separators[0] = hash.to_le_bytes().into();
        }
        Ok(separators)
    }

    fn schema_hash(def: &TypeDef, mode: Mode, tracking: bool) -> Result<Option<SchemaHash>> {
        if mode != Mode::Consistent {
            return Ok(None);
        }
        let own = murmur(fingerprint(def, tracking)?.as_bytes()) as u32;
        Ok(Some([own, if def.fields.is_empty() { PYFORY_EMPTY_HASH } else { own }]))
    }

    fn aliases(key: &FieldKey) -> Vec<FieldKey> {
        field_names::aliases(key)
    }

    #[inline]
    fn has_inline_fields(_: Mode) -> bool {
        false
    }

    fn read_inline_count(_: &mut Reader<'_>) -> Result<u32> {
        Ok(0)
    }

    fn read_inline_field(_: &mut Reader<'_>) -> Result<FieldDef> {
        Err(error!(Malformed, "the Fory format has no inline fields"))
    }
}

/// The text that the schema hash is taken of.
fn fingerprint(def: &TypeDef, tracking: bool) -> Result<String> {
    let key = |field: &FieldDef| match &field.key {
        FieldKey::Name(name) => FieldKey::Name(snake_case(name)),
        tag => tag.clone(),
    };
    let mut fields: Vec<_> = def.fields.iter().map(|field| (key(field), field)).collect();
    fields.sort_by(|(first, _), (second, _)| first.cmp(second));
    if let Some(pair) = fields.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (name, key) = (&def.name, &pair[0].0);
        return Err(error!(Unsupported, "two fields of {name} go by {key} in the Fory format"));
    }

    let mut text = String::new();
    for (key, field) in fields {
        let declared = Declared::of(&field.ty, tracking);
        let flags = [declared.tracked, is_nullable(declared)].map(u8::from);
        let ty =
            type_fingerprint(&field.ty, flags).map_err(|e| e.in_field(&def.name, field.label()))?;
        // Writing to a `String` cannot fail.
        let _ = match key {
            FieldKey::Tag(tag) => write!(text, "{tag},{ty};"),
            FieldKey::Name(name) => write!(text, "{name},{ty};"),
        };
    }
    Ok(text)
}

fn type_fingerprint(ty: &FieldType, [tracked, nullable]: [u8; 2]) -> Result<String> {
    let id = if ty.kind.is_user() || ty.kind == Kind::Object {
        ids::UNKNOWN
    } else {
        ids::id_of(ty.kind)?
    };
    if ty.kind == Kind::Map {
        collections::check_key(ty.children[0].kind)?;
    }
    let children = ty.children.iter().map(|child| type_fingerprint(child, [0, 0]));
    Ok(match children.collect::<Result<Vec<_>>>()?.join("|").as_str() {
        "" => format!("{id},{tracked},{nullable}"),
        children => format!("{id},{tracked},{nullable}[{children}]"),
    })
}
