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

use fury_core::__private::{Category, Definition, Model};
use fury_core::Identity;

use super::names::Casing;
use super::text::{NOTICE, call};
use super::{identity, standard};
use crate::failure::Result;
use annotations::{Annotator, Context};
use classes::Classes;
use layout::string;

/// Turns off the formatter, and the lints about line length and the layout of imports.
const DIRECTIVES: &str = "# ruff: noqa: E501, I001, RUF100\n# fmt: off";

pub fn generate(model: &Model) -> Result<String> {
    let mut classes = Classes::new(model);
    let mut order = Vec::from_iter(0..model.types.len());
    order.sort_by_key(|&index| {
        let ty = &model.types[index];
        (
            !matches!(ty.category, Category::Enum | Category::EnumByName | Category::Flags),
            ty.bases.len(),
        )
    });
    let mut blocks = Vec::new();
    for index in order {
        blocks.extend(classes.of(index)?);
    }

    let mut annotator = classes.annotator;
    annotator.place = "root".into();
    let root = model.root.as_ref().map(|root| annotator.annotation(root, Context::UNDECLARED));
    if let Some(root) = root.transpose()?.filter(|root| root.to_string() != "Root") {
        let name = annotator.scope.claim("Root", Casing::Camel, "type");
        annotator.define_alias(&name, Some("What a message holds.".into()), &root);
    }
    blocks.extend((!annotator.aliases.is_empty()).then(|| annotator.aliases.concat()));
    blocks.push(register(model, &annotator));
    let (imports, blocks) = (annotator.imports.lines(), blocks.join("\n\n"));
    Ok(format!("# {NOTICE}\n{DIRECTIVES}\n\n{imports}\n\n{blocks}"))
}

fn register(model: &Model, annotator: &Annotator<'_>) -> String {
    let line = |(ty, name): (&Definition, &String)| {
        let mut arguments = vec![name.clone()];
        match identity(model, ty) {
            Identity::Id(id) => arguments.push(format!("id={id}")),
            Identity::Name(name) => arguments.push(format!("name={}", string(name))),
            _ if ty.category == Category::Ext => {}
            _ => return None,
        }
        if ty.category == Category::Ext {
            arguments.push("to_bytes=lambda value: value.data".into());
            arguments.push(format!("from_bytes={name}"));
        }
        Some(format!("    {}\n", call("codec.register", &arguments)))
    };
    // A custom serializer has to be registered. Without an identity it takes an id that is left.
    let mut types = Vec::from_iter(model.types.iter().zip(&annotator.names));
    types.retain(|(ty, _)| standard::name(model, ty).is_none());
    types.sort_by_key(|(ty, _)| identity(model, ty).is_anonymous());
    let calls: String = types.into_iter().filter_map(line).collect();
    let summary = "Give the classes the ids and names that they have in the schema.";
    format!(
        "def register(codec: fury.Fury) -> fury.Fury:\n    \"\"\"{summary}\"\"\"\n{calls}    return codec\n"
    )
}
