//! Reading a `Vec`, with each element built where it will stay.
//!
//! Only the loop over the elements is compiled for each type. All types share the code for the
//! header, the memory, the stack and errors, which knows an element by its layout.

use std::alloc::{self, Layout};
use std::mem::ManuallyDrop;
use std::ptr;

use super::collections::OpenList;
use super::table::{DropInPlace, drop_function};
use super::{Decode, Decoder};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{Kind, Type};

/// A `Vec` of any type.
pub(crate) struct RawVec {
    // Invariant: these are the raw parts of a `Vec` whose items have `layout` and `drop`.
    items: *mut u8,
    len: usize,
    capacity: usize,
    layout: Layout,
    drop: Option<DropInPlace>,
}

/// Reads elements into a [`RawVec`] of the right type until it has `end`, for which it has room.
type Fill<'de, F> = unsafe fn(&mut Decoder<'de, '_, F>, Slot, &mut RawVec, usize) -> Result<()>;

impl RawVec {
    #[inline(always)]
    fn new<T>() -> ManuallyDrop<Self> {
        let (items, layout) = (ptr::dangling_mut::<T>().cast(), Layout::new::<T>());
        ManuallyDrop::new(Self {
            items,
            len: 0,
            capacity: 0,
            layout,
            drop: const { drop_function::<T>() },
        })
    }

    /// # Safety
    ///
    /// It must have been made for `T`, and is not used again.
    #[inline(always)]
    unsafe fn take<T>(&self) -> Vec<T> {
        // SAFETY: the invariant, and the caller's promise.
        unsafe { Vec::from_raw_parts(self.items.cast(), self.len, self.capacity) }
    }

    /// The layout of the memory for `capacity` items.
    #[inline(always)]
    fn array(&self, capacity: usize) -> Option<Layout> {
        Layout::from_size_align(self.layout.size().checked_mul(capacity)?, self.layout.align()).ok()
    }

    /// Makes room for `capacity` items, which is more than there is.
    #[inline(always)]
    fn grow(&mut self, capacity: usize) -> Result<()> {
        let new = self.array(capacity).ok_or_else(|| error!(Limit, "the list is too long"))?;
        if new.size() != 0 {
            // SAFETY: the size is not zero, and the old memory has the layout of its capacity.
            let items = unsafe {
                match self.capacity {
                    0 => alloc::alloc(new),
                    old => {
                        alloc::realloc(self.items, self.array(old).unwrap_unchecked(), new.size())
                    }
                }
            };
            if items.is_null() {
                alloc::handle_alloc_error(new);
            }
            self.items = items;
        }
        self.capacity = capacity;
        Ok(())
    }
}

/// Frees a [`RawVec`] that is not finished.
struct Unfinished<'v>(&'v mut RawVec);

impl Drop for Unfinished<'_> {
    #[cold]
    fn drop(&mut self) {
        let RawVec { items, len, capacity, layout, drop } = *self.0;
        for (drop, index) in drop.into_iter().flat_map(|drop| (0..len).map(move |at| (drop, at))) {
            // SAFETY: the invariant.
            unsafe { drop(items.add(index * layout.size())) };
        }
        if let Some(memory) = self.0.array(capacity).filter(|memory| memory.size() != 0) {
            // SAFETY: the invariant.
            unsafe { alloc::dealloc(items, memory) };
        }
    }
}

/// # Safety
///
/// That of [`Fill`].
unsafe fn fill<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    vec: &mut RawVec,
    end: usize,
) -> Result<()> {
    let items = vec.items.cast::<T>();
    for index in vec.len..end {
        // SAFETY: the caller's promise.
        unsafe { T::decode_into(d, slot, items.add(index))? };
        vec.len = index + 1;
    }
    Ok(())
}

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the sequence at `slot`.
    #[inline(always)]
    pub fn read_vec_at<T: Decode<'de>>(&mut self, slot: Slot) -> Result<Vec<T>> {
        if const { T::TYPE.bulk } {
            return self.read_copy(
                slot,
                const { Type::sequence(&[T::TYPE]).kind },
                Self::read_primitives,
            );
        }
        let mut vec = RawVec::new::<T>();
        // SAFETY: both are for `T`.
        unsafe { self.read_raw_vec(slot, &mut vec, fill::<T, F>).map(|()| vec.take()) }
    }

    #[inline(always)]
    pub fn read_vec<T: Decode<'de>>(&mut self, ty: WireType) -> Result<Vec<T>> {
        self.read_vec_at(Slot::bare(ty))
    }

    /// Reads primitives, at once if they stand as their own type does.
    fn read_primitives<T: Decode<'de>>(&mut self, ty: WireType) -> Result<Vec<T>> {
        let list = self.open_list(ty)?;
        let items = if list.slot.is_bare(const { T::TYPE.kind }) {
            let charged = self.charge_memory(list.len.saturating_mul(size_of::<T>()));
            charged.and_then(|()| T::decode_bulk(&mut self.input, list.len))
        } else {
            let mut vec = RawVec::new::<T>();
            // SAFETY: both are for `T`.
            unsafe { self.read_elements(ty, &list, &mut vec, fill::<T, F>).map(|()| vec.take()) }
        };
        self.close_list(&list, items)
    }

    /// # Safety
    ///
    /// `vec` must be empty, and `fill` for its type. After an error it is of no further use.
    #[inline(never)]
    pub(crate) unsafe fn read_raw_vec(
        &mut self,
        slot: Slot,
        vec: &mut RawVec,
        fill: Fill<'de, F>,
    ) -> Result<()> {
        if !self.depth.allows_level() && self.depth.allows_leaf() {
            // SAFETY: the caller's promise.
            return self.ensure_stack(|d| unsafe { d.read_raw_vec(slot, vec, fill) });
        }
        let vec = self.read_copy(slot, Kind::List, |d, ty| {
            let list = d.open_list(ty)?;
            // SAFETY: the caller's promise.
            let read = unsafe { d.read_elements(ty, &list, vec, fill) };
            d.close_list(&list, read.map(|()| Unfinished(vec)))
        });
        vec.map(std::mem::forget)
    }

    /// # Safety
    ///
    /// That of [`read_raw_vec`](Self::read_raw_vec).
    #[inline(always)]
    unsafe fn read_elements(
        &mut self,
        ty: WireType,
        list: &OpenList,
        vec: &mut RawVec,
        fill: Fill<'de, F>,
    ) -> Result<()> {
        self.charge_list(ty, list.len, list.slot)?;
        let (mut room, vec) = (self.capacity_for(list.len, vec.layout.size()), Unfinished(vec));
        while vec.0.len < list.len {
            room = list.len.min(room.max(2 * vec.0.len).max(1));
            vec.0.grow(room)?;
            // SAFETY: the caller's promise, and there is room.
            unsafe { fill(self, list.slot, vec.0, room) }
                .map_err(|error| error.in_item(vec.0.len))?;
        }
        std::mem::forget(vec);
        Ok(())
    }
}
