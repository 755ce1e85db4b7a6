//! From a file to the model: names become indexes, and errors say where in the file they are.

use std::fmt::Display;
use std::hash::Hash;

use hashbrown::{HashMap, HashSet};
use serde_json::Value as Json;

use super::json::{self, File, TypeKind, Use};
use super::{check, constants};
use crate::error::{Error, Result, error};
use crate::schema::{
    Case, Category, Definition, FieldKey, FieldType, Form, Identity, Kind, Limits, Literal, Member,
    Model, Node, Style, TypeKey,
};

/// An error in the schema at `place`, such as `Point.x`.
pub fn invalid(place: &str, what: impl Display) -> Error {
    error!(Malformed, "the schema is invalid: {what} (at {})", place.escape_debug())
}

fn ensure(holds: bool, place: &str, what: impl Display) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(place, what)) }
}

/// Fails at the first of the named `items` that has the `what` of an earlier one.
fn distinct<'a, K: Eq + Hash>(
    owner: &str,
    what: &str,
    items: impl Iterator<Item = (&'a String, K)>,
) -> Result<()> {
    let mut seen = HashMap::new();
    for (name, key) in items {
        if let Some(other) = seen.insert(key, name) {
            return Err(invalid(&format!("{owner}.{name}"), format!("{other:?} has this {what}")));
        }
    }
    Ok(())
}

pub fn resolve(file: &File) -> Result<Model> {
    let mut forms: HashMap<_, _> = json::builtins().collect();
    for (index, ty) in file.types.iter().enumerate() {
        ensure(!ty.name.is_empty(), &format!("types[{index}]"), "the name is empty")?;
        let earlier = forms.insert(ty.name.clone(), Form::Named(index));
        ensure(earlier.is_none(), &ty.name, "another type, or a built-in one, has this name")?;
    }
    let mut resolver = Resolver { forms, first_case: file.types.len(), of_cases: Vec::new() };
    let root = file.root.as_ref().map(|root| resolver.node(root, "root", 0)).transpose()?;
    let types = file.types.iter().enumerate().map(|(index, ty)| resolver.definition(ty, index));
    let mut types = types.collect::<Result<Vec<_>>>()?;
    types.append(&mut resolver.of_cases);

    check::check_structure(root.as_ref(), &types)?;
    for index in 0..types.len() {
        types[index].members = flat_members(&types, index);
    }
    let model = Model::new(root, types);
    constants::check(&model, file.fury_schema).map(|()| model)
}

/// All that the type at `index` may hold, with each polymorphic member replaced by what that holds.
fn flat_members(types: &[Definition], index: usize) -> Vec<Node> {
    let (mut opened, mut members) = (HashSet::<_>::from([index]), Vec::new());
    let mut pending = Vec::from_iter(types[index].members.iter().rev());
    while let Some(member) = pending.pop() {
        match member.form {
            Form::Named(inner) if types[inner].category == Category::Polymorphic => {
                if opened.insert(inner) {
                    let heirs = types.iter().filter(|ty| ty.descends_from(&types[inner]));
                    pending
                        .extend(types[inner].members.iter().chain(heirs.map(|ty| &ty.node)).rev());
                }
            }
            _ if members.contains(member) => {}
            _ => members.push(member.clone()),
        }
    }
    members
}

struct Resolver {
    forms: HashMap<String, Form>,
    /// The index of the first of `of_cases` in the model.
    first_case: usize,
    of_cases: Vec<Definition>,
}

impl Resolver {
    fn form(&self, name: &str, place: &str) -> Result<Form> {
        let form = self.forms.get(name).copied();
        form.ok_or_else(|| invalid(place, format_args!("there is no type {name:?}")))
    }

