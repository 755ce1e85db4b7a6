//! The state of one message that is being written.

use std::ops::Range;

use super::refs::Refs;
use super::type_cache::TypeCache;
use super::{Place, Probe};
use crate::error::{Error, Result, error};
use crate::format::{Delivery, Flag, Framing, WireFormat};
use crate::limits::{Depth, EmptyItems, Nesting};
use crate::schema::{Catalog, Format, Kind, Peer, Settings, TypeKey, UserType};
use crate::wire::{Sink, VecSink, Writer};

/// How many sets may lie inside each other's elements while they are put in order.
const MAX_SORT_NESTING: usize = 12;

/// What one thread keeps between the messages that it writes with one codec.
pub struct EncodeScratch<F: WireFormat> {
    pub(super) types: TypeCache<F>,
    pub(super) refs: Refs,
    pub(crate) format: F::WriteState,
    /// The default, except while a message that travels in another way is written.
    pub(crate) delivery: Delivery,
    /// How many buffers of that message have gone out of band.
    pub(crate) slots: u32,
    /// The type of the last message if that was flat, and its bytes before the fields.
    flat: (TypeKey, Vec<u8>),
    /// For the messages by which [`Encoder::sort_by_bytes`] sorts.
    sorting: Option<Box<Self>>,
}

impl<F: WireFormat> Default for EncodeScratch<F> {
    fn default() -> Self {
        Self {
            types: TypeCache::default(),
            refs: Refs::default(),
            format: Default::default(),
            delivery: Delivery::default(),
            slots: 0,
            flat: Default::default(),
            sorting: None,
        }
    }
}

/// Writes one message.
pub struct Encoder<'a, F: WireFormat> {
    pub out: Writer<'a>,
    pub settings: &'a Settings,
    pub catalog: &'a dyn Catalog,
    pub(super) scratch: &'a mut EncodeScratch<F>,
    pub(super) depth: Depth,
    pub(super) empty_items: EmptyItems,
    sort_nesting: usize,
}

impl<F: WireFormat> Nesting for Encoder<'_, F> {
    #[inline]
    fn depth(&mut self) -> &mut Depth {
        &mut self.depth
    }
}

impl<'a, F: WireFormat> Encoder<'a, F> {
    #[inline(always)]
    pub fn new(
        sink: &'a mut dyn Sink,
        scratch: &'a mut EncodeScratch<F>,
        settings: &'a Settings,
        catalog: &'a dyn Catalog,
    ) -> Self {
        Self {
            out: Writer::new(sink),
            settings,
            catalog,
            scratch,
            depth: Depth::new(settings.limits.max_depth),
            empty_items: EmptyItems::new(settings.limits.max_empty_items),
            sort_nesting: 0,
        }
    }

    /// Writes a message around what `root` writes at [`Place::ANY`]. If that fails, the sink is
    /// left as it was.
    #[inline(always)]
    pub fn message(mut self, root: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.begin();
        let result = root(&mut self);
        self.end(result).map(|()| self.out.finish())
    }

    /// [`message`](Self::message) for a struct whose `fields` have no user types. Only they differ
    /// from one such message to the next, so the bytes before them and the format's state are kept.
    #[inline(always)]
    pub fn flat_message(
        mut self,
        user: UserType,
        fields: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match &self.scratch.flat {
            (key, opening) if *key == user.key => self.out.bytes(opening),
            _ => self.begin_flat(user)?,
        }
        let result = fields(&mut self);
        self.end(result).map(|()| self.out.finish())
    }

    #[inline(always)]
    fn begin(&mut self) {
        self.scratch.flat.0 = TypeKey::default();
        F::begin_message(&mut self.out, &mut self.scratch.format, self.settings.mode);
    }

    #[inline(never)]
    fn begin_flat(&mut self, user: UserType) -> Result<()> {
        self.begin();
        self.write_head(Place::ANY, |e| e.user_type(user).map(Probe::value))?;
        let (key, opening) = &mut self.scratch.flat;
        *key = user.key;
        opening.clear();
        opening.extend_from_slice(self.out.written());
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, result: Result<()>) -> Result<()> {
        let mode = self.settings.mode;
        let result = result
            .and_then(|()| self.scratch.refs.check_owners())
            .and_then(|()| F::finish_message(&mut self.out, &self.scratch.format, mode));
        self.scratch.refs.reset();
        self.scratch.types.reset(self.settings.limits.max_cache_bytes);
        result
    }

