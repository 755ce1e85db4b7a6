//! Type defs, with their flags, layers and hash (section 11).

use hashbrown::HashMap;

use super::{FuryFormat, field_info, ids};
use crate::error::{Result, error};
use crate::format::{CHECKS_HASHES, DefTable, Notes, Structs, WireType};
use crate::schema::{FieldDef, Format, Kind, Limits, Settings, TypeDef};
use crate::wire::{Reader, collect_bytes};

const EVOLVING: u8 = 0x10;
const KIND_SHIFT: u8 = 5;
const KINDS: [Kind; 4] = [Kind::Struct, Kind::Enum, Kind::Union, Kind::Ext];
/// The bits of the low byte that count layers. All set, they say that a varint adds more.
const LAYERS: u8 = 0x0f;
const HASH_SEED: u32 = 47;

pub fn flags(def: &TypeDef) -> u8 {
    let kind = KINDS.iter().position(|kind| *kind == def.kind).unwrap_or(0) as u8;
    kind << KIND_SHIFT | if def.evolving { EVOLVING } else { 0 }
}

/// The kind, and whether the type is evolving.
pub fn parse_flags(flags: u8) -> Result<(Kind, bool)> {
    match KINDS.get(usize::from(flags >> KIND_SHIFT)) {
        Some(kind) if flags & LAYERS == 0 => Ok((*kind, flags & EVOLVING != 0)),
        _ => Err(error!(Malformed, "a reserved bit is set in the type flags {flags:02x}")),
    }
}

/// The u64 that starts a def.
fn header(low_byte: u8, body: &[u8]) -> u64 {
    let hash = murmur3::murmur3_x64_128_of_slice(&[&[low_byte], body].concat(), HASH_SEED);
    (hash as u64) << 8 | u64::from(low_byte)
}

pub fn encode(def: &TypeDef, tracking: bool) -> Vec<u8> {
    let placed = FuryFormat::arrange(def, &Settings { tracking, ..Settings::of(Format::Fury) });
    let mut fields_by_layer: Vec<Vec<&FieldDef>> = vec![Vec::new(); def.layers.len()];
    for field in placed.iter().filter(|field| field.described) {
        let field = &def.fields[field.index];
        fields_by_layer[field.layer].push(field);
    }
    let layers: Vec<_> = (def.layers.iter().zip(fields_by_layer).enumerate())
        .filter(|(index, (_, fields))| {
            !fields.is_empty() || index + 1 == def.layers.len() || def.case_name().is_some()
        })
        .map(|(_, layer)| layer)
        .collect();

    let counted = layers.len().min(LAYERS.into());
    let body = collect_bytes(|out| {
        if counted == usize::from(LAYERS) {
            out.uvar32((layers.len() - counted) as u32);
        }
        for (identity, fields) in &layers {
            out.uvar32(fields.len() as u32);
            ids::write_identity(out, identity);
            fields.iter().for_each(|field| field_info::write(out, field, tracking));
        }
    });
    [&header(flags(def) | counted as u8, &body).to_le_bytes()[..], &body].concat()
}

/// The defs met so far, by the u64 that starts them.
#[derive(Default)]
pub struct KnownDefs(HashMap<u64, (Box<[u8]>, WireType)>);

impl KnownDefs {
    pub fn read(&mut self, input: &mut Reader<'_>, defs: &mut DefTable) -> Result<WireType> {
        let claimed = u64::from_le_bytes(input.array()?);
        if let Some((body, ty)) = self.0.get(&claimed)
            && input.eat_all(body)
        {
            return Ok(*ty);
        }
        let start = input.position();
        let ty = defs.add(read_body(claimed, input, &defs.limits, &mut Notes::default())?.into());
        self.0.insert(claimed, (input.since(start).into(), ty));
        Ok(ty)
    }
}

/// Reads what follows the u64 `claimed`.
pub fn read_body(
    claimed: u64,
    input: &mut Reader<'_>,
    limits: &Limits,
    notes: &mut Notes<'_>,
) -> Result<TypeDef> {
    let start = input.position();
    let def = parse(claimed as u8, input, limits, notes)?;
    if header(claimed as u8, input.since(start)) != claimed && CHECKS_HASHES {
        return Err(error!(Malformed, "the type def of {} fails its hash", def.name));
    }
    Ok(def)
}

fn parse(
    low_byte: u8,
    input: &mut Reader<'_>,
    limits: &Limits,
    notes: &mut Notes<'_>,
) -> Result<TypeDef> {
    let (kind, evolving) = parse_flags(low_byte & !LAYERS)?;
    let layer_count = match low_byte & LAYERS {
        LAYERS => u64::from(LAYERS) + u64::from(input.uvar32()?),
        count => count.into(),
    };
    let (mut layers, mut fields) = (Vec::new(), Vec::new());
    for _ in 0..layer_count {
        let count = input.uvar32()?;
        let identity = ids::read_identity(input)?;
        notes.add(input, format_args!("  {kind} {identity}, fields described: {count}"));
        for _ in 0..count {
            let field = FieldDef { layer: layers.len(), ..field_info::read(input)? };
            notes.add(input, format_args!("    {field}"));
            fields.push(field);
            limits.check_fields(fields.len())?;
        }
        layers.push(identity);
    }

    let identity = layers.last().ok_or_else(|| error!(Malformed, "a type def has no layers"))?;
    let head = TypeDef::foreign(kind, evolving, identity.clone());
    let def = TypeDef { layers, fields, ..head };
    if let Some(key) = def.repeated_key() {
        return Err(error!(Malformed, "the type def of {} has the field {key} twice", def.name));
    }
    let can_describe = |field: &FieldDef| kind == Kind::Struct && (evolving || field.is_tagged());
    match def.fields.iter().find(|field| !can_describe(field)) {
        Some(FieldDef { key, .. }) => {
            Err(error!(Malformed, "the type def of {} cannot describe the field {key}", def.name))
        }
        None => Ok(def),
    }
}
