//! Evolution: how a struct on the wire maps to the reader's, worked out once for each pair.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Decoder;
use super::inline_fields::Trail;
use crate::error::{Error, Result, error};
use crate::format::{
    Declared, Flag, Framing, PlacedField, Position, SchemaHash, Slot, WireFormat, WireType,
};
use crate::limits::Nesting;
use crate::schema::{
    FieldDef, FieldKey, FieldType, Identity, Kind, Mode, ShortCuts, TypeDef, TypeKey, UserType,
};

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

    fn compile(&mut self, ty: WireType, reader: Option<UserType>) -> Result<Plan> {
        let own = reader.map(|reader| self.catalog.describe(reader)).transpose()?;
        let wire = self.scratch.defs.get(ty).cloned();
        let wire = match (wire, &own) {
            (Some(wire), Some(own)) if stands_for(&wire, own) => wire,
            (Some(wire), None) => wire,
            (_, Some(own)) if own.identity().is_anonymous() => {
                return Err(self.mismatch(&own.name, ty));
            }
            (_, Some(own)) => {
                return Err(self.mismatch(&format_args!("{} ({})", own.name, own.identity()), ty));
            }
            (None, None) => return Err(self.mismatch(&Kind::Struct, ty)),
        };

        let is_struct = own.as_ref().map_or(ty.kind, |own| own.kind) == Kind::Struct;
        let has_bare = is_struct && !F::describes(self.mode, wire.evolving, false);
        let bare = has_bare.then(|| self.source_of_bare_fields(&wire, own.as_ref())).transpose()?;
        let targets = own.as_ref().map(|own| targets::<F>(&wire, own)).unwrap_or_default();
        let hash = bare.as_ref().map(|def| F::schema_hash(def, self.mode, self.settings.tracking));
        let hash = hash.transpose()?.flatten();
        let has_hash = hash.is_some();
        let (index, root) = (self.scratch.plans.pairings.len(), Layout::default());
        let mut pairing = Pairing {
            wire: wire.clone(),
            own,
            targets,
            steps: 0..0,
            root,
            bare: bare.clone(),
            hash,
            empty_fields: 0,
        };

        let mut steps = Vec::new();
        for (def, described) in bare.iter().map(|def| (def, false)).chain([(&wire, true)]) {
            // A writer's tracking shows in the fields that it describes.
            for placed in F::arrange(def, self.mode, described || self.settings.tracking) {
                if placed.described == described {
                    steps.push(self.step(
                        &pairing,
                        def.fields[placed.index].clone(),
                        placed.framing,
                    )?);
                }
            }
        }

        let is_direct =
            pairing.own.as_ref().is_some_and(|own| !has_hash && self.is_direct(own, &steps));
        pairing.empty_fields = if has_hash { 0 } else { self.unbacked_fields(&steps) };
        self.scratch.defs.add_weight(256 + 64 * pairing.targets.len());
        let plans = &mut self.scratch.plans;
        pairing.steps = plans.steps.len()..plans.steps.len() + steps.len();
        pairing.root = plans.trail.add_root(index);
        let plan = Plan::new(pairing.steps.start, index, is_direct);
        plans.steps.extend(steps);
        plans.pairings.push(pairing.into());
        Ok(plan)
    }

    /// The type of this program that says what the bare fields of `wire` are, if it may.
    fn source_of_bare_fields(
        &self,
        wire: &Arc<TypeDef>,
        own: Option<&Arc<TypeDef>>,
    ) -> Result<Arc<TypeDef>> {
        let name = own.map_or(&wire.name, |own| &own.name);
        if self.mode == Mode::Consistent && self.settings.mode != Mode::Consistent {
            return Err(error!(
                Unsupported,
                "the fields of {name} are bare, as the message is in consistent mode; read it \
                 with a codec in that mode"
            ));
        }
        let identity = wire.identity();
        let source = match (self.catalog.find(identity), own) {
            _ if wire.complete => wire.clone(),
            // The registry has a generic class without the arguments that its reader has.
            (_, Some(own)) if own.identity() == identity => own.clone(),
            (Some((user, Kind::Struct)), _) => self.catalog.describe(user)?,
            (_, Some(own)) if identity.is_anonymous() || own.identity().is_anonymous() => {
                own.clone()
            }
            _ => {
                return Err(error!(
                    Unregistered,
                    "the type {identity} has bare fields, which only its definition can read or \
                     skip; register or declare it"
                ));
            }
        };
        if self.mode != Mode::Consistent && source.evolving {
            return Err(error!(
                TypeMismatch,
                "{name} was written with bare fields, but is evolving here; opt it out of evolution"
            ));
        }
        Ok(source)
    }

    fn is_direct(&self, own: &TypeDef, steps: &[Step]) -> bool {
        // Straight-line code knows one order: that of fields which are all bare.
        let order = F::arrange(own, Mode::Consistent, false);
        let matches = |(placed, step): (&PlacedField, &Step)| {
            let ty = &own.fields[placed.index].ty;
            usize::from(step.target) == placed.index
                && (!ty.kind.is_primitive() || ty.nullable || step.slot.is_bare(ty.kind))
        };
        !F::has_inline_fields(self.mode)
            && order.len() == steps.len()
            && order.iter().zip(steps).all(matches)
    }

    pub(super) fn step(
        &mut self,
        pairing: &Pairing,
        field: FieldDef,
        framing: Framing,
    ) -> Result<Step> {
        let target = pairing.targets.get(&field.key).copied();
        if let Some(own) = pairing.own.as_ref().filter(|own| own.strict && target.is_none()) {
            return Err(error!(Unknown, "{} is strict and has no field {}", own.name, field.key));
        }
        let slot = match field.ty.kind {
            kind if F::CONVERTS_FIELDS
                && !kind.is_user()
                && kind != Kind::Object
                && field.ty.children.is_empty() =>
            {
                Slot::new(framing, WireType { kind, detail: WireType::WHOLE_FIELD })
            }
            _ => self.slot_for(&field.ty, framing)?,
        };
        self.scratch.defs.add_weight(2 * field.weight());
        let fields = &mut self.scratch.plans.fields;
        fields.push(field);
        Ok(Step { slot, target: target.unwrap_or(Step::UNKNOWN), field: fields.len() as u32 - 1 })
    }

    fn slot_for(&mut self, ty: &FieldType, framing: Framing) -> Result<Slot> {
        if ty.kind == Kind::Struct && !framing.typed {
            return Ok(Slot::new(framing, self.declared_struct(ty)?));
        }
        if ty.children.is_empty() {
            return Ok(Slot::new(framing, WireType::of(ty.kind)));
        }
        let position = if ty.kind == Kind::Map { Position::MapSide } else { Position::Element };
        let children = ty.children.iter().map(|child| {
            // Where type meta is left out, an ext needs none, and in consistent mode the reader's
            // own types can stand in for it.
            let typed = F::brings_type(self.mode, position, Declared::of(child, true))
                && child.kind != Kind::Ext
                && (self.mode != Mode::Consistent || child.kind == Kind::Object);
            self.slot_for(child, Framing { flagged: false, typed })
        });
        let children = children.collect::<Result<Vec<_>>>()?;
        let detail = self.scratch.plans.children.len() as u32;
        self.scratch.plans.children.extend(children);
        Ok(Slot::new(framing, WireType { kind: ty.kind, detail }))
    }

    /// A struct that brings no type meta: one that this program declares, or one known by its id.
    fn declared_struct(&mut self, ty: &FieldType) -> Result<WireType> {
        let id = ty.fixed_id.unwrap_or(u32::MAX);
        let key = (ty.local.map(|user| user.key).ok_or(id), self.mode);
        if let Some(known) = self.scratch.plans.declared_structs.get(&key) {
            return Ok(*known);
        }
        let def = match ty.local {
            Some(user) => self.catalog.describe(user)?,
            None => TypeDef::foreign(Kind::Struct, false, Identity::Id(id)).into(),
        };
        let declared = self.scratch.defs.add(def);
        self.scratch.plans.declared_structs.insert(key, declared);
        Ok(declared)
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

    /// Reads a struct. `read` gets each field in the order of the wire, and must read or skip it.
    #[inline]
    pub fn read_fields(
        &mut self,
        plan: Plan,
        mut read: impl FnMut(&mut Self, Step) -> Result<()>,
    ) -> Result<Layout> {
        self.stayed_direct = false;
        let Pairing { steps, root, hash, empty_fields, .. } =
            &*self.scratch.plans.pairings[plan.pairing()];
        let (mut listed, mut layout, mut inline_left) = (steps.clone(), *root, None);
        if *empty_fields != 0 {
            self.empty_items.charge(*empty_fields, 0)?;
        }
        if F::HAS_SCHEMA_HASH && hash.is_some() {
            self.check_hash(plan)?;
        }
        self.nested(move |d| {
            loop {
                let step = match listed.next() {
                    Some(index) => d.scratch.plans.steps[index],
                    None if !F::has_inline_fields(d.mode) => return Ok(layout),
                    None => match d.next_inline_field(&mut layout, &mut inline_left)? {
                        Some(step) => step,
                        None => return Ok(layout),
                    },
                };
                read(d, step).map_err(|error| d.in_step(error, layout, step))?;
            }
        })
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
    pub(super) fn in_position(&self, error: Error, plan: Plan, position: usize) -> Error {
        let plans = &self.scratch.plans;
        let step = plans.steps[plan.first_step() + position];
        self.in_step(error, plans.pairings[plan.pairing()].root, step)
    }

    #[cold]
    fn in_step(&self, error: Error, layout: Layout, step: Step) -> Error {
        let plans = &self.scratch.plans;
        let Pairing { wire, own, .. } = &*plans.pairings[plans.trail.pairing(layout)];
        let own_field = own.as_ref().and_then(|own| own.fields.get(usize::from(step.target)));
        let field = own_field.unwrap_or(&plans.fields[step.field as usize]);
        error.in_field(&own.as_ref().unwrap_or(wire).name, field.label())
    }
}

/// The index of the field of `own` that each key stands for.
pub(crate) fn targets<F: WireFormat>(wire: &TypeDef, own: &TypeDef) -> HashMap<FieldKey, u16> {
    let mut targets: HashMap<_, _> =
        own.fields.iter().map(|field| field.key.clone()).zip(0..).collect();
    // A field that the message does not have under its own name may stand there under another.
    let written: HashSet<_> = wire.fields.iter().map(|field| &field.key).collect();
    let absent = own.fields.iter().zip(0..).filter(|(field, _)| !written.contains(&field.key));
    let mut by_alias: HashMap<_, _> = absent
        .flat_map(|(field, index)| {
            F::aliases(&field.key).into_iter().map(move |alias| (alias, index))
        })
        .collect();
    for FieldDef { key, .. } in &wire.fields {
        let aliased = F::aliases(key).iter().find_map(|alias| by_alias.get(alias).copied());
        if let Some(index) = aliased.filter(|_| !targets.contains_key(key)) {
            by_alias.retain(|_, other| *other != index);
            targets.insert(key.clone(), index);
        }
    }
    targets
}

/// Whether a value of `wire` may be read as `own` (wire format, section 5, "Matching").
pub(crate) fn stands_for(wire: &TypeDef, own: &TypeDef) -> bool {
    let kinds_match = wire.kind == own.kind
        || wire.kind == Kind::Object
        || matches!((wire.kind, own.kind), (Kind::Enum | Kind::Union, Kind::Enum | Kind::Union));
    let anonymous = wire.identity().is_anonymous() || own.identity().is_anonymous();
    kinds_match && (anonymous || wire.layers.contains(own.identity()))
}
