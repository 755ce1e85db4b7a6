//! The tracked values of a message, and going back to them.
//!
//! Each is remembered by where it stands. A back-reference to a value that was skipped, or that
//! was read into something that cannot be shared, reads those bytes again.

use std::num::NonZero;

use super::Decoder;
use super::objects::Objects;
use crate::error::{Error, Result, error};
use crate::format::{Flag, Framing, Slot, WireFormat, WireType};
use crate::limits::worth_keeping;
use crate::schema::{Allocation, Kind};

/// What a ref flag and type meta announce.
#[derive(Clone, Copy)]
pub enum Head {
    Null,
    Untracked(WireType),
    /// To be followed by [`Decoder::read_tracked`] or [`Decoder::pass`].
    Tracked(Tracked),
}

/// A tracked value, or a back-reference to one.
#[derive(Clone, Copy)]
pub struct Tracked {
    pub id: usize,
    pub ty: WireType,
    /// Whether the value comes next in the input.
    pub is_here: bool,
}

impl Tracked {
    /// Whether a place of another type than the first may have a copy of it. Python makes one
    /// object of equal constant tuples, whatever types they are declared as.
    #[inline]
    pub fn may_be_copied(self) -> bool {
        self.ty.kind == Kind::Tuple
    }
}

struct Extent {
    ty: WireType,
    start: usize,
    /// Where it ends, once it has been read through. A message's header comes before that.
    end: Option<NonZero<usize>>,
    /// The id that is next at its end.
    next_id: u32,
    /// Whether it is being read.
    open: bool,
}

#[derive(Default)]
pub(super) struct Refs {
    extents: Vec<Extent>,
    /// Below the length of `extents` only while bytes are read again.
    next_id: usize,
    /// The bytes that were jumped over while others were read again.
    jumped: usize,
    pub(super) objects: Objects,
}

impl Refs {
    #[inline]
    pub(super) fn check(&self) -> Result<()> {
        if self.extents.is_empty() { Ok(()) } else { self.objects.check() }
    }

    #[inline]
    pub(super) fn reset(&mut self, succeeded: bool) {
        if !self.extents.is_empty() {
            self.clear(succeeded);
        }
    }

    fn clear(&mut self, succeeded: bool) {
        self.objects.clear(succeeded);
        if !worth_keeping(self.extents.capacity(), self.extents.len()) {
            *self = Self::default();
        }
        self.extents.clear();
        (self.next_id, self.jumped) = (0, 0);
    }
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Reads what stands before a value. `None`, having read nothing, if it is null or tracked.
    #[inline(always)]
    pub fn read_untracked_head(&mut self, slot: Slot) -> Result<Option<WireType>> {
        self.read_untracked_head_as::<false>(slot)
    }

    /// [`read_untracked_head`](Self::read_untracked_head) for places that often have type meta.
    #[inline(always)]
    pub fn read_untracked_head_inline(&mut self, slot: Slot) -> Result<Option<WireType>> {
        self.read_untracked_head_as::<true>(slot)
    }

    #[inline(always)]
    fn read_untracked_head_as<const INLINE: bool>(
        &mut self,
        slot: Slot,
    ) -> Result<Option<WireType>> {
        let start = self.input.position();
        if slot.framing.flagged && !Flag::eat_untracked(&mut self.input) {
            return Ok(None);
        }
        let ty = if INLINE && slot.framing.typed {
            slot.refine::<F>(self.read_type()?)
        } else {
            self.type_at(slot)?
        };
        if F::HAS_NULL_TYPE && ty.kind == WireType::NULL.kind {
            self.input.seek(start);
            return Ok(None);
        }
        Ok(Some(ty))
    }

    /// Reads what stands before a value, if that is untracked and of a built-in kind that is
    /// `wanted`. Otherwise nothing is consumed.
    #[inline(always)]
    pub fn eat_builtin_head(&mut self, slot: Slot, wanted: impl Fn(Kind) -> bool) -> Option<Kind> {
        let (mut ahead, Framing { flagged, typed }) = (self.input.clone(), slot.framing);
        (!flagged || Flag::eat_untracked(&mut ahead)).then_some(())?;
        let kind = if typed { F::builtin_kind(ahead.try_array::<1>()?[0])? } else { slot.kind };
        wanted(kind).then_some(())?;
        self.input.resume(ahead);
        Some(kind)
    }

