//! Collecting the fields of a struct, and finding the def that describes them.

use std::cell::RefCell;
use std::sync::Arc;

use hashbrown::HashMap;
use serde::Serialize;
use serde::ser::{SerializeStruct, SerializeStructVariant};

use super::node::{Def, Node};
use super::ser::{Builder, Built};
use super::variant::Variant;
use crate::error::{Error, Result, error};
use crate::schema::{FieldDef, FieldType, Identity, Kind, TypeDef, TypeKey};

/// A struct that skips fields at run time has a def for each choice of them, so the cache is bounded.
const MAX_CACHED_DEFS: usize = 512;

/// All that makes a def: the name of a struct or a case, and each field's name and declared type.
#[derive(PartialEq, Eq, Hash)]
struct Outline {
    kind: Kind,
    name: &'static str,
    fields: Vec<(&'static str, Kind)>,
}

thread_local! {
    static DEFS: RefCell<HashMap<Outline, Arc<TypeDef>>> = RefCell::default();
}

impl Outline {
    fn into_def(self) -> Result<Arc<TypeDef>> {
        if let Ok(Some(def)) = DEFS.try_with(|defs| defs.borrow().get(&self).cloned()) {
            return Ok(def);
        }
        let def = Arc::new(self.describe()?);
        // While a thread exits there is nowhere to keep it.
        let _ = DEFS.try_with(|defs| {
            let mut defs = defs.borrow_mut();
            if defs.len() == MAX_CACHED_DEFS {
                defs.clear();
            }
            defs.insert(self, def.clone());
        });
        Ok(def)
    }

    fn describe(&self) -> Result<TypeDef> {
        if self.kind != Kind::Struct {
            let key = TypeKey::of_content(self);
            return Ok(TypeDef { key, ..TypeDef::of_case(self.kind, self.name) });
        }
        let field = |&(name, kind): &(&str, Kind)| FieldDef::new(name.into(), FieldType::of(kind));
        let def = TypeDef {
            key: TypeKey::of_content(self),
            name: self.name.into(),
            fields: self.fields.iter().map(field).collect(),
            ..TypeDef::foreign(Kind::Struct, true, Identity::Anonymous)
        };
        match def.repeated_key() {
            Some(key) => Err(error!(Unsupported, "{} has the field {key} twice", self.name)),
            None => Ok(def),
        }
    }
}

/// The def of an enum or a union whose values are the case `name`.
pub(super) fn def_of_case(kind: Kind, name: &'static str) -> Result<Arc<TypeDef>> {
    Outline { kind, name, fields: Vec::new() }.into_def()
}

/// A struct, or an enum's case with named fields.
pub(super) struct Fields {
    builder: Builder,
    case: Option<Variant>,
    outline: Outline,
    values: Vec<Node<'static>>,
}

impl Fields {
    pub fn new(builder: Builder, name: &'static str, case: Option<Variant>, len: usize) -> Self {
        let outline = Outline { kind: Kind::Struct, name, fields: Vec::with_capacity(len) };
        Self { builder, case, outline, values: Vec::with_capacity(len) }
    }

    fn push<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
        let built =
            self.builder.child(value).map_err(|error| error.in_field(self.outline.name, &name))?;
        self.outline.fields.push((name, built.declared));
        self.values.push(built.node);
        Ok(())
    }

    pub fn finish(self) -> Result<Built> {
        let record = Node::Record(Def(self.outline.into_def()?), self.values.into());
        Built::in_case(self.case, record)
    }
}

macro_rules! serialize_fields {
    ($($name:ident),*) => {$(
        impl $name for Fields {
            type Ok = Built;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                self.push(name, value)
            }

            fn end(self) -> Result<Built> {
                self.finish()
            }
        }
    )*};
}

serialize_fields!(SerializeStruct, SerializeStructVariant);
