//! Moving past values without building them.

use super::{Decoder, Head, Step};
use crate::error::Result;
use crate::format::number::Number;
use crate::format::{Framing, Slot, WireFormat, WireType};
use crate::schema::Kind;

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Skips the value at `slot`. The tracked values in it can still be referred to afterwards.
    #[inline(never)]
    pub fn skip(&mut self, slot: Slot) -> Result<()> {
        match slot.kind {
            _ if slot.framing != Framing::BARE => self.skip_framed(slot),
            Kind::VarInt32 | Kind::VarUInt32 => self.input.uvar32().map(drop),
            Kind::VarInt64 | Kind::VarUInt64 => self.input.uvar64().map(drop),
            _ => self.skip_framed(slot),
        }
    }

    #[inline(never)]
    fn skip_framed(&mut self, slot: Slot) -> Result<()> {
        match self.read_head(slot)? {
            Head::Null => Ok(()),
            Head::Untracked(ty) => self.skip_value(ty),
            Head::Tracked(value) => self.pass(value),
        }
    }

    /// By how many the fields that the reader lacks and that take no bytes outnumber the others.
    /// A def can list thousands of them, each an empty struct that is declared by its id.
    pub(super) fn unbacked_fields(&self, steps: &[Step]) -> usize {
        let is_empty = |step: &&Step| {
            let is_bare = step.target == Step::UNKNOWN && step.slot.is_bare(Kind::Struct);
            let user = is_bare.then(|| self.registered_as(step.slot.ty())).flatten();
            user.is_some_and(|user| {
                self.catalog.describe(user).is_ok_and(|def| def.fields.is_empty())
            })
        };
        (2 * steps.iter().filter(is_empty).count()).saturating_sub(steps.len())
    }

    /// Skips a value whose ref flag and type meta have been read.
    pub fn skip_value(&mut self, ty: WireType) -> Result<()> {
        let input = &mut self.input;
        match ty.kind {
            Kind::Bool => input.bool().map(drop),
            Kind::String => input.text().map(drop),
            Kind::Decimal => F::read_decimal(input).map(drop),
            Kind::Uuid => F::read_uuid(input).map(drop),
            Kind::Duration => F::read_duration(input).map(drop),
            Kind::Timestamp => F::read_timestamp(input).map(drop),
            Kind::Date => F::read_date(input).map(drop),
            Kind::Time => F::read_time(input).map(drop),
            Kind::Ext => self.read_foreign_ext(ty).map(drop),
            Kind::Handle => {
                let position = input.position();
                self.catalog.skip_handle(input.uvar32()?, position)
            }
            Kind::Enum | Kind::Union => self.read_case(ty, None, |d, _, slot| d.skip(slot)),
            Kind::ArrowRecordBatch | Kind::ArrowTable => self.read_buffer().map(drop),
            Kind::Tensor => self.read_tensor().map(drop),
            Kind::SparseTensor => self.read_sparse().map(drop),
            Kind::Struct => {
                let plan = self.plan(ty, None)?;
                self.read_fields(plan, |d, step| d.skip(step.slot)).map(drop)
            }
            Kind::Map => self.read_map(ty, |d, len| {
                d.read_entries(ty, len, |d, index, key, value| {
                    d.skip(key).and_then(|()| d.skip(value)).map_err(|e| e.in_entry(index, None))
                })
            }),
            kind if kind.is_list() => self.read_list(ty, |d, len, slot| {
                (0..len).try_for_each(|index| d.skip(slot).map_err(|error| error.in_item(index)))
            }),
            kind if kind.is_number() => Number::read::<F>(input, kind).map(drop),
            _ => self.read_packed(ty)?.map(drop).ok_or_else(|| self.mismatch(&"a value", ty)),
        }
    }
}
