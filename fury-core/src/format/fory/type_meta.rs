//! Type meta: a type id, and for a user type its id, its name or its def.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::envelope::{ReadState, WriteState};
use super::ids::{self, UserId};
use super::names::{self, Role};
use super::{ForyFormat, type_def};
use crate::error::{ErrorKind, Result, error};
use crate::format::{Declared, DefTable, Flag, Parent, Repeat, TypeMeta, WireType};
use crate::schema::{Catalog, Identity, Kind, Mode, Peer, Settings, TypeDef};
use crate::wire::{Reader, Writer, collect_bytes};

pub enum Prepared {
    /// The same bytes every time.
    Constant(Repeat),
    /// A type id, then a def that later type meta refers to by index.
    Indexed(u8, Vec<u8>),
    /// A type id, then two names that later type meta refers to by number.
    Named(u8, Vec<u8>),
    /// A type that can only stand where it is declared, with the kind of error and its message.
    Refused(ErrorKind, String),
}

impl TypeMeta for ForyFormat {
    type Prepared = Prepared;

    const HAS_NULL_TYPE: bool = true;
    const USUAL_TYPE_META: usize = 2;

    #[inline]
    fn write_builtin_type(out: &mut Writer<'_>, kind: Kind) -> Result<()> {
        out.byte(if kind == Kind::Object { ids::NONE } else { ids::id_of(kind)? });
        Ok(())
    }

    fn prepare_type(def: &TypeDef, settings: &Settings) -> Result<Prepared> {
        let shares_defs = settings.mode != Mode::Consistent;
        let is_pyfory = settings.peer == Some(Peer::Pyfory);
        let named = matches!(def.identity(), Identity::Name(_));
        // Unless a field declares it, pyfory misreads a struct that comes with its id alone.
        let has_def = def.evolving || is_pyfory && !named;
        let compatible = shares_defs && def.kind == Kind::Struct && has_def;
        let user = UserId { kind: def.kind, named, compatible };
        Ok(match def.identity() {
            Identity::Anonymous => Prepared::Refused(
                ErrorKind::Unregistered,
                format!(
                    "the Fory format has no anonymous types, so {} must be registered; a case with \
                     named fields must hold a registered struct instead",
                    def.name
                ),
            ),
            _ if is_pyfory && shares_defs && named && def.kind == Kind::Union => Prepared::Refused(
                ErrorKind::Unsupported,
                format!(
                    "in compatible mode pyfory reads a union that goes by name only in a field; \
                     register {} by id",
                    def.name
                ),
            ),
            _ if compatible || shares_defs && user.named => {
                Prepared::Indexed(user.number(), type_def::encode(def, user, settings)?)
            }
            Identity::Id(id) => {
                Prepared::Constant(Repeat::default().byte(user.number()).uvar32(*id))
            }
            Identity::Name(name) => {
                let (namespace, name) = names::split(name);
                let both = collect_bytes(|out| {
                    Role::Namespace.write(out, namespace, settings.peer);
                    Role::Type.write(out, name, settings.peer);
                });
                Prepared::Named(user.number(), both)
            }
        })
    }

    #[inline(always)]
    fn introduce_type(
        out: &mut Writer<'_>,
        state: &mut WriteState,
        prepared: &Prepared,
    ) -> Result<Repeat> {
        let earlier = |number: u32| number << 1 | 1;
        match prepared {
            Prepared::Constant(repeat) => {
                repeat.write(out);
                Ok(*repeat)
            }
            Prepared::Indexed(id, def) => {
                let index = state.introduced;
                state.introduced += 1;
                out.byte(*id);
                out.uvar32(index << 1);
                out.bytes(def);
                Ok(Repeat::default().byte(*id).uvar32(earlier(index)))
            }
            Prepared::Named(id, names) => {
                state.introduced += 1;
                out.byte(*id);
                out.bytes(names);
                let numbers = [2 * state.introduced - 1, 2 * state.introduced].map(earlier);
                Ok(Repeat::default().byte(*id).uvar32(numbers[0]).uvar32(numbers[1]))
            }
            Prepared::Refused(kind, message) => Err(refusal(*kind, message)),
        }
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
        _: &dyn Catalog,
    ) -> Result<WireType> {
        let (start, id) = (input.position(), input.uvar32()?);
        if ids::is_compatible_struct(id) && !state.same_schema {
            let ty = state.defs.read(input, defs).map_err(|error| error.at(start))?;
            return if ty.kind == Kind::Struct { Ok(ty) } else { Err(wrong_def().at(start)) };
        }
        match ids::builtin_kind(id) {
            Some(kind) => Ok(WireType::of(kind)),
            None => state.read_other_type(id, input, defs).map_err(|error| error.at(start)),
        }
    }

