//! Type meta in each mode (section 5).

use hashbrown::HashMap;

use super::envelope::{ReadState, WriteState};
use super::ids::{self, ANONYMOUS, FIRST_USER_ID, NAMED};
use super::section::ListedDef;
use super::{FuryFormat, type_def};
use crate::error::{Result, error};
use crate::format::{Declared, DefTable, Parent, Repeat, TypeMeta, WireType};
use crate::schema::{Catalog, Identity, Kind, Mode, Settings, TypeDef};
use crate::wire::{Reader, Writer, collect_bytes, meta_string};

/// After NAMED: the name itself follows, not its number.
const NEW_NAME: u32 = 0;

pub enum Prepared {
    /// The same bytes every time.
    Constant(Repeat),
    /// A name that later type meta refers to by number.
    Enumerated { name: Vec<u8>, flags: Option<u8> },
    /// A def for the meta section, which type meta refers to by index.
    Indexed(ListedDef),
}

impl TypeMeta for FuryFormat {
    type Prepared = Prepared;

    const USUAL_TYPE_META: usize = 1;

    #[inline(always)]
    fn write_builtin_type(out: &mut Writer<'_>, kind: Kind) -> Result<()> {
        out.byte(ids::id_of(kind) as u8);
        Ok(())
    }

    fn prepare_type(def: &TypeDef, settings: &Settings) -> Result<Prepared> {
        let flags = (settings.mode == Mode::KeyValue).then(|| type_def::flags(def));
        let constant =
            |id, flags| Prepared::Constant(with_flags(Repeat::default().uvar32(id), flags));
        let case = def.case_identity();
        Ok(match case.as_ref().unwrap_or(def.identity()) {
            Identity::Anonymous if def.kind != Kind::Struct => constant(ids::id_of(def.kind), None),
            Identity::Id(id) if *id > Identity::MAX_ID => {
                return Err(error!(
                    Unsupported,
                    "the Fury format has no room for the type id {id}"
                ));
            }
            _ if settings.mode == Mode::MetaShare => {
                Prepared::Indexed(ListedDef::new(type_def::encode(def, settings.tracking)))
            }
            Identity::Anonymous => constant(ANONYMOUS, flags),
            Identity::Id(id) => constant(id + FIRST_USER_ID, flags),
            Identity::Name(name) => Prepared::Enumerated {
                name: collect_bytes(|out| ids::write_name(out, name)),
                flags,
            },
        })
    }

    #[inline(always)]
    fn introduce_type(
        out: &mut Writer<'_>,
        state: &mut WriteState,
        prepared: &Prepared,
    ) -> Result<Repeat> {
        let repeat = match prepared {
            Prepared::Constant(repeat) => *repeat,
            Prepared::Indexed(def) => {
                let (index, is_new) = match &mut state.channel {
                    None => (state.introduced, true),
                    Some(sent) => sent.index_of(&def.bytes),
                };
                if is_new {
                    state.section.list(state.introduced, def);
                    state.introduced += 1;
                }
                let mut repeat = Repeat::default().uvar32(FIRST_USER_ID + index);
                repeat.can_relist = state.channel.is_none();
                repeat
            }
            Prepared::Enumerated { name, flags } => {
                out.array([NAMED as u8, NEW_NAME as u8]);
                out.bytes(name);
                out.bytes(flags.as_slice());
                state.introduced += 1;
                return Ok(with_flags(
                    Repeat::default().uvar32(NAMED).uvar32(state.introduced),
                    *flags,
                ));
            }
        };
        repeat.write(out);
        Ok(repeat)
    }

    #[inline(always)]
    fn relist_type(state: &mut WriteState) -> bool {
        // The section still has the def. A channel numbers its defs in another way.
        state.introduced += u32::from(state.channel.is_none());
        state.channel.is_none()
    }

    #[inline]
    fn type_defs_written(state: &WriteState) -> usize {
        state.introduced as usize
    }

    #[inline(always)]
    fn read_type(
        input: &mut Reader<'_>,
        state: &mut ReadState,
        defs: &mut DefTable,
        catalog: &dyn Catalog,
    ) -> Result<WireType> {
        let start = input.position();
        let id = input.uvar32()?;
        if state.mode == Mode::MetaShare
            && let Some(ty) = state.indexed.get(id.wrapping_sub(FIRST_USER_ID) as usize)
        {
            return Ok(*ty);
        }
        match ids::kind_of(id) {
            Some(Kind::Object | Kind::Struct) | None => {
                state.read_identity(id, input, defs, catalog).map_err(|error| error.at(start))
            }
            Some(kind) => Ok(WireType::of(kind)),
        }
    }

    #[inline(always)]
    fn builtin_kind(byte: u8) -> Option<Kind> {
        ids::kind_of(byte.into())
    }

