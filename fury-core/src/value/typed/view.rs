//! Walking a value beside its type, one level at a time.

use std::borrow::Cow;

use super::leaf::{check_length, leaf, sequence};
use crate::decode::{unknown_case, unknown_flags};
use crate::error::{Result, error};
use crate::schema::{ANY, Case, Category, Definition, Form, Literal, Member, Model, Node};
use crate::value::access::mismatch;
use crate::value::{FieldKey, Kind, Map, Value};
use crate::wire::Reader;

/// The top level of a value, as a value of one type.
#[derive(Debug)]
pub(crate) enum View<'a> {
    /// Null, where the type has room for it.
    Null,
    /// A value that holds no others, converted to the exact wire type. Under `any` it may also be
    /// a struct, enum, union or ext that the schema does not know.
    Leaf(Cow<'a, Value>),
    /// A list, set or tuple. [`Node::element`] has the type of each item.
    Items(Kind, Cow<'a, [Value]>),
    /// A map, with the types of its keys and of its values.
    Entries([&'a Node; 2], &'a Map),
    /// A struct, newtype or tuple struct, with a value for each of its fields. The type may be a
    /// subclass of the declared one.
    Fields(&'a Definition, Vec<Cow<'a, Value>>),
    /// A case of an enum or a union, with a value of its [`Case::payload`].
    Case(&'a Definition, &'a Case, &'a Value),
    /// A case that a flexible type lacks, with what it holds.
    UnknownCase(&'a Definition, u32, &'a Value),
    /// The same, in an enum that is written by name.
    UnknownName(&'a Definition, Cow<'a, str>),
    /// Flags, with their bits.
    Flags(&'a Definition, u64),
    /// An ext, with its bytes.
    Ext(&'a Definition, &'a [u8]),
    /// The type that the value has in a polymorphic place or under `any`. View it again as that.
    Member(&'a Node),
}

impl<'a> View<'a> {
    /// The named type that this is a value of.
    pub fn definition(&self) -> Option<&'a Definition> {
        match *self {
            View::Fields(ty, _)
            | View::Case(ty, ..)
            | View::UnknownCase(ty, ..)
            | View::UnknownName(ty, _)
            | View::Flags(ty, _)
            | View::Ext(ty, _) => Some(ty),
            View::Null | View::Leaf(_) | View::Items(..) | View::Entries(..) | View::Member(_) => {
                None
            }
        }
    }
}

static NULL: Value = Value::Null;

impl Model {
    /// `value` as a `node`, if its top level converts exactly. Sharing is looked through.
    ///
    /// JSON's forms are accepted for user types too: a map with the names of its fields
    /// for a struct, a name for a case, and a map of one entry for a case with its data.
    pub(crate) fn view<'a>(&'a self, node: &'a Node, value: &'a Value) -> Result<View<'a>> {
        let value = value.resolve();
        if value.is_null() && (node.nullable || node.form == Form::Unit) {
            return Ok(View::Null);
        }
        let view = self.view_unlisted(node, value)?;
        match &view {
            _ if node.values.is_empty() => {}
            View::Leaf(found) => self.check_listed(node, found, |listed| {
                let listed = self.value_of(listed, node);
                leaf(node, self.head(node).kind, &listed).is_ok_and(|listed| listed == *found)
            })?,
            View::Case(_, case, _) => self.check_listed(
                node,
                &case.name,
                |listed| matches!(listed, Literal::Text(name) if *name == case.name),
            )?,
            _ => self.check_listed(node, value, |_| false)?,
        }
        Ok(view)
    }

    /// [`view`](Self::view) of what is not null, whatever values `node` lists.
    fn view_unlisted<'a>(&'a self, node: &'a Node, value: &'a Value) -> Result<View<'a>> {
        match node.form {
            Form::Named(index) => self.view_named(&self.types[index], value),
            Form::Wire(Kind::Object) => Ok(self.view_any(value)),
            Form::Wire(Kind::Map) => match value {
                Value::Map(map) => Ok(View::Entries([&node.of[0], &node.of[1]], map)),
                _ => Err(mismatch(&Kind::Map, value)),
            },
            Form::Wire(kind) if kind.is_list() => {
                let items = sequence(value).ok_or_else(|| mismatch(&kind, value))?;
                check_length(node.length, items.len()).map(|()| View::Items(kind, items))
            }
            Form::Tuple => tuple(node.of.len(), value).map(|items| View::Items(Kind::Tuple, items)),
            _ => leaf(node, self.head(node).kind, value).map(View::Leaf),
        }
    }

    /// The type that is registered under the identity of `value`.
    pub fn type_of(&self, value: &Value) -> Option<&Definition> {
        let identity = match value.resolve() {
            Value::Record(record) => record.identity(),
            Value::Enum(case) => &case.identity,
            Value::Union(case) => &case.identity,
            Value::Ext(ext) => &ext.identity,
            _ => return None,
        };
        self.registered(identity).filter(|ty| Some(ty.own_kind()) == value.kind())
    }

    fn view_any<'a>(&'a self, value: &'a Value) -> View<'a> {
        match (self.type_of(value), value, value.kind().zip(value.as_slice())) {
            (Some(ty), ..) => View::Member(&ty.node),
            (_, Value::Null, _) => View::Null,
            (_, Value::Map(map), _) => View::Entries([&ANY; 2], map),
            (.., Some((kind, items))) => View::Items(kind, items.into()),
            _ => View::Leaf(Cow::Borrowed(value)),
        }
    }

    fn view_named<'a>(&'a self, ty: &'a Definition, value: &'a Value) -> Result<View<'a>> {
        let registered = self.type_of(value);
        let is_own = registered.is_some_and(|found| found.identity == ty.identity);
        let subclass = registered.filter(|found| found.descends_from(ty));
        match (ty.category, value) {
            (Category::Polymorphic, Value::Null) => Err(mismatch(&ty.name, value)),
            (Category::Polymorphic, _) => self.member(ty, value),
            (Category::Newtype | Category::Tuple, _) if is_own => fields(self, ty, value),
            (Category::Newtype, _) => Ok(View::Fields(ty, vec![Cow::Borrowed(value)])),
            _ if subclass.is_none() && !is_own && registered.is_some() => {
                let found = registered.map_or("", |found| &found.name);
                Err(error!(TypeMismatch, "expected {}, found {found}", ty.name))
            }
            (Category::Struct | Category::CaseFields, _) => {
                fields(self, subclass.unwrap_or(ty), value)
            }
            (Category::Tuple, _) => Ok(View::Fields(
                ty,
                match tuple(ty.fields.len(), value)? {
                    Cow::Borrowed(items) => items.iter().map(Cow::Borrowed).collect(),
                    Cow::Owned(items) => items.into_iter().map(Cow::Owned).collect(),
                },
            )),
            (Category::Enum | Category::Union, _) => case(ty, value),
            (Category::EnumByName, _) => case_by_name(ty, value),
            (Category::Flags, _) => flags(ty, value),
            (Category::Ext, Value::Ext(ext)) => Ok(View::Ext(ty, &ext.bytes)),
            (Category::Ext, Value::Bytes(bytes)) => Ok(View::Ext(ty, bytes)),
            (Category::Ext, _) => Err(mismatch(&ty.name, value)),
        }
    }

    /// By its identity, else by its wire type, else the only member that it converts to.
    fn member<'a>(&'a self, ty: &'a Definition, value: &'a Value) -> Result<View<'a>> {
        if let Some(found) = self.type_of(value) {
            let is_listed = |member: &&Node| {
                self.definition(member).is_some_and(|member| {
                    member.identity == found.identity || found.descends_from(member)
                })
            };
            let unlisted = || error!(TypeMismatch, "{} is no member of {}", found.name, ty.name);
            return ty.members.iter().find(is_listed).map(View::Member).ok_or_else(unlisted);
        }
        // A member that may be anything could lead back here.
        let kind =
            |member: &Node| Some(self.head(member).kind).filter(|kind| *kind != Kind::Object);
        let fits = |member: &&Node| kind(member).is_some() && self.view(member, value).is_ok();
        let mut fitting: Vec<_> = ty.members.iter().filter(fits).collect();
        let is_exact = |member: &&Node| kind(member) == value.kind();
        let is_built_in = |member: &&Node| self.definition(member).is_none();
        for preferred in [&is_exact as &dyn Fn(&&Node) -> bool, &is_built_in] {
            if fitting.iter().any(preferred) {
                fitting.retain(preferred);
            }
        }
        match fitting[..] {
            [member] => Ok(View::Member(member)),
            [] => Err(mismatch(&format_args!("a member of {}", ty.name), value)),
            _ => Err(error!(TypeMismatch, "the value fits several members of {}", ty.name)),
        }
    }
}

