//! Field order and field framing.

use super::{ForyFormat, field_names, hash, ids, tracking};
use crate::error::{Result, error};
use crate::format::{Declared, Framing, Parent, PlacedField, SchemaHash, Structs, TypeMeta, order};
use crate::schema::{FieldDef, FieldKey, FieldType, Kind, Mode, Peer, Settings, TypeDef};
use crate::wire::Reader;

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
    declared.nullable && (described || declared.kind != Kind::Object || declared.optional)
}

/// Whether a field that a def has `described` is free of the defaults. pyfory reads the struct in
/// a union's case as it would write it, whatever the def says.
pub fn is_free(described: bool, peer: Option<Peer>) -> bool {
    described && peer != Some(Peer::Pyfory)
}

impl Structs for ForyFormat {
    const HAS_SCHEMA_HASH: bool = true;

    #[inline]
    fn children(ty: &FieldType) -> &[FieldType] {
        ty.tuple_element().map_or(&ty.children, std::slice::from_ref)
    }

    #[inline]
    fn describes(mode: Mode, evolving: bool, _: bool) -> bool {
        mode != Mode::Consistent && evolving
    }

    #[inline]
    fn flags_field(described: bool, declared: Declared) -> bool {
        is_nullable(described, declared) || declared.tracked
    }

    fn arrange(def: &TypeDef, settings: &Settings) -> Vec<PlacedField> {
        let Settings { mode, peer, .. } = *settings;
        let place = |index: usize| {
            let ty = &def.fields[index].ty;
            let is_marked =
                tracking::shows_marks(settings) && !tracking::ignores_mark(peer, ty.kind);
            let declared = Declared::of(ty, is_marked);
            let described = Self::describes(mode, def.evolving, false);
            let flagged = Self::flags_field(is_free(described, peer), declared);
            // pyfory leaves out the type meta of a struct or an ext only if that goes by id.
            let is_named = ty.named && matches!(ty.kind, Kind::Struct | Kind::Ext);
            let typed = Self::brings_type(mode, Parent::Struct, declared)
                || is_named && peer == Some(Peer::Pyfory);
            PlacedField { index, described, framing: Framing { flagged, typed } }
        };
        if def.in_wire_order {
            return (0..def.fields.len()).map(place).collect();
        }
        let keys = field_names::sorted(def, |name| field_names::snake_case(name, peer));
        let class = |at: usize| {
            let ty = &def.fields[keys[at].1].ty;
            field_class(ty.kind, ty.nullable)
        };
        let order = order::sorted_indexes(keys.len(), &|a, b| class(a).cmp(&class(b)));
        order.into_iter().map(|at| place(keys[at].1)).collect()
    }

    fn separators(
        def: &TypeDef,
        fields: &[PlacedField],
        settings: &Settings,
    ) -> Result<Vec<Vec<u8>>> {
        check_keys(def, settings.peer)?;
        let (mut separators, hash) =
            (vec![Vec::new(); fields.len() + 1], hash::written(def, settings)?);
        if settings.mode == Mode::Consistent && def.kind == Kind::Struct {
            separators[0] = hash.to_le_bytes().into();
        }
        Ok(separators)
    }

    fn schema_hash(def: &TypeDef, settings: &Settings) -> Result<Option<SchemaHash>> {
        let hashes = || check_keys(def, settings.peer).and_then(|()| hash::accepted(def, settings));
        (settings.mode == Mode::Consistent).then(hashes).transpose()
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

/// Fails if `peer` would take one field of `def` for another.
fn check_keys(def: &TypeDef, peer: Option<Peer>) -> Result<()> {
    let (name, keys) = (&def.name, field_names::sorted(def, |n| field_names::snake_case(n, peer)));
    if let Some(pair) = keys.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let key = &pair[0].0;
        return Err(error!(Unsupported, "two fields of {name} go by {key} in the Fory format"));
    }
    let max = if peer == Some(Peer::Java) { i16::MAX as u32 } else { u32::MAX };
    match keys.iter().find(|(key, _)| matches!(key, FieldKey::Tag(tag) if *tag > max)) {
        Some((key, _)) => {
            Err(error!(Unsupported, "{name} has the tag {key}, and Java's end at {max}"))
        }
        None => Ok(()),
    }
}
