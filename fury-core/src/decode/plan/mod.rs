//! Evolution: how a struct on the wire maps to the reader's, worked out once for each pair.

mod cases;
mod compile;
mod follow;

#[cfg(feature = "schema")]
pub(crate) use compile::{stands_for, targets};

use std::sync::Arc;

use hashbrown::HashMap;

use super::Decoder;
use super::inline_fields::Trail;
use crate::error::Result;
use crate::format::{Flag, Framing, SchemaHash, Slot, WireFormat, WireType};
use crate::schema::{FieldDef, FieldKey, Kind, Mode, ShortCuts, TypeDef, TypeKey, UserType};

/// How to read the structs of one def into one type.
///
/// It is one word. A copy of several small fields would stall on their separate stores.
#[derive(Clone, Copy, Default)]
pub struct Plan(u64);

impl Plan {
    const DIRECT: u64 = 1 << 63;

    fn new(first_step: usize, pairing: usize, is_direct: bool) -> Self {
        Self(first_step as u64 | (pairing as u64) << 32 | if is_direct { Self::DIRECT } else { 0 })
    }

    /// Whether the fields are the reader's own, in its own order and with its own primitives.
    #[inline(always)]
    pub fn is_direct(self) -> bool {
        self.0 & Self::DIRECT != 0
    }

    #[inline(always)]
    fn first_step(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    fn pairing(self) -> usize {
        ((self.0 & !Self::DIRECT) >> 32) as usize
    }
}

/// Identifies the fields that one struct in a message had.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Layout(pub(super) u32);

/// One field on the wire.
#[derive(Clone, Copy)]
pub struct Step {
    pub slot: Slot,
    /// The index of the reader's field, or [`Step::UNKNOWN`].
    pub target: u16,
    /// Index into [`Plans::fields`].
    pub(super) field: u32,
}

impl Step {
    pub const UNKNOWN: u16 = u16::MAX;
}

/// Type meta of one or two bytes. So few can only refer to a type, and never introduce one.
#[derive(Clone, Copy, Default)]
pub(super) struct TypeMetaBytes {
    bits: u16,
    mask: u16,
    len: u8,
}

/// The two sides of a plan.
pub(super) struct Pairing {
    pub(super) wire: Arc<TypeDef>,
    pub(super) own: Option<Arc<TypeDef>>,
    targets: HashMap<FieldKey, u16>,
    /// The fields that need no inline field info.
    pub(super) steps: std::ops::Range<usize>,
    /// The layout of a struct that has just those.
    root: Layout,
    /// The type of this program that says what the bare fields are, if there are any.
    pub(super) bare: Option<Arc<TypeDef>>,
    hash: Option<SchemaHash>,
    /// How many empty items each struct counts as.
    empty_fields: usize,
}

#[derive(Default)]
pub(super) struct Plans {
    /// By def: the plan used last and its reader. A hit costs one comparison and no hashing.
    recent: Vec<Option<(TypeKey, Plan)>>,
    /// By reader: the type meta that its last struct had among the present defs, and the plan for that.
    pub(super) by_type_meta: ShortCuts<(TypeMetaBytes, Plan)>,
    by_pair: HashMap<(u32, TypeKey), Plan>,
    pub(super) pairings: Vec<Arc<Pairing>>,
    pub(super) steps: Vec<Step>,
    pub(super) fields: Vec<FieldDef>,
    pub(super) trail: Trail,
    /// The declared element, key and value types that [`WireType::detail`] points to.
    pub(super) children: Vec<Slot>,
    /// Where the value of each union's case stands.
    cases: HashMap<(TypeKey, u32), Slot>,
    /// The unions that registered structs declare in their fields.
    unions: Vec<UserType>,
    declared_structs: HashMap<(Result<TypeKey, u32>, Mode), WireType>,
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// The plan for reading the user type `ty` as `reader`, or with no type at hand.
    #[inline(always)]
    pub fn plan(&mut self, ty: WireType, reader: Option<UserType>) -> Result<Plan> {
        let key = reader.map_or(TypeKey::default(), |reader| reader.key);
        match self.scratch.plans.recent.get(ty.detail as usize) {
            Some(Some((recent, plan))) if *recent == key && ty.kind.is_user() => Ok(*plan),
            _ => self.find_plan(ty, reader),
        }
    }

