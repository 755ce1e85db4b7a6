//! Writing a map. An entry that does not fit the header of its chunk is moved into a new chunk.

use serde::Serialize;
use serde::ser::SerializeMap;

use super::state::Part;
use super::types::ValueType;
use super::{Head, NULL_ID, Serializer, copy_part, header_for, move_out};
use crate::encode::{Side, repeated};
use crate::error::{Error, Result};
use crate::format::{Collections, FuryFormat};
use crate::schema::Kind;
use crate::serde::errors::out_of_turn;
use crate::serde::keys::{Key, first_repeated};
use crate::wire::Writer;

pub const STRING_ID: u32 = ValueType::builtin(Kind::String).id();

pub struct Map<'f, 'c, 'o, 's> {
    items: Serializer<'f, 'c, 'o, 's>,
    /// Where the length stands, and what it says.
    start: usize,
    len: usize,
    /// The index of the first key's part.
    base: usize,
    chunk: Chunk,
    /// The type of the key whose value comes next.
    key: Option<u32>,
}

#[derive(Clone, Copy)]
struct Chunk {
    start: usize,
    size: usize,
    /// The type numbers of its keys, and of its values unless they bring their own.
    key: u32,
    value: u32,
    /// What stands before each value.
    head: Head,
}

impl Chunk {
    /// Writes the header. Its size is filled in by [`close`](Self::close).
    #[inline(always)]
    fn open(out: &mut Writer<'_>, key: u32, value: u32, head: Head) -> Self {
        let start = out.position();
        let key_head = if key == NULL_ID { Head::FlagAndType } else { Head::None };
        FuryFormat::write_chunk_header(out, 1, [key_head, head].map(header_for));
        key_head.complement().write(out, key);
        head.complement().write(out, value);
        Self { start, size: 0, key, value, head }
    }

    #[inline(always)]
    fn close(self, out: &mut Writer<'_>) {
        match self.size {
            0 => out.truncate(self.start),
            size => out.written()[self.start] = size as u8,
        }
    }

    #[inline(always)]
    fn takes(&self, key: u32, value: u32) -> bool {
        let takes_value = match self.head {
            Head::None => value == self.value,
            Head::Type => value != NULL_ID,
            _ => true,
        };
        key == self.key && takes_value && self.size < FuryFormat::MAX_CHUNK
    }

    /// Closes the chunk before the last entry, which has `key`, and puts that into a new one.
    #[inline(never)]
    fn restart(
        &mut self,
        out: &mut Writer<'_>,
        spare: &mut Writer<'_>,
        key: &mut Part,
        value: u32,
    ) {
        let (key_len, len) = (key.len as usize, out.position() - key.start);
        let moved = move_out(out, key.start, spare);
        out.truncate(key.start);
        self.close(out);

        // The head only ever grows, so that values of changing types do not each get a chunk.
        let head = match self.head {
            _ if value == NULL_ID => Head::FlagAndType,
            Head::None if self.size != 0 && value != self.value => Head::Type,
            head => head,
        };
        let missing = if head == self.head { Head::None } else { head };
        *self = Self::open(out, key.id, value, head);
        if key.id == NULL_ID {
            Head::FlagAndType.write(out, NULL_ID);
        }
        key.start = out.position();
        let bytes = &spare.written()[moved..];
        copy_part(out, bytes, 0..key_len);
        missing.write(out, value);
        copy_part(out, bytes, key_len..len);
        spare.truncate(moved);
    }
}

/// Writes all that stands before the one value of a map, which then brings its flag and type.
pub fn begin_one_entry(out: &mut Writer<'_>, key: &str) {
    out.uvar32(1);
    Chunk::open(out, STRING_ID, NULL_ID, Head::FlagAndType);
    out.str(key);
}

impl<'f, 'c, 'o, 's> Map<'f, 'c, 'o, 's> {
    /// With `is_mixed` it expects text for keys, and values of several types.
    #[inline(always)]
    pub fn new(mut at: Serializer<'f, 'c, 'o, 's>, len: usize, is_mixed: bool) -> Self {
        at.write_head(ValueType::builtin(Kind::Map));
        let (start, base) = (at.out.position(), at.top);
        at.out.uvar64(len as u64);
        let chunk = match is_mixed {
            true => Chunk::open(at.out, STRING_ID, NULL_ID, Head::Type),
            // No entry fits this one.
            false => {
                Chunk { start: at.out.position(), size: 0, key: !0, value: !0, head: Head::None }
            }
        };
        Self { items: at.deeper(), start, len, base, chunk, key: None }
    }
}

