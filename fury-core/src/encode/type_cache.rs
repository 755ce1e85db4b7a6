//! The user types that a thread has written, each worked out once.

use std::hash::{BuildHasher, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::{Encoder, Place};
use crate::error::{Result, error};
use crate::format::{Declared, Position, Repeat, WireFormat};
use crate::limits::Nesting;
use crate::schema::{
    Alias, Catalog, Kind, Mode, Settings, ShortCuts, Type, TypeDef, TypeKey, UserType,
};
use crate::wire::meta_string;

const RECENT: usize = 64;
const BUILTIN: u32 = u32::MAX;

/// A type as type meta names it. It is valid for one message of one encoder.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub struct TypeRef {
    pub kind: Kind,
    /// Whether the type has an id or a name.
    pub registered: bool,
    /// Whether it is a fixed struct with an id.
    by_id: bool,
    /// Index of its type meta, which types that look alike share.
    meta: u32,
    entry: u32,
}

impl TypeRef {
    #[inline]
    pub const fn builtin(kind: Kind) -> Self {
        Self { kind, registered: false, by_id: false, meta: BUILTIN, entry: BUILTIN }
    }
}

impl PartialEq for TypeRef {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.meta == other.meta
    }
}

struct Entry {
    def: Arc<TypeDef>,
    steps: Rc<[Step]>,
    trailer: Vec<u8>,
}

struct Step {
    separator: Vec<u8>,
    field: usize,
    place: Place,
}

struct Meta<F: WireFormat> {
    def: Arc<TypeDef>,
    prepared: F::Prepared,
    /// Empty until the current message has introduced the type.
    repeat: Repeat,
}

pub(super) struct TypeCache<F: WireFormat> {
    /// A Rust type's key is a constant, so a hit here costs one comparison and no hashing.
    recent: [(TypeKey, TypeRef); RECENT],
    /// The short type meta of Rust types that the current message has written twice.
    repeats: ShortCuts<([u8; 2], u8)>,
    by_key: HashMap<TypeKey, TypeRef>,
    entries: Vec<Entry>,
    metas: Vec<Meta<F>>,
    metas_by_outline: HashMap<u64, Vec<u32>>,
    introduced: Vec<u32>,
    weight: usize,
}

impl<F: WireFormat> Default for TypeCache<F> {
    fn default() -> Self {
        Self {
            recent: [(TypeKey::default(), TypeRef::builtin(Kind::Object)); RECENT],
            repeats: ShortCuts::default(),
            by_key: HashMap::new(),
            entries: Vec::new(),
            metas: Vec::new(),
            metas_by_outline: HashMap::new(),
            introduced: Vec::new(),
            weight: 0,
        }
    }
}

impl<F: WireFormat> TypeCache<F> {
    #[inline]
    pub(super) fn reset(&mut self, max_weight: usize) {
        self.repeats.clear();
        while let Some(meta) = self.introduced.pop() {
            self.metas[meta as usize].repeat.len = 0;
        }
        if self.weight > max_weight {
            self.evict();
        }
    }

    #[cold]
    fn evict(&mut self) {
        *self = Self::default();
    }

    fn add(&mut self, def: Arc<TypeDef>, settings: &Settings) -> Result<TypeRef> {
        settings.limits.check_fields(def.fields.len())?;
        def.names().try_for_each(meta_string::check_length)?;
        let placed = F::arrange(&def, settings);
        let mut separators = F::separators(&def, &placed, settings)?;
        let trailer = separators.pop().unwrap_or_default();
        let steps = placed.iter().zip(separators).map(|(placed, separator)| {
            let ty = &def.fields[placed.index].ty;
            let (declared, nullable) = (ty.kind != Kind::Object, ty.nullable);
            let tracks =
                !ty.copied && F::may_track(settings.peer, Position::Field, Declared::of(ty, true));
            let place = Place { framing: placed.framing, declared, nullable, tracks };
            Step { separator, field: placed.index, place }
        });
        let ty = TypeRef {
            kind: def.kind,
            registered: !def.identity().is_anonymous(),
            by_id: def.fixed_id().is_some(),
            meta: self.meta_for(&def, settings)?,
            entry: self.entries.len() as u32,
        };
        self.weight += 2 * def.weight();
        self.entries.push(Entry { steps: steps.collect(), trailer, def });
        Ok(ty)
    }

    fn meta_for(&mut self, def: &Arc<TypeDef>, settings: &Settings) -> Result<u32> {
        let mut outline = self.metas_by_outline.hasher().build_hasher();
        def.hash_looks(&mut outline);
        let similar = self.metas_by_outline.entry(outline.finish()).or_default();
        if let Some(meta) =
            similar.iter().find(|meta| self.metas[**meta as usize].def.looks_like(def))
        {
            return Ok(*meta);
        }
        let (meta, prepared) = (self.metas.len() as u32, F::prepare_type(def, settings)?);
        self.metas.push(Meta { def: def.clone(), prepared, repeat: Repeat::default() });
        similar.push(meta);
        Ok(meta)
    }
}

