//! The state of one message that is being written.

use std::ops::Range;

use super::refs::Refs;
use super::type_cache::TypeCache;
use super::{Place, TypeRef, ValueInfo};
use crate::error::{Error, Result, error};
use crate::format::{Delivery, Flag, Framing, WireFormat, sorted_indexes};
use crate::limits::{Depth, EmptyItems, Nesting};
use crate::schema::{Catalog, Format, Kind, Mode, Peer, Settings};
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
    /// For the messages by which [`Encoder::order_by_bytes`] sorts.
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
    /// That of the settings, at hand for each struct.
    pub(super) mode: Mode,
    pub(super) depth: Depth,
    pub(crate) empty_items: EmptyItems,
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
            mode: settings.mode,
            depth: Depth::new(settings.limits.max_depth),
            empty_items: EmptyItems::new(settings.limits.max_empty_items),
            sort_nesting: 0,
        }
    }

    /// Writes a message around what `root` writes at [`Place::ANY`]. If that fails, the sink is
    /// left as it was.
    #[inline(always)]
    pub fn message(mut self, root: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        F::begin_message(&mut self.out, &mut self.scratch.format, self.settings.mode);
        let result = root(&mut self);
        self.end(result).map(|()| self.out.finish())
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
        probe: impl FnOnce(&mut Self) -> Result<ValueInfo>,
    ) -> Result<()> {
        if self.may_need_id(place) {
            let ty = probe(self)?.ty.ok_or_else(misplaced_null)?;
            return self.write_head_by_kind(place, ty);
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

    /// There are many types of collection, and they share this code.
    #[inline(never)]
    pub(crate) fn write_collection_head(&mut self, place: Place, kind: Kind) -> Result<()> {
        self.write_head(place, |_| Ok(ValueInfo::value(TypeRef::builtin(kind))))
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
    pub(crate) fn write_head_by_kind(&mut self, place: Place, ty: TypeRef) -> Result<()> {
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

    /// The indexes of `len` items, sorted by the message that `write` makes of each: an order that
    /// depends on neither the language nor the history of a set or map.
    #[inline(never)]
    pub(crate) fn order_by_bytes(
        &mut self,
        len: usize,
        write: &mut WriteNth<'_, F>,
    ) -> Result<Vec<usize>> {
        if len < 2 {
            return Ok(Vec::from_iter(0..len));
        }
        if self.sort_nesting == MAX_SORT_NESTING {
            return Err(error!(
                Unsupported,
                "deterministic output cannot order keys or set elements that lead back to their \
                 own collection, or through more than {MAX_SORT_NESTING} others"
            ));
        }
        let (bytes, ranges) = self.messages_of(len, write)?;
        let message = |index: usize| &bytes[ranges[index].clone()];
        Ok(sorted_indexes(len, &|a, b| message(a).cmp(message(b))))
    }

    /// Whether this is one of the [`messages_of`](Self::messages_of), which are never read.
    pub(super) fn is_for_comparing(&self) -> bool {
        self.sort_nesting != 0
    }

    /// Makes a message of each of `len` items, and gives their bytes and where each stands.
    pub(super) fn messages_of(
        &mut self,
        len: usize,
        write: &mut WriteNth<'_, F>,
    ) -> Result<(Vec<u8>, Vec<Range<usize>>)> {
        let scratch = self.scratch.sorting.get_or_insert_default();
        let (mut bytes, mut ranges) = (Vec::new(), Vec::with_capacity(len));
        for index in 0..len {
            let (start, mut sink) = (bytes.len(), VecSink(&mut bytes));
            let mut inner = Encoder::new(&mut sink, scratch, self.settings, self.catalog);
            (inner.depth, inner.sort_nesting) = (self.depth, self.sort_nesting + 1);
            inner.message(|e| write(e, index).map(|()| e.scratch.refs.forget_owners()))?;
            ranges.push(start..bytes.len());
        }
        Ok((bytes, ranges))
    }
}

/// Writes the item with this index as the root of a message.
pub(super) type WriteNth<'w, F> = dyn FnMut(&mut Encoder<'_, F>, usize) -> Result<()> + 'w;

#[cold]
fn misplaced_null() -> Error {
    error!(
        Unsupported,
        "a null cannot stand here: the place is not nullable, or is itself inside a `Some`; a \
         field that is marked `#[fury(any)]` has room for `Some(None)`"
    )
}
