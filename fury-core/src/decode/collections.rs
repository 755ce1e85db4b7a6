//! Reading lists, sets, tuples and maps.

use std::ops::Range;

use super::Decoder;
use crate::error::{Error, Result, error};
use crate::format::{ElementTypes, Framing, Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{Allocation, Kind};

/// A sequence whose elements come next.
#[derive(Clone, Copy)]
pub struct OpenList {
    pub len: usize,
    /// Where each element stands.
    pub slot: Slot,
    /// The position after its length.
    start: usize,
    /// Only a list that has elements is a level, and a packed array never is.
    is_level: bool,
    is_packed: bool,
}

/// Entries of a map that stand alike.
pub struct Chunk {
    /// Their positions in the map.
    pub entries: Range<usize>,
    pub key: Slot,
    pub value: Slot,
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Reads anything that holds a sequence: a list, set or tuple, a packed array, bytes or a
    /// tensor of one dimension. `read` gets the length and where the elements stand, and reads them.
    #[inline(always)]
    pub fn read_list<T>(
        &mut self,
        ty: WireType,
        read: impl FnOnce(&mut Self, usize, Slot) -> Result<T>,
    ) -> Result<T> {
        self.ensure_stack(move |d| {
            let list = d.open_list(ty)?;
            let items =
                d.charge_list(ty, list.len, list.slot).and_then(|()| read(d, list.len, list.slot));
            d.close_list(&list, items)
        })
    }

    /// Reads what stands before the elements of a sequence. The caller sees to the stack, counts
    /// the memory, and closes the list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_list(&mut self, ty: WireType) -> Result<OpenList> {
        if !ty.kind.is_list() {
            let (len, item) = self.enter_packed(ty)?;
            let (slot, start) = (Slot::bare(WireType::of(item)), self.input.position());
            return Ok(OpenList { len, slot, start, is_level: false, is_packed: true });
        }
        let (len, start) = (self.input.uvar32()? as usize, self.input.position());
        let mut slot = Slot::ANY;
        if len != 0 {
            self.depth.check_leaf()?;
            let (types, framing) = F::read_list_header(&mut self.input)?;
            slot = self.element_slot(ty, 0, types, framing)?;
            self.check_claim(start, 0..len, slot.may_be_empty())?;
            self.depth.descend(1);
        }
        Ok(OpenList { len, slot, start, is_level: len != 0, is_packed: false })
    }

    /// [`open_list`](Self::open_list) for a short one of `len` elements of built-in types, with
    /// no limit to look after. `None`, having read nothing, for any other.
    #[inline(always)]
    pub(super) fn open_plain_list(&mut self, ty: WireType, len: usize) -> Option<OpenList> {
        let (mut ahead, start) = (self.input.clone(), self.input.position() + 1);
        let is_plain = ty.kind.is_list() && self.depth.allows_leaf() && !self.counts_memory();
        (is_plain && (1..0x80).contains(&len) && ahead.eat(len as u8)).then_some(())?;
        let slot = F::eat_plain_list_header(&mut ahead)?;
        self.input.resume(ahead);
        self.depth.descend(1);
        Some(OpenList { len, slot, start, is_level: true, is_packed: false })
    }

    /// Ends a list whose elements have given `items`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close_list<T>(&mut self, list: &OpenList, items: Result<T>) -> Result<T> {
        let items = items.map_err(|error| self.abandon_list(list, error))?;
        self.depth.ascend(list.is_level.into());
        if list.is_packed || self.input.position() - list.start < list.len {
            self.close_odd_list(*list)?;
        }
        Ok(items)
    }

    #[inline(never)]
    pub(crate) fn close_odd_list(&mut self, list: OpenList) -> Result<()> {
        if list.is_packed {
            self.leave_packed();
            return Ok(());
        }
        self.empty_items.charge(list.len, self.input.position() - list.start, self.message_len)
    }

    /// Ends a list at an `error`.
    #[inline(always)]
    pub(crate) fn abandon_list(&mut self, list: &OpenList, error: Error) -> Error {
        self.depth.ascend(list.is_level.into());
        if list.is_packed { self.in_packed(error) } else { error }
    }

    /// Reads a map. `read` gets the length, and calls [`read_entries`](Self::read_entries).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_map<T>(
        &mut self,
        ty: WireType,
        read: impl FnOnce(&mut Self, usize) -> Result<T>,
    ) -> Result<T> {
        self.ensure_stack(move |d| {
            d.expect(Kind::Map, ty)?;
            let (len, start) = (d.input.uvar32()? as usize, d.input.position());
            d.charge_for(Allocation::Collection(Kind::Map, len))?;
            if len != 0 {
                d.depth.check_leaf()?;
            }
            d.depth.descend(usize::from(len != 0));
            let map = read(d, len);
            d.depth.ascend(usize::from(len != 0));
            let map = map?;
            d.empty_items.charge(len, d.input.position() - start, d.message_len).map(|()| map)
        })
    }

    /// Reads the header of the chunk that starts at entry `done` of a map of `len`, whose first
    /// chunk is at `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_chunk(
        &mut self,
        ty: WireType,
        start: usize,
        done: usize,
        len: usize,
    ) -> Result<Chunk> {
        let (size, [keys, values]) =
            F::read_chunk_header(&mut self.input, &self.scratch.format, len - done)?;
        let key = self.element_slot(ty, 0, keys.0, keys.1)?;
        let value = self.element_slot(ty, 1, values.0, values.1)?;
        self.check_claim(start, done..done + size, key.may_be_empty() && value.may_be_empty())?;
        self.charge_entries([key, value], size)?;
        Ok(Chunk { entries: done..done + size, key, value })
    }

    /// Reads the `len` entries of a map: `read` gets the position of each and where it stands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_entries(
        &mut self,
        ty: WireType,
        len: usize,
        mut read: impl FnMut(&mut Self, usize, Slot, Slot) -> Result<()>,
    ) -> Result<()> {
        let (start, mut done) = (self.input.position(), 0);
        while done < len {
            let Chunk { entries, key, value } = self.read_chunk(ty, start, done, len)?;
            done = entries.end;
            for index in entries {
                read(self, index, key, value)?;
            }
        }
        Ok(())
    }

    /// Fails at once if the input cannot hold these `items` of the collection at `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check_claim(&self, start: usize, items: Range<usize>, may_be_empty: bool) -> Result<()> {
        if !may_be_empty {
            return self.input.require(items.len());
        }
        // Its headers count as the collection's bytes too. Its end has the exact test.
        let (position, left) = (self.input.position(), self.input.rest().len());
        if self.empty_items.allows(items.end, position - start + left, self.message_len) {
            return Ok(());
        }
        Err(too_long(items.len(), left, self.empty_items.exceeded()).at(position))
    }

    /// Where elements stand, given their header. `side` is 1 for a map's values, else 0.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn element_slot(
        &mut self,
        collection: WireType,
        side: usize,
        types: ElementTypes,
        framing: Framing,
    ) -> Result<Slot> {
        let ty = match types {
            ElementTypes::Mixed | ElementTypes::Null => WireType::NULL,
            ElementTypes::Same => self.read_type()?,
            ElementTypes::Declared => {
                let index = (collection.detail as usize).saturating_add(side);
                match self.scratch.plans.children.get(index) {
                    Some(declared) if !declared.framing.typed => declared.ty(),
                    _ => return Err(undeclared().at(self.input.position() - 1)),
                }
            }
        };
        Ok(Slot::new(framing, ty))
    }

    /// The error for a set element or map key that stands twice.
    #[cold]
    pub fn repeated(&self, collection: WireType) -> Error {
        match collection.kind {
            Kind::Map => error!(Malformed, "a map has the same key twice"),
            Kind::Set => error!(Malformed, "a set has the same element twice"),
            other => error!(Inexact, "a {other} with the same element twice does not fit a set"),
        }
    }
}

#[cold]
fn too_long(len: usize, left: usize, limit: Error) -> Error {
    let limit = limit.message();
    error!(Limit, "a collection claims {len} items in {left} bytes: the input is cut, or {limit}")
}

#[cold]
fn undeclared() -> Error {
    error!(
        Malformed,
        "a collection's header relies on a declared type where none settles it; if it is in a \
         union's case, read it with that union declared"
    )
}
