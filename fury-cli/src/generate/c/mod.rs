//! C: one header with type declarations, and the constant tables that `fury-c` interprets.

mod declarations;
mod layout;
mod tables;

use std::collections::BTreeSet;
use std::fmt::Write;

use fury_core::__private::{Category, Model};

use super::graph::{Graph, named_in};
use super::names::Casing;
use super::text::{NOTICE, comment};
use crate::failure::{Result, Status};

/// Every global name starts with `prefix` and an underscore, as C has no modules.
pub fn generate(model: &Model, prefix: &str) -> Result<String> {
    let prefix = Casing::Snake.apply(prefix, "schema");
    let (wanted, omissions) = choose_types(model);
    let layout = layout::of(model, &wanted, model.root.as_ref(), &prefix);
    let hint = "with --root, only what that uses must fit";
    let layout = match model.root {
        Some(_) => layout?,
        None => layout.map_err(|failure| failure.hinting(Status::Schema, hint))?,
    };
    let mut out = String::new();
    let written = writeln!(
        out,
        "/* {NOTICE} */\n{omissions}\n\
         #ifndef FURY_GENERATED_{prefix}\n#define FURY_GENERATED_{prefix}\n\n\
         #include <fury.h>\n\n\
         #if FURY_TABLE_VERSION < 1\n#error \"this file needs a later fury.h\"\n#endif\n"
    );
    written
        .and_then(|()| declarations::write(&mut out, &layout, &prefix))
        .and_then(|()| tables::write(&mut out, &layout, &prefix))
        .expect("a string takes any text");
    Ok(out + "\n#endif\n")
}

/// The types that the root uses and each other one that C can have, and a comment for the rest.
fn choose_types(model: &Model) -> (BTreeSet<usize>, String) {
    let Some(root) = &model.root else { return ((0..model.types.len()).collect(), String::new()) };
    let uses = Graph::of_uses(model);
    let (mut wanted, mut omissions) =
        (BTreeSet::from_iter(uses.reach(named_in(root))), String::new());
    for (index, ty) in model.types.iter().enumerate() {
        if wanted.contains(&index)
            || matches!(ty.category, Category::Newtype | Category::CaseFields)
        {
            continue;
        }
        let needed = BTreeSet::from_iter(uses.reach([index]));
        match layout::of(model, &needed, None, "") {
            Ok(_) => wanted.extend(needed),
            Err(failure) => {
                let [name, why] = [&ty.name, failure.message().unwrap_or_default()].map(comment);
                omissions += &format!("/* {name} is left out. {why}. */\n");
            }
        }
    }
    (wanted, omissions)
}
