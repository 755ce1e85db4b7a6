//! Reading a message as it was written. The schema says what the bare fields are, and no more.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{BySchema, root_of};
use crate::decode::{Decode, Decoder, Head, Layout, Step};
use crate::error::Result;
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{ANY, Definition, FieldDef, Model, Node, Sort, Type, TypeDef};
use crate::value::read::{copy_identity, read_map_with, read_shared, unique_items};
use crate::value::{Items, Kind, Record, UnionCase, Value};

impl<'de> Decode<'de> for BySchema {
    const TYPE: Type = <Value as Decode>::TYPE;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let (model, root) = root_of(d.catalog, d.depth().current())?;
        Reading { model, defs: HashMap::new() }.read(d, root, slot).map(Self)
    }

    fn blank(_: u8) -> Option<Self> {
        Some(Self::default())
    }
}

struct Reading<'m> {
    model: &'m Model,
    /// The def of the records that had each layout.
    defs: HashMap<Layout, Arc<TypeDef>>,
}

impl<'m> Reading<'m> {
    fn read<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        slot: Slot,
    ) -> Result<Value> {
        match d.read_head(slot)? {
            Head::Null => Ok(Value::Null),
            Head::Untracked(ty) => self.value(d, node, ty),
            Head::Tracked(value) => {
                read_shared(d, value, |d, ty| self.value(d, node, ty)).map(Value::Shared)
            }
        }
    }

    fn value<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<Value> {
        let node = self.model.narrow(node, ty.kind, d.identity(ty));
        let named = self.model.definition(node);
        match (ty.kind, named) {
            (Kind::Struct, Some(named)) if named.own_kind() == Kind::Struct => {
                self.record(d, named, ty).map(Value::Record)
            }
            (Kind::Union, _) => {
                let identity = copy_identity(d, ty)?;
                d.read_case(ty, None, |d, number, slot| {
                    let case = named.and_then(|union| union.case(number));
                    let slot = match case {
                        Some(_) if F::DECLARES_CASES => {
                            d.case_slot(named.map(Definition::user), number)?
                        }
                        _ => slot,
                    };
                    let value = self.read(d, case.map_or(&ANY, |case| &case.payload), slot)?;
                    Ok(UnionCase::new(identity, number, value).into())
                })
            }
            (Kind::Map, _) => {
                let side = |side| node.of.get(side).unwrap_or(&ANY);
                read_map_with(d, ty, |d, at, slot| self.read(d, side(at), slot)).map(Value::Map)
            }
            (Kind::List, _) => self.items(d, node, ty).map(Value::List),
            (Kind::Tuple, _) => self.items(d, node, ty).map(Value::Tuple),
            (Kind::Jagged, _) => self.items(d, node, ty).map(Value::Jagged),
            (Kind::Set, _) => unique_items(d, ty, |d| self.items(d, node, ty)).map(Value::Set),
            _ => Value::decode_value(d, ty),
        }
    }

    fn items<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<Items> {
        let tuple = self.model.definition(node).filter(|named| named.sort == Sort::Tuple);
        d.read_list(ty, |d, len, slot| {
            let mut items = Vec::with_capacity(d.capacity_for(len, size_of::<Value>()));
            for index in 0..len {
                let field = tuple.and_then(|tuple| tuple.fields.get(index));
                let element = field.map_or(node.element(index), |field| &field.ty);
                items.push(self.read(d, element, slot).map_err(|error| error.in_item(index))?);
            }
            Ok(items.into())
        })
    }

    /// The fields that the schema knows stand first, in its order.
    fn record<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        named: &'m Definition,
        ty: WireType,
    ) -> Result<Record> {
        let (plan, mut fields) = (d.plan(ty, Some(named.user()))?, Vec::new());
        let layout = d.read_fields(plan, |d, step| {
            let field = named.fields.get(usize::from(step.target));
            fields.push((step, self.read(d, field.map_or(&ANY, |field| &field.ty), step.slot)?));
            Ok(())
        })?;
        fields.sort_by_key(|(step, _)| step.target);
        let steps = fields.iter().map(|(step, _)| *step);
        let def = self.defs.entry(layout).or_insert_with(|| def_of(d, named, layout, steps));
        Ok(Record {
            def: def.clone(),
            values: fields.into_iter().map(|(_, value)| value).collect(),
        })
    }
}

/// The fields as the message had them, under the names that the schema has for them.
fn def_of<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    named: &Definition,
    layout: Layout,
    steps: impl Iterator<Item = Step>,
) -> Arc<TypeDef> {
    let def = Arc::unwrap_or_clone(d.unknown_fields(layout));
    let fields = steps.map(|step| {
        let (mut field, own) =
            (d.field_at(step).clone(), named.fields.get(usize::from(step.target)));
        field.ty.make_objects_nullable();
        FieldDef {
            key: own.map_or(field.key, |own| own.key.clone()),
            source_name: own.map(|own| own.name.clone()),
            is_spelled: false,
            layer: field.layer.min(def.layers.len() - 1),
            ty: field.ty,
        }
    });
    let (name, fields) = (named.name.clone(), fields.collect());
    // The same for each message of this layout, so that a writer works the type out once.
    TypeDef { key: def.key.with(named.key), name, fields, ..def }.into()
}
