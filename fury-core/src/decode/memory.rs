//! Estimating the memory of what is being read, to keep the promise of the `untrusted` preset.
//!
//! Everything is counted before it is built. The reader's own structs are not counted.

use super::{Decoder, Step};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Allocation, Kind};

/// What one byte of a copied value may become in the reader's own structs: an empty `String`.
const PER_COPIED_BYTE: usize = 24;
/// The same for a copy of text or bytes.
const PER_COPIED_TEXT_BYTE: usize = 2;
/// The tables that hold defs and plans double, and a language makes objects of their names.
const PER_DEF_BYTE: usize = 2;

impl<F: WireFormat> Decoder<'_, '_, F> {
    #[inline(always)]
    pub(crate) fn counts_memory(&self) -> bool {
        self.settings.limits.max_memory.is_some()
    }

    /// Counts `bytes` that are about to be allocated.
    #[inline(always)]
    pub fn charge_memory(&mut self, bytes: usize) -> Result<()> {
        if self.counts_memory() { self.add_memory(bytes) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn charge_for(&mut self, allocation: Allocation) -> Result<()> {
        if self.counts_memory() { self.add_allocation(allocation) } else { Ok(()) }
    }

    /// Counts a list, set or tuple of `len` elements at `slot`.
    #[inline(always)]
    pub(crate) fn charge_list(&mut self, ty: WireType, len: usize, slot: Slot) -> Result<()> {
        if self.counts_memory() {
            self.add_allocation(Allocation::Collection(ty.kind, len))?;
            self.add_values(slot, len)?;
        }
        Ok(())
    }

    /// Counts the keys and values of `len` entries, in a map that has been counted.
    #[inline(always)]
    pub(super) fn charge_entries(&mut self, [key, value]: [Slot; 2], len: usize) -> Result<()> {
        if self.counts_memory() {
            self.add_values(key, len)?;
            self.add_values(value, len)?;
        }
        Ok(())
    }

    /// Counts the fields among `steps` that the reader's type lacks, or all if it has no type.
    #[inline(never)]
    pub(super) fn charge_fields(
        &mut self,
        steps: std::ops::Range<usize>,
        has_type: bool,
    ) -> Result<()> {
        let steps = &self.scratch.plans.steps[steps];
        let unknown = steps.iter().filter(|step| step.target == Step::UNKNOWN);
        let (count, values) = unknown
            .fold((0, 0), |(count, bytes), step| (count + 1, bytes + self.size_at(step.slot)));
        let record = |fields| self.catalog.size_of(Allocation::Record(fields));
        // What holds the unknown fields of a type is part of that type.
        let holder = if has_type { record(count).saturating_sub(record(1)) } else { record(count) };
        self.add_memory(holder + values)
    }

    /// Counts a field whose field info stands with it, so that their number was not known ahead.
    #[inline(always)]
    pub(super) fn charge_inline_field(&mut self, step: Step) -> Result<()> {
        if self.counts_memory() && step.target == Step::UNKNOWN {
            self.add_allocation(Allocation::Record(1))?;
            self.add_values(step.slot, 1)?;
        }
        Ok(())
    }

    /// Counts the `len` bytes of a `kind` that has been read a second time.
    pub(super) fn charge_copied_value(&mut self, kind: Kind, len: usize) -> Result<()> {
        let is_text = matches!(kind, Kind::String | Kind::Binary);
        let per_byte = if is_text { PER_COPIED_TEXT_BYTE } else { PER_COPIED_BYTE };
        self.charge_memory(len.saturating_mul(per_byte))
    }

    fn size_at(&self, slot: Slot) -> usize {
        let kind = if slot.framing.typed { Kind::Object } else { slot.kind };
        let is_counted_later = kind.is_list() || matches!(kind, Kind::Map | Kind::Struct);
        if is_counted_later || slot.may_be_empty() {
            return 0;
        }
        self.catalog.size_of(Allocation::Scalar(kind))
    }

    #[inline(never)]
    fn add_values(&mut self, slot: Slot, count: usize) -> Result<()> {
        self.add_memory(self.size_at(slot).saturating_mul(count))
    }

    #[inline(never)]
    fn add_allocation(&mut self, allocation: Allocation) -> Result<()> {
        self.add_memory(self.catalog.size_of(allocation))
    }

    #[inline(never)]
    fn add_memory(&mut self, bytes: usize) -> Result<()> {
        self.memory = self.memory.saturating_add(bytes);
        let defs = PER_DEF_BYTE * self.scratch.defs.new_weight();
        let len = self.message_len + self.outside.as_ref().map_or(0, |buffers| buffers.bytes());
        let budget = self.settings.limits.max_memory;
        if budget.is_none_or(|budget| self.memory.saturating_add(defs) <= budget.of(len)) {
            return Ok(());
        }
        Err(error!(
            Limit,
            "a message of {len} bytes would take more memory than `untrusted` allows, which is 300 \
             bytes for each plus 1 MiB; a max_empty_items or max_copied_bytes given beside it adds \
             to that"
        ))
    }
}
