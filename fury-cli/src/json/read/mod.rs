//! From JSON to a value.
//!
//! Where a schema declares the type, a string or a number is read as that type. Turning maps into
//! structs and names into cases is left to the schema's writer.

mod leaf;
mod record;

use std::collections::BTreeMap;

use fury_core::__private::{Limits, with_stack};
use fury_core::value::{Graph, Items, Kind, Map, Shared, UnionCase};
use fury_core::{Identity, Value};

use super::JsonOptions;
use super::checker::too_deep;
use super::form::Form;
use super::syntax::{Document, Json, JsonValue, Member};
use crate::failure::{Failure, Result, Status};
use crate::hint::TypeHint;
use crate::sharing::size_of_shared_keys;
use record::Defs;

/// Reads any number of documents.
pub struct Reader {
    options: JsonOptions,
    limits: Limits,
    defs: Defs,
}

impl Reader {
    pub fn new(options: JsonOptions, limits: Limits) -> Self {
        Self { options, limits, defs: Defs::default() }
    }

    pub fn read(&mut self, document: &Document<'_>, hint: TypeHint<'_>) -> Result<Value> {
        let (graph, shared) = Default::default();
        let mut reading =
            DocumentReader { reader: self, depth: 0, is_behind_id: false, graph, shared };
        let value = reading.value(document.root(), hint)?;
        match reading.shared.values().find(|entry| !entry.is_defined) {
            Some(SharedEntry { first, .. }) => {
                let message = format!("no value has the id {}; {PLAIN_HINT}", first.excerpt());
                Err(first.fault(Status::Unconvertible, message))
            }
            None if reading.shared.is_empty() => Ok(value),
            None => self.check_shared_keys(&value, document.text_len()).map(|()| value),
        }
    }

    /// A few bytes of text can name a long key, which a writer then hashes each time.
    fn check_shared_keys(&self, value: &Value, text_len: usize) -> Result<()> {
        let max = self.limits.max_copied_bytes;
        if size_of_shared_keys(value).saturating_sub(text_len) > max.of(text_len) {
            let message = format!("shared keys take more than --max-copied-bytes = {max} to hash");
            return Err(Failure::new(Status::Limit, message));
        }
        Ok(())
    }
}

const PLAIN_HINT: &str = "with --plain, an object is a map whatever its keys";

/// A shared value. A reference may come first, as when a tool has sorted the keys.
struct SharedEntry<'a> {
    shared: Shared,
    first: Json<'a>,
    is_defined: bool,
}

struct DocumentReader<'a> {
    reader: &'a mut Reader,
    depth: usize,
    /// Whether the current place has an id already.
    is_behind_id: bool,
    graph: Graph,
    /// By id.
    shared: BTreeMap<u64, SharedEntry<'a>>,
}

impl<'a> DocumentReader<'a> {
    fn value(&mut self, json: Json<'a>, hint: TypeHint<'_>) -> Result<Value> {
        match (json.shape(), hint.kind()) {
            (JsonValue::Null, _) => Ok(Value::Null),
            (JsonValue::Bool(value), _) => Ok(value.into()),
            (JsonValue::Number(literal), kind) => leaf::number(json, literal, kind),
            (JsonValue::String(text), kind) => leaf::string(json, text, kind),
            (JsonValue::Array, Kind::Map) => self.pairs(json, hint),
            (JsonValue::Array, kind) => match kind.array_item() {
                Some(item) => leaf::items(json, item).map(Value::from),
                None => self.items(json, hint, Kind::List).map(Value::List),
            },
            (JsonValue::Object, _) => self.object(json, hint),
        }
    }

    /// Reads a value inside another. Depth counts as it does in a message.
    fn child(&mut self, json: Json<'a>, hint: TypeHint<'_>) -> Result<Value> {
        let max = self.reader.limits.max_depth;
        if self.depth == max {
            return Err(too_deep(max).within(json.place()));
        }
        (self.depth, self.is_behind_id) = (self.depth + 1, false);
        let value = with_stack(|| self.value(json, hint));
        self.depth -= 1;
        value
    }

    fn items(&mut self, json: Json<'a>, place: TypeHint<'_>, kind: Kind) -> Result<Items> {
        let hint = place.narrow(kind, &Identity::Anonymous);
        json.items()?.enumerate().map(|(index, item)| self.child(item, hint.item(index))).collect()
    }

