//! Reading tuples, and Rust's own sets and maps.

use super::collections::OpenList;
use super::{Decode, Decoder};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::{Nesting, with_key_fuel};
use crate::schema::{Holds, Type};

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads a sequence of exactly `len` elements. `read` gets where they stand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_tuple<T>(
        &mut self,
        ty: WireType,
        len: usize,
        holds: Holds,
        read: impl FnOnce(&mut Self, Slot) -> Result<T>,
    ) -> Result<T> {
        if matches!(holds, Holds::Anything) {
            self.ensure_stack(move |d| d.read_tuple_here(ty, len, read))
        } else {
            self.read_tuple_here(ty, len, read)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_tuple_here<T>(
        &mut self,
        ty: WireType,
        len: usize,
        read: impl FnOnce(&mut Self, Slot) -> Result<T>,
    ) -> Result<T> {
        let list = match self.open_plain_list(ty, len) {
            Some(list) => list,
            None => self.open_tuple(ty, len)?,
        };
        let value = read(self, list.slot);
        self.close_list(&list, value)
    }

    #[inline(never)]
    pub(crate) fn open_tuple(&mut self, ty: WireType, len: usize) -> Result<OpenList> {
        let (start, list) = (self.input.position(), self.open_list(ty)?);
        let checked = self.charge_list(ty, list.len, list.slot).and_then(|()| match list.len {
            found if found == len => Ok(list),
            found => Err(error!(Inexact, "expected {len} elements, found {found}").at(start)),
        });
        checked.map_err(|error| self.abandon_list(&list, error))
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
        if ty.is_scalar() {
            return Ok(insert());
        }
        let (is_new, cost) = with_key_fuel(self.copies_left().saturating_add(1), insert);
        if cost == 0 { Ok(is_new) } else { self.charge_copy(cost).map(|()| is_new) }
    }

    /// Reads something that is about to be hashed or compared.
    #[inline]
    fn read_key<K: Decode<'de>>(&mut self, slot: Slot) -> Result<K> {
        if const { !K::TYPE.shared && K::TYPE.is_scalar() } {
            return K::decode_at(self, slot);
        }
        let outer = std::mem::replace(&mut self.objects().is_in_key, true);
        let key = self.read_finished(slot, "a key or set element");
        self.objects().is_in_key = outer;
        key
    }

    /// Reads something that user code is about to look at, which a placeholder must never be.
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
