//! Whether a program with the types of a schema can read one message.
//!
//! This drives the decoder as a derived type does, so the conversions and the errors are the same.

use std::collections::HashSet;

use hashbrown::HashMap;

use crate::decode::{Decode, Decoder, Head, Tracked, decode_tuple, unknown_case, unowned_target};
use crate::error::{Result, error};
use crate::format::number::Number;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{ANY, Definition, Form, Identity, Kind, Model, Node, Sort, Type};
use crate::value::typed::View;
use crate::value::typed::leaf::check_length;
use crate::value::{EnumCase, Value};

/// A whole message that the root type of the codec's schema can read.
#[derive(Debug)]
pub struct Readable;

impl<'de> Decode<'de> for Readable {
    const TYPE: Type = <Value as Decode>::TYPE;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let model = d.catalog.model().ok_or_else(|| error!(Config, "the codec has no schema"))?;
        let mut reading = Reading { model, shared: HashMap::new() };
        reading.place(d, model.root.as_ref().unwrap_or(&ANY), slot)?;
        if reading.shared.values().any(|shared| !shared.is_owned) {
            return Err(unowned_target());
        }
        Ok(Self)
    }

    fn blank(_: u8) -> Option<Self> {
        Some(Self)
    }
}

/// What tells a value from the other keys of its set or map, if it holds no others.
type Key = Option<Value>;

struct Reading<'m> {
    model: &'m Model,
    /// By ref id.
    shared: HashMap<usize, Shared<'m>>,
}

/// A value that stands at places which share it.
#[derive(Default)]
struct Shared<'m> {
    read_as: Vec<&'m Node>,
    /// The type that a place has declared for it.
    declared: Option<&'m Node>,
    is_owned: bool,
}