    fn pairs(&mut self, json: Json<'a>, place: TypeHint<'_>) -> Result<Value> {
        let [keys, values] = place.narrow(Kind::Map, &Identity::Anonymous).sides();
        let entries = json.items()?.map(|entry| {
            let [key, value] = leaf::pair(entry, "an array of a key and a value")?;
            Ok((self.child(key, keys)?, self.child(value, values)?))
        });
        entries.collect::<Result<Map>>().map(Value::from)
    }

    fn object(&mut self, json: Json<'a>, place: TypeHint<'_>) -> Result<Value> {
        let members = json.members()?;
        let keys = members.iter().map(|member| member.name.as_str());
        if let Some(form) = Form::of_keys(keys).filter(|_| !self.reader.options.plain) {
            return self.form(form, &members, place);
        }
        let kind = Some(place.kind()).filter(|kind| kind.is_user()).unwrap_or(Kind::Map);
        let hint = place.narrow(kind, &Identity::Anonymous);
        let [keys, values] = hint.sides();
        let entries =
            members.into_iter().enumerate().map(|(index, Member { name, key, value })| {
                let inner = match (kind, name.as_str()) {
                    (Kind::Struct, Some(name)) => hint.field_named(name, index),
                    (Kind::Union, Some(name)) => hint.case_named(name),
                    _ => values,
                };
                Ok((leaf::key(key, name, keys.kind())?, self.child(value, inner)?))
            });
        entries.collect::<Result<Map>>().map(Value::from)
    }

    fn form(&mut self, form: Form, members: &[Member<'a>], place: TypeHint<'_>) -> Result<Value> {
        let parts: Vec<_> = form.keys().iter().filter_map(|key| member(members, key)).collect();
        let value = match (form, &parts[..]) {
            (Form::Id, &[id, value]) => self.define(id, value, place),
            (Form::Ref, &[id]) => self.mention(id).map(|entry| entry.shared.clone().into()),
            (Form::Of(Kind::Set), &[items]) => self.items(items, place, Kind::Set).map(Value::Set),
            (Form::Of(Kind::Tuple), &[items]) => {
                self.items(items, place, Kind::Tuple).map(Value::Tuple)
            }
            (Form::Of(Kind::Jagged), &[items]) => {
                self.items(items, place, Kind::Jagged).map(Value::Jagged)
            }
            (Form::Of(Kind::Map), &[entries]) => self.pairs(entries, place),
            (Form::Of(Kind::Struct), &[identity]) => self.record(identity, members, place),
            (Form::Of(Kind::Union), &[identity, case, value]) => {
                self.union([identity, case, value], place)
            }
            _ => leaf::form(form, &parts),
        };
        value.map_err(|failure| failure.hinting(Status::Unconvertible, PLAIN_HINT))
    }

    fn union(
        &mut self,
        [identity, case, value]: [Json<'a>; 3],
        place: TypeHint<'_>,
    ) -> Result<Value> {
        let (identity, case) = (leaf::identity(identity)?, leaf::natural(case)?);
        let held = self.child(value, place.narrow(Kind::Union, &identity).case(case).1)?;
        Ok(UnionCase::new(identity, case, held).into())
    }

    fn mention(&mut self, id: Json<'a>) -> Result<&mut SharedEntry<'a>> {
        let new = || SharedEntry { shared: self.graph.add(), first: id, is_defined: false };
        Ok(self.shared.entry(leaf::natural(id)?).or_insert_with(new))
    }

    fn define(&mut self, id: Json<'a>, json: Json<'a>, hint: TypeHint<'_>) -> Result<Value> {
        if std::mem::replace(&mut self.is_behind_id, true) {
            return Err(id.fault(Status::Unconvertible, "a value has two ids"));
        }
        let entry = self.mention(id)?;
        if std::mem::replace(&mut entry.is_defined, true) {
            let message = format!("two values have the id {}", id.excerpt());
            return Err(id.fault(Status::Unconvertible, message));
        }
        let shared = entry.shared.clone();
        let value = with_stack(|| self.value(json, hint))?;
        shared.set(value).map_err(|error| json.fault(Status::Unconvertible, error))?;
        Ok(shared.into())
    }
}

fn member<'a>(members: &[Member<'a>], key: &str) -> Option<Json<'a>> {
    members.iter().find(|member| member.name.as_str() == Some(key)).map(|member| member.value)
}
