//! Field order and field framing (section 9).

use super::{FuryFormat, field_info, ids};
use crate::error::{Result, error};
use crate::format::{Declared, Framing, Parent, PlacedField, Structs, Tracking, TypeMeta, order};
use crate::schema::{FieldDef, FieldType, Format, Identity, Kind, Mode, Settings, TypeDef};
use crate::wire::{Reader, collect_bytes};

/// Fields of a lower class come first.
pub const fn field_class(kind: Kind, nullable: bool) -> u32 {
    let group = match kind {
        _ if kind.is_primitive() => {
            return order::primitive_class(kind, nullable, ids::id_of(kind));
        }
        _ if kind.is_list() => 3,
        Kind::Map => 4,
        Kind::Object => 5,
        _ => 2,
    };
    group << 24 | ids::id_of(kind)
}

impl Tracking for FuryFormat {}

impl Structs for FuryFormat {
    #[inline]
    fn describes(mode: Mode, evolving: bool, tagged: bool) -> bool {
        mode != Mode::Consistent && (evolving || tagged)
    }

    #[inline]
    fn flags_field(described: bool, declared: Declared) -> bool {
        declared.nullable || declared.tracked || !declared.kind.is_primitive() && !described
    }

    fn arrange(def: &TypeDef, settings: &Settings) -> Vec<PlacedField> {
        let Settings { mode, tracking, .. } = *settings;
        let place = |index: usize| {
            let field = &def.fields[index];
            let declared = Declared::of(&field.ty, tracking);
            let described = Self::describes(mode, def.evolving, field.is_tagged());
            let flagged = Self::flags_field(described, declared);
            let typed = Self::brings_type(mode, Parent::Struct, declared);
            PlacedField { index, described, framing: Framing { flagged, typed } }
        };
        let fields = order::def_order(Format::Fury, &def.fields).into_iter().map(place);
        let (described, bare): (Vec<_>, Vec<_>) = fields.partition(|field| field.described);
        [bare, described].concat()
    }

    fn separators(
        def: &TypeDef,
        fields: &[PlacedField],
        settings: &Settings,
    ) -> Result<Vec<Vec<u8>>> {
        check_ids(def)?;
        let bare = fields.partition_point(|field| !field.described);
        let before = |position: usize| {
            collect_bytes(|out| {
                if !Self::has_inline_fields(settings.mode) || position < bare {
                    return;
                }
                if position == bare {
                    out.uvar32((fields.len() - bare) as u32);
                }
                if let Some(field) = fields.get(position) {
                    field_info::write(out, &def.fields[field.index], settings.tracking);
                }
            })
        };
        Ok((0..=fields.len()).map(before).collect())
    }

    #[inline]
    fn has_inline_fields(mode: Mode) -> bool {
        mode == Mode::KeyValue
    }

    #[inline]
    fn read_inline_count(input: &mut Reader<'_>) -> Result<u32> {
        input.uvar32()
    }

    fn read_inline_field(input: &mut Reader<'_>) -> Result<FieldDef> {
        field_info::read(input)
    }
}

/// Fails if a base or a field of `def` has an id that only the Fory format has room for.
fn check_ids(def: &TypeDef) -> Result<()> {
    fn largest(ty: &FieldType) -> Option<u32> {
        ty.children.iter().map(largest).fold(ty.fixed_id, Option::max)
    }
    let id_of = |layer: &Identity| if let Identity::Id(id) = layer { Some(*id) } else { None };
    let ids = def.layers.iter().map(id_of).chain(def.fields.iter().map(|field| largest(&field.ty)));
    match ids.max().flatten() {
        Some(id) if id > Identity::MAX_ID => {
            Err(error!(Unsupported, "the Fury format has no room for the type id {id}"))
        }
        _ => Ok(()),
    }
}
