//! Handing the elements of a list, the entries of a map and the fields of a struct to a visitor.

use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess, Visitor};
use smallvec::SmallVec;

use super::source::{Source, amend, lose, read_at, read_key, read_seed};
use crate::decode::{self, Chunk, Decoder, Step};
use crate::error::{Error, Result, error};
use crate::format::{Framing, Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{FieldKey, Kind};
use crate::serde::errors::out_of_turn;
use crate::serde::keys::{Key, first_repeated};

/// The size of an item, as far as the decoder's limit on reserved memory goes. Serde has a limit
/// of its own for each collection, but none for all together.
const ASSUMED_ITEM_SIZE: usize = 32;

type Keys<'de> = SmallVec<[Key<'de>; 16]>;

impl<'de, F: WireFormat> Source<'_, 'de, '_, F> {
    #[inline(always)]
    pub fn visit_elements<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.read_or_skip(|d, ty| {
            d.ensure_stack(move |d| {
                let list = d.open_list(ty)?;
                let value = d.charge_list(ty, list.len, list.slot).and_then(|()| {
                    let mut elements = Elements::new(d, list.slot, list.len);
                    if ty.kind == Kind::Set {
                        return elements.visit_set(ty, visitor);
                    }
                    let value = visitor.visit_seq(&mut elements);
                    check(value, || expect_all_read(elements.index, list.len))
                });
                match value {
                    Ok(_) => check(value, || d.close_list(&list, Ok(()))),
                    Err(_) => amend(value, |error| d.abandon_list(&list, error)),
                }
            })
        })
    }

    /// With `is_struct` each key must be text, as serde would take a number for a field's position.
    #[inline(always)]
    pub fn visit_entries<V: Visitor<'de>>(self, is_struct: bool, visitor: V) -> Result<V::Value> {
        self.read_or_skip(|d, ty| {
            d.read_map(ty, move |d, len| {
                let (start, keys) = (d.input.position(), Keys::new());
                let chunk = Chunk { entries: 0..0, key: Slot::ANY, value: Slot::ANY };
                let mut entries =
                    Entries { d, ty, start, len, chunk, keys, index: 0, has_key: false, is_struct };
                let value = visitor.visit_map(&mut entries);
                check(value, || entries.finish())
            })
        })
    }

    /// Visits a struct as a map. `owner` is the reader's name for it, if it expects a struct.
    #[inline(always)]
    pub fn visit_fields<V: Visitor<'de>>(
        self,
        owner: Option<&'static str>,
        visitor: V,
    ) -> Result<V::Value> {
        self.read_or_skip(|d, ty| {
            d.nested(move |d| {
                let cursor = d.plan(ty, None).and_then(|plan| d.begin_fields(plan))?;
                let mut fields = Fields { d, ty, owner, cursor, step: Step::NONE, turn: Turn::Key };
                let value = visitor.visit_map(&mut fields);
                check(value, || if fields.turn == Turn::End { Ok(()) } else { fields.finish() })
            })
        })
    }
}

/// `value`, unless it is `Ok` and `test` fails.
#[inline(always)]
fn check<T>(mut value: Result<T>, test: impl FnOnce() -> Result<()>) -> Result<T> {
    if value.is_ok()
        && let Err(error) = test()
    {
        value = Err(error);
    }
    value
}

/// Items that a visitor leaves unread would be lost.
#[inline(always)]
fn expect_all_read(read: usize, len: usize) -> Result<()> {
    #[cold]
    fn too_many(read: usize, len: usize) -> Error {
        error!(Inexact, "expected {read} elements, found {len}")
    }
    if read == len { Ok(()) } else { Err(too_many(read, len)) }
}

fn find_repeated<F: WireFormat>(keys: &[Key<'_>]) -> Option<usize> {
    first_repeated::<F>(keys.iter().copied())
}

pub struct Elements<'r, 'de, 'a, F: WireFormat> {
    d: &'r mut Decoder<'de, 'a, F>,
    slot: Slot,
    index: usize,
    len: usize,
    size_hint: usize,
}

