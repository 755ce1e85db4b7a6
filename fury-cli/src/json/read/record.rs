//! Reading the form of a struct.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use fury_core::__private::{FieldDef, TypeDef};
use fury_core::Value;
use fury_core::value::{FieldKey, Kind, Record};

use super::{DocumentReader, leaf, member};
use crate::failure::{Failure, Result, Status};
use crate::hint::TypeHint;
use crate::json::declared::{infer, parse_key, parse_type};
use crate::json::form::{DECLARES, EXTENDS, Form};
use crate::json::syntax::{Json, Member};

/// Past so many defs the table starts again, which keeps a stream in flat memory.
const MAX_DEFS: usize = 1024;

/// Gives structs that are alike one def, which a writer then works out once.
#[derive(Default)]
pub struct Defs(HashMap<u64, Arc<TypeDef>>);

impl Defs {
    fn intern(&mut self, def: TypeDef) -> Arc<TypeDef> {
        let fields: Vec<_> =
            def.fields.iter().map(|field| (&field.key, field.ty.to_string())).collect();
        let outline = self.0.hasher().hash_one((&def.layers, fields));
        if let Some(known) = self.0.get(&outline).filter(|known| known.looks_like(&def)) {
            return known.clone();
        }
        if self.0.len() == MAX_DEFS {
            self.0.clear();
        }
        self.0.entry(outline).insert_entry(def.into()).get().clone()
    }
}

impl<'a> DocumentReader<'a> {
    pub(super) fn record(
        &mut self,
        name: Json<'a>,
        members: &[Member<'a>],
        place: TypeHint<'_>,
    ) -> Result<Value> {
        let identity = leaf::identity(name)?;
        let hint = place.narrow(Kind::Struct, &identity);
        let (mut def, mut values) = (TypeDef::foreign(Kind::Struct, true, identity), Vec::new());
        let own_keys = [Form::Of(Kind::Struct).keys()[0], EXTENDS, DECLARES].map(Some);
        for field in members.iter().filter(|member| !own_keys.contains(&member.name.as_str())) {
            let counted = self.reader.limits.check_fields(values.len() + 1);
            counted.map_err(|error| Failure::writing(error).within(name.place()))?;
            let key = field_key(field.key)?;
            let inner = match &key {
                FieldKey::Name(name) => hint.field_named(name, values.len()),
                tag => hint.field(tag, values.len()).1,
            };
            let value = self.child(field.value, inner)?;
            def.fields.push(FieldDef::new(key, infer(&value)));
            values.push(value);
        }
        complete(&mut def, name, members)?;
        Ok(Record::from_parts(self.reader.defs.intern(def), values).into())
    }
}

fn field_key(json: Json<'_>) -> Result<FieldKey> {
    leaf::parsed(json, r##"a field's name, or a tag such as "#1""##, parse_key)
}

/// Adds the ancestors and the declared types that `members` give.
#[inline(never)]
fn complete(def: &mut TypeDef, name: Json<'_>, members: &[Member<'_>]) -> Result<()> {
    if let Some(key) = def.repeated_key() {
        return Err(
            name.fault(Status::Unconvertible, format!("the struct has the field {key} twice"))
        );
    }
    let ancestors: Vec<_> = match member(members, EXTENDS) {
        Some(ancestors) => ancestors.items()?.collect(),
        None => Vec::new(),
    };
    let positions = OnceCell::new();
    def.fields.iter_mut().for_each(|field| field.layer = ancestors.len());
    for (layer, ancestor) in ancestors.into_iter().enumerate() {
        let [identity, keys] = leaf::pair(ancestor, "an array of a type and its fields")?;
        def.layers.insert(layer, leaf::identity(identity)?);
        for key in keys.items()? {
            field_of(def, &positions, key)?.layer = layer;
        }
    }
    for declaration in member(members, DECLARES).map(Json::members).transpose()?.unwrap_or_default()
    {
        let ty = leaf::parsed(declaration.value, r#"a type such as "LIST<STRING?>""#, parse_type)?;
        field_of(def, &positions, declaration.key)?.ty = ty;
    }
    Ok(())
}

/// `positions` is filled at the first call, as most structs never come here.
fn field_of<'d>(
    def: &'d mut TypeDef,
    positions: &OnceCell<HashMap<FieldKey, usize>>,
    json: Json<'_>,
) -> Result<&'d mut FieldDef> {
    let keys = || def.fields.iter().map(|field| field.key.clone()).zip(0..).collect();
    let position = positions.get_or_init(keys).get(&field_key(json)?);
    let position = position.ok_or_else(|| json.is_not("one of the struct's fields"))?;
    Ok(&mut def.fields[*position])
}