    fn node(&self, ty: &Use, place: &str, nesting: usize) -> Result<Node> {
        FieldType::check_nesting(nesting).map_err(|error| invalid(place, error))?;
        let (form, name) = (self.form(&ty.name, place)?, &ty.name);
        let of = self.nodes(&ty.of, place, nesting + 1)?;
        let is_item = |item: &Node| {
            let is_packable = matches!(item.form, Form::Wire(kind) if kind.array_of().is_some());
            is_packable && *item == Node::new(item.form)
        };
        let (fits, wanted) = match form {
            Form::Tuple => (true, ""),
            Form::Wire(Kind::Map) => (of.len() == 2, "two types"),
            Form::Wire(kind) if kind.is_list() => (of.len() == 1, "one type"),
            Form::Wire(Kind::Tensor | Kind::SparseTensor) => {
                (of.len() <= 1 && of.iter().all(is_item), "at most one fixed-width primitive")
            }
            _ => (of.is_empty(), "nothing"),
        };
        ensure(fits, place, format_args!("{name:?} takes {wanted} under \"of\""))?;
        let has_length = matches!(form, Form::Wire(kind)
            if matches!(kind, Kind::List | Kind::Binary) || kind.array_item().is_some());
        ensure(has_length || ty.length.is_none(), place, format_args!("{name:?} has no length"))?;
        let is_tuple = matches!(form, Form::Tuple | Form::Wire(Kind::Tuple));
        ensure(is_tuple || !ty.tracks_elements, place, "only a tuple has \"tracks_elements\"")?;
        let Use { length, nullable, nullable_twice, shared, weak, tracks_elements, .. } = *ty;
        let (nullable, shared) = (nullable || nullable_twice || weak, shared || weak);
        let values = ty.values.iter().map(|json| literal(json, place)).collect::<Result<_>>()?;
        Ok(Node {
            form,
            of,
            length,
            nullable,
            nullable_twice,
            shared,
            weak,
            tracks_elements,
            values,
        })
    }

    fn nodes(&self, types: &[Use], place: &str, nesting: usize) -> Result<Vec<Node>> {
        types.iter().map(|ty| self.node(ty, place, nesting)).collect()
    }

    fn definition(&mut self, ty: &json::TypeEntry, index: usize) -> Result<Definition> {
        let (place, category) = (&ty.name, category_of(ty)?);
        let base = |name: &String| match self.form(name, place)? {
            Form::Named(base) if base != index => Ok(base),
            _ => Err(invalid(place, format_args!("{name:?} cannot be a base"))),
        };
        let bases = ty.bases.iter().map(base).collect::<Result<Vec<_>>>()?;
        let is_repeated = bases.iter().collect::<HashSet<_>>().len() < bases.len();
        ensure(!is_repeated, place, "a base is listed twice")?;
        let of = self.nodes(&ty.of, place, 0)?;
        let (fields, members) = match category {
            Category::Newtype | Category::Tuple => {
                (of.into_iter().zip(0..).map(unnamed).collect(), vec![])
            }
            _ => (self.fields(ty)?, of),
        };
        ensure(
            category != Category::Newtype || fields.len() == 1,
            place,
            "a newtype is of one type",
        )?;
        let most = Limits::HIGHEST_MAX_FIELDS;
        ensure(fields.len() <= most, place, format_args!("a type has at most {most} fields"))?;
        Ok(Definition {
            name: ty.name.clone(),
            generic: ty.generic.clone(),
            identity: identity(ty)?,
            category,
            evolving: ty.evolving.unwrap_or(true),
            strict: ty.strict,
            flexible: ty.flexible,
            acts_as: ty.acts_as,
            bases,
            fields,
            cases: self.cases(ty, category)?,
            members,
            node: Node::new(Form::Named(index)),
            key: TypeKey::unique(),
        })
    }

    fn fields(&self, owner: &json::TypeEntry) -> Result<Vec<Member>> {
        let fields = owner.fields.iter().map(|field| self.field(field, owner));
        let fields = fields.collect::<Result<Vec<_>>>()?;
        distinct(&owner.name, "name", fields.iter().map(|field| (&field.name, &field.name)))?;
        distinct(&owner.name, "tag or wire name", fields.iter().map(|f| (&f.name, &f.key)))?;
        let names = fields.iter().flat_map(|field| {
            let own = if let FieldKey::Name(name) = &field.key { Some(name) } else { None };
            own.into_iter().chain(&field.aliases).map(|name| (&field.name, name))
        });
        distinct(&owner.name, "alias", names)?;
        Ok(fields)
    }

