//! The user types that a thread has written, each worked out once.

use std::hash::{BuildHasher, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::{EncodeScratch, Encoder, Place};
use crate::error::{Result, error};
use crate::format::{Declared, Parent, Repeat, WireFormat};
use crate::limits::Nesting;
use crate::schema::{
    Alias, Catalog, KeyCache, Kind, Mode, Settings, Type, TypeDef, TypeKey, UserType,
};
use crate::wire::meta_string;

const RECENT: usize = 64;
const BUILTIN: u32 = u32::MAX;
const UNLISTED: u32 = u32::MAX;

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
    layout: Rc<StructLayout>,
}

/// How the fields of a struct are written.
struct StructLayout {
    steps: Vec<FieldStep>,
    trailer: Option<Box<[u8]>>,
}

struct FieldStep {
    separator: Option<Box<[u8]>>,
    field: usize,
    place: Place,
}

struct Meta<F: WireFormat> {
    def: Arc<TypeDef>,
    prepared: F::Prepared,
    /// Its index in [`TypeCache::order`], or [`UNLISTED`].
    position: u32,
    /// Its type meta once it has been introduced at that position.
    repeat: Repeat,
}

/// As much of a [`Meta`] as straight-line code needs.
#[derive(Clone, Copy, Default)]
struct ShortMeta {
    position: u32,
    bytes: [u8; 2],
    can_relist: bool,
}

pub(super) struct TypeCache<F: WireFormat> {
    /// A Rust type's key is a constant, so a hit here costs one comparison and no hashing.
    recent: [(TypeKey, TypeRef); RECENT],
    /// By Rust type, where its type meta has the format's usual length.
    repeats: KeyCache<ShortMeta>,
    by_key: HashMap<TypeKey, TypeRef>,
    entries: Vec<Entry>,
    metas: Vec<Meta<F>>,
    metas_by_outline: HashMap<u64, Vec<u32>>,
    /// The metas that this message has introduced, and then those that the last one introduced
    /// next. Most messages have the same as the last, so nothing is cleared between them.
    order: Vec<u32>,
    /// How many of those this message has introduced.
    introduced: u32,
    weight: usize,
}

impl<F: WireFormat> Default for TypeCache<F> {
    fn default() -> Self {
        Self {
            recent: [(TypeKey::default(), TypeRef::builtin(Kind::Object)); RECENT],
            repeats: KeyCache::default(),
            by_key: HashMap::new(),
            entries: Vec::new(),
            metas: Vec::new(),
            metas_by_outline: HashMap::new(),
            order: Vec::new(),
            introduced: 0,
            weight: 0,
        }
    }
}

impl<F: WireFormat> TypeCache<F> {
    #[inline]
    pub(super) fn reset(&mut self, max_weight: usize) {
        self.introduced = 0;
        if self.weight > max_weight {
            self.evict();
        }
    }