impl<F: WireFormat> Encoder<'_, F> {
    /// The user type under `key`, which `describe` defines if it is new to this thread.
    #[inline]
    pub fn cached_type(
        &mut self,
        key: TypeKey,
        describe: impl Fn(&dyn Catalog) -> Result<Arc<TypeDef>>,
    ) -> Result<TypeRef> {
        match self.scratch.types.recent[key.bucket(RECENT)] {
            (recent, ty) if recent == key => Ok(ty),
            _ => self.look_up(key, &describe),
        }
    }

    #[inline]
    pub fn user_type(&mut self, user: UserType) -> Result<TypeRef> {
        match self.scratch.types.recent[user.key.bucket(RECENT)] {
            (recent, ty) if recent == user.key => Ok(ty),
            _ => self.look_up_user(user),
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn look_up_user(&mut self, user: UserType) -> Result<TypeRef> {
        self.look_up(user.key, &|catalog| catalog.describe(user))
    }

    #[cold]
    #[inline(never)]
    fn look_up(
        &mut self,
        key: TypeKey,
        describe: &dyn Fn(&dyn Catalog) -> Result<Arc<TypeDef>>,
    ) -> Result<TypeRef> {
        let types = &mut self.scratch.types;
        let ty = match types.by_key.get(&key) {
            Some(ty) => *ty,
            None => {
                let ty = types.add(describe(self.catalog)?, self.settings)?;
                types.by_key.insert(key, ty);
                ty
            }
        };
        types.recent[key.bucket(RECENT)] = (key, ty);
        Ok(ty)
    }

    /// What a Rust type is written as, if that is the same for all its values.
    #[inline(always)]
    pub fn static_type(&mut self, ty: &Type, declared: bool) -> Result<TypeRef> {
        let mut alias = ty.alias.filter(|_| !declared);
        while let Some(Alias { user, content }) = alias {
            if let Some(own) = self.own_identity(user(), declared)? {
                return Ok(own);
            }
            alias = content.alias;
        }
        match ty.user {
            Some(user) => self.user_type(user()),
            None => Ok(TypeRef::builtin(ty.kind)),
        }
    }

    /// For a type that is usually written as its content: itself, if it goes by its own identity
    /// here because it is registered and not declared.
    #[inline]
    pub fn own_identity(&mut self, user: UserType, declared: bool) -> Result<Option<TypeRef>> {
        if declared {
            return Ok(None);
        }
        self.user_type(user).map(|ty| ty.registered.then_some(ty))
    }

    /// Fails unless `ty`, which is about to stand where nothing declares it, is built in or
    /// registered.
    pub fn require_registered(&self, ty: TypeRef, how: &str) -> Result<()> {
        match self.scratch.types.entries.get(ty.entry as usize) {
            Some(Entry { def, .. }) if !ty.registered => {
                let name = &def.name;
                Err(error!(
                    Unregistered,
                    "nothing declares {name} here, so it must be registered: {how}"
                ))
            }
            _ => Ok(()),
        }
    }

    /// Whether a value that is declared as the Rust type `ty` brings type meta.
    #[inline(always)]
    pub fn brings_type(&mut self, mode: Mode, position: Position, ty: &Type) -> Result<bool> {
        let by_id = match ty.user {
            Some(user) if ty.fixed => self.user_type(user())?.by_id,
            _ => false,
        };
        let declared = Declared::of_static(ty, self.settings.tracking, by_id);
        Ok(F::brings_type(mode, position, declared))
    }

    #[inline(always)]
    pub fn write_type(&mut self, ty: TypeRef) -> Result<()> {
        if !ty.kind.is_user() {
            return F::write_builtin_type(&mut self.out, ty.kind);
        }
        match self.scratch.types.metas.get(ty.meta as usize) {
            Some(Meta { repeat, .. }) if repeat.len != 0 => {
                repeat.write(&mut self.out);
                Ok(())
            }
            _ => self.introduce_apart(ty),
        }
    }

    /// [`write_type`](Self::write_type) for a Rust type, whose key is a constant.
    #[inline(always)]
    pub fn write_user_type(&mut self, user: UserType) -> Result<()> {
        match self.scratch.types.repeats.get(user.key) {
            Some(&(bytes, len)) => {
                self.out.prefix(bytes, len.into());
                Ok(())
            }
            None => self.write_and_remember(user),
        }
    }

    #[inline(never)]
    pub(crate) fn write_and_remember(&mut self, user: UserType) -> Result<()> {
        let ty = self.user_type(user)?;
        let types = &mut self.scratch.types;
        let repeat = types.metas[ty.meta as usize].repeat;
        if repeat.len == 0 {
            return self.introduce(ty);
        }
        if let Some(short) = repeat.short() {
            types.repeats.insert(user.key, short);
        }
        repeat.write(&mut self.out);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn introduce_apart(&mut self, ty: TypeRef) -> Result<()> {
        self.introduce(ty)
    }

    #[inline(always)]
    fn introduce(&mut self, ty: TypeRef) -> Result<()> {
        let scratch = &mut *self.scratch;
        let Some(meta) = scratch.types.metas.get_mut(ty.meta as usize) else {
            return F::write_builtin_type(&mut self.out, ty.kind);
        };
        meta.repeat = F::introduce_type(&mut self.out, &mut scratch.format, &meta.prepared)?;
        scratch.types.introduced.push(ty.meta);
        self.settings.limits.check_type_defs(F::type_defs_written(&scratch.format))
    }

    /// Writes the struct `ty`. `write` gets each field's index in the def, in the order of the wire.
    #[inline]
    pub fn write_fields(
        &mut self,
        ty: TypeRef,
        mut write: impl FnMut(&mut Self, usize, Place) -> Result<()>,
    ) -> Result<()> {
        let entry = ty.entry as usize;
        self.nested(|e| {
            let steps = Rc::clone(&e.scratch.types.entries[entry].steps);
            for &Step { ref separator, field, place } in &*steps {
                if !separator.is_empty() {
                    e.out.bytes(separator);
                }
                if let Err(error) = write(e, field, place) {
                    let def = &e.scratch.types.entries[entry].def;
                    return Err(error.in_field(&def.name, def.fields[field].label()));
                }
            }
            let trailer = &e.scratch.types.entries[entry].trailer;
            if !trailer.is_empty() {
                e.out.bytes(trailer);
            }
            Ok(())
        })
    }
}