    fn field(&self, field: &json::Field, owner: &json::TypeEntry) -> Result<Member> {
        let place = &format!("{}.{}", owner.name, field.name);
        let wire_name = field.wire_name.as_ref().unwrap_or(&field.name);
        let mut names = field.aliases.iter().chain([&field.name, wire_name]);
        ensure(names.all(|name| !name.is_empty()), place, "a name is empty")?;
        let has_both = field.tag.is_some() && field.wire_name.is_some();
        ensure(!has_both, place, "a field with a tag has no wire name")?;
        let layer = match &field.from {
            Some(from) => (owner.bases.iter().position(|base| base == from))
                .ok_or_else(|| invalid(place, format_args!("{from:?} is not among the bases")))?,
            None => owner.bases.len(),
        };
        Ok(Member {
            name: field.name.clone(),
            key: field.tag.map_or_else(|| FieldKey::Name(wire_name.clone()), FieldKey::Tag),
            aliases: field.aliases.clone(),
            ty: self.node(&field.ty, place, 0)?,
            layer,
            has_default: field.has_default || field.default.is_some(),
            default: field.default.as_ref().map(|json| literal(json, place)).transpose()?,
        })
    }

    fn cases(&mut self, owner: &json::TypeEntry, category: Category) -> Result<Vec<Case>> {
        let cases = owner.cases.iter().zip(0..).map(|(case, position)| {
            self.case(case, position, category, &format!("{}.{}", owner.name, case.name))
        });
        let cases = cases.collect::<Result<Vec<_>>>()?;
        distinct(&owner.name, "name", cases.iter().map(|case| (&case.name, &case.name)))?;
        distinct(&owner.name, "wire name", cases.iter().map(|case| (&case.name, &case.wire_name)))?;
        distinct(&owner.name, "number", cases.iter().map(|case| (&case.name, case.number)))?;
        let values = owner.cases.iter().filter_map(|case| Some((&case.name, case.value.as_ref()?)));
        let is_partial = (1..cases.len()).contains(&values.clone().count());
        ensure(!is_partial, &owner.name, "each case has a value, or none has")?;
        distinct(&owner.name, "value", values)?;
        Ok(cases)
    }

    fn case(
        &mut self,
        case: &json::Case,
        position: u64,
        category: Category,
        place: &str,
    ) -> Result<Case> {
        let by_name = category == Category::EnumByName;
        ensure(!case.name.is_empty(), place, "the name is empty")?;
        ensure(by_name || case.wire_name.is_none(), place, "a wire name needs \"by_name\"")?;
        let number = match case.number {
            None if by_name => position,
            None => return Err(invalid(place, "the number is missing")),
            Some(_) if by_name => return Err(invalid(place, "cases by name have no number")),
            Some(number) => number,
        };
        let fits = category == Category::Flags || u32::try_from(number).is_ok();
        ensure(fits, place, "the number does not fit 32 bits")?;
        ensure(case.fields.is_some() || !case.strict, place, "only \"fields\" can be strict")?;

        let mut of = self.nodes(&case.of, place, 1)?;
        let (style, payload) = match (&case.fields, of.len()) {
            (None, 0) => (Style::Unit, Node::new(Form::Unit)),
            _ if category != Category::Union => {
                return Err(invalid(place, "only a union's case has data"));
            }
            (None, 1) => (Style::Value, of.remove(0)),
            (None, _) => (Style::Tuple, Node::holding(Form::Tuple, of)),
            (Some(fields), 0) => {
                let (name, fields, strict) = (place.into(), fields.clone(), case.strict);
                let ty = json::TypeEntry { name, fields, strict, ..Default::default() };
                let ty = self.definition(&ty, self.first_case + self.of_cases.len())?;
                let payload = ty.node.clone();
                self.of_cases.push(Definition { category: Category::CaseFields, ..ty });
                (Style::Fields, payload)
            }
            (Some(_), _) => {
                return Err(invalid(place, "a case has \"of\" or \"fields\", not both"));
            }
        };
        let wire_name = case.wire_name.as_ref().unwrap_or(&case.name).clone();
        let is_enum = matches!(category, Category::Enum | Category::EnumByName);
        ensure(is_enum || case.value.is_none(), place, "only an enum's case has a value")?;
        let value = case.value.as_ref().map(|json| literal(json, place)).transpose()?;
        Ok(Case { name: case.name.clone(), wire_name, number, value, style, payload })
    }
}