    /// The plan for the struct at `slot`, if it is like the last one that `reader` was read from.
    /// What stands before its fields is then consumed.
    #[inline(always)]
    pub(super) fn known_plan(&mut self, slot: Slot, reader: TypeKey) -> Option<Plan> {
        let (plans, Framing { flagged, typed }) = (&self.scratch.plans, slot.framing);
        let mut ahead = self.input.clone();
        if flagged && !Flag::eat_untracked(&mut ahead) {
            return None;
        }
        let plan = if typed {
            let (meta, plan) = plans.by_type_meta.get(reader)?;
            let next = u16::from_le_bytes(*ahead.rest().first_chunk()?);
            (next & meta.mask == meta.bits).then_some(())?;
            ahead.advance(meta.len.min(2).into());
            plan
        } else {
            let (recent, plan) = plans.recent.get(slot.ty().detail as usize)?.as_ref()?;
            (*recent == reader && slot.kind == Kind::Struct).then_some(plan)?
        };
        self.input.resume(ahead);
        Some(*plan)
    }

    /// Reads what stands before the struct at `slot`, and gives the plan for reading it as `reader`.
    /// `None`, having read nothing, if it is null or tracked.
    #[inline(never)]
    pub(super) fn plan_at(&mut self, slot: Slot, reader: UserType) -> Result<Option<Plan>> {
        let start = self.input.position() + usize::from(slot.framing.flagged);
        let Some(ty) = self.read_untracked_head_inline(slot)? else { return Ok(None) };
        let plan = self.plan(ty, Some(reader))?;
        let meta = match *self.input.since(start) {
            [only] => TypeMetaBytes { bits: only.into(), mask: 0xff, len: 1 },
            [low, high] => {
                TypeMetaBytes { bits: u16::from_le_bytes([low, high]), mask: !0, len: 2 }
            }
            _ => return Ok(Some(plan)),
        };
        self.scratch.plans.by_type_meta.insert(reader.key, (meta, plan));
        Ok(Some(plan))
    }

    #[cold]
    #[inline(never)]
    fn find_plan(&mut self, ty: WireType, reader: Option<UserType>) -> Result<Plan> {
        let key = reader.map_or(TypeKey::default(), |reader| reader.key);
        let known = self.scratch.plans.by_pair.get(&(ty.detail, key)).filter(|_| ty.kind.is_user());
        let plan = match known {
            Some(plan) => *plan,
            None => self.compile(ty, reader).map_err(|error| error.at(self.input.position()))?,
        };
        let (plans, index) = (&mut self.scratch.plans, ty.detail as usize);
        plans.by_pair.insert((ty.detail, key), plan);
        if plans.recent.len() <= index {
            plans.recent.resize(index + 1, None);
        }
        plans.recent[index] = Some((key, plan));
        Ok(plan)
    }

    /// What the message, or for a bare field its type, says about the field at `step`.
    pub fn field_at(&self, step: Step) -> &FieldDef {
        &self.scratch.plans.fields[step.field as usize]
    }

    /// The reader's field that is the `target` of a step of `plan`.
    pub(super) fn own_field(&self, plan: Plan, target: u16) -> Option<&FieldDef> {
        self.scratch.plans.pairings[plan.pairing()].own.as_ref()?.fields.get(usize::from(target))
    }

    /// Where the field at `position` of a direct plan stands.
    #[inline]
    pub(super) fn direct_slot(&self, plan: Plan, position: usize) -> Slot {
        self.scratch.plans.steps[plan.first_step() + position].slot
    }

    /// The fields of a struct, if their values are all that stands in it.
    #[inline(always)]
    pub(super) fn listed_steps(&self, plan: Plan) -> Option<&[Step]> {
        let plans = &self.scratch.plans;
        let Pairing { steps, hash, .. } = &**plans.pairings.get(plan.pairing())?;
        let has_more = F::has_inline_fields(self.mode) || F::HAS_SCHEMA_HASH && hash.is_some();
        plans.steps.get(steps.clone()).filter(|_| !has_more)
    }
}