impl<'r, 'de, 'a, F: WireFormat> Elements<'r, 'de, 'a, F> {
    #[inline(always)]
    pub fn new(d: &'r mut Decoder<'de, 'a, F>, slot: Slot, len: usize) -> Self {
        let size_hint = d.capacity_for(len, ASSUMED_ITEM_SIZE);
        Self { d, slot, index: 0, len, size_hint }
    }

    pub fn is_done(&self) -> bool {
        self.index == self.len
    }

    #[inline(never)]
    fn visit_set<V: Visitor<'de>>(self, ty: WireType, visitor: V) -> Result<V::Value> {
        let mut set = SetElements { elements: self, keys: Vec::new() };
        let value = visitor.visit_seq(&mut set)?;
        expect_all_read(set.elements.index, set.elements.len)?;
        match find_repeated::<F>(&set.keys) {
            Some(index) => Err(set.elements.d.repeated(ty).in_item(index)),
            None => Ok(value),
        }
    }

    #[inline(always)]
    fn next<T>(
        &mut self,
        read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.index == self.len {
            return Ok(None);
        }
        self.index += 1;
        match read_at(self.d, self.slot, read) {
            Ok(element) => Ok(Some(element)),
            Err(error) => Err(error.in_item(self.index - 1)),
        }
    }
}

/// The elements of a set, which are kept to be compared.
struct SetElements<'r, 'de, 'a, F: WireFormat> {
    elements: Elements<'r, 'de, 'a, F>,
    keys: Vec<Key<'de>>,
}

impl<'de, F: WireFormat> SeqAccess<'de> for SetElements<'_, 'de, '_, F> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.elements.next(|d, ty| read_key(d, ty, seed, |key| self.keys.push(key)))
    }
}

impl<'de, F: WireFormat> SeqAccess<'de> for Elements<'_, 'de, '_, F> {
    type Error = Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next(|d, ty| seed.deserialize(Source::new(d, ty)))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        (self.size_hint == self.len).then_some(self.len - self.index)
    }
}

struct Entries<'r, 'de, 'a, F: WireFormat> {
    d: &'r mut Decoder<'de, 'a, F>,
    ty: WireType,
    /// Where the first chunk starts.
    start: usize,
    len: usize,
    chunk: Chunk,
    keys: Keys<'de>,
    /// How many entries have been begun.
    index: usize,
    /// Whether a value comes next.
    has_key: bool,
    is_struct: bool,
}

impl<F: WireFormat> Entries<'_, '_, '_, F> {
    fn next_chunk(&mut self) -> Result<()> {
        let chunk = self.d.read_chunk(self.ty, self.start, self.index, self.len);
        self.chunk = chunk.map_err(|error| lose(self.d, error))?;
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        expect_all_read(self.index - usize::from(self.has_key), self.len)?;
        match find_repeated::<F>(&self.keys) {
            Some(index) => Err(self.in_entry(self.d.repeated(self.ty), index)),
            None => Ok(()),
        }
    }

    #[cold]
    fn in_entry(&self, error: Error, index: usize) -> Error {
        error.in_entry(index, self.keys.get(index).and_then(|key| key.label::<F>()))
    }
}

