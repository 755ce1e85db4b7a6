//! Following a plan through the fields of one struct.

use std::ops::Range;

use super::{Layout, Pairing, Plan, Step};
use crate::decode::Decoder;
use crate::error::{Error, Result, error};
use crate::format::WireFormat;
use crate::limits::Nesting;
use crate::schema::Identity;

/// The fields of a struct that are still to come.
pub struct FieldCursor {
    /// Indexes into [`Plans::steps`](super::Plans::steps).
    pub(in crate::decode) listed: Range<usize>,
    inline_left: Option<u32>,
    /// Identifies those that have come.
    pub layout: Layout,
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Reads a struct. `read` gets each field in the order of the wire, and must read or skip it.
    #[inline(always)]
    pub fn read_fields(
        &mut self,
        plan: Plan,
        mut read: impl FnMut(&mut Self, Step) -> Result<()>,
    ) -> Result<Layout> {
        self.nested(move |d| {
            let mut fields = d.begin_fields(plan)?;
            loop {
                // A step that passes through an `Option` is taken apart and put together again.
                let step = match fields.listed.next() {
                    Some(index) => d.scratch.plans.steps[index],
                    None if !F::has_inline_fields(d.mode) => return Ok(fields.layout),
                    None => match d.next_field(&mut fields)? {
                        Some(step) => step,
                        None => return Ok(fields.layout),
                    },
                };
                read(d, step).map_err(|error| d.in_step(error, fields.layout, step))?;
            }
        })
    }

    /// Reads what stands before the fields of a struct. The caller goes one level deeper.
    #[inline(always)]
    pub fn begin_fields(&mut self, plan: Plan) -> Result<FieldCursor> {
        let Pairing { steps, root, hash, empty_fields, own, .. } =
            &*self.scratch.plans.pairings[plan.pairing()];
        let fields = FieldCursor { listed: steps.clone(), inline_left: None, layout: *root };
        if *empty_fields != 0 {
            self.empty_items.charge(*empty_fields, 0, self.message_len)?;
        }
        let has_hash = F::HAS_SCHEMA_HASH && hash.is_some();
        if self.counts_memory() {
            self.charge_fields(fields.listed.clone(), own.is_some())?;
        }
        if has_hash {
            self.check_hash(plan)?;
        }
        Ok(fields)
    }

    /// [`next_field`](Self::next_field) for the fields that need no inline field info.
    #[inline(always)]
    pub fn next_listed_field(&self, fields: &mut FieldCursor) -> Option<&Step> {
        fields.listed.next().map(|index| &self.scratch.plans.steps[index])
    }

    /// The next field, whose value the caller must read or skip.
    #[inline(always)]
    pub fn next_field(&mut self, fields: &mut FieldCursor) -> Result<Option<Step>> {
        if let Some(step) = self.next_listed_field(fields) {
            return Ok(Some(*step));
        }
        if !F::has_inline_fields(self.mode) {
            return Ok(None);
        }
        // Through copies, so that the cursor can stay in registers.
        let (mut layout, mut left) = (fields.layout, fields.inline_left);
        let step = self.next_inline_field(&mut layout, &mut left)?;
        (fields.layout, fields.inline_left) = (layout, left);
        step.map(|step| self.charge_inline_field(step).map(|()| step)).transpose()
    }

    fn check_hash(&mut self, plan: Plan) -> Result<()> {
        let (start, found) = (self.input.position(), u32::from_le_bytes(self.input.array()?));
        let plans = &self.scratch.plans;
        let pairing = &plans.pairings[plan.pairing()];
        if pairing.hash.as_ref().is_none_or(|accepted| accepted.contains(&found)) {
            return Ok(());
        }
        self.check_hash_behind_name(&pairing.clone(), start)
    }

    /// One writer puts type meta before a field's struct if that goes by name.
    #[inline(never)]
    fn check_hash_behind_name(&mut self, pairing: &Pairing, start: usize) -> Result<()> {
        let (Some(def), Some(accepted)) = (&pairing.bare, &pairing.hash) else { return Ok(()) };
        self.input.seek(start);
        if matches!(def.identity(), Identity::Name(_))
            && self.read_type().is_ok_and(|ty| self.identity(ty) == def.identity())
            && accepted.contains(&u32::from_le_bytes(self.input.array()?))
        {
            return Ok(());
        }
        let name = &def.name;
        Err(error!(
            TypeMismatch,
            "the schema hash of {name} is not the writer's: its fields differ in name, type, \
             nullability or tracking"
        )
        .at(start))
    }

    /// Names the field at `position` of a direct plan.
    #[cold]
    #[inline(never)]
    pub(crate) fn in_position(&self, error: Error, plan: Plan, position: usize) -> Error {
        let plans = &self.scratch.plans;
        let step = plans.steps[plan.first_step() + position];
        self.in_step(error, plans.pairings[plan.pairing()].root, step)
    }

    /// Names the field at `step` of a struct of `layout`.
    #[cold]
    #[inline(never)]
    pub fn in_step(&self, error: Error, layout: Layout, step: Step) -> Error {
        let plans = &self.scratch.plans;
        let Pairing { wire, own, .. } = &*plans.pairings[plans.field_tree.pairing(layout)];
        let own_field = own.as_ref().and_then(|own| own.fields.get(usize::from(step.target)));
        let field = own_field.unwrap_or(&plans.fields[step.field as usize]);
        error.in_field(&own.as_ref().unwrap_or(wire).name, field.label())
    }
}
