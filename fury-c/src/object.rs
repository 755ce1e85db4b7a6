//! Looking at the caller's values. All reads of that memory are in this file.

use std::ffi::c_void;
use std::slice;

use fury_core::__private::{Kind, error};
use fury_core::Result;

use crate::abi::Span;
use crate::arguments::required;
use crate::codec::Rooted;
use crate::scalar::{self, Scalar};
use crate::types::{Case, Leaf, LoadedType, Member, Types};

/// A value in C memory.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    types: &'a Types,
    pub ty: &'a LoadedType,
    // Invariant: a `ty` is here. Its pointers are null or lead to what their members say, and none
    // of all that changes during `'a`.
    at: *const u8,
}

/// The top level of an [`Object`].
pub enum Content<'a> {
    Leaf(Leaf<'a>),
    /// A struct or a tuple, as one row.
    Fields(Rows<'a>),
    /// A collection, with a row for each element or entry.
    Items(Rows<'a>),
    /// A union's number, its case if that is known, and a row if it holds data.
    Case(u32, Option<&'a Case>, Rows<'a>),
}

/// An array of things that have the same members.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    types: &'a Types,
    pub members: &'a [Member],
    // Invariant: `count` rows are here, `stride` bytes apart, and are as an `Object` requires.
    first: *const u8,
    stride: usize,
    count: usize,
}

/// A member with its value, which is `None` for a null pointer.
pub type Part<'a> = (&'a Member, Option<Object<'a>>);

impl<'a> Object<'a> {
    /// # Safety
    ///
    /// Unless it is null, `value` must be of the root type. Its pointers must be null or valid, and
    /// nothing that they lead to may change during `'a`.
    pub unsafe fn root(codec: &'a Rooted, value: *const c_void) -> Result<Self> {
        let at = required((!value.is_null()).then_some(value.cast()), "value")?;
        Ok(Self { types: codec.types(), ty: codec.root(), at })
    }

    /// A struct and its first field have one address, so the type is part of this.
    pub fn identity(&self) -> (usize, usize) {
        (self.at.addr(), self.ty.index)
    }

    pub fn content(&self) -> Result<Content<'a>> {
        let (types, ty) = (self.types, self.ty);
        let row = |members: &'a [Member], count| Rows {
            types,
            members,
            first: self.at,
            stride: 0,
            count,
        };
        Ok(match ty.kind {
            Kind::Struct | Kind::Tuple => Content::Fields(row(&ty.members, 1)),
            Kind::Union => {
                // SAFETY: the invariant; a union starts with the number of its case.
                let number = unsafe { self.at.cast::<u32>().read_unaligned() };
                let case = ty.case(number);
                let data = case.map_or(&[][..], |case| case.data.as_slice());
                Content::Case(number, case, row(data, data.len()))
            }
            Kind::String | Kind::Binary => {
                let bytes = self.items(1)?;
                // SAFETY: the invariant; strings and bytes have no padding.
                Content::Leaf(Leaf::Bytes(unsafe { bytes.memory() }.into()))
            }
            _ if ty.is_collection() => Content::Items(self.items(ty.item_size)?),
            kind => Content::Leaf(match scalar::data_size(kind) {
                // SAFETY: the invariant; the type has no padding within so many bytes.
                Some(size) => Leaf::Scalar(Scalar::of_fields(&[unsafe {
                    slice::from_raw_parts(self.at, size)
                }])),
                None => self.bits(),
            }),
        })
    }

    /// The items of a packed array, as they lie in memory.
    pub fn packed(&self) -> Result<&'a [u8]> {
        let item = self.ty.kind.array_item().expect("the type is a packed array");
        let items = self.items(item.width())?;
        // SAFETY: the invariant; primitives have no padding.
        Ok(unsafe { items.memory() })
    }

    /// For a primitive, an enum or a handle.
    fn bits(&self) -> Leaf<'a> {
        let (mut bytes, size) = ([0; 8], self.ty.size);
        // SAFETY: the invariant; these types have no padding.
        bytes[..size].copy_from_slice(unsafe { slice::from_raw_parts(self.at, size) });
        let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * size);
        let is_signed = self.ty.kind.holds(-1);
        Leaf::Bits(if is_signed { ((bits << unused) as i64 >> unused) as u64 } else { bits })
    }

    /// For a string, bytes or a collection.
    fn items(&self, stride: usize) -> Result<Rows<'a>> {
        // SAFETY: the invariant; each of these types is laid out as a span.
        let Span { data, size: count } = unsafe { self.at.cast::<Span>().read_unaligned() };
        if count != 0 && data.is_null() {
            return Err(error!(Malformed, "a null pointer stands with a length of {count}"));
        }
        if count.checked_mul(stride).is_none_or(|size| size > isize::MAX as usize) {
            return Err(error!(Malformed, "nothing in memory has a length of {count}"));
        }
        Ok(Rows { types: self.types, members: &self.ty.members, first: data, stride, count })
    }
}

impl<'a> Rows<'a> {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn address(&self) -> usize {
        self.first.addr()
    }

    pub fn get(&self, row: usize, column: usize) -> Part<'a> {
        assert!(row < self.count);
        let member = &self.members[column];
        let mut at = self.first.wrapping_add(row * self.stride + member.offset);
        if member.is_pointer {
            // SAFETY: the invariant; the row exists, and this member of it is a pointer.
            at = unsafe { at.cast::<*const u8>().read_unaligned() };
        }
        let object = Object { types: self.types, ty: &self.types.all[member.ty], at };
        (member, (!at.is_null()).then_some(object))
    }

    /// # Safety
    ///
    /// The rows must have no padding.
    unsafe fn memory(&self) -> &'a [u8] {
        match self.count * self.stride {
            0 => &[],
            // SAFETY: the invariant, and the caller's promise.
            size => unsafe { slice::from_raw_parts(self.first, size) },
        }
    }
}
