//! A `Serializer` that writes straight into a meta-share message.
//!
//! A message gives the type of a collection's items before them, and orders a struct's fields by
//! their types. Serde shows a type only as its value passes. So each method returns the type that
//! it has written, and the [`list`], [`map`] or [struct](record) around it corrects its own bytes.

mod list;
mod map;
mod record;
mod state;
mod types;

use std::ops::Range;

use serde::Serialize;
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};

use self::list::{Fields, List, TupleVariant};
use self::map::Map;
use self::record::Struct;
use self::state::{State, with_state};
use self::types::ValueType;
use super::Wrappers;
use crate::encode::{Encoder, Place};
use crate::error::{Error, Result, error};
use crate::format::{ElementTypes, Elements, Flag, FuryFormat, Scalars};
use crate::limits::Nesting;
use crate::schema::{BigInt, Kind};
use crate::stack::with_stack;
use crate::wire::Writer;

/// The stack is checked after this many levels.
const LEVELS_PER_CHECK: usize = 16;

const NULL_ID: u32 = ValueType::NULL.id();

/// Writes `value` with the ref flag and type meta that `place` asks for.
pub fn write<T: Serialize + ?Sized>(
    e: &mut Encoder<'_, FuryFormat>,
    value: &T,
    place: Place,
    variants_by_name: bool,
) -> Result<()> {
    let (start, levels) = (e.out.position(), e.depth().left());
    if place.framing.flagged {
        Flag::Untracked.write(&mut e.out);
    }
    let head = if place.framing.typed { Head::Type } else { Head::None };
    if serialize(e, &|at| value.serialize(at), head, levels, variants_by_name)? == ValueType::NULL {
        e.out.truncate(start);
        e.write_null(place)?;
    }
    Ok(())
}

/// Whether `value` would be written as null. This stops at the first value inside it.
pub fn is_null<T: Serialize + ?Sized>(e: &mut Encoder<'_, FuryFormat>, value: &T) -> bool {
    let start = e.out.position();
    let ty = serialize(e, &|at| value.serialize(at), Head::None, 0, true);
    e.out.truncate(start);
    matches!(ty, Ok(ValueType::NULL))
}

fn serialize(
    e: &mut Encoder<'_, FuryFormat>,
    value: &dyn Fn(Serializer<'_, '_, '_, '_>) -> Result<ValueType>,
    head: Head,
    levels: usize,
    variants_by_name: bool,
) -> Result<ValueType> {
    let (first, wrappers) = (levels.min(LEVELS_PER_CHECK), Wrappers::default());
    with_state(e, variants_by_name, |out, spare, state| {
        state.more_levels = levels - first;
        let levels = first as isize;
        value(Serializer { out, spare, state, levels, top: 0, head, wrappers })
    })
}

/// What stands before a value. A null writes nothing unless there is a flag.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    None,
    /// That of a field, which depends on what it is declared as: nothing for a built-in type.
    Field,
    Type,
    FlagAndType,
}

impl Head {
    #[inline(always)]
    fn write(self, out: &mut Writer<'_>, id: u32) {
        if self == Head::FlagAndType {
            if id == NULL_ID { Flag::Null } else { Flag::Untracked }.write(out);
        }
        if matches!(self, Head::Type | Head::FlagAndType) && id != NULL_ID {
            if id < 0x80 { out.byte(id as u8) } else { out.uvar32(id) }
        }
    }

    /// For a null, an option or an enum, which a field declares as OBJECT.
    #[inline(always)]
    fn of_object(self) -> Self {
        if self == Head::Field { Head::FlagAndType } else { self }
    }

    #[inline(always)]
    fn of_struct(self) -> Self {
        if self == Head::Field { Head::Type } else { self }
    }

    /// The type stands once in the header of items that do not each bring it.
    #[inline(always)]
    fn complement(self) -> Self {
        if self == Head::None { Head::Type } else { Head::None }
    }
}

/// The header of a collection whose items have `head`.
#[inline(always)]
fn header_for(head: Head) -> Elements {
    let types = if head == Head::None { ElementTypes::Same } else { ElementTypes::Mixed };
    Elements { tracked: false, has_null: head == Head::FlagAndType, types }
}

/// Up to this many bytes are moved with one copy of a fixed size, if their source has the padding.
const SHORT: usize = 32;

