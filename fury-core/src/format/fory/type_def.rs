//! Type defs, which stand inline where a message first needs them.

use hashbrown::HashMap;

use super::field_names::{def_name, is_lost_in_java};
use super::ids::{self, UserId};
use super::names::{self, IN_DEF, Role};
use super::{ForyFormat, murmur, structs, tracking};
use crate::error::{Result, error};
use crate::format::{CHECKS_HASHES, Declared, DefTable, Notes, Structs, WireType};
use crate::schema::{
    FieldDef, FieldKey, FieldType, Identity, Kind, Limits, Peer, Settings, TypeDef,
};
use crate::wire::{Reader, Writer, collect_bytes, meta_string};

// The u64 that starts a def.
const SIZE: u64 = 0xff;
const BELOW_HASH: u64 = 0xfff;

// The first byte of its body.
const IS_STRUCT: u8 = 0x80;
const COMPATIBLE: u8 = 0x40;
const BY_NAME: u8 = 0x20;
const FIELD_COUNT: u8 = 0x1f;
/// For any other type the byte is its place here, times two, plus one if it goes by name.
const OTHER_KINDS: [Kind; 3] = [Kind::Enum, Kind::Ext, Kind::Union];

// A field's header. The low two bits also stand below a nested type's id.
const TRACKED: u8 = 1;
const NULLABLE: u8 = 2;
const KEY_SIZE: u8 = 0x0f;
const TAG_ENCODING: u8 = 3;

const NAME_SIZE: u8 = 63;

/// A count in a few bits. With all of them set, a varint that adds to them follows.
#[derive(Clone, Copy)]
struct Count {
    value: u32,
    all_set: u8,
}

impl Count {
    fn bits(self) -> u8 {
        self.value.min(self.all_set.into()) as u8
    }

    fn write_rest(self, out: &mut Writer<'_>) {
        if let Some(rest) = self.value.checked_sub(self.all_set.into()) {
            out.uvar32(rest);
        }
    }

    fn read(input: &mut Reader<'_>, bits: u8, all_set: u8) -> Result<u64> {
        Ok(u64::from(bits) + u64::from(if bits == all_set { input.uvar32()? } else { 0 }))
    }
}

fn header(low_bits: u64, body: &[u8]) -> u64 {
    let hash = murmur(&[body, &(low_bits as u16).to_le_bytes()].concat()) << 12;
    hash.wrapping_abs() as u64 & !BELOW_HASH | low_bits
}

pub fn encode(def: &TypeDef, user: UserId, settings: &Settings) -> Result<Vec<u8>> {
    let mut outcome = Ok(());
    let body = collect_bytes(|out| outcome = write_body(out, def, user, settings));
    outcome?;
    let size = Count { value: body.len() as u32, all_set: SIZE as u8 };
    Ok(collect_bytes(|out| {
        out.array(header(size.bits().into(), &body).to_le_bytes());
        size.write_rest(out);
        out.bytes(&body);
    }))
}

fn write_body(
    out: &mut Writer<'_>,
    def: &TypeDef,
    user: UserId,
    settings: &Settings,
) -> Result<()> {
    let count = Count { value: def.fields.len() as u32, all_set: FIELD_COUNT };
    match OTHER_KINDS.iter().position(|kind| *kind == def.kind) {
        Some(place) => out.byte(2 * place as u8 + u8::from(user.named)),
        None => {
            let flags = u8::from(user.compatible) * COMPATIBLE + u8::from(user.named) * BY_NAME;
            out.byte(IS_STRUCT | flags | count.bits());
            count.write_rest(out);
        }
    }
    match def.identity() {
        Identity::Name(name) => {
            let (namespace, name) = names::split(name);
            write_name(out, Role::Namespace, namespace);
            write_name(out, Role::Type, name);
        }
        Identity::Id(id) => out.uvar32(*id),
        Identity::Anonymous => {}
    }
    ForyFormat::arrange(def, settings).iter().try_for_each(|placed| {
        let field = &def.fields[placed.index];
        write_field(out, field, structs::is_free(placed.described, settings.peer), settings)
            .map_err(|error| error.in_field(&def.name, field.label()))
    })
}

fn write_name(out: &mut Writer<'_>, role: Role, name: &str) {
    let (encoding, bytes) = role.pack_for_def(name);
    let size = Count { value: bytes.len() as u32, all_set: NAME_SIZE };
    out.byte(size.bits() << 2 | encoding);
    size.write_rest(out);
    out.bytes(&bytes);
}

fn flag_bits(described: bool, ty: &FieldType, tracking: bool) -> u8 {
    let declared = Declared::of(ty, tracking);
    let nullable = structs::is_nullable(described, declared);
    u8::from(declared.tracked) * TRACKED + u8::from(nullable) * NULLABLE
}

