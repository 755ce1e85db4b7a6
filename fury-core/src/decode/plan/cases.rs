//! The declared types of the cases of unions, for a format that leaves them out of the message.

use super::{Step, compile};
use crate::decode::Decoder;
use crate::error::Result;
use crate::format::{Framing, Slot, WireFormat, WireType};
use crate::schema::{FieldType, Kind, TypeDef, UserType};

/// From here on, the detail of a union counts into [`Plans::unions`](super::Plans).
const FIRST_UNION: u32 = 1 << 31;

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Where the value of a case of `union` stands, whose elements may have no type meta.
    pub fn case_slot(&mut self, union: Option<UserType>, case: u32) -> Result<Slot> {
        let Some(union) = union else { return Ok(Slot::ANY) };
        if let Some(slot) = self.scratch.plans.cases.get(&(union.key, case)) {
            return Ok(*slot);
        }
        let ty = self.catalog.case_type(union, case)?.filter(|ty| !ty.children.is_empty());
        let Some(ty) = ty else { return Ok(Slot::ANY) };
        let detail = self.slot_for(&ty, Framing::FULL)?.ty().detail;
        let kind = if matches!(ty.kind, Kind::Set | Kind::Map) { ty.kind } else { Kind::List };
        let slot = Slot::new(Framing::FULL, WireType { kind, detail });
        self.scratch.plans.cases.insert((union.key, case), slot);
        Ok(slot)
    }

    /// The union of this program that `ty` is, for a reader that declares none.
    pub(in crate::decode) fn known_union(&self, ty: WireType) -> Option<UserType> {
        let index = ty.detail.checked_sub(FIRST_UNION);
        let in_field = index.and_then(|index| self.scratch.plans.unions.get(index as usize));
        in_field.copied().or_else(|| self.registered_as(ty))
    }

    /// A union in a field has no identity. If the struct is registered, that says which it is.
    pub(super) fn declare_unions(&mut self, wire: &TypeDef, steps: &mut [Step]) {
        fn has_union(ty: &FieldType) -> bool {
            ty.kind == Kind::Union || ty.children.iter().any(has_union)
        }
        let is_needed = steps.iter().any(|step| has_union(&self.field_at(*step).ty));
        let found = is_needed.then(|| self.catalog.find(wire.identity())).flatten();
        let Some(own) = found.and_then(|(user, _)| self.catalog.describe(user).ok()) else {
            return;
        };
        let targets = compile::targets::<F>(wire, &own);
        for step in steps {
            if let Some(target) = targets.get(&self.field_at(*step).key) {
                step.slot = self.with_unions(step.slot, &own.fields[usize::from(*target)].ty);
            }
        }
    }

    fn with_unions(&mut self, slot: Slot, own: &FieldType) -> Slot {
        let (plans, ty) = (&mut self.scratch.plans, slot.ty());
        if let (Kind::Union, Kind::Union, Some(union)) = (ty.kind, own.kind, own.local) {
            let detail = FIRST_UNION + plans.unions.len() as u32;
            plans.unions.push(union);
            return Slot::new(slot.framing, WireType { detail, ..ty });
        }
        if ty.kind.is_list() && own.kind.is_list() || ty.kind == Kind::Map && own.kind == Kind::Map
        {
            for (index, child) in (ty.detail as usize..).zip(F::children(own)) {
                let declared = self.with_unions(self.scratch.plans.children[index], child);
                self.scratch.plans.children[index] = declared;
            }
        }
        slot
    }
}
