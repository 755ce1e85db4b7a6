//! Reading a message into the arena, with the conversions that a derived Rust type would make.

use std::borrow::Cow;
use std::collections::HashSet;

use fury_core::__private::{
    Category, Decoder, Head, Holds, Kind, ReadRoot, Slot, Tracked, WireFormat, WireType, error,
    missing_field, unknown_case,
};
use fury_core::{Decode, Result};
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::abi::{Handle, UNKNOWN_CASE};
use crate::arena::Arena;
use crate::codec::Rooted;
use crate::handles::Claims;
use crate::scalar::{self, Scalar};
use crate::types::{Leaf, LoadedType, Member};

pub struct Decoded {
    /// The place of the root in the arena.
    pub root: usize,
    /// The indexes of the handles that no field has taken.
    pub skipped: Vec<u32>,
}

/// `handles` may be shorter than `handle_count` if the arena is not going to be used.
pub fn read(
    codec: &Rooted,
    message: &[u8],
    (handles, handle_count): (&[Handle], usize),
    arena: &mut Arena<'_>,
) -> Result<Decoded> {
    let (types, claims) = (&codec.types().all, Claims::new(&codec.types().registry, handle_count));
    let reading = Reading {
        types,
        root: codec.root(),
        arena,
        handles,
        claims: &claims,
        shared: Vec::new(),
        keys: HashMap::new(),
    };
    let root = codec.0.engine.read(message, &claims, reading)?;
    Ok(Decoded { root, skipped: claims.finish()? })
}

struct Reading<'a, 'm, 'de> {
    types: &'a [LoadedType],
    root: &'a LoadedType,
    arena: &'a mut Arena<'m>,
    handles: &'a [Handle],
    claims: &'a Claims<'a>,
    /// By ref id: the type and the place of what shared pointers lead to.
    shared: Vec<Option<(&'a LoadedType, usize)>>,
    /// By ref id: those that have come up again as keys. The arena may be too small to hold them.
    keys: HashMap<usize, Leaf<'de>>,
}

impl<'de> ReadRoot<'de> for Reading<'_, '_, 'de> {
    type Output = usize;

    fn read<F: WireFormat>(mut self, d: &mut Decoder<'de, '_, F>) -> Result<usize> {
        let place = self.arena.allocate(1, self.root.size, self.root.alignment)?;
        self.member(d, &Member::root(self.root, true), Slot::ANY, place).map(|_| place)
    }
}