    /// Reads a null if there is one.
    #[inline]
    pub fn read_null(&mut self, slot: Slot) -> bool {
        let Framing { flagged, typed } = slot.framing;
        flagged && Flag::eat_null(&mut self.input)
            || F::HAS_NULL_TYPE && typed && F::eat_null_type(&mut self.input, flagged)
            || F::HAS_NULL_TYPE && slot.is_bare(WireType::NULL.kind)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_head(&mut self, slot: Slot) -> Result<Head> {
        let flag =
            if slot.framing.flagged { Flag::read(&mut self.input)? } else { Flag::Untracked };
        match flag {
            Flag::Null => Ok(Head::Null),
            Flag::Untracked => Ok(match self.type_at(slot)? {
                WireType::NULL if F::HAS_NULL_TYPE => Head::Null,
                ty => Head::Untracked(ty),
            }),
            Flag::Back(id) => self.earlier(id as usize).map(Head::Tracked),
            Flag::Tracked => {
                let ty = self.type_at(slot)?;
                self.charge_for(Allocation::Tracked)?;
                let refs = &mut self.scratch.refs;
                let (id, start) = (refs.next_id, self.input.position());
                if id == refs.extents.len() {
                    refs.extents.push(Extent { ty, start, end: None, next_id: 0, open: false });
                } else if refs.extents.get(id).is_none_or(|extent| extent.start != start) {
                    return Err(read_in_two_ways().at(start));
                }
                refs.next_id += 1;
                Ok(Head::Tracked(Tracked { id, ty, is_here: true }))
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn earlier(&self, id: usize) -> Result<Tracked> {
        let refs = &self.scratch.refs;
        match refs.extents.get(id) {
            Some(extent) if id < refs.next_id => Ok(Tracked { id, ty: extent.ty, is_here: false }),
            _ => {
                Err(error!(Malformed, "a back-reference names the id {id}, which no value has yet"))
            }
        }
    }

    /// Reads a back-reference to a value that has been read into a `P`, if one comes next. In a
    /// graph most edges are such, and they need none of the rest of this file.
    #[inline(always)]
    pub fn read_known_pointer<P: Clone + 'static>(&mut self, slot: Slot) -> Option<P> {
        let (mut ahead, refs) = (self.input.clone(), &self.scratch.refs);
        let id = Flag::eat_back(&mut ahead).filter(|_| slot.framing.flagged)? as usize;
        let pointer = refs.objects.get_finished::<P>(id).filter(|_| id < refs.next_id)?.clone();
        self.input.resume(ahead);
        Some(pointer)
    }

    /// The type of the value at `slot`, or `None` for a null. Nothing is consumed.
    pub fn peek_type(&mut self, slot: Slot) -> Result<Option<WireType>> {
        Ok(match self.peek_head(slot)? {
            Head::Null => None,
            Head::Untracked(ty) | Head::Tracked(Tracked { ty, .. }) => Some(ty),
        })
    }

    fn peek_head(&mut self, slot: Slot) -> Result<Head> {
        let (start, head) = (self.mark(), self.read_head(slot)?);
        self.rewind(start);
        Ok(head)
    }

    #[inline(always)]
    pub(crate) fn mark(&self) -> Mark {
        Mark { position: self.input.position(), next_id: self.scratch.refs.next_id }
    }

    /// Goes back to `mark`, from where the same bytes give the same ref ids again.
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.input.seek(mark.position);
        self.scratch.refs.next_id = mark.next_id;
    }

    /// Whether the value is being read, so that a reference to it closes a cycle.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_open(&self, value: Tracked) -> bool {
        self.scratch.refs.extents[value.id].open
    }

    /// Runs `read` on the bytes of a tracked value, wherever they are.
    #[inline]
    pub fn read_tracked<T>(
        &mut self,
        value: Tracked,
        read: impl FnOnce(&mut Self, WireType) -> Result<T>,
    ) -> Result<T> {
        let visit = self.enter(value);
        let result = read(self, value.ty)?;
        self.leave(visit).map(|()| result)
    }

    #[inline]
    pub(crate) fn enter(&mut self, value: Tracked) -> Visit {
        let detour = (!value.is_here).then(|| self.go_back(value));
        let was_open = std::mem::replace(&mut self.scratch.refs.extents[value.id].open, true);
        Visit { id: value.id, was_open, detour }
    }

    #[inline]
    pub(crate) fn leave(&mut self, Visit { id, was_open, detour }: Visit) -> Result<()> {
        let refs = &mut self.scratch.refs;
        let extent = &mut refs.extents[id];
        extent.open = was_open;
        (extent.end, extent.next_id) = (NonZero::new(self.input.position()), refs.next_id as u32);
        detour.map_or(Ok(()), |detour| self.come_back(detour))
    }

    #[cold]
    fn go_back(&mut self, value: Tracked) -> Detour {
        let refs = &mut self.scratch.refs;
        let start = refs.extents[value.id].start;
        let (resume, next_id, jumped) = (self.input.position(), refs.next_id, refs.jumped);
        self.input.seek(start);
        (refs.next_id, refs.jumped) = (value.id + 1, 0);
        Detour { kind: value.ty.kind, start, resume, next_id, jumped }
    }

    #[cold]
    fn come_back(&mut self, detour: Detour) -> Result<()> {
        let (refs, end) = (&mut self.scratch.refs, self.input.position());
        let copied = 1 + (end - detour.start).saturating_sub(refs.jumped);
        (refs.next_id, refs.jumped) = (detour.next_id, detour.jumped);
        self.input.seek(detour.resume);
        self.charge_copy(copied)?;
        self.charge_copied_value(detour.kind, copied)
    }

    /// Counts the cost of hashing the value at `slot`, if it is part of a key and has been read
    /// before. What a user type hashes is unknown, and often just a name.
    #[inline(always)]
    pub fn charge_if_in_key(&mut self, slot: Slot) -> Result<()> {
        if self.scratch.refs.objects.is_in_key { self.charge_shared_key(slot) } else { Ok(()) }
    }

    fn charge_shared_key(&mut self, slot: Slot) -> Result<()> {
        let Head::Tracked(key) = self.peek_head(slot)? else { return Ok(()) };
        match self.scratch.refs.extents[key.id] {
            Extent { start, end: Some(end), .. } if !key.ty.kind.is_user() => {
                self.charge_repeat(end.get() - start)
            }
            _ => Ok(()),
        }
    }

    /// Moves past a tracked value without building it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pass(&mut self, value: Tracked) -> Result<()> {
        if value.is_here { self.pass_here(value) } else { Ok(()) }
    }

