//! Field order, field framing and the schema hash.

use std::fmt::Write;

use super::field_names::{self, snake_case, with_whole_acronyms};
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

/// Whether Fory takes a place for nullable. What no def `described` must agree with its defaults,
/// by which a place for any type is not, and holds null as the type NONE.
#[inline]
pub fn is_nullable(described: bool, declared: Declared) -> bool {
    declared.nullable && (described || declared.kind != Kind::Object)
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
    fn flags_field(described: bool, declared: Declared) -> bool {
        is_nullable(described, declared) || declared.tracked
    }

    fn arrange(def: &TypeDef, mode: Mode, tracking: bool) -> Vec<PlacedField> {
        let place = |index: usize| {
            let declared = Declared::of(&def.fields[index].ty, tracking);
            let described = Self::describes(mode, def.evolving, false);
            let flagged = Self::flags_field(described, declared);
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
        let hash = hashes(def, settings.tracking)?[0];
        if settings.mode == Mode::Consistent && def.kind == Kind::Struct {
            separators[0] = hash.to_le_bytes().into();
        }
        Ok(separators)
    }

    fn schema_hash(def: &TypeDef, mode: Mode, tracking: bool) -> Result<Option<SchemaHash>> {
        (mode == Mode::Consistent).then(|| hashes(def, tracking)).transpose()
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

/// The hashes that Fory's libraries give the layout of `def`. Most of them take the first.
fn hashes(def: &TypeDef, tracking: bool) -> Result<SchemaHash> {
    let [split, whole] = [snake_case, with_whole_acronyms].map(|spell| spelled(def, spell));
    if let Some(pair) = split.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (name, key) = (&def.name, &pair[0].0);
        return Err(error!(Unsupported, "two fields of {name} go by {key} in the Fory format"));
    }
    // Another spelling, or a mark of tracking that is off, counts only if it moves no byte.
    let is_same_order = split.iter().zip(&whole).all(|(own, other)| own.1.key == other.1.key);
    let marks_are_idle = def
        .fields
        .iter()
        .all(|field| !field.ty.tracked || is_nullable(false, Declared::of(&field.ty, tracking)));

    let mut hashes = Vec::new();
    for fields in is_same_order.then_some(&whole).into_iter().chain([&split]) {
        for marked in [tracking, tracking || marks_are_idle] {
            hashes.push(murmur(fingerprint(&def.name, fields, marked)?.as_bytes()) as u32);
        }
    }
    hashes.extend(def.fields.is_empty().then_some(PYFORY_EMPTY_HASH));
    Ok(hashes)
}

/// The fields under their keys in one spelling, sorted by those.
fn spelled(def: &TypeDef, spell: fn(&str) -> String) -> Vec<(FieldKey, &FieldDef)> {
    let key = |field: &FieldDef| match &field.key {
        FieldKey::Name(name) => FieldKey::Name(spell(name)),
        tag => tag.clone(),
    };
    let mut fields: Vec<_> = def.fields.iter().map(|field| (key(field), field)).collect();
    fields.sort_by(|(first, _), (second, _)| first.cmp(second));
    fields
}

/// The text that the schema hash is taken of.
fn fingerprint(owner: &str, fields: &[(FieldKey, &FieldDef)], tracking: bool) -> Result<String> {
    let mut text = String::new();
    for (key, field) in fields {
        let declared = Declared::of(&field.ty, tracking);
        let flags = [declared.tracked, is_nullable(false, declared)].map(u8::from);
        let ty =
            type_fingerprint(&field.ty, flags).map_err(|e| e.in_field(owner, field.label()))?;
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
