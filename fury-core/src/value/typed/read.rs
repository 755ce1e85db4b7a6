//! Reading a message as it was written. The schema only says what the bare fields are.

use std::cell::RefCell;
use std::sync::Arc;

use hashbrown::HashMap;

use super::{BySchema, root_of};
use crate::decode::{Decode, Decoder, Layout, Step};
use crate::error::Result;
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{ANY, Category, Definition, FieldDef, Model, Node, Type, TypeDef, UserType};
use crate::value::walk::{Child, DeclaredType, walk};
use crate::value::{Items, Kind, Record, Value};

impl<'de> Decode<'de> for BySchema {
    const TYPE: Type = <Value as Decode>::TYPE;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let (model, node) = root_of(d.catalog, d.depth().current())?;
        SchemaType { model, node, defs: &RefCell::default() }.read_at(d, slot).map(Self)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::default())
    }
}

impl Model {
    /// The type that `parent` declares for `child`, if it declares one.
    pub(crate) fn child<'a>(&'a self, parent: &'a Node, child: Child) -> Option<&'a Node> {
        let named = self.definition(parent);
        match child {
            Child::Element(index) => match named.filter(|ty| ty.category == Category::Tuple) {
                Some(tuple) => Some(&tuple.fields.get(index)?.ty),
                None => Some(parent.element(index)),
            },
            Child::MapKey => parent.of.first(),
            Child::MapValue => parent.of.get(1),
            Child::Field(index) => Some(&named?.fields.get(usize::from(index))?.ty),
            Child::Case(number) => Some(&named?.case(number)?.payload),
        }
    }
}

#[derive(Clone, Copy)]
struct SchemaType<'a> {
    model: &'a Model,
    node: &'a Node,
    /// The def for the records of each layout that this message has had.
    defs: &'a RefCell<HashMap<Layout, Arc<TypeDef>>>,
}

impl DeclaredType for SchemaType<'_> {
    fn child(self, child: Child) -> Self {
        Self { node: self.model.child(self.node, child).unwrap_or(&ANY), ..self }
    }

    fn user_type<F: WireFormat>(self, d: &Decoder<'_, '_, F>, ty: WireType) -> Option<UserType> {
        let named = self.model.definition(self.node).filter(|named| named.own_kind() == ty.kind)?;
        // An enum or union with another identity needs no schema, so it is read as it stands.
        let is_other = !d.identity(ty).is_anonymous()
            && !named.identity.is_anonymous()
            && named.identity != *d.identity(ty);
        (ty.kind == Kind::Struct || !is_other).then(|| named.user())
    }

    fn read_value<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
        let node = self.model.narrow(self.node, ty.kind, d.identity(ty));
        walk(Self { node, ..self }, d, ty.kind, ty)
    }

    /// The fields that the schema knows come first, in its order and under its names.
    fn record<F: WireFormat>(
        self,
        d: &mut Decoder<'_, '_, F>,
        layout: Layout,
        steps: Vec<Step>,
        values: Items,
    ) -> Result<Record> {
        let Some(named) =
            self.model.definition(self.node).filter(|ty| ty.own_kind() == Kind::Struct)
        else {
            return Ok(Record { def: d.unknown_fields(layout), values });
        };
        let mut fields = Vec::from_iter(steps.into_iter().zip(values));
        fields.sort_by_key(|(step, _)| step.target);
        let steps = fields.iter().map(|(step, _)| *step);
        let mut defs = self.defs.borrow_mut();
        let def = defs.entry(layout).or_insert_with(|| def_of(d, named, layout, steps)).clone();
        Ok(Record { def, values: fields.into_iter().map(|(_, value)| value).collect() })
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
            aliases: Vec::new(),
            is_spelled: false,
            layer: field.layer.min(def.layers.len() - 1),
            ty: field.ty,
        }
    });
    let (name, fields) = (named.name.clone(), fields.collect());
    // The same for each message of this layout, so that a writer works the type out once.
    TypeDef { key: def.key.with(named.key), name, fields, ..def }.into()
}