fn write_field(
    out: &mut Writer<'_>,
    field: &FieldDef,
    described: bool,
    settings: &Settings,
) -> Result<()> {
    let tracking = tracking::shows_marks(settings);
    let (encoding, size, name) = match &field.key {
        FieldKey::Tag(tag) => (TAG_ENCODING, *tag, Vec::new()),
        FieldKey::Name(name) if name.is_empty() => {
            return Err(super::no_such_type(&"field with no name"));
        }
        FieldKey::Name(name) => {
            if settings.peer == Some(Peer::Java) && is_lost_in_java(name) {
                return Err(error!(
                    Unsupported,
                    "Java finds no field whose name has an underscore before anything but a small \
                     letter; rename it, or give it a tag"
                ));
            }
            let name = def_name(field, name, settings.peer);
            meta_string::check_length(&name)?;
            let (encoding, bytes) = Role::Field.pack_for_def(&name);
            (encoding, bytes.len() as u32 - 1, bytes)
        }
    };
    let size = Count { value: size, all_set: KEY_SIZE };
    out.byte(encoding << 6 | size.bits() << 2 | flag_bits(described, &field.ty, tracking));
    size.write_rest(out);
    out.uvar32(declared_id(&field.ty)?.into());
    write_children(out, &field.ty, tracking)?;
    out.bytes(&name);
    Ok(())
}

fn write_children(out: &mut Writer<'_>, ty: &FieldType, tracking: bool) -> Result<()> {
    ForyFormat::children(ty).iter().try_for_each(|child| {
        let flags = flag_bits(false, child, tracking);
        out.uvar32(u32::from(declared_id(child)?) << 2 | u32::from(flags));
        write_children(out, child, tracking)
    })
}

fn declared_id(ty: &FieldType) -> Result<u8> {
    let user = |named, compatible| UserId { kind: ty.kind, named, compatible }.number();
    Ok(match ty.kind {
        Kind::Object => ids::UNKNOWN,
        Kind::Union => ids::DECLARED_UNION,
        Kind::Enum => user(false, false),
        Kind::Ext => user(ty.named, false),
        Kind::Struct => user(ty.named, ty.fixed_id.is_none()),
        kind => ids::id_of(kind)?,
    })
}

/// The defs met so far.
#[derive(Default)]
pub struct KnownDefs {
    /// By the u64 that starts them: the bytes after it.
    by_header: HashMap<u64, (Box<[u8]>, WireType)>,
    /// The whole bytes of each def of this message, and past `count` those of earlier messages,
    /// which the next ones most often repeat.
    indexed: Vec<(Vec<u8>, WireType)>,
    count: usize,
}

impl KnownDefs {
    #[inline]
    pub fn begin_message(&mut self) {
        self.count = 0;
    }

    /// Reads a def, or a reference to an earlier one.
    #[inline(always)]
    pub fn read(&mut self, input: &mut Reader<'_>, defs: &mut DefTable) -> Result<WireType> {
        let marker = input.uvar32()?;
        let (index, is_reference) = ((marker >> 1) as usize, marker & 1 != 0);
        match self.indexed.get(index) {
            Some((_, ty)) if is_reference && index < self.count => Ok(*ty),
            // Below `count`, a back-reference has led over the same bytes again.
            Some((bytes, ty)) if !is_reference && index <= self.count && input.eat_all(bytes) => {
                self.count = self.count.max(index + 1);
                Ok(*ty)
            }
            _ => self.read_new(index, is_reference, input, defs),
        }
    }

    #[cold]
    #[inline(never)]
    fn read_new(
        &mut self,
        index: usize,
        is_reference: bool,
        input: &mut Reader<'_>,
        defs: &mut DefTable,
    ) -> Result<WireType> {
        if is_reference || index > self.count {
            return Err(error!(Malformed, "the message has no type def {index} yet"));
        }
        if index < self.count {
            return Err(error!(Malformed, "the message has two type defs {index}"));
        }
        defs.limits.check_type_defs(index + 1)?;
        let start = input.position();
        let ty = self.look_up_or_parse(input, defs)?;
        defs.add_weight(input.since(start).len());
        self.indexed.truncate(index);
        self.indexed.push((input.since(start).into(), ty));
        self.count += 1;
        Ok(ty)
    }

