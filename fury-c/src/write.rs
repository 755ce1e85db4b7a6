//! Writing a C value, with the bytes that a derived Rust type would have.

use std::collections::HashSet;

use fury_core::__private::{
    Encoder, Expected, Kind, Packed, Place, Pointer, Position, Probe, Sort, Survey, TypeRef,
    VecSink, WireFormat, WriteRoot, error, number, unknown_case,
};
use fury_core::{Encode, Error, Result};
use hashbrown::HashMap;

use crate::abi::Handle;
use crate::codec::Codec;
use crate::handles::Listed;
use crate::object::{Content, Object, Part, Rows};
use crate::types::{Leaf, Member, Type};

/// Appends the message to `output`, and returns the descriptors that go beside it.
pub fn write(codec: &Codec, root: Object<'_>, output: &mut Vec<u8>) -> Result<Vec<Handle>> {
    let mut writing = Writing::default();
    codec.engine.write(&mut VecSink(output), &codec.types.registry, Root(&mut writing, root))?;
    Ok(writing.handles.in_order)
}

#[derive(Default)]
struct Writing {
    /// The number that the encoder knows each shared value by.
    numbers: HashMap<(usize, usize), usize>,
    handles: Listed,
}

struct Root<'a>(&'a mut Writing, Object<'a>);

impl WriteRoot for Root<'_> {
    fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()> {
        let Root(writing, root) = self;
        writing.part(e, (&Member::root(root.ty, root.ty.is_shared), Some(root)), Place::ANY)
    }
}

/// The rows of a collection, in the order in which they are written.
struct Items<'a> {
    rows: Rows<'a>,
    sorted: Option<Vec<usize>>,
}

impl<'a> Items<'a> {
    fn row(&self, position: usize) -> usize {
        self.sorted.as_ref().map_or(position, |rows| rows[position])
    }

    fn get(&self, position: usize, column: usize) -> Part<'a> {
        self.rows.get(self.row(position), column)
    }
}