impl<'de, F: WireFormat> MapAccess<'de> for &mut Entries<'_, 'de, '_, F> {
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.has_key {
            return Err(out_of_turn());
        }
        if self.index == self.len {
            return Ok(None);
        }
        if self.index == self.chunk.entries.end {
            self.next_chunk()?;
        }
        (self.index, self.has_key) = (self.index + 1, true);
        let key = read_at(
            self.d,
            self.chunk.key,
            #[inline(always)]
            |d, ty| {
                if self.is_struct && ty.kind != Kind::String {
                    return Err(Source::new(d, ty).mismatch(&"the name of a field"));
                }
                read_key(d, ty, seed, |key| self.keys.push(key)).map(Some)
            },
        );
        amend(key, |error| error.in_entry(self.index - 1, None))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if !std::mem::take(&mut self.has_key) {
            return Err(out_of_turn());
        }
        let value = read_seed(self.d, self.chunk.value, seed);
        amend(value, |error| self.in_entry(error, self.index - 1))
    }

    /// The length of a map is not checked before its chunks are, so it may be a false claim.
    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.len - self.index).filter(|left| *left <= self.d.input.rest().len())
    }
}

struct Fields<'r, 'de, 'a, F: WireFormat> {
    d: &'r mut Decoder<'de, 'a, F>,
    ty: WireType,
    owner: Option<&'static str>,
    cursor: decode::FieldCursor,
    /// The field that was named last.
    step: Step,
    turn: Turn,
}

/// What comes next in a struct.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Key,
    Value,
    End,
}

impl<F: WireFormat> Fields<'_, '_, '_, F> {
    #[cold]
    fn finish(&mut self) -> Result<()> {
        match self.turn == Turn::Value || self.d.next_field(&mut self.cursor)?.is_some() {
            true => Err(error!(Inexact, "a struct has more fields than were read")),
            false => Ok(()),
        }
    }
}

#[cold]
fn in_field<F: WireFormat>(
    d: &Decoder<'_, '_, F>,
    ty: WireType,
    owner: Option<&str>,
    step: Step,
    error: Error,
) -> Error {
    let owner = owner.or_else(|| Some(&d.def(ty)?.name));
    error.in_field(owner.unwrap_or_default(), &d.field_at(step).key)
}

impl<'de, F: WireFormat> MapAccess<'de> for &mut Fields<'_, 'de, '_, F> {
    type Error = Error;

    #[inline(always)]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.turn != Turn::Key {
            return if self.turn == Turn::End { Ok(None) } else { Err(out_of_turn()) };
        }
        match self.d.next_listed_field(&mut self.cursor) {
            Some(step) => self.step = *step,
            None => {
                match self.d.next_field(&mut self.cursor).map_err(|error| lose(self.d, error))? {
                    Some(step) => self.step = step,
                    None => {
                        self.turn = Turn::End;
                        return Ok(None);
                    }
                }
            }
        }
        self.turn = Turn::Value;
        if let (None, FieldKey::Name(name)) = (self.owner, &self.d.field_at(self.step).key) {
            // Serde's buffer, or a map, gets a copy of the name.
            self.d.charge_memory(name.len())?;
        }
        match &self.d.field_at(self.step).key {
            FieldKey::Name(name) => seed.deserialize(StrDeserializer::new(name)).map(Some),
            tag => read_tag(tag, seed),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if self.turn != Turn::Value {
            return Err(out_of_turn());
        }
        self.turn = Turn::Key;
        // Most fields have no flag or type before them.
        let value = match self.step.slot {
            slot if slot.framing == Framing::BARE => {
                seed.deserialize(Source::new(self.d, slot.ty()))
            }
            slot => read_framed(self.d, slot, seed),
        };
        amend(value, |error| in_field(self.d, self.ty, self.owner, self.step, error))
    }

    #[inline(always)]
    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>> {
        self.next_key_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value<V: Deserialize<'de>>(&mut self) -> Result<V> {
        self.next_value_seed(PhantomData)
    }
}

#[inline(never)]
fn read_framed<'de, S: DeserializeSeed<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    seed: S,
) -> Result<S::Value> {
    read_seed(d, slot, seed)
}

/// As `#1`, since serde would take a number for the position of a field.
#[cold]
fn read_tag<'de, S: DeserializeSeed<'de>>(tag: &FieldKey, seed: S) -> Result<Option<S::Value>> {
    seed.deserialize(StrDeserializer::new(&tag.to_string())).map(Some)
}
