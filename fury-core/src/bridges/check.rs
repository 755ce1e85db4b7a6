//! Whether a format has every type that a root can hold. No value is needed to find out.

use super::layout::Layout;
use crate::error::{Error, Result, error};
use crate::schema::{Category, Definition, Form, Model, Node, Style};
use crate::schema_file::json::builtin_name;

/// An error names the field or case that uses the type.
pub fn reachable<L: Layout>(model: &Model, root: &Node) -> Result<()> {
    let (mut seen, mut pending) = (vec![false; model.types.len()], Vec::new());
    node::<L>(model, root, &mut pending)?;
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut seen[index], true) {
            definition::<L>(model, &model.types[index], &mut pending)?;
        }
    }
    Ok(())
}

fn definition<L: Layout>(model: &Model, ty: &Definition, pending: &mut Vec<usize>) -> Result<()> {
    for field in &ty.fields {
        node::<L>(model, &field.ty, pending).map_err(|e| e.in_field(&ty.name, &field.name))?;
    }
    for case in &ty.cases {
        let held = match case.style {
            Style::Unit | Style::Tuple => &case.payload.of,
            Style::Value | Style::Fields => std::slice::from_ref(&case.payload),
        };
        L::check_case(case)
            .and_then(|()| held.iter().try_for_each(|held| node::<L>(model, held, pending)))
            .map_err(|error| error.in_field(&ty.name, &case.name))?;
    }
    Ok(())
}

/// Adds the named types that `used` has to `pending`.
fn node<L: Layout>(model: &Model, used: &Node, pending: &mut Vec<usize>) -> Result<()> {
    let lacks = |what: &str| -> Error { error!(Unsupported, "{} has no {what}", L::NAME) };
    match used.form {
        _ if used.weak => return Err(lacks("weak references")),
        _ if used.nullable_twice => {
            return Err(error!(
                Unsupported,
                "an option inside an option cannot pass to {}",
                L::NAME
            ));
        }
        Form::Named(index) => match &model.types[index] {
            ty if ty.category == Category::Flags => {
                return Err(lacks(&format!("flags such as {}", ty.name)));
            }
            ty if matches!(ty.category, Category::Ext | Category::Polymorphic) => {
                let category = if ty.category == Category::Ext { "custom" } else { "polymorphic" };
                return Err(lacks(&format!("{category} types such as {}", ty.name)));
            }
            _ => pending.push(index),
        },
        form if L::has(form) => {}
        form => return Err(lacks(&format!("type `{}`", builtin_name(&form).unwrap_or_default()))),
    }
    used.of.iter().try_for_each(|child| node::<L>(model, child, pending))
}