impl<'de> Reading<'_, '_, 'de> {
    /// Reads `member` of the row at `row`. Returns its value if it is a key.
    fn member<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        member: &Member,
        slot: Slot,
        row: usize,
    ) -> Result<Leaf<'de>> {
        let (ty, start) = (&self.types[member.ty], d.input.position());
        let value = match d.read_head(slot)? {
            Head::Null if member.nullable => return Ok(Leaf::Null),
            Head::Null => return Err(d.unexpected_null()),
            Head::Untracked(wire) => {
                let place = self.place(member, row)?;
                return self.value(d, ty, wire, place);
            }
            Head::Tracked(value) => value,
        };
        if member.shared
            && let Some(Some(known)) = self.shared.get(value.id)
            && (known.0.index == ty.index || !value.may_be_copied())
        {
            return self.again(d, member, value, *known, row).map_err(|error| error.at(start));
        }
        if d.is_open(value) {
            let error =
                error!(Reference, "the data has a cycle through a place that is not shared");
            return Err(error.at(start));
        }
        let place = self.place(member, row)?;
        if member.shared {
            if self.shared.len() <= value.id {
                self.shared.resize(value.id + 1, None);
            }
            self.shared[value.id].get_or_insert((ty, place));
        }
        d.read_tracked(value, |d, wire| self.value(d, ty, wire, place))
    }

    /// Points `member` to a value that has its place already.
    fn again<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        member: &Member,
        value: Tracked,
        (ty, place): (&LoadedType, usize),
        row: usize,
    ) -> Result<Leaf<'de>> {
        if ty.index != member.ty {
            let (found, wanted) = (&ty.name, &self.types[member.ty].name);
            return Err(error!(TypeMismatch, "expected {wanted}, found a shared {found}"));
        }
        self.arena.put_pointer(row + member.offset, place);
        if !member.is_key {
            return d.pass(value).map(|()| Leaf::Null);
        }
        if let Some(key) = self.keys.get(&value.id) {
            if let Leaf::Bytes(bytes) = key {
                d.charge_repeat(bytes.len())?;
            }
            return d.pass(value).map(|()| key.clone());
        }
        let key = d.read_tracked(value, |d, wire| self.leaf(d, ty, wire))?;
        self.keys.insert(value.id, key.clone());
        Ok(key)
    }

    /// Where the value of `member` goes.
    fn place(&mut self, member: &Member, row: usize) -> Result<usize> {
        if !member.is_pointer {
            return Ok(row + member.offset);
        }
        let ty = &self.types[member.ty];
        let target = self.arena.allocate(1, ty.size, ty.alignment)?;
        self.arena.put_pointer(row + member.offset, target);
        Ok(target)
    }

    fn value<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
        place: usize,
    ) -> Result<Leaf<'de>> {
        match ty.kind {
            Kind::Struct => self.fields(d, ty, wire, place),
            Kind::Union => self.union(d, ty, wire, place),
            Kind::Tuple => d.read_tuple(wire, ty.members.len(), Holds::Anything, |d, slot| {
                ty.members.iter().enumerate().try_for_each(|(index, member)| {
                    self.member(d, member, slot, place).map(drop).map_err(|e| e.in_item(index))
                })
            }),
            Kind::Map => self.map(d, ty, wire, place),
            _ if ty.is_collection() => self.list(d, ty, wire, place),
            _ => {
                let leaf = self.leaf(d, ty, wire)?;
                return self.store(ty, &leaf, place).map(|()| leaf);
            }
        }?;
        Ok(Leaf::Null)
    }

    fn leaf<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
    ) -> Result<Leaf<'de>> {
        let start = d.input.position();
        Ok(match ty.kind {
            Kind::String => Leaf::Bytes(match d.read_str(wire)? {
                Cow::Borrowed(text) => text.as_bytes().into(),
                Cow::Owned(text) => text.into_bytes().into(),
            }),
            Kind::Binary => {
                let bytes = Cow::<[u8]>::decode_value(d, wire)?;
                ty.check_length(bytes.len()).map_err(|error| error.at(start))?;
                Leaf::Bytes(bytes)
            }
            Kind::Bool => Leaf::Bits(d.read_bool(wire)?.into()),
            Kind::Float32 => Leaf::Bits(f32::decode_value(d, wire)?.to_bits().into()),
            Kind::Float64 => Leaf::Bits(f64::decode_value(d, wire)?.to_bits()),
            Kind::Enum if ty.category == Some(Category::Flags) => {
                let bits = d.read_flags(wire, ty.user)?;
                Leaf::Bits(ty.check_flags(bits).map_err(|error| error.at(start))?)
            }
            Kind::Enum if ty.category == Some(Category::EnumByName) => {
                let name = d.read_case_name(wire, ty.user)?;
                match ty.cases.iter().find(|case| case.wire_name == name) {
                    Some(case) => Leaf::Bits(case.number.into()),
                    None if ty.flexible => Leaf::Bits(UNKNOWN_CASE.into()),
                    None => return Err(unknown_case(&ty.name, &name).at(start)),
                }
            }
            Kind::Enum => match d.read_enum(wire, ty.user)? {
                number if ty.flexible || ty.case(number).is_some() => Leaf::Bits(number.into()),
                number => return Err(unknown_case(&ty.name, &number).at(start)),
            },
            Kind::Handle => {
                d.expect(Kind::Handle, wire)?;
                let index = d.input.uvar32()?;
                self.claims.claim(index, start, true)?;
                Leaf::Bits(self.handles.get(index as usize).map_or(-1, |handle| *handle) as u64)
            }
            kind if scalar::data_size(kind).is_some() => Leaf::Scalar(Scalar::read(d, kind, wire)?),
            kind => Leaf::Bits(d.read_number(wire, Kind::BigInt, &ty.name, |number| {
                number.to_i128().filter(|value| kind.holds(*value)).map(|value| value as u64)
            })?),
        })
    }

    fn store(&mut self, ty: &LoadedType, leaf: &Leaf<'_>, place: usize) -> Result<()> {
        let (address, size) = match leaf {
            // The arena starts as zeros, which is also what an empty collection is.
            Leaf::Null | Leaf::Bits(0) => return Ok(()),
            Leaf::Bits(bits) => {
                self.arena.put(place, &bits.to_le_bytes()[..ty.size]);
                return Ok(());
            }
            Leaf::Scalar(Scalar(bytes)) => {
                self.arena.put(place, &bytes[..ty.size.min(bytes.len())]);
                return Ok(());
            }
            // C's string functions take no null, even with a length of 0.
            Leaf::Bytes(bytes) if bytes.is_empty() => (c"".as_ptr().expose_provenance(), 0),
            Leaf::Bytes(Cow::Borrowed(bytes)) => (bytes.as_ptr().expose_provenance(), bytes.len()),
            Leaf::Bytes(Cow::Owned(bytes)) => {
                let copy = self.arena.allocate(bytes.len(), 1, 1)?;
                self.arena.put(copy, bytes);
                (self.arena.address(copy), bytes.len())
            }
        };
        self.arena.put_span(place, address, size);
        Ok(())
    }

    fn fields<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
        place: usize,
    ) -> Result<()> {
        let plan = d.plan(wire, Some(ty.user))?;
        let mut is_read: SmallVec<[bool; 32]> = smallvec![false; ty.members.len()];
        d.read_fields(plan, |d, step| {
            let index = usize::from(step.target);
            let Some(field) = ty.members.get(index) else { return d.skip(step.slot) };
            is_read[index] = true;
            self.member(d, field, step.slot, place).map(drop)
        })?;
        for (field, _) in ty.members.iter().zip(is_read).filter(|(_, is_read)| !is_read) {
            match &field.default {
                Some(Leaf::Null) => {}
                Some(default) => {
                    let place = self.place(field, place)?;
                    self.store(&self.types[field.ty], default, place)?;
                }
                None => return Err(missing_field(&ty.name, &field.name)),
            }
        }
        Ok(())
    }

    fn union<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
        place: usize,
    ) -> Result<()> {
        d.read_case(wire, Some(ty.user), |d, number, slot| {
            self.arena.put(place, &number.to_ne_bytes());
            match ty.case(number).map(|case| &case.data) {
                Some(Some(data)) => self.member(d, data, slot, place).map(drop),
                Some(None) => d.read_no_data(slot),
                None if ty.flexible => d.skip(slot),
                None => Err(unknown_case(&ty.name, &number)),
            }
        })
    }

    /// Makes room for the `len` rows of the collection at `place`, and returns the first.
    fn rows(&mut self, ty: &LoadedType, len: usize, place: usize) -> Result<usize> {
        ty.check_length(len)?;
        if len == 0 {
            return Ok(0);
        }
        let alignments = ty.members.iter().map(|member| match member.is_pointer {
            true => align_of::<*const u8>(),
            false => self.types[member.ty].alignment,
        });
        let first = self.arena.allocate(len, ty.item_size, alignments.fold(1, usize::max))?;
        self.arena.put_span(place, self.arena.address(first), len);
        Ok(first)
    }

    fn list<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
        place: usize,
    ) -> Result<()> {
        let (element, start) = (&ty.members[0], d.input.position());
        let kind = self.types[element.ty].kind;
        let is_as_in_memory = kind.is_number() && !kind.is_variable() && !element.is_pointer;
        d.read_list(wire, |d, len, slot| {
            let first = self.rows(ty, len, place).map_err(|error| error.at(start))?;
            if is_as_in_memory && !element.is_key && slot.is_bare(kind) {
                self.arena.put(first, d.input.bytes((len * ty.item_size) as u64)?);
                return Ok(());
            }
            let mut keys = element.is_key.then(HashSet::new);
            for index in 0..len {
                let (start, row) = (d.input.position(), first + index * ty.item_size);
                let key = self.member(d, element, slot, row).map_err(|e| e.in_item(index))?;
                if keys.as_mut().is_some_and(|keys| !keys.insert(key)) {
                    return Err(d.repeated(wire).at(start).in_item(index));
                }
            }
            Ok(())
        })
    }

    fn map<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        ty: &LoadedType,
        wire: WireType,
        place: usize,
    ) -> Result<()> {
        let (keys, values) = (&ty.members[0], &ty.members[1]);
        d.read_map(wire, |d, len| {
            // No key takes less than a byte, except for one null.
            d.input.require(len.saturating_sub(1))?;
            let (first, mut seen) = (self.rows(ty, len, place)?, HashSet::new());
            d.read_entries(wire, len, |d, index, key_slot, value_slot| {
                let (start, row) = (d.input.position(), first + index * ty.item_size);
                let key = self.member(d, keys, key_slot, row);
                let key = key.map_err(|error| error.in_entry(index, None))?;
                self.member(d, values, value_slot, row)
                    .map_err(|error| error.in_entry(index, key.label(&self.types[keys.ty])))?;
                if !seen.insert(key) {
                    return Err(d.repeated(wire).at(start).in_entry(index, None));
                }
                Ok(())
            })
        })
    }
}