impl<'m> Reading<'m> {
    fn place<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        slot: Slot,
    ) -> Result<Key> {
        let start = d.input.position();
        match d.read_head(slot)? {
            Head::Null if self.model.takes_null(node) => Ok(Some(Value::Null)),
            Head::Null => Err(d.unexpected_null()),
            Head::Untracked(_) if self.model.is_weak(node) => Err(unowned_target().at(start)),
            Head::Untracked(ty) => self.value(d, self.narrow(d, node, ty)?, ty),
            Head::Tracked(value) => self.tracked(d, node, value).map_err(|error| error.at(start)),
        }
    }

    fn tracked<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        value: Tracked,
    ) -> Result<Key> {
        let (own, is_weak) = (self.narrow(d, node, value.ty)?, self.model.is_weak(node));
        let is_any = self.model.content(node).form == ANY.form;
        let is_shared = is_any || self.model.head(node).tracked;
        if d.is_open(value) && !(is_shared && self.shared.contains_key(&value.id)) {
            return Err(error!(
                Reference,
                "the data has a cycle through a place that is not shared"
            ));
        }
        if is_shared {
            let shared = self.shared.entry(value.id).or_default();
            shared.is_owned |= !is_weak;
            // Python makes one object of equal constant tuples, whatever their places declare.
            let is_declared = !is_any && value.ty.kind != Kind::Tuple;
            if is_declared && !shared.declared.get_or_insert(own).holds_alike(own) {
                return Err(error!(TypeMismatch, "a shared value stands under two types"));
            }
            if shared
                .read_as
                .iter()
                .any(|known| known.holds_alike(own) && known.values == own.values)
            {
                return d.pass(value).map(|()| None);
            }
            shared.read_as.push(own);
        }
        d.read_tracked(value, |d, ty| self.value(d, own, ty))
    }

    /// The type that reads a `ty` where `node` is declared. It is a newtype only if `ty` goes by one.
    fn narrow<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<&'m Node> {
        let (model, identity) = (self.model, d.identity(ty));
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
            Some(Definition { sort: Sort::Polymorphic, members, name, .. }) => {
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

    fn value<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<Key> {
        let kind = if node.form == ANY.form { ty.kind } else { self.model.head(node).kind };
        match (self.model.definition(node), kind) {
            (Some(_), _) if !node.values.is_empty() => return self.listed_case(d, node, ty),
            (Some(named), _) => return self.named(d, named, ty),
            _ if node.form == Form::Unit => Err(d.mismatch(&"no data", ty)),
            _ if node.form == Form::Tuple => self.tuple(d, node.of.iter(), ty),
            (_, Kind::Struct) => {
                let plan = d.plan(ty, None)?;
                d.read_fields(plan, |d, step| self.place(d, &ANY, step.slot).map(drop)).map(drop)
            }
            (_, Kind::Union) => {
                d.read_case(ty, None, |d, _, slot| self.place(d, &ANY, slot)).map(drop)
            }
            (_, Kind::Map) => self.map(d, node, ty),
            _ if kind.is_list() => self.list(d, node, ty),
            _ if node.form == ANY.form => return Value::decode_value(d, ty).map(Some),
            _ => return self.leaf(d, node, kind, ty).map(Some),
        }
        .map(|()| None)
    }

    fn leaf<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
        node: &Node,
        kind: Kind,
        ty: WireType,
    ) -> Result<Value> {
        let start = d.input.position();
        let value = match kind {
            _ if kind == ty.kind => Value::decode_value(d, ty)?,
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
        };
        match self.model.view(node, &value).map_err(|error| error.at(start))? {
            View::Leaf(converted) => Ok(converted.into_owned()),
            _ => unreachable!("the type is a leaf, and the value is not null"),
        }
    }

    /// Reads an enum of which `node` allows only some cases.
    fn listed_case<F: WireFormat>(
        &self,
        d: &mut Decoder<'_, '_, F>,
        node: &Node,
        ty: WireType,
    ) -> Result<Key> {
        let (start, named) =
            (d.input.position(), self.model.definition(node).expect("it is an enum"));
        let case = match named.sort {
            Sort::EnumByName => d.read_case_name(ty, named.user())?.into_owned().into(),
            _ => EnumCase { identity: Identity::Anonymous, case: d.read_enum(ty, named.user())? }
                .into(),
        };
        self.model.view(node, &case).map_err(|error| error.at(start))?;
        Ok(Some(case))
    }

    fn named<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        named: &'m Definition,
        ty: WireType,
    ) -> Result<Key> {
        let (start, user) = (d.input.position(), named.user());
        let key = match named.sort {
            Sort::Tuple if ty.kind != Kind::Struct => {
                return self
                    .tuple(d, named.fields.iter().map(|field| &field.ty), ty)
                    .map(|()| None);
            }
            Sort::Struct | Sort::CaseFields | Sort::Newtype | Sort::Tuple => {
                return self.fields(d, named, ty).map(|()| None);
            }
            Sort::Enum | Sort::Union => return self.case(d, named, ty),
            Sort::Polymorphic => return Err(d.mismatch(&named.name, ty)),
            Sort::EnumByName => d.read_case_name(ty, user)?.into_owned().into(),
            Sort::Flags => d.read_flags(ty, user)?.into(),
            Sort::Ext => Value::Bytes(d.read_ext(ty, user)?.into()),
        };
        self.model.view(&named.node, &key).map_err(|error| error.at(start))?;
        Ok(Some(key))
    }

    fn fields<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        named: &'m Definition,
        ty: WireType,
    ) -> Result<()> {
        let (start, plan) = (d.input.position(), d.plan(ty, Some(named.user()))?);
        let mut absent = Vec::from_iter(named.fields.iter().map(Some));
        d.read_fields(plan, |d, step| {
            match absent.get_mut(usize::from(step.target)).and_then(Option::take) {
                Some(field) => self.place(d, &field.ty, step.slot).map(drop),
                None => d.skip(step.slot),
            }
        })?;
        let mut absent = absent.into_iter().flatten();
        match absent.find(|field| !field.has_default && !self.model.takes_null(&field.ty)) {
            Some(field) => {
                let (owner, name) = (&named.name, &field.name);
                let error = error!(
                    MissingField,
                    "the data has no field {name} of {owner}, and it has no default"
                );
                Err(error.at(start).in_field(owner, name))
            }
            None => Ok(()),
        }
    }

    fn case<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        named: &'m Definition,
        ty: WireType,
    ) -> Result<Key> {
        d.read_case(ty, Some(named.user()), |d, number, slot| {
            let held = match named.case(number) {
                Some(case) => self.place(d, &case.payload, slot)?,
                None if !named.flexible => return Err(unknown_case(&named.name, &number)),
                None if named.sort == Sort::Union => self.place(d, &ANY, slot)?,
                None => d.read_no_data(slot).map(|()| Some(Value::Null))?,
            };
            Ok(held.map(|held| vec![number.into(), held].into()))
        })
    }

    fn tuple<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        elements: impl ExactSizeIterator<Item = &'m Node>,
        ty: WireType,
    ) -> Result<()> {
        decode_tuple(d, ty, elements.len(), |d, slot| {
            elements.enumerate().try_for_each(|(index, element)| {
                self.place(d, element, slot).map(drop).map_err(|error| error.in_item(index))
            })
        })
    }

    #[expect(clippy::mutable_key_type, reason = "a key holds nothing that is shared")]
    fn list<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<()> {
        let (start, is_set) = (d.input.position(), node.form == Form::Wire(Kind::Set));
        d.read_list(ty, |d, len, slot| {
            check_length(node.length, len).map_err(|error| error.at(start))?;
            let mut seen = HashSet::new();
            (0..len).try_for_each(|index| {
                let start = d.input.position();
                let key = self.place(d, node.element(0), slot).map_err(|e| e.in_item(index))?;
                if is_set && !is_new(d, &mut seen, key)? {
                    return Err(d.repeated(ty).at(start).in_item(index));
                }
                Ok(())
            })
        })
    }

    #[expect(clippy::mutable_key_type, reason = "a key holds nothing that is shared")]
    fn map<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        node: &'m Node,
        ty: WireType,
    ) -> Result<()> {
        let [keys, values] = [0, 1].map(|side| node.of.get(side).unwrap_or(&ANY));
        let mut seen = HashSet::new();
        d.read_map(ty, |d, len| {
            d.read_entries(ty, len, |d, index, key_slot, value_slot| {
                let start = d.input.position();
                let key = self.place(d, keys, key_slot).map_err(|e| e.in_entry(index, None))?;
                self.place(d, values, value_slot).map_err(|error| {
                    error.in_entry(index, key.as_ref().and_then(Value::label_as_key))
                })?;
                if !is_new(d, &mut seen, key)? {
                    return Err(d.repeated(ty).at(start).in_entry(index, None));
                }
                Ok(())
            })
        })
    }
}

#[expect(clippy::mutable_key_type, reason = "a key holds nothing that is shared")]
fn is_new<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    seen: &mut HashSet<Value>,
    key: Key,
) -> Result<bool> {
    key.map_or(Ok(true), |key| d.insert_key(&Type::OBJECT, || seen.insert(key)))
}