#[inline(always)]
fn copy_part(out: &mut Writer<'_>, bytes: &[u8], part: Range<usize>) {
    let len = part.end - part.start;
    match bytes.get(part.start..).and_then(<[u8]>::first_chunk::<SHORT>) {
        Some(short) if len <= SHORT => out.prefix(*short, len),
        _ => out.bytes(&bytes[part]),
    }
}

/// Appends the bytes from `start` on to `spare`, with padding. Returns where they are there.
#[inline(always)]
fn move_out(out: &mut Writer<'_>, start: usize, spare: &mut Writer<'_>) -> usize {
    let moved = spare.position();
    spare.bytes(&out.written()[start..]);
    spare.array([0; SHORT]);
    moved
}

pub struct Serializer<'f, 'c, 'o, 's> {
    out: &'f mut Writer<'c>,
    /// Used as a stack, for bytes on their way to `out`.
    spare: &'f mut Writer<'o>,
    state: &'f mut State<'s>,
    /// The levels that are left until the next check of the stack and of `max_depth`.
    levels: isize,
    /// The index of the first free part.
    top: usize,
    head: Head,
    wrappers: Wrappers,
}

impl<'f, 'c, 'o, 's> Serializer<'f, 'c, 'o, 's> {
    /// The same, for the values inside this one.
    #[inline(always)]
    fn deeper(self) -> Self {
        Self { levels: self.levels - 1, ..self }
    }

    #[inline(always)]
    fn check_depth(self) -> Result<Self> {
        if self.levels < 0 {
            more_levels(self.state, self.levels)?;
        }
        Ok(self)
    }

    /// Writes one value inside a collection, struct or variant. Returns its start and its type.
    #[inline(always)]
    fn child<T: Serialize + ?Sized>(
        &mut self,
        head: Head,
        value: &T,
    ) -> Result<(usize, ValueType)> {
        let (start, wrappers) = (self.out.position(), Wrappers::default());
        let Self { out, spare, state, levels, top, .. } = self;
        let (levels, top) = (*levels, *top);
        let written = match levels < 0 {
            true => past_check(out, spare, state, levels, top, head, value),
            false => value.serialize(Serializer { out, spare, state, levels, top, head, wrappers }),
        };
        // The caller may go on without a value that has failed.
        written.map(|ty| (start, ty)).inspect_err(|_| discard(out, start))
    }

    /// Writes the content of an option or a newtype.
    #[inline(always)]
    fn content<T: Serialize + ?Sized>(self, value: &T) -> Result<ValueType> {
        match self.wrappers.enter() {
            Some(wrappers) => value.serialize(Self { wrappers, ..self }),
            None => Self { ..self }.deep_content(value),
        }
    }

    #[cold]
    #[inline(never)]
    fn deep_content<T: Serialize + ?Sized>(self, value: &T) -> Result<ValueType> {
        self.wrappers.enter_deep(|wrappers| value.serialize(Self { wrappers, ..self }))
    }

    #[inline(always)]
    fn write_head(&mut self, ty: ValueType) {
        self.head.write(self.out, ty.id());
    }

