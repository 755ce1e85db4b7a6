//! Reading a derived struct that was written with other fields than the reader's own.
//!
//! One loop, which all structs share, follows the plan and has each field [`Fill`] itself. A struct
//! of scalars first tries a loop of its own, which only [glances](Decode::glance) at each.

use super::{Decode, Decoder, Layout, Plan, Step};
use crate::error::{Error, Result, error};
use crate::format::{Block, Flag, Slot, WireFormat};
use crate::limits::Nesting;
use crate::schema::{Kind, Shape};
use crate::wire::Reader;

/// Where the value of a field goes. Its code is compiled once for each type of field.
pub trait Fill<'de, F: WireFormat> {
    fn fill(&mut self, d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<()>;
}

impl<'de, T: Decode<'de>, F: WireFormat> Fill<'de, F> for Option<T> {
    fn fill(&mut self, d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<()> {
        *self = Some(T::decode_at(d, slot)?);
        Ok(())
    }
}

/// Keeps unknown fields.
impl<'de, T: Decode<'de>, F: WireFormat> Fill<'de, F> for Vec<T> {
    fn fill(&mut self, d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<()> {
        self.push(T::decode_at(d, slot)?);
        Ok(())
    }
}

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads a struct into `fields`, which are the reader's in declaration order. The others go to
    /// `unknown`, or are skipped.
    #[inline(never)]
    pub fn fill_fields(
        &mut self,
        plan: Plan,
        fields: &mut [&mut dyn Fill<'de, F>],
        mut unknown: Option<&mut dyn Fill<'de, F>>,
    ) -> Result<Layout> {
        self.read_fields(plan, move |d, step| match fields.get_mut(usize::from(step.target)) {
            Some(field) => field.fill(d, step.slot),
            None => match &mut unknown {
                Some(unknown) => unknown.fill(d, step.slot),
                None => d.skip(step.slot),
            },
        })
    }

    /// Has `glance` take each field of a struct. Returns false, having read nothing, if it cannot.
    #[inline(always)]
    pub fn glance_at_fields(
        &mut self,
        plan: Plan,
        mut glance: impl FnMut(&mut Reader<'de>, &Step) -> Option<()>,
    ) -> bool {
        let (mut ahead, has_room) = (self.input.clone(), self.depth().allows_leaf());
        let Some(steps) = self.listed_steps(plan).filter(|_| has_room) else { return false };
        for step in steps {
            if glance(&mut ahead, step).is_none() {
                return false;
            }
        }
        self.input.resume(ahead);
        self.stayed_direct = false;
        true
    }
}

/// [`Decode::glance`] for a field that the reader lacks.
#[inline(always)]
pub fn glance_past(input: &mut Reader<'_>, slot: Slot) -> Option<()> {
    // By value, lest the caller's cursor be kept in memory.
    #[inline(never)]
    fn past(mut input: Reader<'_>, slot: Slot) -> Option<Reader<'_>> {
        if slot.framing.flagged && Flag::eat_null(&mut input) {
            return Some(input);
        }
        match slot.enter_declared(&mut input)? {
            Kind::Bool => input.try_bool().map(drop),
            Kind::String => input.try_str().map(drop),
            Kind::VarInt32 | Kind::VarUInt32 => input.try_uvar(true).map(drop),
            Kind::VarInt64 | Kind::VarUInt64 => input.try_uvar(false).map(drop),
            kind => input.try_bytes(Block::number_width(kind)? as u64).map(drop),
        }?;
        Some(input)
    }
    past(input.clone(), slot).map(|after| input.resume(after))
}

/// Gives a field that the message lacks the value of a null, if it has one. Returns whether the
/// field has a value now.
#[inline(always)]
pub fn is_filled<'de, T: Decode<'de>>(field: &mut Option<T>) -> bool {
    if field.is_none() {
        *field = T::null();
    }
    field.is_some()
}

#[cold]
#[inline(never)]
pub fn missing_field(shape: &Shape, index: usize) -> Error {
    let (owner, name) = (shape.name, shape.fields[index].name);
    error!(MissingField, "the data has no field {name} of {owner}, and it has no default")
        .in_field(owner, &name)
}