    #[inline(always)]
    fn eat_builtin_type(input: &mut Reader<'_>, kind: Kind) -> bool {
        !matches!(kind, Kind::Object | Kind::Struct) && input.eat(ids::id_of(kind) as u8)
    }

    #[inline]
    fn brings_type(mode: Mode, _: Parent, declared: Declared) -> bool {
        match declared.kind {
            Kind::Object => true,
            Kind::Struct | Kind::Ext => mode != Mode::Consistent && !declared.by_id,
            _ => false,
        }
    }
}

fn with_flags(identity: Repeat, flags: Option<u8>) -> Repeat {
    flags.map_or(identity, |flags| identity.byte(flags))
}

/// The identities met in consistent and key-value messages, so that each is unpacked once.
#[derive(Default)]
pub(super) struct KnownIdentities {
    /// By token (a wire id, or `FIRST_NAME` plus an index into `names`) and flags byte.
    types: HashMap<(u64, Option<u8>), WireType>,
    names: Vec<String>,
    tokens_by_packed_name: HashMap<Box<[u8]>, u64>,
    /// This message's names in order: where each stands, and its token.
    enumerated: Vec<(usize, u64)>,
}

const FIRST_NAME: u64 = 1 << 32;

impl KnownIdentities {
    /// Starts a message. Returns whether the last one had numbered any names.
    #[inline]
    pub(super) fn forget_names(&mut self) -> bool {
        self.enumerated.drain(..).len() != 0
    }

    /// Reads what follows NAMED.
    fn read_name(&mut self, input: &mut Reader<'_>, defs: &mut DefTable) -> Result<u64> {
        let number = input.uvar32()?;
        if number != NEW_NAME {
            let known = self.enumerated.get(number as usize - 1).map(|(_, token)| *token);
            return known.ok_or_else(|| error!(Malformed, "the message has no name {number} yet"));
        }
        let start = input.position();
        let (encoding, packed) = ids::read_packed_name(input)?;
        let token = match self.tokens_by_packed_name.get(input.since(start)) {
            Some(token) => *token,
            None => {
                let token = FIRST_NAME + self.names.len() as u64;
                self.names.push(meta_string::decode(encoding, packed)?);
                self.tokens_by_packed_name.insert(input.since(start).into(), token);
                defs.add_weight(3 * packed.len() + 64);
                token
            }
        };
        // A back-reference can lead over the same bytes again.
        if self.enumerated.last().is_none_or(|(last, _)| *last < start) {
            defs.limits.check_type_defs(self.enumerated.len() + 1)?;
            self.enumerated.push((start, token));
        }
        Ok(token)
    }

    fn identity(&self, token: u64) -> Result<Identity> {
        match token.checked_sub(FIRST_NAME) {
            Some(index) => Ok(Identity::Name(self.names[index as usize].clone())),
            None if token == u64::from(ANONYMOUS) => Ok(Identity::Anonymous),
            None => ids::user_id(token as u32).map(Identity::Id),
        }
    }
}

impl ReadState {
    /// Reads the rest of type meta that starts with `id`, which is no built-in type or def index.
    fn read_identity(
        &mut self,
        id: u32,
        input: &mut Reader<'_>,
        defs: &mut DefTable,
        catalog: &dyn Catalog,
    ) -> Result<WireType> {
        let token = match (id, self.mode) {
            (0, _) => return Err(error!(Malformed, "OBJECT cannot stand as type meta")),
            (ANONYMOUS | NAMED, Mode::MetaShare) => {
                return Err(error!(
                    Malformed,
                    "an identity cannot stand as type meta in meta share"
                ));
            }
            (FIRST_USER_ID.., Mode::MetaShare) => {
                let index = id - FIRST_USER_ID;
                return Err(error!(Malformed, "the meta section has no type def {index}"));
            }
            (NAMED, _) => self.identities.read_name(input, defs)?,
            (ANONYMOUS, _) => id.into(),
            _ => ids::user_id(id).map(|_| id.into())?,
        };
        let flags = (self.mode == Mode::KeyValue).then(|| input.byte()).transpose()?;
        if let Some(ty) = self.identities.types.get(&(token, flags)) {
            return Ok(*ty);
        }

        let identity = self.identities.identity(token)?;
        let (kind, evolving) = match flags {
            Some(flags) => type_def::parse_flags(flags)?,
            None if identity.is_anonymous() => (Kind::Struct, false),
            None => (catalog.find(&identity).map_or(Kind::Object, |(_, kind)| kind), false),
        };
        let case = TypeDef::of_case_identity(kind, &identity);
        let ty =
            defs.add(case.unwrap_or_else(|| TypeDef::foreign(kind, evolving, identity)).into());
        self.identities.types.insert((token, flags), ty);
        Ok(ty)
    }
}
