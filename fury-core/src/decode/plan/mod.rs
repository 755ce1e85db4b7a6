//! Evolution: how a struct on the wire maps to the reader's, worked out once for each pair.

mod cases;
mod compile;
mod follow;

#[cfg(feature = "schema")]
pub(crate) use compile::{stands_for, targets};

pub(super) use compile::constant_slot;
#[cfg(feature = "serde")]
pub use follow::FieldCursor;

use std::sync::Arc;

use hashbrown::HashMap;

use super::Decoder;
use super::inline_fields::FieldTree;
use crate::error::Result;
use crate::format::{Flag, Framing, SchemaHash, Slot, WireFormat, WireType};
use crate::schema::{FieldDef, FieldKey, KeyCache, Kind, Mode, TypeDef, TypeKey, UserType};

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

    /// Whether the fields are the reader's own, in its own order and at their `constant_slot`s.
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
    /// Stands in for a step before the first.
    pub const NONE: Self = Self { slot: Slot::ANY, target: Self::UNKNOWN, field: 0 };
}

/// The two sides of a plan.
pub(super) struct Pairing {
    pub(super) wire: Arc<TypeDef>,
    pub(super) own: Option<Arc<TypeDef>>,
    pub(super) targets: HashMap<FieldKey, u16>,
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
    recent: Vec<(TypeKey, Plan)>,
    /// By reader: the short type meta that stands for a def with its own fields, and the plan.
    pub(super) direct: KeyCache<([u8; 2], Plan)>,
    by_pair: HashMap<(u32, TypeKey), Plan>,
    pub(super) pairings: Vec<Arc<Pairing>>,
    pub(super) steps: Vec<Step>,
    pub(super) fields: Vec<FieldDef>,
    pub(super) field_tree: FieldTree,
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
            Some((recent, plan)) if *recent == key && ty.kind.is_user() => Ok(*plan),
            _ => self.find_plan(ty, reader),
        }
    }

    /// The plan for the struct at `slot`, if it is direct and like the last one that `reader` was
    /// read from. What stands before its fields is then consumed.
    #[inline(always)]
    pub(super) fn known_direct_plan(&mut self, slot: Slot, reader: TypeKey) -> Option<Plan> {
        let (plans, Framing { flagged, typed }) = (&self.scratch.plans, slot.framing);
        let mut ahead = self.input.clone();
        if flagged && !Flag::eat_untracked(&mut ahead) {
            return None;
        }
        let plan = if typed {
            let &(type_meta, plan) = plans.direct.get(reader)?;
            ahead.eat_all(&type_meta[..F::USUAL_TYPE_META]).then_some(plan)?
        } else {
            let &(recent, plan) = plans.recent.get(slot.ty().detail as usize)?;
            (recent == reader && slot.kind == Kind::Struct && plan.is_direct()).then_some(plan)?
        };
        self.input.resume(ahead);
        Some(plan)
    }

    /// Keeps a direct `plan` for the type meta that has just been read from `start`, if that has
    /// the usual length. So little can only refer to a type, and never introduce one.
    #[inline]
    pub(super) fn remember_direct(&mut self, start: usize, reader: TypeKey, plan: Plan) {
        let type_meta = self.input.since(start);
        if type_meta.len() == F::USUAL_TYPE_META {
            let bytes = [type_meta[0], type_meta[F::USUAL_TYPE_META - 1]];
            self.scratch.plans.direct.insert(reader, (bytes, plan));
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn find_plan(&mut self, ty: WireType, reader: Option<UserType>) -> Result<Plan> {
        let key = reader.map_or(TypeKey::default(), |reader| reader.key);
        let known = self.scratch.plans.by_pair.get(&(ty.detail, key)).filter(|_| ty.kind.is_user());
        let plan = match known {
            Some(plan) => *plan,
            None => self.compile(ty, reader).map_err(|error| error.at(self.input.position()))?,
        };
        let (plans, index) = (&mut self.scratch.plans, ty.detail as usize);
        plans.by_pair.insert((ty.detail, key), plan);
        if plans.recent.len() <= index {
            plans.recent.resize(index + 1, (TypeKey::UNUSED, Plan::default()));
        }
        plans.recent[index] = (key, plan);
        Ok(plan)
    }

    /// What the message, or for a bare field its type, says about the field at `step`.
    pub fn field_at(&self, step: Step) -> &FieldDef {
        &self.scratch.plans.fields[step.field as usize]
    }

    /// Where the field at `position` of a direct plan stands.
    #[inline(always)]
    pub(super) fn direct_slot(&self, plan: Plan, position: usize) -> Slot {
        // The step is always there, and a panic would be more code than the rest.
        self.scratch
            .plans
            .steps
            .get(plan.first_step() + position)
            .map_or(Slot::ANY, |step| step.slot)
    }
}
