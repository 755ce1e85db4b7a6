//! Whether a program with the types of a schema can read one message.
//!
//! This reads the message as a derived type would, with the same conversions and errors.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::decode::{Decode, Decoder, Head, Layout, Step, Tracked, missing_field, unowned_target};
use crate::error::{Result, error};
use crate::format::number::Number;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{ANY, Category, Definition, Form, Identity, Kind, Model, Node, Type, UserType};
use crate::value::typed::View;
use crate::value::walk::{Child, DeclaredType, walk};
use crate::value::{Items, Record, Value};

/// A whole message that the root type of the codec's schema can read.
#[derive(Debug)]
pub struct Readable;

impl<'de> Decode<'de> for Readable {
    const TYPE: Type = <Value as Decode>::TYPE;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let model = d.catalog.model().ok_or_else(|| error!(Config, "the codec has no schema"))?;
        let (node, shared) = (model.root.as_ref().unwrap_or(&ANY), &RefCell::default());
        CheckedType { model, node, is_skipped: false, shared }.read_at(d, slot)?;
        if shared.borrow().values().any(|shared| !shared.is_owned) {
            return Err(unowned_target());
        }
        Ok(Self)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self)
    }
}

/// A type that refuses what the program would. Only values that can be compared as keys are kept.
#[derive(Clone, Copy)]
struct CheckedType<'a, 'm> {
    model: &'m Model,
    node: &'m Node,
    /// Whether this is a field that the program lacks.
    is_skipped: bool,
    /// By ref id.
    shared: &'a RefCell<HashMap<usize, SharedUses<'m>>>,
}

/// How the program reads one shared value.
#[derive(Default)]
struct SharedUses<'m> {
    read_as: Vec<&'m Node>,
    /// The first type other than `any` that is declared for it.
    declared: Option<&'m Node>,
    /// Whether a pointer that is not weak holds it.
    is_owned: bool,
}

/// Stands for a value that is not kept. As a key it equals no other.
fn dropped() -> Value {
    Value::List(Items::default())
}

impl DeclaredType for CheckedType<'_, '_> {
    fn child(self, child: Child) -> Self {
        let node = self.model.child(self.node, child);
        let is_skipped =
            node.is_none() && matches!((child, self.node.form), (Child::Field(_), Form::Named(_)));
        Self { node: node.unwrap_or(&ANY), is_skipped, ..self }
    }

    fn user_type<F: WireFormat>(self, _: &Decoder<'_, '_, F>, _: WireType) -> Option<UserType> {
        self.model.definition(self.node).map(Definition::user)
    }

    fn read_at<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<Value> {
        if self.is_skipped {
            return d.skip(slot).map(|()| dropped());
        }
        let start = d.input.position();
        match d.read_head(slot)? {
            Head::Null if self.model.takes_null(self.node) => Ok(Value::Null),
            Head::Null => Err(d.unexpected_null()),
            Head::Untracked(_) if self.model.is_weak(self.node) => Err(unowned_target().at(start)),
            Head::Untracked(ty) => Self { node: self.narrow(d, ty)?, ..self }.read_value(d, ty),
            Head::Tracked(value) => self.read_tracked(d, value).map_err(|error| error.at(start)),
        }
    }

    fn read_value<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
        let (Self { model, node, .. }, start) = (self, d.input.position());
        let kind = if node.form == ANY.form { ty.kind } else { model.head(node).kind };
        let value = match model.definition(node) {
            Some(named) => match named.category {
                Category::Polymorphic => return Err(d.mismatch(&named.name, ty)),
                Category::EnumByName => d.read_case_name(ty, named.user())?.into_owned().into(),
                Category::Flags => d.read_flags(ty, named.user())?.into(),
                Category::Ext => Value::Bytes(d.read_ext(ty, named.user())?.into()),
                Category::Tuple if ty.kind != Kind::Struct => walk(self, d, Kind::Tuple, ty)?,
                _ => walk(self, d, named.own_kind(), ty)?,
            },
            None if node.form == Form::Unit => return Err(d.mismatch(&"no data", ty)),
            None if kind == ty.kind || kind.holds_values() => walk(self, d, kind, ty)?,
            None => read_converted(d, kind, ty)?,
        };
        if matches!(value, Value::Record(_)) {
            return Ok(dropped());
        }
        // The view checks what is left: lengths, ranges, cases, flags and listed values.
        Ok(match (model.view(node, &value).map_err(|error| error.at(start))?, &value) {
            (View::Items(..) | View::Entries(..) | View::Fields(..), _) => dropped(),
            (_, Value::Union(case)) if case.value().kind().is_some_and(Kind::holds_values) => {
                dropped()
            }
            (View::Case(_, case, data), Value::Enum(_) | Value::Union(_)) => match data {
                Value::Null => case.number.into(),
                _ => Value::Tuple(vec![case.number.into(), data.clone()].into()),
            },
            (View::Leaf(converted), _) => converted.into_owned(),
            _ => value.clone(),
        })
    }

    fn record<F: WireFormat>(
        self,
        _: &mut Decoder<'_, '_, F>,
        _: Layout,
        steps: Vec<Step>,
        _: Items,
    ) -> Result<Record> {
        if let Some(Definition { name: owner, fields, .. }) = self.model.definition(self.node) {
            let mut absent = Vec::from_iter(fields.iter().map(Some));
            steps
                .iter()
                .for_each(|step| _ = absent.get_mut(usize::from(step.target)).map(Option::take));
            let mut absent = absent.into_iter().flatten();
            if let Some(field) = absent.find(|f| !f.has_default && !self.model.takes_null(&f.ty)) {
                return Err(missing_field(owner, &field.name));
            }
        }
        Ok(Record::new(Identity::Anonymous))
    }
}