fn unnamed((ty, position): (Node, u32)) -> Member {
    let (name, key) = (position.to_string(), position.into());
    Member { name, key, aliases: Vec::new(), ty, layer: 0, has_default: false, default: None }
}

/// The category of `ty`, if it has only the keys of that category.
fn category_of(ty: &json::TypeEntry) -> Result<Category> {
    let (category, allowed): (_, &[&str]) = match ty.kind {
        TypeKind::Struct => {
            (Category::Struct, &["evolving", "strict", "flexible", "bases", "fields"])
        }
        TypeKind::Newtype => (Category::Newtype, &["of"]),
        TypeKind::Tuple => (Category::Tuple, &["of"]),
        TypeKind::Enum if ty.by_name => {
            (Category::EnumByName, &["by_name", "acts_as", "flexible", "cases"])
        }
        TypeKind::Enum => (Category::Enum, &["acts_as", "flexible", "cases"]),
        TypeKind::Union => (Category::Union, &["flexible", "cases"]),
        TypeKind::Flags => (Category::Flags, &["flexible", "cases"]),
        TypeKind::Ext => (Category::Ext, &[]),
        TypeKind::Polymorphic => (Category::Polymorphic, &["of"]),
    };
    let keys = [
        ("evolving", ty.evolving.is_some()),
        ("strict", ty.strict),
        ("flexible", ty.flexible),
        ("by_name", ty.by_name),
        ("acts_as", ty.acts_as.is_some()),
        ("bases", !ty.bases.is_empty()),
        ("fields", !ty.fields.is_empty()),
        ("cases", !ty.cases.is_empty()),
        ("of", !ty.of.is_empty()),
    ];
    for (key, _) in keys.iter().filter(|(_, is_given)| *is_given) {
        let what = format_args!("{key:?} does not apply to this kind of type");
        ensure(allowed.contains(key), &ty.name, what)?;
    }
    let is_closed = ty.strict || ty.evolving == Some(false);
    ensure(!(ty.flexible && is_closed), &ty.name, "a flexible struct is evolving and not strict")?;
    Ok(category)
}

fn identity(ty: &json::TypeEntry) -> Result<Identity> {
    let fault = match (ty.id, ty.wire_name.as_deref()) {
        (None, None) => return Ok(Identity::Anonymous),
        _ if ty.kind == TypeKind::Polymorphic => "a polymorphic type has no identity".into(),
        (Some(id @ ..=Identity::MAX_FORY_ID), None) => return Ok(id.into()),
        (Some(_), None) => format!("the id is not within 0..={}", Identity::MAX_FORY_ID),
        (None, Some("")) => "the wire name is empty".into(),
        (None, Some(name)) => return Ok(name.into()),
        (Some(_), Some(_)) => "a type has an id or a wire name, not both".into(),
    };
    Err(invalid(&ty.name, fault))
}

fn literal(json: &Json, place: &str) -> Result<Literal> {
    let literal = match json {
        Json::Null => Some(Literal::Null),
        Json::Bool(value) => Some(Literal::Bool(*value)),
        Json::Number(n) => n.as_i128().map(Literal::Int).or(n.as_f64().map(Literal::Float)),
        Json::String(text) => Some(Literal::Text(text.clone())),
        Json::Array(items) if items.is_empty() => Some(Literal::Empty),
        Json::Array(items) => Some(Literal::List(
            items.iter().map(|item| literal(item, place)).collect::<Result<_>>()?,
        )),
        Json::Object(_) => None,
    };
    literal.ok_or_else(|| {
        invalid(place, "a default or a value is null, a boolean, a number, a string or an array")
    })
}
