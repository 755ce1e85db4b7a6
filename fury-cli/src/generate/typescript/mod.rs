//! TypeScript for a schema: for each named type, a static type and a value of `t` under one name.
//!
//! Fields, cases and members are given by functions, so they may name types in any order. Bases and
//! what a newtype holds are not, and come before their use.

mod uses;

mod constants;
mod definitions;

use fury_core::__private::{Category, Form, Model, Node};

use super::text::NOTICE;
use super::{identity, inexpressible};
use crate::failure::Result;
use uses::{Context, Names};

pub fn generate(model: &Model) -> Result<String> {
    let names = Names::new(model);
    let mut blocks = Vec::new();
    for index in in_order(model)? {
        blocks.extend(definitions::of(&names, index)?);
    }
    if let Some(root) = &model.root {
        let root = names.spell(root, Context::Undeclared, "root")?;
        blocks.push(definitions::alias("Root", Some("What a message holds.".into()), &root));
    }
    let registered = (0..model.types.len())
        .filter(|&index| !identity(model, &model.types[index]).is_anonymous())
        .map(|index| format!("{},", names.of(index, Context::Undeclared)));
    blocks.push(format!(
        "/** The types that have an id or a name, for `new Fury({{ types }})`. */\n\
         export const types: fury.Type[] = [{}];\n",
        definitions::indented(registered)
    ));
    let code = blocks.join("\n");
    let builder = if code.contains("= t.") { "import { t } from \"fury-xlang\";\n" } else { "" };
    let only = if code.contains("new fury.") { "" } else { "type " };
    Ok(format!("// {NOTICE}\n\nimport {only}* as fury from \"fury-xlang\";\n{builder}\n{code}"))
}

/// The indexes of the types, each after those that its definition needs at once.
fn in_order(model: &Model) -> Result<Vec<usize>> {
    let (mut newtypes, mut order): (Vec<_>, Vec<_>) =
        (0..model.types.len()).partition(|&index| model.types[index].category == Category::Newtype);
    order.sort_by_key(|&index| model.types[index].bases.len());
    while let Some(&first) = newtypes.first() {
        let (waiting, ready): (Vec<_>, Vec<_>) =
            newtypes.iter().partition(|&&index| needs(&model.types[index].fields[0].ty, &newtypes));
        if ready.is_empty() {
            let why = "in TypeScript a newtype cannot contain itself through an open tuple";
            return Err(inexpressible(&model.types[first].name, why));
        }
        order.extend(ready);
        newtypes = waiting;
    }
    Ok(order)
}

/// Whether building `node` takes one of the types at the sorted `indexes`.
fn needs(node: &Node, indexes: &[usize]) -> bool {
    match node.form {
        Form::Named(index) => indexes.binary_search(&index).is_ok(),
        Form::Tuple => false,
        _ => node.of.iter().any(|child| needs(child, indexes)),
    }
}