fn tuple(len: usize, value: &Value) -> Result<Cow<'_, [Value]>> {
    let items = sequence(value).ok_or_else(|| mismatch(&Kind::Tuple, value))?;
    check_length(Some(len), items.len()).map(|()| items)
}

/// A field that `ty` lacks is an error, as it would be lost.
fn fields<'a>(model: &Model, ty: &'a Definition, value: &'a Value) -> Result<View<'a>> {
    let by_key = |key: &FieldKey| ty.fields.iter().position(|field| field.key == *key);
    let by_name = |name: &str| ty.fields.iter().position(|field| field.name == name);
    let mut given = vec![None; ty.fields.len()];
    let mut put = |index: Option<usize>, key: &dyn std::fmt::Display, value| match index {
        Some(index) if given[index].replace(value).is_none() => Ok(()),
        Some(_) => Err(error!(TypeMismatch, "the field {key} of {} is given twice", ty.name)),
        None => Err(error!(Unknown, "{} has no field {key}, which would be lost", ty.name)),
    };
    match value {
        Value::Record(record) => record.iter().enumerate().try_for_each(|(at, (key, value))| {
            let is_in_place = ty.fields.get(at).is_some_and(|field| field.key == *key);
            let index = if is_in_place { Some(at) } else { by_key(key) };
            let named = || if let FieldKey::Name(name) = key { by_name(name) } else { None };
            put(index.or_else(named), key, value)
        })?,
        Value::Map(map) => map.iter().try_for_each(|(key, value)| {
            let index =
                key.as_str().and_then(|name| by_name(name).or_else(|| by_key(&name.into())));
            put(index, key, value)
        })?,
        _ => return Err(mismatch(&ty.name, value)),
    }
    let values = ty.fields.iter().zip(given).map(|(field, value)| match value {
        Some(value) => Ok(Cow::Borrowed(value)),
        None => absent(model, ty, field).map(Cow::Owned),
    });
    Ok(View::Fields(ty, values.collect::<Result<_>>()?))
}