impl SerializeMap for Map<'_, '_, '_, '_> {
    type Ok = ValueType;
    type Error = Error;

    #[inline(always)]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        if self.key.is_some() {
            return Err(out_of_turn());
        }
        let (index, items) = (self.items.top - self.base, &mut self.items);
        let (start, ty) = items.child(Head::None, key).map_err(|e| e.in_entry(index, None))?;
        let len = (items.out.position() - start) as u32;
        *items.state.parts.at(items.top) = Part { start, len, id: ty.id() };
        items.top += 1;
        self.key = Some(ty.id());
        Ok(())
    }

    #[inline(always)]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.key.ok_or_else(out_of_turn)?;
        let written = self.items.child(self.chunk.head, value);
        let Serializer { out, spare, state, top, .. } = &mut self.items;
        let value = match written {
            Ok((_, ty)) => ty.id(),
            Err(error) => return Err(in_entry(error, out, &state.parts.0[self.base..*top])),
        };
        if !self.chunk.takes(key, value) {
            // Through a copy, so that the rest can stay in registers.
            let mut chunk = self.chunk;
            chunk.restart(out, spare, state.parts.at(*top - 1), value);
            self.chunk = chunk;
        }
        (self.chunk.size, self.key) = (self.chunk.size + 1, None);
        Ok(())
    }

    #[inline(always)]
    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<()> {
        self.serialize_key(key)?;
        self.serialize_value(value)
    }

    #[inline(always)]
    fn end(self) -> Result<ValueType> {
        let Serializer { out, spare, state, top, .. } = self.items;
        if self.key.is_some() {
            return Err(out_of_turn());
        }
        self.chunk.close(out);
        let len = top - self.base;
        if len > 1 {
            check_keys(out, &state.parts.0[self.base..top])?;
        }
        if len != self.len {
            replace_len(out, spare, self.start, self.len, len);
        }
        state.encoder.count_empty_items(self.start..out.position(), len)?;
        Ok(ValueType::builtin(Kind::Map))
    }
}

#[inline(always)]
fn key_of<'b>(bytes: &'b [u8], key: &Part) -> Key<'b> {
    let kind =
        if key.id == STRING_ID { Some(Kind::String) } else { FuryFormat::builtin_kind(key.id) };
    let bytes = &bytes[key.start..key.start + key.len as usize];
    Key { kind: kind.unwrap_or(Kind::Struct), detail: key.id, bytes }
}

#[inline(never)]
fn check_keys(out: &mut Writer<'_>, keys: &[Part]) -> Result<()> {
    let bytes = &*out.written();
    match first_repeated::<FuryFormat>(keys.iter().map(|key| key_of(bytes, key))) {
        Some(index) => Err(in_entry(repeated(Side::Key), out, &keys[..=index])),
        None => Ok(()),
    }
}

/// Adds the last of `keys` to the path of `error`.
#[cold]
fn in_entry(error: Error, out: &mut Writer<'_>, keys: &[Part]) -> Error {
    let label = keys.last().and_then(|key| key_of(out.written(), key).label::<FuryFormat>());
    error.in_entry(keys.len() - 1, label)
}

/// Replaces the `claimed` length at `start` with the true one.
#[inline(never)]
fn replace_len(
    out: &mut Writer<'_>,
    spare: &mut Writer<'_>,
    start: usize,
    claimed: usize,
    len: usize,
) {
    if claimed.max(len) < 0x80 {
        out.written()[start] = len as u8;
        return;
    }
    let body = start + Writer::uvar_len(claimed as u64);
    let (body_len, moved) = (out.position() - body, move_out(out, body, spare));
    out.truncate(start);
    out.uvar64(len as u64);
    out.bytes(&spare.written()[moved..][..body_len]);
    spare.truncate(moved);
}