    /// Stops expecting the types that the last message introduced next.
    fn forget_order(&mut self) {
        for meta in self.order.drain(self.introduced as usize..) {
            self.metas[meta as usize].position = UNLISTED;
            self.repeats.clear();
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
        let separators = F::separators(&def, &placed, settings)?.into_iter();
        let mut separators = separators.map(|bytes| (!bytes.is_empty()).then(|| bytes.into()));
        let trailer = separators.next_back().flatten();
        let steps = placed.iter().zip(separators).map(|(placed, separator)| {
            let ty = &def.fields[placed.index].ty;
            let (declared, nullable) = (ty.kind != Kind::Object, ty.nullable);
            let tracks =
                !ty.copied && F::may_track(settings.peer, Parent::Struct, Declared::of(ty, true));
            let place = Place { framing: placed.framing, declared, nullable, tracks };
            FieldStep { separator, field: placed.index, place }
        });
        let ty = TypeRef {
            kind: def.kind,
            registered: !def.identity().is_anonymous(),
            by_id: def.fixed_id().is_some(),
            meta: self.meta_for(&def, settings)?,
            entry: self.entries.len() as u32,
        };
        self.weight += 2 * def.weight();
        self.entries
            .push(Entry { layout: StructLayout { steps: steps.collect(), trailer }.into(), def });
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
        self.metas.push(Meta {
            def: def.clone(),
            prepared,
            position: UNLISTED,
            repeat: Repeat::default(),
        });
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
    pub fn brings_type(&mut self, mode: Mode, parent: Parent, ty: &Type) -> Result<bool> {
        let by_id = match ty.user {
            Some(user) if ty.fixed => self.user_type(user())?.by_id,
            _ => false,
        };
        let declared = Declared::of_static(ty, self.settings.tracking, by_id);
        Ok(F::brings_type(mode, parent, declared))
    }

    #[inline(always)]
    pub fn write_type(&mut self, ty: TypeRef) -> Result<()> {
        if !ty.kind.is_user() {
            return F::write_builtin_type(&mut self.out, ty.kind);
        }
        let types = &self.scratch.types;
        match types.metas.get(ty.meta as usize) {
            Some(meta) if meta.position < types.introduced => {
                meta.repeat.write(&mut self.out);
                Ok(())
            }
            _ => self.introduce(ty.kind, ty.meta),
        }
    }

    /// [`write_type`](Self::write_type) for a Rust type, whose key is a constant.
    #[inline(always)]
    pub fn write_user_type(&mut self, user: UserType) -> Result<()> {
        let types = &self.scratch.types;
        match types.repeats.get(user.key) {
            Some(meta) if meta.position < types.introduced => {
                self.out.prefix(meta.bytes, F::USUAL_TYPE_META);
                Ok(())
            }
            _ => self.introduce_user_type(user),
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn introduce_user_type(&mut self, user: UserType) -> Result<()> {
        match self.scratch.types.repeats.get(user.key).copied() {
            Some(meta) if self.relist(meta.position, meta.can_relist) => {
                self.out.prefix(meta.bytes, F::USUAL_TYPE_META);
                Ok(())
            }
            _ => self.write_and_remember(user),
        }
    }

    #[inline(never)]
    fn write_and_remember(&mut self, user: UserType) -> Result<()> {
        let ty = self.user_type(user)?;
        self.write_type(ty)?;
        let types = &mut self.scratch.types;
        let Meta { position, repeat, .. } = types.metas[ty.meta as usize];
        if usize::from(repeat.len) == F::USUAL_TYPE_META {
            let (bytes, can_relist) = (repeat.first_two(), repeat.can_relist);
            types.repeats.insert(user.key, ShortMeta { position, bytes, can_relist });
        }
        Ok(())
    }

    /// Introduces the type at `position` at next to no cost, if the last message did so here.
    #[inline(always)]
    fn relist(&mut self, position: u32, can_relist: bool) -> bool {
        let EncodeScratch { types, format, .. } = &mut *self.scratch;
        let is_listed = can_relist && position == types.introduced && F::relist_type(format);
        types.introduced += u32::from(is_listed);
        is_listed
    }

    #[inline(never)]
    pub(crate) fn introduce(&mut self, kind: Kind, index: u32) -> Result<()> {
        if let Some(&Meta { position, repeat, .. }) = self.scratch.types.metas.get(index as usize)
            && self.relist(position, repeat.can_relist)
        {
            repeat.write(&mut self.out);
            return Ok(());
        }
        self.introduce_anew(kind, index)
    }

    #[inline(never)]
    fn introduce_anew(&mut self, kind: Kind, index: u32) -> Result<()> {
        let EncodeScratch { types, format, .. } = &mut *self.scratch;
        let Some(meta) = types.metas.get(index as usize) else {
            return F::write_builtin_type(&mut self.out, kind);
        };
        let written = F::introduce_type(&mut self.out, format, &meta.prepared).and_then(|repeat| {
            self.settings.limits.check_type_defs(F::type_defs_written(format)).map(|()| repeat)
        });
        if meta.position != types.introduced || written.as_ref().ok() != Some(&meta.repeat) {
            types.forget_order();
            let meta = &mut types.metas[index as usize];
            (meta.repeat, meta.position) = (written?, types.introduced);
            types.order.push(index);
        }
        types.introduced += 1;
        Ok(())
    }

    /// Writes the struct `ty`. `write` gets each field's index in the def, in the order of the wire.
    #[inline(always)]
    pub fn write_fields(
        &mut self,
        ty: TypeRef,
        mut write: impl FnMut(&mut Self, usize, Place) -> Result<()>,
    ) -> Result<()> {
        self.nested(move |e| {
            let layout = Rc::clone(&e.scratch.types.entries[ty.entry as usize].layout);
            for step in &layout.steps {
                if let Some(separator) = &step.separator {
                    e.out.bytes(separator);
                }
                if let Err(error) = write(e, step.field, step.place) {
                    let def = &e.scratch.types.entries[ty.entry as usize].def;
                    return Err(error.in_field(&def.name, def.fields[step.field].label()));
                }
            }
            if let Some(trailer) = &layout.trailer {
                e.out.bytes(trailer);
            }
            Ok(())
        })
    }
}