    /// Starts a value of the built-in `ty`, and has `write` write it.
    #[inline(always)]
    fn scalar(mut self, ty: ValueType, write: impl FnOnce(&mut Writer<'c>)) -> Result<ValueType> {
        self.write_head(ty);
        write(self.out);
        Ok(ty)
    }

    fn big_int(mut self, int: BigInt) -> Result<ValueType> {
        let ty = ValueType::builtin(Kind::BigInt);
        self.write_head(ty);
        FuryFormat::write_bigint(self.out, &int).map(|()| ty)
    }

    /// Writes what stands before the data of a variant. Returns its type, and where the data goes.
    #[inline]
    fn begin_variant(self, index: u32, name: &'static str) -> Result<(ValueType, Self)> {
        let data = self.deeper().check_depth()?;
        let ty = match data.state.variants_by_name {
            true => ValueType::builtin(Kind::Map).as_object(),
            false => data.state.type_at(data.state.types.begin(Kind::Union, name))?,
        };
        data.head.of_object().write(data.out, ty.id());
        match data.state.variants_by_name {
            true => map::begin_one_entry(data.out, name),
            false => data.out.uvar32(index),
        }
        Ok((ty, Self { head: Head::FlagAndType, ..data }))
    }
}

#[cold]
#[inline(never)]
fn discard(out: &mut Writer<'_>, start: usize) {
    out.truncate(start);
}

/// Writes `value` with more levels and enough stack. It takes the fields of a [`Serializer`] one by
/// one, since the caller would build that in memory even when it does not call.
#[cold]
#[inline(never)]
fn past_check<T: Serialize + ?Sized>(
    out: &mut Writer<'_>,
    spare: &mut Writer<'_>,
    state: &mut State<'_>,
    levels: isize,
    top: usize,
    head: Head,
    value: &T,
) -> Result<ValueType> {
    let (more, wrappers) = (more_levels(state, levels)?, Wrappers::default());
    let levels = levels + more as isize;
    state.more_levels -= more;
    let written = with_stack(|| {
        value.serialize(Serializer { out, spare, state, levels, top, head, wrappers })
    });
    state.more_levels += more;
    written
}

/// How many levels to add to `levels`, which has fallen below 0.
#[cold]
fn more_levels(state: &mut State<'_>, levels: isize) -> Result<usize> {
    if state.more_levels >= levels.unsigned_abs() {
        return Ok(state.more_levels.min(LEVELS_PER_CHECK));
    }
    let max = state.encoder.depth().max();
    Err(error!(
        Limit,
        "the value nests deeper than max_depth = {max}, or has a cycle, which serde cannot write"
    ))
}

#[cold]
fn null_inside_some() -> Error {
    error!(Unsupported, "a null inside `Some` would come back as `None`")
}

/// Each is written as the derive writes it.
macro_rules! serialize_scalars {
    ($($method:ident($value:ident: $ty:ty) as $kind:ident => $write:ident($bytes:expr),)*) => {$(
        #[inline(always)]
        fn $method(self, $value: $ty) -> Result<ValueType> {
            self.scalar(const { ValueType::builtin(Kind::$kind) }, |out| out.$write($bytes))
        }
    )*};
}

impl<'f, 'c, 'o, 's> serde::Serializer for Serializer<'f, 'c, 'o, 's> {
    type Ok = ValueType;
    type Error = Error;
    type SerializeSeq = List<'f, 'c, 'o, 's>;
    type SerializeTuple = List<'f, 'c, 'o, 's>;
    type SerializeTupleStruct = List<'f, 'c, 'o, 's>;
    type SerializeTupleVariant = TupleVariant<'f, 'c, 'o, 's>;
    type SerializeMap = Map<'f, 'c, 'o, 's>;
    type SerializeStruct = Struct<'f, 'c, 'o, 's>;
    type SerializeStructVariant = Struct<'f, 'c, 'o, 's>;

    serialize_scalars! {
        serialize_bool(value: bool) as Bool => byte(value.into()),
        serialize_i8(int: i8) as Int8 => array(int.to_le_bytes()),
        serialize_i16(int: i16) as Int16 => array(int.to_le_bytes()),
        serialize_i32(int: i32) as VarInt32 => var32(int),
        serialize_i64(int: i64) as VarInt64 => var64(int),
        serialize_u8(int: u8) as UInt8 => byte(int),
        serialize_u16(int: u16) as UInt16 => array(int.to_le_bytes()),
        serialize_u32(int: u32) as VarUInt32 => uvar32(int),
        serialize_u64(int: u64) as VarUInt64 => uvar64(int),
        serialize_f32(float: f32) as Float32 => array(float.to_le_bytes()),
        serialize_f64(float: f64) as Float64 => array(float.to_le_bytes()),
        serialize_char(letter: char) as String => str(letter.encode_utf8(&mut [0; 4])),
        serialize_str(text: &str) as String => str(text),
    }

    fn serialize_i128(self, int: i128) -> Result<ValueType> {
        self.big_int(int.into())
    }

    fn serialize_u128(self, int: u128) -> Result<ValueType> {
        self.big_int(int.into())
    }

    fn serialize_bytes(mut self, bytes: &[u8]) -> Result<ValueType> {
        let ty = ValueType::builtin(Kind::Binary);
        self.write_head(ty);
        FuryFormat::begin_buffer(self.out, bytes.len())?;
        self.out.bytes(bytes);
        Ok(ty)
    }

