//! The caller's memory for a decoded value.
//!
//! Places are offsets. Past the end they are still given out and counted, and writes to them are
//! dropped, so one pass both checks the whole message and finds the size that it needs.

use std::mem::MaybeUninit;

use fury_core::__private::error;
use fury_core::Result;

/// No generated type needs more.
const ALIGNMENT: usize = 8;

pub struct Arena<'a> {
    memory: &'a mut [MaybeUninit<u8>],
    /// The address of `memory`.
    base: usize,
    used: usize,
}

impl<'a> Arena<'a> {
    /// Only the padding at the start depends on the address, so a size that was found with one
    /// arena is enough for any that `malloc` gives.
    pub fn new(memory: &'a mut [MaybeUninit<u8>]) -> Self {
        let base = if memory.is_empty() { 0 } else { memory.as_mut_ptr().expose_provenance() };
        Self { memory, base, used: base.wrapping_neg() % ALIGNMENT }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// The place of `count` items, which are all zeros.
    pub fn allocate(&mut self, count: usize, size: usize, alignment: usize) -> Result<usize> {
        let start = self.used + self.address(self.used).wrapping_neg() % alignment;
        let end = count.checked_mul(size).and_then(|bytes| start.checked_add(bytes));
        self.used = (end.filter(|end| *end <= isize::MAX as usize))
            .ok_or_else(|| error!(Limit, "the value is larger than any memory"))?;
        if let Some(room) = self.memory.get_mut(start..self.used) {
            room.fill(MaybeUninit::new(0));
        }
        Ok(start)
    }

    pub fn address(&self, place: usize) -> usize {
        self.base.wrapping_add(place)
    }

    pub fn put(&mut self, place: usize, bytes: &[u8]) {
        if let Some(room) = self.memory.get_mut(place..place + bytes.len()) {
            room.write_copy_of_slice(bytes);
        }
    }

    pub fn put_pointer(&mut self, place: usize, target: usize) {
        self.put(place, &self.address(target).to_ne_bytes());
    }

    /// Fills in a string, bytes or a collection.
    pub fn put_span(&mut self, place: usize, address: usize, count: usize) {
        self.put(place, [address, count].map(usize::to_ne_bytes).as_flattened());
    }
}