    fn look_up_or_parse(
        &mut self,
        input: &mut Reader<'_>,
        defs: &mut DefTable,
    ) -> Result<WireType> {
        let claimed = u64::from_le_bytes(input.array()?);
        if let Some((rest, ty)) = self.by_header.get(&claimed)
            && input.eat_all(rest)
        {
            return Ok(*ty);
        }
        if claimed & BELOW_HASH & !SIZE != 0 {
            return Err(error!(Malformed, "a type def is compressed, or sets a reserved bit"));
        }
        let start = input.position();
        let size = Count::read(input, claimed as u8, SIZE as u8)?;
        let (body_start, body) = (input.position(), input.bytes(size)?);
        if header(claimed & BELOW_HASH, body) != claimed && CHECKS_HASHES {
            return Err(error!(Malformed, "a type def fails its hash"));
        }
        let def = parse(&mut Reader::new(body), &defs.limits, &mut Notes::default());
        let def = def.map_err(|error| error.moved_to(body_start))?;
        let ty = defs.add(def.into());
        self.by_header.insert(claimed, (input.since(start).into(), ty));
        Ok(ty)
    }
}

/// Notes the parts of the def that `input` holds, which has been read before.
pub fn explain(input: &mut Reader<'_>, limits: &Limits, notes: &mut Notes<'_>) -> Result<()> {
    let [size, ..] = input.array::<8>()?;
    Count::read(input, size, SIZE as u8)?;
    notes.add(input, format_args!("  type def: size and hash"));
    parse(input, limits, notes).map(drop)
}

fn parse(input: &mut Reader<'_>, limits: &Limits, notes: &mut Notes<'_>) -> Result<TypeDef> {
    let first = input.byte()?;
    let (kind, named, count) = if first & IS_STRUCT != 0 {
        (Kind::Struct, first & BY_NAME != 0, Count::read(input, first & FIELD_COUNT, FIELD_COUNT)?)
    } else {
        let kind = OTHER_KINDS.get(usize::from(first / 2));
        (
            *kind.ok_or_else(|| error!(Malformed, "a type def has the unknown kind {first}"))?,
            first % 2 == 1,
            0,
        )
    };
    limits.check_fields(count.try_into().unwrap_or(usize::MAX))?;
    let identity = match named {
        true => names::join(&read_name(input, Role::Namespace)?, &read_name(input, Role::Type)?)?,
        false => Identity::Id(input.uvar32()?),
    };
    notes.add(input, format_args!("    {kind} {identity}, fields described: {count}"));
    // Whichever way the writer has set COMPATIBLE, the def describes every field.
    let mut def = TypeDef::foreign(kind, kind == Kind::Struct, identity);
    for _ in 0..count {
        let field = read_field(input)?;
        notes.add(input, format_args!("      {field}"));
        def.fields.push(field);
    }
    def.in_wire_order = true;
    input.expect_end()?;
    match def.repeated_key() {
        Some(key) => {
            Err(error!(Malformed, "the type def of {} has the field {key} twice", def.name))
        }
        None => Ok(def),
    }
}

fn read_name(input: &mut Reader<'_>, role: Role) -> Result<String> {
    let first = input.byte()?;
    let size = Count::read(input, first >> 2, NAME_SIZE)?;
    role.unpack(IN_DEF[usize::from(first & 3)], input.bytes(size)?)
}

fn read_field(input: &mut Reader<'_>) -> Result<FieldDef> {
    let header = input.byte()?;
    let (size, id) = (Count::read(input, header >> 2 & KEY_SIZE, KEY_SIZE)?, input.uvar32()?);
    let ty = read_type(input, id, header, 0)?;
    let key = match header >> 6 {
        TAG_ENCODING => {
            FieldKey::Tag(size.try_into().map_err(|_| error!(Malformed, "a tag overflows"))?)
        }
        encoding => FieldKey::Name(
            Role::Field.unpack(IN_DEF[usize::from(encoding)], input.bytes(size + 1)?)?,
        ),
    };
    let ty = FieldType { optional: ty.nullable, ..ty };
    Ok(FieldDef { is_spelled: true, ..FieldDef::new(key, ty) })
}

fn read_type(input: &mut Reader<'_>, id: u32, bits: u8, nesting: usize) -> Result<FieldType> {
    FieldType::check_nesting(nesting)?;
    let (kind, named) = match (u8::try_from(id), ids::builtin_kind(id)) {
        (_, Some(kind)) => (kind, false),
        (Ok(ids::UNKNOWN | ids::NONE), _) => (Kind::Object, false),
        (Ok(ids::DECLARED_UNION), _) => (Kind::Union, false),
        _ => UserId::from_number(id).map(|user| (user.kind, user.named))?,
    };
    let mut ty = FieldType::of(kind);
    (ty.nullable, ty.tracked, ty.named) = (bits & NULLABLE != 0, bits & TRACKED != 0, named);
    for child in &mut ty.children {
        let packed = input.uvar32()?;
        *child = read_type(input, packed >> 2, packed as u8, nesting + 1)?;
    }
    Ok(ty)
}