    #[inline(always)]
    fn builtin_kind(byte: u8) -> Option<Kind> {
        ids::builtin_kind(byte.into())
    }

    #[inline]
    fn eat_null_type(input: &mut Reader<'_>, flagged: bool) -> bool {
        let mut ahead = input.clone();
        let is_null = (!flagged || Flag::eat_untracked(&mut ahead)) && ahead.eat(ids::NONE);
        if is_null {
            *input = ahead;
        }
        is_null
    }

    #[inline]
    fn brings_type(mode: Mode, parent: Parent, declared: Declared) -> bool {
        match declared.kind {
            Kind::Object => true,
            Kind::Struct | Kind::Ext => mode != Mode::Consistent || parent != Parent::Struct,
            _ => false,
        }
    }
}

#[cold]
fn refusal(kind: ErrorKind, message: &str) -> crate::Error {
    crate::Error::new(kind, format_args!("{message}"))
}

#[cold]
fn wrong_def() -> crate::Error {
    error!(Malformed, "a type def is of another kind than its type id")
}

/// The types met with no def.
#[derive(Default)]
pub struct KnownTypes {
    /// By their id or the tokens of their two names, each with the last message that named it.
    types: HashMap<(UserId, [u32; 2]), (WireType, u64)>,
    message: u64,
    /// How many this message has named. Any two of its names make one.
    named: usize,
}

impl KnownTypes {
    #[inline]
    pub fn begin_message(&mut self) {
        (self.message, self.named) = (self.message + 1, 0);
    }
}

impl ReadState {
    #[inline(never)]
    fn read_other_type(
        &mut self,
        id: u32,
        input: &mut Reader<'_>,
        defs: &mut DefTable,
    ) -> Result<WireType> {
        let user = match u8::try_from(id) {
            Ok(ids::NONE) => return Ok(WireType::NULL),
            Ok(ids::DECLARED_UNION) => return Ok(WireType::of(Kind::Union)),
            _ => UserId::from_number(id)?,
        };
        if user.compatible {
            return Err(error!(
                Unsupported,
                "the message is in Fory's compatible mode; read it with a codec in meta share"
            ));
        }
        if user.named && !self.same_schema {
            let ty = self.defs.read(input, defs).map_err(|error| {
                if error.kind() == ErrorKind::Limit {
                    return error;
                }
                let cause = error.message();
                error!(Malformed, "{cause}; if the message is in same-schema mode, read it with a codec in consistent mode")
            })?;
            return if ty.kind == user.kind { Ok(ty) } else { Err(wrong_def()) };
        }

        let tokens = match user.named {
            true => [self.names.read(input, defs)?, self.names.read(input, defs)?],
            false => [input.uvar32()?, 0],
        };
        let KnownTypes { types, message, named } = &mut self.types;
        let (ty, last_named) = match types.entry((user, tokens)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let identity = match user.named {
                    true => names::join(
                        &self.names.unpack(tokens[0], Role::Namespace)?,
                        &self.names.unpack(tokens[1], Role::Type)?,
                    )?,
                    false => Identity::Id(tokens[0]),
                };
                new.insert((defs.add(TypeDef::foreign(user.kind, false, identity).into()), 0))
            }
        };
        if user.named && std::mem::replace(last_named, *message) != *message {
            *named += 1;
            defs.limits.check_type_defs(*named)?;
        }
        Ok(*ty)
    }
}