    fn pass_here(&mut self, value: Tracked) -> Result<()> {
        let refs = &mut self.scratch.refs;
        let Extent { start, end: Some(end), next_id, .. } = refs.extents[value.id] else {
            return self.read_tracked(value, Self::skip_value);
        };
        refs.jumped += end.get() - start;
        refs.next_id = next_id as usize;
        self.input.seek(end.get());
        Ok(())
    }

    /// Reads the value at `slot` into something that is neither nullable nor shareable, and that
    /// is most often a `kind`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_copy<T>(
        &mut self,
        slot: Slot,
        kind: Kind,
        read: impl FnOnce(&mut Self, WireType) -> Result<T>,
    ) -> Result<T> {
        let mut visit = None;
        let ty = match self.eat_plain_head(slot, kind) {
            Some(ty) => ty,
            None => self.open_value(slot, &mut visit)?,
        };
        let value = read(self, ty)?;
        if let Some(visit) = &visit {
            self.close_value(visit)?;
        }
        Ok(value)
    }

    /// Reads what stands before a value that is untracked, and is declared or says that it is a
    /// `kind`. `None`, having read nothing, for any other.
    #[inline(always)]
    pub(super) fn eat_plain_head(&mut self, slot: Slot, kind: Kind) -> Option<WireType> {
        let (mut ahead, Framing { flagged, typed }) = (self.input.clone(), slot.framing);
        (!flagged || Flag::eat_untracked(&mut ahead)).then_some(())?;
        let ty = match typed {
            true => F::eat_builtin_type(&mut ahead, kind).then_some(WireType::of(kind))?,
            false if F::HAS_NULL_TYPE && slot.kind == WireType::NULL.kind => return None,
            false => slot.ty(),
        };
        self.input.resume(ahead);
        Some(ty)
    }

    /// Moves to the value at `slot`. If it is tracked, this leaves a `visit` to be closed.
    #[inline(never)]
    pub(crate) fn open_value(&mut self, slot: Slot, visit: &mut Option<Visit>) -> Result<WireType> {
        let start = self.input.position();
        match self.read_head(slot)? {
            Head::Null => Err(self.unexpected_null()),
            Head::Untracked(ty) => Ok(ty),
            Head::Tracked(value) if self.is_open(value) => Err(self.unreadable_cycle().at(start)),
            Head::Tracked(value) => {
                *visit = Some(self.enter(value));
                Ok(value.ty)
            }
        }
    }

    #[inline(never)]
    pub(crate) fn close_value(&mut self, visit: &Visit) -> Result<()> {
        self.leave(*visit)
    }

    /// The error for a null that has just been read.
    #[cold]
    pub fn unexpected_null(&self) -> Error {
        error!(TypeMismatch, "found null where a value is required")
            .at(self.input.position().saturating_sub(1))
    }

    #[cold]
    pub fn unreadable_cycle(&self) -> Error {
        error!(
            Reference,
            "the data has a cycle that this type cannot hold: read the value that it leads back \
             to, the root too, as an Rc<RefCell<_>>, Arc<Mutex<_>> or Arc<RwLock<_>>, and give \
             its fields with custom serializers a default"
        )
    }

    /// Runs `read` on what a pointer leads to, which a key around the pointer is not made of.
    #[inline(always)]
    pub fn behind_pointer<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let objects = self.objects();
        let outer = (objects.unfinished, std::mem::take(&mut objects.is_in_key));
        let result = read(self);
        let objects = self.objects();
        (objects.unfinished, objects.is_in_key) = outer;
        result
    }

    /// The Rust pointers that tracked values were read into.
    #[inline]
    pub fn objects(&mut self) -> &mut Objects {
        &mut self.scratch.refs.objects
    }
}

/// A position in the input, with the ref id that comes next there.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub position: usize,
    next_id: usize,
}

/// A tracked value that is being read.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    id: usize,
    was_open: bool,
    detour: Option<Detour>,
}

/// How to go on after reading earlier bytes again.
#[derive(Clone, Copy)]
struct Detour {
    kind: Kind,
    start: usize,
    resume: usize,
    next_id: usize,
    jumped: usize,
}

#[cold]
fn read_in_two_ways() -> Error {
    error!(TypeMismatch, "a shared value with bare fields is read as two different types")
}
