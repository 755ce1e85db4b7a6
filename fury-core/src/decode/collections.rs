//! Reading lists, sets, tuples and maps.

use std::ops::Range;

use super::{Decode, Decoder};
use crate::error::{Error, Result, error};
use crate::format::{Block, ElementTypes, Framing, MIN_BLOCKS, Slot, WireFormat, WireType};
use crate::limits::{Nesting, with_key_fuel};
use crate::schema::{Allocation, Kind, Type};

/// Entries of a map that stand alike.
struct Chunk {
    /// Their positions in the map.
    entries: Range<usize>,
    key: Slot,
    value: Slot,
}

/// The parts of a collection, for every language.
impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads anything that holds a sequence: a list, set or tuple, a packed array, bytes or a
    /// tensor of one dimension. `read` gets the length and where the elements stand, and reads them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_list<T>(
        &mut self,
        ty: WireType,
        read: impl FnOnce(&mut Self, usize, Slot) -> Result<T>,
    ) -> Result<T> {
        self.read_uncounted_list(ty, move |d, len, slot| {
            d.charge_list(ty, len, slot)?;
            read(d, len, slot)
        })
    }

    /// [`read_list`](Self::read_list) for a `read` that counts its own memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_uncounted_list<T>(
        &mut self,
        ty: WireType,
        read: impl FnOnce(&mut Self, usize, Slot) -> Result<T>,
    ) -> Result<T> {
        let (len, packed_item) = if ty.kind.is_list() {
            (self.input.uvar32()? as usize, None)
        } else {
            self.enter_packed(ty)?
        };
        let items = self.read_items(len, packed_item.is_none(), move |d| {
            let slot = match packed_item {
                Some(item) => Slot::bare(WireType::of(item)),
                None if len == 0 => Slot::ANY,
                None => {
                    let start = d.input.position();
                    let (types, framing) = F::read_list_header(&mut d.input)?;
                    let slot = d.element_slot(ty, 0, types, framing)?;
                    d.check_claim(start, 0..len, slot.may_be_empty())?;
                    slot
                }
            };
            read(d, len, slot)
        });
        if packed_item.is_some() { self.leave_packed(items) } else { items }
    }

    /// Reads a map. `read` gets the length, and calls [`read_entries`](Self::read_entries).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_map<T>(
        &mut self,
        ty: WireType,
        read: impl FnOnce(&mut Self, usize) -> Result<T>,
    ) -> Result<T> {
        self.expect(Kind::Map, ty)?;
        let len = self.input.uvar32()? as usize;
        self.charge_for(Allocation::Collection(Kind::Map, len))?;
        self.read_items(len, true, |d| read(d, len))
    }

    /// Reads the header of the chunk that starts at entry `done` of a map of `len`, whose first
    /// chunk is at `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_chunk(&mut self, ty: WireType, start: usize, done: usize, len: usize) -> Result<Chunk> {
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

    /// Counts depth and empty items as the writer did, to which only a non-empty list is a level.
    #[inline(always)]
    fn read_items<T>(
        &mut self,
        len: usize,
        is_level: bool,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = self.input.position();
        let items = self.nested_if(is_level && len != 0, read)?;
        self.empty_items.charge(len, self.input.position() - start, self.message_len)?;
        Ok(items)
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

/// Whole collections of Rust values.
impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    #[inline]
    pub fn read_vec<T: Decode<'de>>(&mut self, ty: WireType) -> Result<Vec<T>> {
        self.read_uncounted_list(ty, |d, len, slot| {
            if T::TYPE.bulk && slot.is_bare(T::TYPE.kind) {
                d.charge_memory(len.saturating_mul(size_of::<T>()))?;
                return T::decode_bulk(&mut d.input, len);
            }
            d.charge_list(ty, len, slot)?;
            let mut items = Vec::with_capacity(d.capacity_for(len, size_of::<T>()));
            let has_blocks = const { Block::is_among(T::FIELD_BLOCKS) };
            if has_blocks && len >= MIN_BLOCKS && slot.is_bare(Kind::Struct) {
                d.read_blocks(&mut items, len, slot)?;
            }
            for index in items.len()..len {
                items.push(T::decode_at(d, slot).map_err(|error| error.in_item(index))?);
            }
            Ok(items)
        })
    }

    /// Reads a set. `insert` says whether the element was new.
    #[inline]
    pub fn read_set<T: Decode<'de>, S>(
        &mut self,
        ty: WireType,
        with_capacity: impl FnOnce(usize) -> S,
        insert: impl Fn(&mut S, T) -> bool,
    ) -> Result<S> {
        self.read_list(ty, |d, len, slot| {
            let mut set = with_capacity(d.capacity_for(len, size_of::<T>() + 1));
            for index in 0..len {
                let start = d.input.position();
                let item = d.read_key(slot).map_err(|error| error.in_item(index))?;
                if !d.insert_key(&T::TYPE, || insert(&mut set, item))? {
                    return Err(d.repeated(ty).at(start).in_item(index));
                }
            }
            Ok(set)
        })
    }

    /// Reads a map. `insert` says whether the key was new.
    #[inline]
    pub fn read_pairs<K: Decode<'de>, V: Decode<'de>, M>(
        &mut self,
        ty: WireType,
        with_capacity: impl FnOnce(usize) -> M,
        insert: impl Fn(&mut M, K, V) -> bool,
    ) -> Result<M> {
        self.read_map(ty, |d, len| {
            let mut map = with_capacity(d.capacity_for(len, size_of::<(K, V)>() + 1));
            d.read_entries(ty, len, |d, index, key, value| {
                let start = d.input.position();
                let key: K = d.read_key(key).map_err(|error| error.in_entry(index, None))?;
                let value =
                    V::decode_at(d, value).map_err(|e| e.in_entry(index, key.label_as_key()))?;
                if !d.insert_key(&K::TYPE, || insert(&mut map, key, value))? {
                    return Err(d.repeated(ty).at(start).in_entry(index, None));
                }
                Ok(())
            })?;
            Ok(map)
        })
    }

    /// Runs `insert`, which puts a key of type `ty` into a table, and counts what it compares.
    #[inline(always)]
    pub(crate) fn insert_key(&mut self, ty: &Type, insert: impl FnOnce() -> bool) -> Result<bool> {
        if is_scalar(ty) {
            return Ok(insert());
        }
        let (is_new, cost) = with_key_fuel(self.copies_left().saturating_add(1), insert);
        if cost == 0 { Ok(is_new) } else { self.charge_copy(cost).map(|()| is_new) }
    }

    /// Reads something that is about to be hashed or compared.
    #[inline]
    fn read_key<K: Decode<'de>>(&mut self, slot: Slot) -> Result<K> {
        if const { !K::TYPE.shared && is_scalar(&K::TYPE) } {
            return K::decode_at(self, slot);
        }
        let outer = std::mem::replace(&mut self.objects().is_in_key, true);
        let key = self.read_finished(slot, "a key or set element");
        self.objects().is_in_key = outer;
        key
    }

    /// Reads something that user code is about to look at, which a blank must never be.
    #[inline]
    pub(crate) fn read_finished<T: Decode<'de>>(&mut self, slot: Slot, what: &str) -> Result<T> {
        let unfinished = self.objects().unfinished;
        let value = T::decode_at(self, slot)?;
        if self.objects().unfinished != unfinished {
            return Err(error!(Reference, "{what} points to a value around it"));
        }
        Ok(value)
    }
}

/// Whether a key of this type holds no other values.
const fn is_scalar(ty: &Type) -> bool {
    ty.kind.is_primitive() || matches!(ty.kind, Kind::String | Kind::Binary)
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