impl<'m> CheckedType<'_, 'm> {
    fn read_tracked<F: WireFormat>(
        self,
        d: &mut Decoder<'_, '_, F>,
        value: Tracked,
    ) -> Result<Value> {
        let (node, own) = (self.node, self.narrow(d, value.ty)?);
        let is_any = self.model.content(node).form == ANY.form;
        let is_shared = is_any || self.model.head(node).tracked;
        if d.is_open(value) && !(is_shared && self.shared.borrow().contains_key(&value.id)) {
            return Err(error!(
                Reference,
                "the data has a cycle through a place that is not shared"
            ));
        }
        if is_shared {
            let mut table = self.shared.borrow_mut();
            let shared = table.entry(value.id).or_default();
            shared.is_owned |= !self.model.is_weak(node);
            let is_declared = !is_any && !value.may_be_copied();
            if is_declared && !shared.declared.get_or_insert(own).holds_alike(own) {
                return Err(error!(TypeMismatch, "a shared value stands under two types"));
            }
            if shared
                .read_as
                .iter()
                .any(|known| known.holds_alike(own) && known.values == own.values)
            {
                return d.pass(value).map(|()| dropped());
            }
            shared.read_as.push(own);
        }
        d.read_tracked(value, |d, ty| Self { node: own, ..self }.read_value(d, ty))
    }

    /// The type that a `ty` is read as here. It is a newtype only if `ty` has that one's identity.
    fn narrow<F: WireFormat>(self, d: &Decoder<'_, '_, F>, ty: WireType) -> Result<&'m Node> {
        let (Self { model, node, .. }, identity) = (self, d.identity(ty));
        let (content, registered) = (model.content(node), model.registered(identity));
        let is_own = |node: &&Node| {
            registered.is_some()
                && model.definition(node).is_some_and(|ty| ty.identity == *identity)
        };
        let own = |node| model.unwrapping(node).find(is_own);
        let descendant = |node| {
            let (found, base) = registered.zip(model.definition(node))?;
            found.descends_from(base).then_some(&found.node)
        };
        if let Some(found) = own(node).or_else(|| descendant(content)) {
            return Ok(found);
        }
        match model.definition(content) {
            Some(Definition { category: Category::Polymorphic, members, name, .. }) => {
                // Python needs no identity for the only struct, enum or union among the members.
                let of_kind = || members.iter().filter(|member| model.head(member).kind == ty.kind);
                let is_told_by_kind =
                    !ty.kind.is_user() || identity.is_anonymous() && of_kind().count() == 1;
                (members.iter().find_map(own))
                    .or_else(|| members.iter().find_map(descendant))
                    .or_else(|| {
                        of_kind().find(|_| is_told_by_kind).map(|found| model.content(found))
                    })
                    .ok_or_else(|| d.mismatch(&format_args!("a member of {name}"), ty))
            }
            _ if content.form == ANY.form => Ok(registered.map_or(&ANY, |found| &found.node)),
            _ => Ok(content),
        }
    }
}

/// Reads a `ty` where a scalar or a packed array of another `kind` is declared.
fn read_converted<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    kind: Kind,
    ty: WireType,
) -> Result<Value> {
    Ok(match kind {
        _ if kind.is_number() => {
            match d.read_number(ty, kind, kind.name(), |number| number.as_kind(kind))? {
                Number::Float(float) => float.into(),
                integer => integer.to_bigint().into(),
            }
        }
        Kind::Bool => d.read_bool(ty)?.into(),
        Kind::String => d.read_str(ty)?.into_owned().into(),
        Kind::Decimal => d.read_decimal(ty)?.into(),
        _ if ty.kind.is_user() => return Err(d.mismatch(&kind, ty)),
        _ => Value::decode_value(d, ty)?,
    })
}