/// The value of a field that is not given.
fn absent(model: &Model, owner: &Definition, field: &Member) -> Result<Value> {
    let name = &field.name;
    let lack = match &field.default {
        Some(literal) => return Ok(model.value_of(literal, &field.ty)),
        None if field.has_default => "the schema does not say what its default is",
        None if model.takes_null(&field.ty) => return Ok(Value::Null),
        None => "it has no default",
    };
    let error = error!(MissingField, "the value has no field {name} of {}, and {lack}", owner.name);
    Err(error.in_field(&owner.name, name))
}

fn case<'a>(ty: &'a Definition, value: &'a Value) -> Result<View<'a>> {
    let named = |name: &str, payload| match ty.cases.iter().find(|case| case.name == name) {
        Some(case) => Ok((case.number as u32, payload)),
        None => Err(unknown_case(&ty.name, &name)),
    };
    let only_entry = value.as_map().filter(|map| map.len() == 1).and_then(|map| map.iter().next());
    let (number, payload) = match (value, only_entry) {
        (Value::Enum(case), _) => (case.case, &NULL),
        (Value::Union(case), _) => (case.case, case.value()),
        (Value::String(name), _) => named(name, &NULL)?,
        (_, Some((Value::String(name), payload))) => named(name, payload)?,
        _ => return Err(mismatch(&ty.name, value)),
    };
    match ty.case(number) {
        _ if ty.category == Category::Enum && !payload.is_null() => {
            Err(mismatch(&"no data", payload))
        }
        Some(case) => Ok(View::Case(ty, case, payload)),
        None if ty.flexible => Ok(View::UnknownCase(ty, number, payload)),
        None => Err(unknown_case(&ty.name, &number)),
    }
}

fn case_by_name<'a>(ty: &'a Definition, value: &'a Value) -> Result<View<'a>> {
    let name = match value {
        Value::String(name) => Cow::Borrowed(name.as_str()),
        Value::Ext(ext) => inside_ext(&ext.bytes, Reader::str)?,
        _ => return Err(mismatch(&ty.name, value)),
    };
    match ty.cases.iter().find(|case| case.wire_name == name) {
        Some(case) => Ok(View::Case(ty, case, &NULL)),
        None if ty.flexible => Ok(View::UnknownName(ty, name)),
        None => Err(unknown_case(&ty.name, &name)),
    }
}

fn flags<'a>(ty: &'a Definition, value: &Value) -> Result<View<'a>> {
    let bits = match (value, value.as_number()) {
        (Value::Ext(ext), _) => inside_ext(&ext.bytes, Reader::uvar64)?,
        (_, Some(number)) => (number.to_i128().and_then(|bits| bits.try_into().ok()))
            .ok_or_else(|| number.does_not_fit("bit flags"))?,
        _ => return Err(mismatch(&ty.name, value)),
    };
    if !ty.flexible && bits & !ty.known_bits() != 0 {
        return Err(unknown_flags(&ty.name, bits));
    }
    Ok(View::Flags(ty, bits))
}

/// Flags and by-name enums are wrapped in an ext when they are written with their identity.
fn inside_ext<'a, T>(bytes: &'a [u8], read: fn(&mut Reader<'a>) -> Result<T>) -> Result<T> {
    let mut content = Reader::new(bytes);
    read(&mut content).and_then(|value| content.expect_end().map(|()| value))
}