    /// The codec's peer, which is a constant for the Fury format.
    #[inline(always)]
    pub fn peer(&self) -> Option<Peer> {
        self.settings.peer.filter(|_| F::FORMAT == Format::Fory)
    }

    /// Writes what stands before a value that is neither null nor tracked.
    #[inline(always)]
    pub fn write_head(
        &mut self,
        place: Place,
        probe: impl FnOnce(&mut Self) -> Result<Probe>,
    ) -> Result<()> {
        if self.may_need_id(place) {
            return self.write_head_by_kind(place, probe);
        }
        if place.framing.flagged {
            Flag::Untracked.write(&mut self.out);
        }
        if place.framing.typed {
            let ty = probe(self)?.ty.ok_or_else(misplaced_null)?;
            self.write_type(ty)?;
        }
        Ok(())
    }

    /// Whether a value that nothing shares may have to take a ref id at `place`.
    #[inline(always)]
    pub(super) fn may_need_id(&self, place: Place) -> bool {
        F::needs_id(None, Kind::Struct)
            && place.framing.flagged
            && place.tracks
            && self.settings.tracking
    }

    #[inline(never)]
    fn write_head_by_kind(
        &mut self,
        place: Place,
        probe: impl FnOnce(&mut Self) -> Result<Probe>,
    ) -> Result<()> {
        let ty = probe(self)?.ty.ok_or_else(misplaced_null)?;
        match F::needs_id(self.settings.peer, ty.kind) {
            true => self.track_unshared()?,
            false => Flag::Untracked.write(&mut self.out),
        }
        if place.framing.typed { self.write_type(ty) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn write_null(&mut self, place: Place) -> Result<()> {
        match place.framing {
            _ if !place.nullable => return Err(misplaced_null()),
            Framing { flagged: true, .. } => Flag::Null.write(&mut self.out),
            _ if !F::HAS_NULL_TYPE => return Err(misplaced_null()),
            Framing { typed: true, .. } => F::write_builtin_type(&mut self.out, Kind::Object)?,
            // The header has said it.
            Framing { typed: false, .. } => {}
        }
        Ok(())
    }

    /// Sorts `items` by the message that `write` makes of each at [`Place::ANY`]: an order that
    /// depends on neither the language nor the history of a set or map.
    pub fn sort_by_bytes<T>(
        &mut self,
        items: Vec<T>,
        write: impl FnMut(&mut Encoder<'_, F>, &T) -> Result<()>,
    ) -> Result<Vec<T>> {
        if items.len() < 2 {
            return Ok(items);
        }
        if self.sort_nesting == MAX_SORT_NESTING {
            return Err(error!(
                Unsupported,
                "deterministic output cannot order keys or set elements that lead back to their \
                 own collection, or through more than {MAX_SORT_NESTING} others"
            ));
        }
        let (bytes, mut keyed) = self.messages_of(items.into_iter(), write)?;
        keyed.sort_by_key(|(range, _)| &bytes[range.clone()]);
        Ok(keyed.into_iter().map(|(_, item)| item).collect())
    }

    /// Whether this is one of the [`messages_of`](Self::messages_of), which are never read.
    pub(super) fn is_for_comparing(&self) -> bool {
        self.sort_nesting != 0
    }

    /// Makes a message of each item, and gives their bytes and where each stands.
    pub(super) fn messages_of<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Encoder<'_, F>, &T) -> Result<()>,
    ) -> Result<(Vec<u8>, Located<T>)> {
        let scratch = self.scratch.sorting.get_or_insert_default();
        let (mut bytes, mut keyed) = (Vec::new(), Vec::with_capacity(items.size_hint().0));
        for item in items {
            let (start, mut sink) = (bytes.len(), VecSink(&mut bytes));
            let mut inner = Encoder::new(&mut sink, scratch, self.settings, self.catalog);
            (inner.depth, inner.sort_nesting) = (self.depth, self.sort_nesting + 1);
            inner.message(|e| write(e, &item).map(|()| e.scratch.refs.forget_owners()))?;
            keyed.push((start..bytes.len(), item));
        }
        Ok((bytes, keyed))
    }
}

/// Items, each with the range of its bytes.
type Located<T> = Vec<(Range<usize>, T)>;

#[cold]
fn misplaced_null() -> Error {
    error!(
        Unsupported,
        "a null cannot stand here: the place is not nullable, or is itself inside a `Some`"
    )
}
