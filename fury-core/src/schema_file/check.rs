//! Checks that involve several types of a schema.

use hashbrown::HashMap;

use super::resolve::invalid;
use crate::error::Result;
use crate::schema::{Category, Definition, FieldType, Form, Kind, Node};

/// How many types one declaration may name once its newtypes are spelled out.
const MAX_DECLARED: usize = 4096;

/// Rejects schemas on which a walk over the types would not end, or would be ambiguous.
pub fn check_structure(root: Option<&Node>, types: &[Definition]) -> Result<()> {
    let mut owners = HashMap::new();
    let family = |ty: &Definition| ty.generic.clone().unwrap_or_else(|| ty.name.clone());
    for ty in types {
        if let Some(other) = owners.insert(&ty.identity, ty)
            && !ty.identity.is_anonymous()
            && family(other) != family(ty)
        {
            let what = format_args!("{:?} goes by {} too", other.name, ty.identity);
            return Err(invalid(&ty.name, what));
        }
        if ty
            .bases
            .iter()
            .any(|base| !matches!(types[*base].category, Category::Struct | Category::Polymorphic))
        {
            return Err(invalid(&ty.name, "a base is neither a struct nor polymorphic"));
        }
        if ty.bases.iter().any(|base| types[*base].bases.len() >= ty.bases.len()) {
            return Err(invalid(&ty.name, "the bases must include those of each base"));
        }
        let fields = ty.fields.iter().map(|field| (&field.name, &field.ty));
        for (name, node) in fields.chain(ty.cases.iter().map(|case| (&case.name, &case.payload))) {
            check_expansion(node, types, 0, &mut 0, &format!("{}.{name}", ty.name))?;
        }
        ty.members.iter().try_for_each(|node| check_expansion(node, types, 0, &mut 0, &ty.name))?;
    }
    root.into_iter().try_for_each(|root| check_expansion(root, types, 0, &mut 0, "root"))?;
    infinite_type(types).map_or(Ok(()), |ty| {
        Err(invalid(&ty.name, "a value of this type would contain others without end"))
    })
}

/// Walks a declaration as the wire has it: through newtypes, and not into tuples.
fn check_expansion(
    node: &Node,
    types: &[Definition],
    nesting: usize,
    count: &mut usize,
    place: &str,
) -> Result<()> {
    *count += 1;
    if nesting > FieldType::MAX_NESTING || *count > MAX_DECLARED {
        return Err(invalid(place, "a newtype contains itself, or the type nests too deep"));
    }
    match node.form {
        Form::Named(index) if types[index].category == Category::Newtype => {
            check_expansion(&types[index].fields[0].ty, types, nesting + 1, count, place)
        }
        Form::Tuple | Form::Wire(Kind::Tuple) => Ok(()),
        _ => node
            .of
            .iter()
            .try_for_each(|child| check_expansion(child, types, nesting + 1, count, place)),
    }
}

/// A type that has no finite value. A shared reference can close a cycle, so it counts as finite.
fn infinite_type(types: &[Definition]) -> Option<&Definition> {
    fn ends(node: &Node, finite: &[bool]) -> bool {
        match node.form {
            _ if node.nullable || node.shared => true,
            Form::Named(index) => finite[index],
            _ if node.form == Form::Tuple || node.length.is_some_and(|length| length > 0) => {
                node.of.iter().all(|child| ends(child, finite))
            }
            _ => true,
        }
    }

    let (mut finite, mut open) = (vec![false; types.len()], Vec::from_iter(0..types.len()));
    loop {
        let before = open.len();
        open.retain(|&index| {
            let Definition { fields, cases, flexible, .. } = &types[index];
            let has_way_out = cases.iter().any(|case| ends(&case.payload, &finite));
            finite[index] = fields.iter().all(|field| ends(&field.ty, &finite))
                && (cases.is_empty() || *flexible || has_way_out);
            !finite[index]
        });
        if open.len() == before {
            return open.first().map(|index| &types[*index]);
        }
        open.reverse();
    }
}
