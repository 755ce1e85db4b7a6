//! Writing a C value, with the bytes that a derived Rust type would have.

use std::collections::HashSet;

use fury_core::__private::{
    Category, ElementInfo, Encoder, Expected, Items, Kind, Packed, Place, Pointer, Side, TypeRef,
    ValueInfo, VecSink, WireFormat, WriteRoot, error, number, repeated, unknown_case,
};
use fury_core::{Encode, Result};
use hashbrown::HashMap;

use crate::abi::Handle;
use crate::codec::Codec;
use crate::handles::Listed;
use crate::object::{Content, Object, Part, Rows};
use crate::types::{Leaf, LoadedType, Member};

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
        e.write_head(place, |e| type_of(e, ty, place.declared).map(ValueInfo::value))?;
        match object.content()? {
            Content::Leaf(leaf) => self.leaf(e, ty, leaf, place.declared),
            Content::Fields(rows) if ty.kind == Kind::Tuple => {
                let (len, cells) =
                    (rows.members.len(), Cells { writing: self, rows, declared: false });
                e.write_list(len, (0..len).map(|column| (0, column)), cells)
            }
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
                let (len, declared) = (rows.count(), place.declared);
                let (items, cells) =
                    ((0..len).map(|row| (row, 0)), Cells { writing: self, rows, declared });
                match ty.kind {
                    Kind::Map => e.write_map(len, items, cells),
                    Kind::Set => e.write_set(len, items, cells),
                    _ => e.write_list(len, items, cells),
                }
            }
        }
    }

    fn leaf<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        ty: &LoadedType,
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
            (Leaf::Bits(bits), Kind::Enum) if ty.category == Some(Category::Flags) => {
                let as_ext = e.own_identity(ty.user, declared)?.is_some();
                e.write_flags(ty.check_flags(bits)?, as_ext)?;
            }
            (Leaf::Bits(number), Kind::Enum) if ty.category == Some(Category::EnumByName) => {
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
}

/// The items of a collection or a tuple, each by its row and its first column.
struct Cells<'w, 'a> {
    writing: &'w mut Writing,
    rows: Rows<'a>,
    declared: bool,
}

impl<'a> Cells<'_, 'a> {
    fn get(&self, &(row, column): &(usize, usize), side: Side) -> Part<'a> {
        self.rows.get(row, column + side.index())
    }
}

impl<F: WireFormat> Items<F> for Cells<'_, '_> {
    type Item = (usize, usize);

    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        let declared = self.declared.then(|| &self.rows.members[side.index()].declared);
        Ok(e.expect(side.parent(), declared))
    }

    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        let (member, Some(object)) = self.get(item, side) else { return Ok(ValueInfo::NULL) };
        Ok(ValueInfo {
            shared: member.shared,
            ..ValueInfo::value(type_of(e, object.ty, self.declared)?)
        })
    }

    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        // Only pointers can differ from row to row, by being null.
        let is_uniform = self.rows.count() > 1 && !self.rows.members[side.index()].is_pointer;
        e.probe_each(self, items.take(if is_uniform { 1 } else { usize::MAX }), side, expected)
    }

    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()> {
        self.writing.part(e, self.get(item, side), place)
    }

    fn find_repeat(&mut self, items: impl Iterator<Item = Self::Item>) -> Result<Option<usize>> {
        // Writing reports a key that cannot be looked at.
        let mut seen = HashSet::with_capacity(self.rows.count());
        let Some((index, item)) = items
            .enumerate()
            .find(|(_, item)| key(self.get(item, Side::Key)).is_ok_and(|key| !seen.insert(key)))
        else {
            return Ok(None);
        };
        let side = if self.rows.members.len() == 2 { Side::Key } else { Side::Element };
        // In C a repeat breaks the rules of the value itself, which has a status of its own.
        let error = error!(Malformed, "{}", repeated(side).message());
        Err(Items::<F>::locate(self, error, index, &item, side))
    }

    fn label(&self, entry: &Self::Item) -> Option<String> {
        let part @ (_, object) = self.get(entry, Side::Key);
        key(part).ok()?.label(object?.ty)
    }
}

fn type_of<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    ty: &LoadedType,
    declared: bool,
) -> Result<TypeRef> {
    let kind = ty.wire_kind();
    if kind.is_user() {
        return e.user_type(ty.user);
    }
    let own = if ty.kind.is_user() { e.own_identity(ty.user, declared)? } else { None };
    Ok(own.unwrap_or(TypeRef::builtin(kind)))
}

/// `fury gen` allows only leaves as keys.
fn key((_, object): Part<'_>) -> Result<Leaf<'_>> {
    match object.map(|object| object.content()).transpose()? {
        Some(Content::Leaf(leaf)) => Ok(leaf),
        _ => Ok(Leaf::Null),
    }
}
