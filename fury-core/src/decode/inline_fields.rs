//! Fields that bring their own field info, as in key-value mode.
//!
//! The sequences of field infos met so far form a tree. A struct that is written like the last
//! one of its type walks down it with one comparison of bytes a field, and parses nothing.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::plan::Pairing;
use super::{DecodeScratch, Decoder, Layout, Step};
use crate::error::{Result, error};
use crate::format::{Declared, Framing, Parent, WireFormat};
use crate::schema::{FieldDef, FieldKey, TypeDef, TypeKey};

#[derive(Default)]
pub(super) struct FieldTree {
    nodes: Vec<Node>,
    edges: HashMap<(Layout, Box<[u8]>), Layout>,
}

struct Node {
    pairing: usize,
    /// How this node was reached. A plan's root has no such field.
    field: Option<InlineField>,
    /// The node that came next last time.
    likely_next: Option<Layout>,
    unknown_fields: Option<Arc<TypeDef>>,
    /// The keys of the fields that lead here, until the next new node takes them over.
    keys: Option<Box<Keys>>,
}

type Keys = HashSet<FieldKey>;

struct InlineField {
    after: Layout,
    info: Box<[u8]>,
    step: Step,
}

impl FieldTree {
    pub(super) fn add_root(&mut self, pairing: usize) -> Layout {
        self.add(pairing, None)
    }

    fn add(&mut self, pairing: usize, field: Option<InlineField>) -> Layout {
        self.nodes.push(Node {
            pairing,
            field,
            likely_next: None,
            unknown_fields: None,
            keys: None,
        });
        Layout(self.nodes.len() as u32 - 1)
    }

    pub(super) fn pairing(&self, layout: Layout) -> usize {
        self.nodes[layout.0 as usize].pairing
    }

    fn field(&self, layout: Layout) -> Option<&InlineField> {
        self.nodes[layout.0 as usize].field.as_ref()
    }

    /// The inline fields that lead to `layout`, last first.
    fn steps(&self, layout: Layout) -> impl Iterator<Item = Step> {
        std::iter::successors(self.field(layout), |field| self.field(field.after))
            .map(|field| field.step)
    }
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Reads the next field info, if any, and moves `layout` on. `left` starts as `None`.
    pub(super) fn next_inline_field(
        &mut self,
        layout: &mut Layout,
        left: &mut Option<u32>,
    ) -> Result<Option<Step>> {
        let count = left.map_or_else(|| F::read_inline_count(&mut self.input), Ok)?;
        *left = count.checked_sub(1);
        if left.is_none() {
            return Ok(None);
        }
        let field_tree = &self.scratch.plans.field_tree;
        if let Some(next) = field_tree.nodes[layout.0 as usize].likely_next
            && let Some(field) = field_tree.field(next)
            && self.input.eat_all(&field.info)
        {
            *layout = next;
            return Ok(Some(field.step));
        }
        let start = self.input.position();
        let next = self.unexpected_field(*layout).map_err(|error| error.at(start))?;
        let field_tree = &mut self.scratch.plans.field_tree;
        field_tree.nodes[layout.0 as usize].likely_next = Some(next);
        *layout = next;
        Ok(field_tree.field(next).map(|field| field.step))
    }

    #[cold]
    fn unexpected_field(&mut self, after: Layout) -> Result<Layout> {
        let start = self.input.position();
        let field = F::read_inline_field(&mut self.input)?;
        let edge = (after, Box::from(self.input.since(start)));
        let plans = &self.scratch.plans;
        if let Some(known) = plans.field_tree.edges.get(&edge) {
            return Ok(*known);
        }

        let index = plans.field_tree.pairing(after);
        let pairing = plans.pairings[index].clone();
        let keys = self.keys_with(&pairing, after, &field)?;
        let declared = Declared::of(&field.ty, true);
        let typed = F::brings_type(self.mode, Parent::Struct, declared);
        let framing = Framing { flagged: F::flags_field(true, declared), typed };
        let step = self.step(&pairing, field, framing)?;

        let field_tree = &mut self.scratch.plans.field_tree;
        let next = field_tree.add(index, Some(InlineField { after, info: edge.1.clone(), step }));
        field_tree.nodes[next.0 as usize].keys = Some(keys);
        field_tree.edges.insert(edge, next);
        Ok(next)
    }

    /// The keys of the fields up to `after`, and that of `field`, if it may come next.
    fn keys_with(
        &mut self,
        pairing: &Pairing,
        after: Layout,
        field: &FieldDef,
    ) -> Result<Box<Keys>> {
        let (name, key) = (&pairing.wire.name, &field.key);
        if !F::describes(self.mode, pairing.wire.evolving, field.is_tagged()) {
            return Err(error!(Malformed, "the type {name} cannot describe the field {key}"));
        }
        // An alias counts as the key of its field, so that no field is read twice.
        let own_key = |key: &FieldKey| match pairing.own.as_ref().zip(pairing.targets.get(key)) {
            Some((own, target)) => own.fields[usize::from(*target)].key.clone(),
            None => key.clone(),
        };
        let DecodeScratch { plans, defs, .. } = &mut *self.scratch;
        // They are gathered only where a struct leaves the known ways, and so once a struct.
        let mut keys = plans.field_tree.nodes[after.0 as usize].keys.take().unwrap_or_else(|| {
            let fields =
                plans.field_tree.steps(after).map(|step| &plans.fields[step.field as usize]);
            let weighed = fields.inspect(|field| defs.add_weight(field.weight()));
            Box::new(weighed.map(|field| own_key(&field.key)).collect())
        });
        if !keys.insert(own_key(key)) {
            let key = own_key(key);
            return Err(error!(Malformed, "the type {name} has the field {key} twice"));
        }
        defs.add_weight(field.weight());
        defs.limits.check_fields(keys.len()).map(|()| keys)
    }

    /// The def of the fields of `layout` that its reader lacks, in the order that they were read.
    pub fn unknown_fields(&mut self, layout: Layout) -> Arc<TypeDef> {
        let plans = &mut self.scratch.plans;
        if let Some(def) = &plans.field_tree.nodes[layout.0 as usize].unknown_fields {
            return def.clone();
        }
        let pairing = &plans.pairings[plans.field_tree.pairing(layout)];
        let inline: Vec<Step> = plans.field_tree.steps(layout).collect();
        let steps = plans.steps[pairing.steps.clone()].iter().chain(inline.iter().rev());
        let wire = &pairing.wire;
        let fields = steps.filter(|step| step.target == Step::UNKNOWN).map(|step| {
            let field = &plans.fields[step.field as usize];
            let mut field =
                FieldDef { layer: field.layer.min(wire.layers.len() - 1), ..field.clone() };
            field.ty.make_objects_nullable();
            field
        });
        let def = Arc::new(TypeDef {
            key: TypeKey::unique(),
            name: wire.name.clone(),
            kind: wire.kind,
            evolving: pairing.bare.as_ref().unwrap_or(wire).evolving,
            strict: false,
            in_wire_order: false,
            complete: pairing.bare.is_some(),
            layers: wire.layers.clone(),
            fields: fields.collect(),
        });
        self.scratch.defs.add_weight(def.weight());
        plans.field_tree.nodes[layout.0 as usize].unknown_fields.insert(def).clone()
    }
}