impl Writing {
    /// Writes the ref flag and the type meta that `place` asks for, and the value.
    fn part<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (member, object): Part<'_>,
        place: Place,
    ) -> Result<()> {
        let object = match object {
            Some(object) if member.shared && F::tracks_kind(e.peer(), object.ty.wire_kind()) => {
                object
            }
            Some(object) => return self.value(e, object, place),
            None if member.nullable => return e.write_null(place),
            None => return Err(error!(Malformed, "a null pointer stands where a value must")),
        };
        let next = self.numbers.len();
        let pointer = Pointer {
            address: *self.numbers.entry(object.identity()).or_insert(next),
            weak: member.weak,
            closes_cycles: true,
            target_is_null: false,
            hides_identity: false,
            needs_identity: false,
        };
        e.write_shared(pointer, place, || Box::new(()), |e, place| self.value(e, object, place))
    }

    fn value<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: Object<'_>,
        place: Place,
    ) -> Result<()> {
        let ty = object.ty;
        e.write_head(place, |e| type_of(e, ty, place.declared).map(Probe::value))?;
        match object.content()? {
            Content::Leaf(leaf) => self.leaf(e, ty, leaf, place.declared),
            Content::Fields(row) if ty.kind == Kind::Tuple => self.tuple(e, row),
            Content::Fields(row) => {
                let own = e.user_type(ty.user)?;
                e.write_fields(own, |e, index, place| self.part(e, row.get(0, index), place))
            }
            Content::Case(number, None, _) => Err(unknown_case(&ty.name, &number)),
            Content::Case(number, _, data) => {
                e.write_union(number, |e, place| match data.count() {
                    0 => e.write_null(place),
                    _ => {
                        let value @ (member, _) = data.get(0, 0);
                        self.part(e, value, e.case_place(place, member.declared.kind))
                    }
                })
            }
            Content::Items(rows) => {
                ty.check_length(rows.count())?;
                if ty.kind.array_item().is_some() {
                    return e.write_buffer(Packed::new(ty.kind, object.packed()?)?.bytes());
                }
                let items = self.in_order(e, ty, rows)?;
                match ty.kind {
                    Kind::Map => self.map(e, &items, place.declared),
                    _ => self.list(e, &items, place.declared),
                }
            }
        }
    }

    fn leaf<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        ty: &Type,
        leaf: Leaf<'_>,
        declared: bool,
    ) -> Result<()> {
        match (leaf, ty.kind) {
            (Leaf::Null, _) => unreachable!("an object is never null"),
            (Leaf::Bytes(bytes), Kind::Binary) => {
                ty.check_length(bytes.len())?;
                e.write_buffer(&bytes)?;
            }
            (Leaf::Bytes(bytes), _) => e.write_str(str::from_utf8(&bytes).map_err(|fault| {
                error!(Malformed, "a string is not UTF-8 from its byte {}", fault.valid_up_to())
            })?),
            (Leaf::Bits(bits @ 2..), Kind::Bool) => {
                return Err(error!(Malformed, "a bool is 0 or 1, not {bits}"));
            }
            (Leaf::Bits(bits), Kind::Bool | Kind::Float32 | Kind::Float64) => {
                e.out.bytes(&bits.to_le_bytes()[..ty.kind.width()]);
            }
            (Leaf::Scalar(scalar), kind) => scalar.to_value(kind)?.encode_value(e, declared)?,
            (Leaf::Bits(bits), Kind::Enum) if ty.sort == Some(Sort::Flags) => {
                let as_ext = e.own_identity(ty.user, declared)?.is_some();
                e.write_flags(ty.check_flags(bits)?, as_ext)?;
            }
            (Leaf::Bits(number), Kind::Enum) if ty.sort == Some(Sort::EnumByName) => {
                let case = ty.case(number as u32).ok_or_else(|| unknown_case(&ty.name, &number))?;
                let as_ext = e.own_identity(ty.user, declared)?.is_some();
                e.write_case_name(&case.wire_name, as_ext)?;
            }
            (Leaf::Bits(number), Kind::Enum) => match ty.case(number as u32) {
                None if !ty.flexible => return Err(unknown_case(&ty.name, &number)),
                _ => e.write_enum(number as u32)?,
            },
            (Leaf::Bits(bits), Kind::Handle) => e.out.uvar32(self.handles.add(bits as Handle)?),
            (Leaf::Bits(bits), kind) => number::write_int(&mut e.out, kind, ty.integer(bits))
                .expect("a C integer is as wide as its wire type"),
        }
        Ok(())
    }

    /// Checks the keys of a map or a set, and sorts them if the output is to be deterministic.
    fn in_order<'a, F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        ty: &Type,
        rows: Rows<'a>,
    ) -> Result<Items<'a>> {
        if !rows.members[0].is_key || rows.count() < 2 {
            return Ok(Items { rows, sorted: None });
        }
        let locate = |error: Error, row| match ty.kind {
            Kind::Map => in_entry(error, rows, row),
            _ => error.in_item(row),
        };
        let mut keys = HashSet::with_capacity(rows.count());
        for row in 0..rows.count() {
            if !keys.insert(key(rows.get(row, 0)).map_err(|error| locate(error, row))?) {
                let what = if ty.kind == Kind::Map {
                    "map has the same key"
                } else {
                    "set has the same element"
                };
                return Err(locate(error!(Malformed, "a {what} twice"), row));
            }
        }
        let sorted = e.settings.deterministic.then(|| {
            e.sort_by_bytes((0..rows.count()).collect(), |e, &row| {
                self.part(e, rows.get(row, 0), Place::ANY).map_err(|error| locate(error, row))
            })
        });
        Ok(Items { rows, sorted: sorted.transpose()? })
    }

    fn tuple<F: WireFormat>(&mut self, e: &mut Encoder<'_, F>, row: Rows<'_>) -> Result<()> {
        let parts = (0..row.members.len()).map(|index| row.get(0, index));
        e.write_collection(row.members.len(), |e| {
            let survey = survey(e, parts.clone(), false)?;
            let place = e.write_list_header(survey, Expected::ANYTHING)?;
            parts.enumerate().try_for_each(|(index, part)| {
                self.part(e, part, place).map_err(|error| error.in_item(index))
            })
        })
    }

    fn list<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: &Items<'_>,
        declared: bool,
    ) -> Result<()> {
        let (element, len) = (&items.rows.members[0], items.rows.count());
        e.write_collection(len, |e| {
            let expected = e.expect(Position::Element, declared.then_some(&element.declared));
            let survey = survey_column(e, items, 0..len, 0, declared)?;
            let place = e.write_list_header(survey, expected)?;
            (0..len).try_for_each(|at| {
                self.part(e, items.get(at, 0), place).map_err(|error| error.in_item(items.row(at)))
            })
        })
    }

    fn map<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: &Items<'_>,
        declared: bool,
    ) -> Result<()> {
        let (rows, len) = (items.rows, items.rows.count());
        let [key, value] = [0, 1].map(|side| {
            e.expect(Position::MapSide, declared.then_some(&rows.members[side].declared))
        });
        e.write_collection(len, |e| {
            let mut done = 0;
            while done < len {
                let size = e.chunk_size(len - done, |e, at| {
                    let [key, value] = [0, 1].map(|side| items.get(done + at, side));
                    Ok([probe(e, key, declared)?, probe(e, value, declared)?])
                })?;
                let chunk = done..done + size;
                let keys = survey_column(e, items, chunk.clone(), 0, declared)?;
                let values = survey_column(e, items, chunk.clone(), 1, declared)?;
                let places = e.write_chunk_header(size, [(keys, key), (values, value)])?;
                for at in chunk {
                    self.part(e, items.get(at, 0), places[0])
                        .and_then(|()| self.part(e, items.get(at, 1), places[1]))
                        .map_err(|error| in_entry(error, rows, items.row(at)))?;
                }
                done += size;
            }
            Ok(())
        })
    }
}