    #[inline(always)]
    fn serialize_none(self) -> Result<ValueType> {
        self.serialize_unit()
    }

    #[inline(always)]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<ValueType> {
        match (Self { head: self.head.of_object(), ..self }).content(value)? {
            ValueType::NULL => Err(null_inside_some()),
            ty => Ok(ty.as_object()),
        }
    }

    #[inline(always)]
    fn serialize_unit(self) -> Result<ValueType> {
        Self { head: self.head.of_object(), ..self }.scalar(ValueType::NULL, |_| {})
    }

    #[inline]
    fn serialize_unit_struct(self, name: &'static str) -> Result<ValueType> {
        match name {
            "PhantomData" => self.serialize_unit(),
            _ => Struct::new(self, name).end(),
        }
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, index: u32, name: &'static str) -> Result<ValueType> {
        let at = Self { head: self.head.of_object(), ..self };
        if at.state.variants_by_name {
            return at.serialize_str(name).map(ValueType::as_object);
        }
        let ty = at.state.type_at(at.state.types.begin(Kind::Enum, name))?;
        at.scalar(ty, |out| out.uvar32(index))
    }

    #[inline(always)]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        value: &T,
    ) -> Result<ValueType> {
        self.content(value)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<ValueType> {
        let (ty, mut data) = self.begin_variant(index, name)?;
        data.child(Head::FlagAndType, value).map(|_| ty)
    }

    #[inline(always)]
    fn serialize_seq(self, len: Option<usize>) -> Result<Self::SerializeSeq> {
        Ok(List::new(self, const { ValueType::builtin(Kind::List) }, len.unwrap_or(0)))
    }

    #[inline]
    fn collect_seq<I: IntoIterator<Item: Serialize>>(mut self, items: I) -> Result<ValueType> {
        let items = items.into_iter();
        let (len, most) = items.size_hint();
        // Serde hands over a `Vec<u8>` like any other list. Only its type says that it is a BINARY.
        if [typeid::of::<&Vec<u8>>(), typeid::of::<&[u8]>()].contains(&typeid::of::<I>()) {
            let ty = ValueType::builtin(Kind::Binary);
            self.write_head(ty);
            FuryFormat::begin_buffer(self.out, len)?;
            for byte in items {
                let (out, spare, state) = (&mut *self.out, &mut *self.spare, &mut *self.state);
                byte.serialize(Serializer { out, spare, state, head: Head::None, ..self })?;
            }
            return Ok(ty);
        }
        if most == Some(0) {
            return self.scalar(const { ValueType::builtin(Kind::List) }, |out| out.byte(0));
        }
        let mut list = self.serialize_seq(Some(len))?;
        for item in items {
            list.serialize_element(&item)?;
        }
        SerializeSeq::end(list)
    }

    #[inline(always)]
    fn serialize_tuple(self, len: usize) -> Result<Self::SerializeTuple> {
        Ok(List::new(self, const { ValueType::builtin(Kind::Tuple) }, len))
    }

    #[inline(always)]
    fn serialize_tuple_struct(self, _: &str, len: usize) -> Result<Self::SerializeTupleStruct> {
        self.serialize_tuple(len)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        let (ty, data) = self.begin_variant(index, name)?;
        let fields = match len {
            0 => data.serialize_unit().map(|_| Fields::Done)?,
            1 => Fields::One(data),
            _ => Fields::Several(data.serialize_tuple(len)?),
        };
        Ok(TupleVariant(ty, fields))
    }

    /// A map that is written entry by entry is mostly a JSON object or a flattened struct.
    #[inline(always)]
    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeMap> {
        Ok(Map::new(self, len.unwrap_or(0), true))
    }

    /// One that comes whole is mostly a map of one key type and one value type.
    #[inline]
    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<ValueType> {
        let entries = entries.into_iter();
        let mut map = Map::new(self, entries.size_hint().0, false);
        for (key, value) in entries {
            map.serialize_entry(&key, &value)?;
        }
        map.end()
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Self::SerializeStruct> {
        Ok(Struct::new(self, name))
    }

    #[inline(always)]
    fn serialize_struct_variant(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        let (ty, data) = self.begin_variant(index, name)?;
        let mut fields = Struct::new(data, name);
        fields.variant = Some(ty);
        Ok(fields)
    }
}
