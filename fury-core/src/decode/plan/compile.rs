//! Working out a plan: which field on the wire goes to which of the reader's, and how it stands.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{Layout, Pairing, Plan, Step};
use crate::decode::Decoder;
use crate::error::{Result, error};
use crate::format::{Declared, Framing, Parent, Slot, WireFormat, WireType, def_order};
use crate::schema::{
    FieldDef, FieldKey, FieldType, Format, Identity, Kind, Mode, Settings, Shape, Type, TypeDef,
    UserType,
};

impl<F: WireFormat> Decoder<'_, '_, F> {
    pub(super) fn compile(&mut self, ty: WireType, reader: Option<UserType>) -> Result<Plan> {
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
        let mut targets = own.as_ref().map(|own| targets::<F>(&wire, own)).unwrap_or_default();
        if F::has_inline_fields(self.mode) {
            // No def says which of its names a field will come under.
            for (field, index) in own.iter().flat_map(|own| &own.fields).zip(0..) {
                targets.extend(field.aliases.iter().map(|alias| (alias.as_str().into(), index)));
            }
        }
        let settings = Settings { mode: self.mode, ..*self.settings };
        let hash = bare.as_ref().map(|def| F::schema_hash(def, &settings));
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
            let tracking = described || settings.tracking;
            for placed in F::arrange(def, &Settings { tracking, ..settings }) {
                if placed.described == described {
                    let field = def.fields[placed.index].clone();
                    steps.push(self.step(&pairing, field, placed.framing)?);
                }
            }
        }

        if F::DECLARES_CASES && pairing.own.is_none() {
            self.declare_unions(&wire, &mut steps);
        }
        let own = pairing.own.as_ref().zip(reader.and_then(UserType::shape));
        let is_direct =
            !has_hash && own.is_some_and(|(own, shape)| self.is_direct(own, shape, &steps));
        pairing.empty_fields = if has_hash { 0 } else { self.unbacked_fields(&steps) };
        self.scratch.defs.add_weight(256 + 64 * pairing.targets.len());
        let plans = &mut self.scratch.plans;
        pairing.steps = plans.steps.len()..plans.steps.len() + steps.len();
        pairing.root = plans.field_tree.add_root(index);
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

    fn is_direct(&self, own: &TypeDef, shape: &Shape, steps: &[Step]) -> bool {
        let order = def_order(F::FORMAT, &own.fields);
        let matches = |(index, Step { target, slot, .. }): (&usize, &Step)| {
            let expected = constant_slot::<F>(shape, shape.fields[*index].ty);
            usize::from(*target) == *index
                && expected.is_none_or(|it| (it.framing, it.kind) == (slot.framing, slot.kind))
        };
        !F::has_inline_fields(self.mode)
            && order.len() == steps.len()
            && order.iter().zip(steps).all(matches)
    }

    pub(in crate::decode) fn step(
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

    pub(super) fn slot_for(&mut self, ty: &FieldType, framing: Framing) -> Result<Slot> {
        let has_own_layout = |ext| F::HAS_BARE_EXTS && self.catalog.measure(ext).is_some();
        if !framing.typed && (ty.kind == Kind::Struct || ty.local.is_some_and(has_own_layout)) {
            return Ok(Slot::new(framing, self.declared_struct(ty)?));
        }
        if ty.children.is_empty() {
            return Ok(Slot::new(framing, WireType::of(ty.kind)));
        }
        let parent = if ty.kind == Kind::Map { Parent::Map } else { Parent::List };
        let children = F::children(ty).iter().map(|child| {
            // Where type meta is left out, an ext needs none, and in consistent mode the reader's
            // own types can stand in for it.
            let typed = F::brings_type(self.mode, parent, Declared::of(child, true))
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
}

/// Where a field of type `ty` stands in meta-share mode, if that depends on nothing else.
pub(in crate::decode) const fn constant_slot<F: WireFormat>(
    owner: &Shape,
    ty: &Type,
) -> Option<Slot> {
    let typed = match ty.kind {
        kind if kind.is_primitive() => false,
        _ if !matches!(F::FORMAT, Format::Fury) => return None,
        _ if !owner.evolving || ty.shared || ty.fixed || !ty.children.is_empty() => return None,
        Kind::Object | Kind::Ext => return None,
        kind => kind.is(Kind::Struct),
    };
    Some(Slot::new(Framing { flagged: ty.nullable, typed }, WireType::of(ty.kind)))
}

/// The index of the field of `own` that each key stands for.
pub(crate) fn targets<F: WireFormat>(wire: &TypeDef, own: &TypeDef) -> HashMap<FieldKey, u16> {
    let mut targets: HashMap<_, _> =
        own.fields.iter().map(|field| field.key.clone()).zip(0..).collect();
    // A field that the message does not have under its own name may stand there under another.
    let written: HashSet<_> = wire.fields.iter().map(|field| &field.key).collect();
    let absent = own.fields.iter().zip(0..).filter(|(field, _)| !written.contains(&field.key));
    let mut by_alias = HashMap::new();
    for (field, index) in absent {
        let given = field.aliases.iter().map(|alias| FieldKey::from(alias.as_str()));
        for key in given.chain([field.key.clone()]) {
            by_alias.extend(spellings::<F>(&key).map(|alias| (alias, index)));
        }
    }
    for FieldDef { key, .. } in &wire.fields {
        let aliased = spellings::<F>(key).find_map(|alias| by_alias.get(&alias).copied());
        if let Some(index) = aliased.filter(|_| !targets.contains_key(key)) {
            by_alias.retain(|_, other| *other != index);
            targets.insert(key.clone(), index);
        }
    }
    targets
}

fn spellings<F: WireFormat>(key: &FieldKey) -> impl Iterator<Item = FieldKey> {
    [key.clone()].into_iter().chain(F::aliases(key))
}

/// Whether a value of `wire` may be read as `own` (wire format, section 5, "Matching").
pub(crate) fn stands_for(wire: &TypeDef, own: &TypeDef) -> bool {
    let kinds_match = wire.kind == own.kind
        || wire.kind == Kind::Object
        || matches!((wire.kind, own.kind), (Kind::Enum | Kind::Union, Kind::Enum | Kind::Union));
    let anonymous = wire.identity().is_anonymous() || own.identity().is_anonymous();
    kinds_match && (anonymous || wire.layers.contains(own.identity()))
}
