//! A record's type def as plain tuples, so that a `Record` can be pickled.
//!
//! Users store such pickles, so every later release must read these tuples.

use fury_core::__private::{
    FieldDef, FieldKey, FieldType, Identity, Kind, TypeDef, TypeKey, error,
};
use fury_core::Result;
use pyo3::prelude::*;

use crate::plan::hint::kind_named;

/// Whether it is evolving, whether its fields are in the order of the wire, its layers, and each
/// field's key, layer and type.
#[derive(FromPyObject, IntoPyObject, Hash)]
pub struct PickledDef(bool, bool, Vec<Option<Label>>, Vec<(Label, usize, PickledType)>);

/// An identity or a field's key.
#[derive(FromPyObject, IntoPyObject, Hash)]
enum Label {
    Number(u32),
    Name(String),
}

/// The fields of a [`FieldType`] that a message can tell, in their order.
#[derive(FromPyObject, IntoPyObject, Hash)]
struct PickledType(String, bool, bool, Option<u32>, bool, Vec<PickledType>);

impl PickledDef {
    pub fn of(def: &TypeDef) -> Self {
        let layers = def.layers.iter().map(|layer| match layer {
            Identity::Id(id) => Some(Label::Number(*id)),
            Identity::Name(name) => Some(Label::Name(name.clone())),
            _ => None,
        });
        let fields = def.fields.iter().map(|field| {
            let key = match &field.key {
                FieldKey::Tag(tag) => Label::Number(*tag),
                FieldKey::Name(name) => Label::Name(name.clone()),
                other => Label::Name(other.to_string()),
            };
            (key, field.layer, PickledType::of(&field.ty))
        });
        Self(def.evolving, def.in_wire_order, layers.collect(), fields.collect())
    }

    pub fn restore(self) -> Result<TypeDef> {
        let (key, Self(evolving, in_wire_order, layers, fields)) =
            (TypeKey::of_content(&self), self);
        let layers: Vec<_> = (layers.into_iter())
            .map(|layer| match layer {
                Some(Label::Number(id)) => Identity::Id(id),
                Some(Label::Name(name)) => Identity::Name(name),
                None => Identity::Anonymous,
            })
            .collect();
        let identity = layers.last().filter(|_| fields.iter().all(|field| field.1 < layers.len()));
        let identity = identity.ok_or_else(|| error!(Malformed, "a layout lacks a layer"))?.clone();
        let fields = fields.into_iter().map(|(key, layer, ty)| {
            let key = match key {
                Label::Number(tag) => FieldKey::Tag(tag),
                Label::Name(name) => FieldKey::Name(name),
            };
            Ok(FieldDef { layer, ..FieldDef::new(key, ty.restore()?) })
        });
        let fields = fields.collect::<Result<_>>()?;
        let head = TypeDef::foreign(Kind::Struct, evolving, identity);
        Ok(TypeDef { key, in_wire_order, layers, fields, ..head })
    }
}

impl PickledType {
    fn of(ty: &FieldType) -> Self {
        let children = ty.children.iter().map(Self::of).collect();
        Self(ty.kind.name().into(), ty.nullable, ty.tracked, ty.fixed_id, ty.named, children)
    }

    fn restore(self) -> Result<FieldType> {
        let Self(kind, nullable, tracked, fixed_id, named, children) = self;
        let plain = FieldType::of(kind_named(&kind)?);
        if children.len() != plain.children.len() {
            return Err(error!(Malformed, "a layout's {kind} has {} types in it", children.len()));
        }
        let children = children.into_iter().map(Self::restore).collect::<Result<_>>()?;
        Ok(FieldType { nullable, tracked, fixed_id, named, children, ..plain })
    }
}
