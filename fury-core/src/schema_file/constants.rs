//! Checking the constants of a schema: defaults, the values of a type and those of an enum's cases.

use std::collections::HashSet;

use super::json::{FIRST_VERSION, LATEST_VERSION};
use super::resolve::invalid;
use crate::error::Result;
use crate::schema::{ActsAs, Case, Category, Definition, Form, Kind, Literal, Member, Model, Node};

/// Fails if a constant is no value of its type, or has no place in a file of this `version`.
pub fn check(model: &Model, version: u32) -> Result<()> {
    model.root.iter().try_for_each(|root| check_values(model, root, "root"))?;
    for ty in &model.types {
        ty.nodes().try_for_each(|node| check_values(model, node, &ty.name))?;
        let place = |name| format!("{}.{name}", ty.name);
        for field @ Member { name, ty: node, default, .. } in &ty.fields {
            if default.as_ref().is_some_and(|literal| !fits(model, literal, node)) {
                return Err(invalid(&place(name), "the default is no value of the field's type"));
            }
            if version < LATEST_VERSION && has_new_default(model, field) {
                let what = "only from version 2 on is this default a value of the field's type";
                return Err(invalid(&place(name), what));
            }
        }
        if let Some(case) = ty.cases.iter().find(|case| !acts_as_declared(ty, case)) {
            return Err(invalid(&place(&case.name), "its value is not what the enum acts as"));
        }
    }
    if version < version_needed(model) {
        return Err(invalid("fury_schema", "\"values\", \"value\" and \"acts_as\" need version 2"));
    }
    Ok(())
}

fn check_values(model: &Model, node: &Node, place: &str) -> Result<()> {
    let can_list = match node.form {
        Form::Wire(kind) => {
            kind.is_number() || matches!(kind, Kind::Bool | Kind::String | Kind::Binary)
        }
        Form::Named(index) => {
            matches!(model.types[index].category, Category::Enum | Category::EnumByName)
        }
        _ => false,
    };
    if !can_list && !node.values.is_empty() {
        return Err(invalid(
            place,
            "only a boolean, number, string, binary or enum has \"values\"",
        ));
    }
    let any = Node { length: node.length, ..Node::new(node.form) };
    if !node.values.iter().all(|value| fits(model, value, &any)) {
        return Err(invalid(place, "one of the \"values\" is no value of the type"));
    }
    node.of.iter().try_for_each(|child| check_values(model, child, place))
}

fn acts_as_declared(ty: &Definition, case: &Case) -> bool {
    matches!(
        (ty.acts_as, &case.value, ty.category),
        (None, ..)
            | (Some(ActsAs::Int), Some(Literal::Int(_)), _)
            | (Some(ActsAs::Int), None, Category::Enum)
            | (Some(ActsAs::String), Some(Literal::Text(_)), _)
            | (Some(ActsAs::String), None, Category::EnumByName)
    )
}

fn fits(model: &Model, literal: &Literal, node: &Node) -> bool {
    let (kind, content) = (model.head(node).kind, model.content(node));
    let named = model.definition(content);
    let is_spelled_right = match (literal, named.map(|ty| ty.category)) {
        (Literal::Null, _) => return model.takes_null(node),
        (Literal::List(_), _) if kind == Kind::Object => false,
        (_, None) if content.form == Form::Wire(Kind::Object) => return true,
        (_, Some(Category::Polymorphic)) => {
            return model.member_for(literal, content).is_some_and(|it| fits(model, literal, it));
        }
        (Literal::Int(_), Some(Category::Flags)) | (Literal::Bool(_) | Literal::Int(_), None) => {
            true
        }
        (Literal::Text(text), Some(Category::Enum | Category::EnumByName)) => {
            named.is_some_and(|ty| ty.cases.iter().any(|case| case.name == *text))
        }
        (_, Some(_)) => false,
        (Literal::Float(_), None) => kind.is_float(),
        (Literal::Text(_), None) => true,
        (Literal::Empty, None) => !matches!(kind, Kind::Tensor | Kind::SparseTensor),
        (Literal::List(items), None) if kind == Kind::Binary => {
            items.iter().all(|item| matches!(item, Literal::Int(_)))
        }
        (Literal::List(items), None) => {
            let (mut seen, elements) = (HashSet::new(), (0..).map(|at| content.element(at)));
            kind.is_list()
                && items.iter().zip(elements).all(|(item, element)| {
                    fits(model, item, element)
                        && (kind != Kind::Set || seen.insert(model.value_of(item, element)))
                })
        }
    };
    is_spelled_right && model.view(content, &model.value_of(literal, node)).is_ok()
}

/// The earliest version of the file that can say all that `model` does.
pub fn version_needed(model: &Model) -> u32 {
    let is_new = |ty: &Definition| {
        ty.acts_as.is_some()
            || ty.cases.iter().any(|case| case.value.is_some())
            || ty.nodes().any(Node::lists_values)
            || ty
                .fields
                .iter()
                .any(|field| !field.aliases.is_empty() || has_new_default(model, field))
    };
    let needs_latest = model.root.iter().any(Node::lists_values) || model.types.iter().any(is_new);
    if needs_latest { LATEST_VERSION } else { FIRST_VERSION }
}

fn has_new_default(model: &Model, field: &Member) -> bool {
    let (kind, content) = (model.head(&field.ty).kind, model.content(&field.ty));
    match (&field.default, model.definition(content).map(|ty| ty.category)) {
        (None | Some(Literal::Null), _) => false,
        (Some(Literal::List(_)), _) | (_, Some(Category::Polymorphic | Category::Flags)) => true,
        (Some(Literal::Text(_)), _) => !matches!(kind, Kind::String | Kind::Enum | Kind::Object),
        (Some(_), _) => content.form == Form::Tuple,
    }
}
