//! Python classes for a schema.
//!
//! Annotations are evaluated late, so classes may name each other in any order. Bases, the enums of
//! defaults and the parts of an alias are not, and come before their use.

mod layout;

mod hashing;

mod annotations;
mod constants;

mod classes;
mod enums;

use fury_core::__private::{Definition, Model, Sort};
use fury_core::Identity;

use super::code::Code;
use super::identity;
use super::names::Casing;
use super::text::NOTICE;
use crate::failure::Result;
use annotations::{Annotator, Context};
use classes::Classes;
use layout::{statement, string};

pub fn generate(model: &Model) -> Result<String> {
    let mut classes = Classes::new(model);
    let mut order = Vec::from_iter(0..model.types.len());
    order.sort_by_key(|&index| {
        let ty = &model.types[index];
        (!matches!(ty.sort, Sort::Enum | Sort::EnumByName | Sort::Flags), ty.bases.len())
    });
    let mut blocks = Vec::new();
    for index in order {
        blocks.extend(classes.of(index)?);
    }

    let mut annotator = classes.annotator;
    annotator.place = "root".into();
    let root = model.root.as_ref().map(|root| annotator.annotation(root, Context::UNDECLARED));
    if let Some(root) = root.transpose()?.filter(|root| *root != Code::from("Root")) {
        let name = annotator.scope.claim("Root", Casing::Camel, "type");
        annotator.define_alias(&name, Some("What a message holds.".into()), root);
    }
    // An import sorter wants two empty lines before a definition, and one before anything else.
    let gap = if blocks.is_empty() && !annotator.aliases.is_empty() { "\n" } else { "\n\n" };
    blocks.extend((!annotator.aliases.is_empty()).then(|| annotator.aliases.concat()));
    blocks.push(register(model, &annotator));
    Ok(format!("# {NOTICE}\n\n{}{gap}{}", annotator.imports.lines(), blocks.join("\n\n")))
}

fn register(model: &Model, annotator: &Annotator<'_>) -> String {
    let call = |(ty, name): (&Definition, &String)| {
        let mut arguments = vec![Code::from(name)];
        match identity(model, ty) {
            Identity::Id(id) => arguments.push(format!("id={id}").into()),
            Identity::Name(name) => arguments.push(format!("name={}", string(name)).into()),
            _ if ty.sort == Sort::Ext => {}
            _ => return None,
        }
        if ty.sort == Sort::Ext {
            arguments.push("to_bytes=lambda value: value.data".into());
            arguments.push(format!("from_bytes={name}").into());
        }
        Some(statement(4, "", &Code::call("codec.register", arguments), ""))
    };
    // A custom serializer has to be registered. Without an identity it takes an id that is left.
    let mut types = Vec::from_iter(model.types.iter().zip(&annotator.names));
    types.sort_by_key(|(ty, _)| identity(model, ty).is_anonymous());
    let calls: String = types.into_iter().filter_map(call).collect();
    let summary = "Give the classes the ids and names that they have in the schema.";
    format!(
        "def register(codec: fury.Fury) -> fury.Fury:\n    \"\"\"{summary}\"\"\"\n{calls}    return codec\n"
    )
}