fn type_of<F: WireFormat>(e: &mut Encoder<'_, F>, ty: &Type, declared: bool) -> Result<TypeRef> {
    let kind = ty.wire_kind();
    if kind.is_user() {
        return e.user_type(ty.user);
    }
    let own = if ty.kind.is_user() { e.own_identity(ty.user, declared)? } else { None };
    Ok(own.unwrap_or(TypeRef::builtin(kind)))
}

fn probe<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    (member, object): Part<'_>,
    declared: bool,
) -> Result<Probe> {
    let Some(object) = object else { return Ok(Probe::NULL) };
    Ok(Probe { shared: member.shared, ..Probe::value(type_of(e, object.ty, declared)?) })
}

fn survey<'a, F: WireFormat>(
    e: &mut Encoder<'_, F>,
    parts: impl Iterator<Item = Part<'a>>,
    declared: bool,
) -> Result<Survey> {
    let mut survey = Survey::default();
    for part in parts {
        survey.add(probe(e, part, declared)?);
    }
    Ok(survey)
}

/// Only pointers can differ from row to row, by being null.
fn survey_column<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    items: &Items<'_>,
    positions: std::ops::Range<usize>,
    column: usize,
    declared: bool,
) -> Result<Survey> {
    let count = if items.rows.members[column].is_pointer { positions.len() } else { 1 };
    survey(e, positions.take(count).map(|at| items.get(at, column)), declared)
}

/// `fury gen` allows only leaves as keys.
fn key((_, object): Part<'_>) -> Result<Leaf<'_>> {
    match object.map(|object| object.content()).transpose()? {
        Some(Content::Leaf(leaf)) => Ok(leaf),
        _ => Ok(Leaf::Null),
    }
}

#[cold]
fn in_entry(error: Error, rows: Rows<'_>, row: usize) -> Error {
    let part @ (_, object) = rows.get(row, 0);
    error.in_entry(row, object.and_then(|object| key(part).ok()?.label(object.ty)))
}
