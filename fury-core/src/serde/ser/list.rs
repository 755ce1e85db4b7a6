//! Writing a list or a tuple. It starts with the header for elements of one type. If they turn out
//! to differ, or one is null, they are written again with their own framing.

use serde::Serialize;
use serde::ser::{SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant};

use super::state::Part;
use super::types::ValueType;
use super::{Head, NULL_ID, Serializer, copy_part, header_for, move_out};
use crate::error::{Error, Result, error};
use crate::format::{Collections, Flag, FuryFormat};
use crate::wire::Writer;

pub struct List<'f, 'c, 'o, 's> {
    items: Serializer<'f, 'c, 'o, 's>,
    ty: ValueType,
    /// Where the length stands, and what it says.
    start: usize,
    len: usize,
    /// The index of the first element's part.
    base: usize,
    /// The AND and the OR of the elements' type numbers, which are equal if all of those are.
    ids: (u32, u32),
}

impl<'f, 'c, 'o, 's> List<'f, 'c, 'o, 's> {
    #[inline(always)]
    pub fn new(mut at: Serializer<'f, 'c, 'o, 's>, ty: ValueType, len: usize) -> Self {
        at.write_head(ty);
        let (start, base) = (at.out.position(), at.top);
        at.out.uvar64(len as u64);
        FuryFormat::write_list_header(at.out, header_for(Head::None));
        at.out.byte(0);
        Self { items: at.deeper(), ty, start, len, base, ids: (!0, 0) }
    }

    #[inline(always)]
    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let (top, base) = (self.items.top, self.base);
        let (start, ty) = self.items.child(Head::None, value).map_err(|e| e.in_item(top - base))?;
        let part = self.items.state.parts.at(top);
        (part.start, part.id) = (start, ty.id());
        self.items.top += 1;
        self.ids = (self.ids.0 & ty.id(), self.ids.1 | ty.id());
        Ok(())
    }

    #[inline(always)]
    fn finish(self) -> Result<ValueType> {
        let Serializer { out, spare, state, top, .. } = self.items;
        let (len, (all, any)) = (top - self.base, self.ids);
        match state.parts.0.get(self.base) {
            Some(first) if len == self.len && all == any && (1..0x80).contains(&all) => {
                out.written()[first.start - 1] = all as u8;
            }
            _ => rewrite(out, spare, self.start, state.parts.0.get(self.base..top).unwrap_or(&[])),
        }
        state.encoder.count_empty_items(self.start..out.position(), len).map(|()| self.ty)
    }
}

/// Writes the list at `start` again, with the header that its elements need.
#[inline(never)]
fn rewrite(out: &mut Writer<'_>, spare: &mut Writer<'_>, start: usize, parts: &[Part]) {
    let (Some(first), end) = (parts.first(), out.position()) else {
        out.truncate(start);
        return out.uvar32(0);
    };
    let moved = move_out(out, first.start, spare);
    out.truncate(start);
    out.uvar64(parts.len() as u64);

    let mut ids = parts.iter().map(|part| part.id).filter(|id| *id != NULL_ID);
    let common = ids.next().filter(|first| ids.all(|id| id == *first));
    let mut elements = header_for(if common.is_some() { Head::None } else { Head::Type });
    elements.has_null = parts.iter().any(|part| part.id == NULL_ID);
    let framing = FuryFormat::write_list_header(out, elements);
    common.into_iter().for_each(|id| out.uvar32(id));

    let bytes = &spare.written()[moved..];
    for (index, part) in parts.iter().enumerate() {
        if part.id == NULL_ID {
            Flag::Null.write(out);
            continue;
        }
        if framing.flagged {
            Flag::Untracked.write(out);
        }
        if framing.typed {
            out.uvar32(part.id);
        }
        let end = parts.get(index + 1).map_or(end, |next| next.start);
        copy_part(out, bytes, part.start - first.start..end - first.start);
    }
    spare.truncate(moved);
}

macro_rules! serialize_elements {
    ($($name:ident::$method:ident),*) => {$(
        impl $name for List<'_, '_, '_, '_> {
            type Ok = ValueType;
            type Error = Error;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.push(value)
            }

            #[inline(always)]
            fn end(self) -> Result<ValueType> {
                self.finish()
            }
        }
    )*};
}

serialize_elements!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field
);

/// A variant with unnamed fields. It has this type, and then its data.
pub struct TupleVariant<'f, 'c, 'o, 's>(pub ValueType, pub Fields<'f, 'c, 'o, 's>);

/// Fewer than two fields have no tuple around them.
pub enum Fields<'f, 'c, 'o, 's> {
    Several(List<'f, 'c, 'o, 's>),
    One(Serializer<'f, 'c, 'o, 's>),
    Done,
}

impl SerializeTupleVariant for TupleVariant<'_, '_, '_, '_> {
    type Ok = ValueType;
    type Error = Error;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        match &mut self.1 {
            Fields::Several(list) => list.push(value),
            Fields::One(data) => {
                data.child(Head::FlagAndType, value).map(|_| self.1 = Fields::Done)
            }
            Fields::Done => Err(miscounted()),
        }
    }

    #[inline]
    fn end(self) -> Result<ValueType> {
        match self.1 {
            Fields::Several(list) => list.finish().map(|_| self.0),
            Fields::One(_) => Err(miscounted()),
            Fields::Done => Ok(self.0),
        }
    }
}

#[cold]
fn miscounted() -> Error {
    error!(Custom, "a tuple variant has another number of fields than it announced")
}
