//! Dataclasses: for structs, for the cases of unions, and for what else is written as a struct.

use std::collections::{HashMap, HashSet};

use fury_core::__private::{Case, Category, Definition, FieldKey, Form, Member, Model, Style};

use super::annotations::{Annotator, Context};
use super::constants::{Constants, boolean};
use super::enums;
use super::hashing::{self, Hashing};
use super::layout::{class, comment, options, string};
use crate::failure::Result;
use crate::generate::graph::{Graph, bases};
use crate::generate::names::{Casing, Scope};
use crate::generate::text::{UNKNOWN_DEFAULT, call, origin};
use crate::generate::{inexpressible, is_numbered_by_position, standard};

pub const KEYWORDS: &str = "and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while \
    with yield";
/// A field would hide these from the lines after it. `dataclass` takes a class's `mro` for a
/// default, and linters take `l` for a digit.
const RESERVED: &str = "array bool bytes dict dt field float frozenset fury int list np npt pa \
    scipy set str tuple mro l";
/// Lets a field have another type than in the base class.
const OVERRIDE: &str = "  # type: ignore[assignment, unused-ignore]";

pub struct Classes<'m> {
    model: &'m Model,
    pub annotator: Annotator<'m>,
    inheritance: Graph,
    hashing: Vec<Hashing>,
}

/// What structs that are related by descent have in common.
struct Family<'m> {
    /// The attribute for each name of a field.
    attributes: HashMap<&'m str, String>,
    /// The attribute that keeps unknown fields.
    rest: String,
    /// Whether a field without a default follows one that has one.
    needs_keywords: bool,
}

impl<'m> Classes<'m> {
    pub fn new(model: &'m Model) -> Self {
        let inheritance = Graph::of_inheritance(model);
        let hashing = hashing::of_types(model, &inheritance);
        Self { model, annotator: Annotator::new(model), inheritance, hashing }
    }

    /// The classes of the type at `index`.
    pub fn of(&mut self, index: usize) -> Result<Vec<String>> {
        let (ty, name) = (&self.model.types[index], self.annotator.names[index].clone());
        self.annotator.place.clone_from(&ty.name);
        let mut classes = match ty.category {
            Category::CaseFields => Vec::new(),
            _ if standard::name(self.model, ty).is_some() => Vec::new(),
            Category::Struct => vec![self.structure(index)?],
            Category::Union => self.union(index)?,
            Category::Enum | Category::EnumByName | Category::Flags => {
                vec![enums::definition(ty, &name, &mut self.annotator.imports)]
            }
            Category::Ext => {
                let decorator = self.decorator(Hashing::ByValue, false);
                vec![decorator + &class(&name, &[], "    data: bytes\n")]
            }
            Category::Newtype | Category::Tuple if self.annotator.has_class(ty) => {
                vec![self.structure(index)?]
            }
            Category::Newtype | Category::Tuple | Category::Polymorphic => {
                self.annotator.alias(index, Context::DECLARED).map(|_| Vec::new())?
            }
        };
        if let Some(first) = classes.first_mut() {
            first.insert_str(0, &comment(0, origin(&ty.name, &name)));
        }
        Ok(classes)
    }

    fn decorator(&mut self, hashing: Hashing, needs_keywords: bool) -> String {
        let hashing = match hashing {
            Hashing::None => None,
            Hashing::ByValue => Some("frozen=True"),
            Hashing::ByIdentity => Some("eq=False"),
        };
        let arguments =
            Vec::from_iter(hashing.into_iter().chain(needs_keywords.then_some("kw_only=True")));
        let dataclass = self.annotator.imports.of("dataclass");
        if arguments.is_empty() {
            format!("@{dataclass}\n")
        } else {
            format!("@{dataclass}({})\n", arguments.join(", "))
        }
    }

    fn family(&self, index: usize) -> Family<'m> {
        let mut relatives = self.inheritance.reach([index]);
        relatives.sort_unstable();
        let relatives = Vec::from_iter(relatives.into_iter().map(|index| &self.model.types[index]));
        let mut names =
            Vec::from_iter(relatives.iter().flat_map(|ty| &ty.fields).map(|field| &*field.name));
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));

        // Only a module that uses these loses them as names of fields.
        let used =
            self.model.types.iter().filter_map(|ty| standard::python_classes(self.model, ty));
        let used = used.filter_map(|classes| classes[0].split('.').next());
        let mut scope = Scope::new(&Vec::from_iter([KEYWORDS, RESERVED].into_iter().chain(used)));
        let attributes = match self.model.types[index].category {
            Category::Newtype | Category::Tuple => unnamed(names.len()),
            _ => scope.claim_all(&names, Casing::Snake, "field"),
        };
        let is_out_of_order = |ty: &&Definition| {
            let mut fields = ty.fields.iter().skip_while(|field| !self.has_default(field));
            fields.any(|field| !self.has_default(field))
        };
        Family {
            attributes: names.into_iter().zip(attributes).collect(),
            rest: scope.claim("rest", Casing::Snake, "field"),
            needs_keywords: relatives.iter().any(is_out_of_order),
        }
    }

    fn structure(&mut self, index: usize) -> Result<String> {
        let (model, family) = (self.model, self.family(index));
        let ty = &model.types[index];
        let ancestors = Vec::from_iter(bases(model, ty).rev().map(|base| &model.types[base]));
        let is_direct = |base: &usize| ancestors.iter().all(|other| !other.bases.contains(base));
        let parents = bases(model, ty).rev().filter(is_direct);
        let parents = Vec::from_iter(parents.map(|base| self.annotator.names[base].clone()));

        // A class inherits its options.
        let mut given = Vec::new();
        if !ty.evolving || ancestors.iter().any(|base| !base.evolving) {
            given.push(format!("evolving={}", boolean(ty.evolving)));
        }
        if ty.strict || ancestors.iter().any(|base| base.strict) {
            given.push(format!("strict={}", boolean(ty.strict)));
        }
        let body = self.fields(index, &ancestors, &family, self.hashing[index])?;
        Ok(options(given)
            + &self.decorator(self.hashing[index], family.needs_keywords)
            + &class(&self.annotator.names[index], &parents, &body))
    }

    /// The fields that a class does not inherit as they are. The nearest of `ancestors` is first.
    fn fields(
        &mut self,
        index: usize,
        ancestors: &[&Definition],
        family: &Family<'_>,
        hashing: Hashing,
    ) -> Result<String> {
        let ty = &self.model.types[index];
        let inherited = || ancestors.iter().flat_map(|base| &base.fields);
        let inherits_rest = ancestors.iter().any(|base| base.flexible);
        if inherits_rest && !ty.flexible
            || inherited().any(|old| ty.fields.iter().all(|new| new.name != old.name))
        {
            return Err(inexpressible(&ty.name, "a Python class cannot drop a field of its base"));
        }
        let context = Context { is_declared: true, is_key: hashing == Hashing::ByValue };
        let mut body = String::new();
        for field in &ty.fields {
            let is_same = |old: &Member| {
                (&old.key, &old.ty, &old.default) == (&field.key, &field.ty, &field.default)
            };
            let mut overridden = inherited().filter(|old| old.name == field.name).peekable();
            let overrides = overridden.peek().is_some();
            if overrides && overridden.all(is_same) {
                continue;
            }
            self.annotator.place = format!("{}.{}", ty.name, field.name);
            let attribute = &family.attributes[&*field.name];
            if matches!(field.key, FieldKey::Tag(_))
                && matches!(ty.category, Category::Struct | Category::CaseFields)
            {
                body += &comment(4, origin(&field.name, attribute));
            }
            body += &comment(
                4,
                (field.has_default && !self.has_default(field)).then_some(UNKNOWN_DEFAULT),
            );
            let line = self.field(field, attribute, context, overrides)?;
            body += &format!("    {line}{}\n", if overrides { OVERRIDE } else { "" });
        }
        if ty.flexible && !inherits_rest {
            let field = self.annotator.imports.of("field");
            let default = format!("{field}(default_factory=fury.UnknownFields, kw_only=True)");
            body += &format!("    {}: fury.UnknownFields = {default}\n", family.rest);
        }
        Ok(body)
    }

    fn field(
        &mut self,
        field: &Member,
        attribute: &str,
        context: Context,
        overrides: bool,
    ) -> Result<String> {
        // A shared number is written with its type, as `Any` is.
        let head = self.model.head(&field.ty);
        let mut annotation = match head.tracked && head.kind.is_primitive() {
            true => self.annotator.anything(context).into(),
            false => self.annotator.annotation(&field.ty, context)?.to_string(),
        };
        let key = match &field.key {
            FieldKey::Name(name) if name == attribute => None,
            FieldKey::Name(name) => Some(format!("rename={}", string(name))),
            FieldKey::Tag(tag) => Some(format!("tag={tag}")),
            _ => unreachable!("a schema keys a field by a name or a tag"),
        };
        let alias = match &Vec::from_iter(field.aliases.iter().map(|alias| string(alias)))[..] {
            [] => None,
            [alias] => Some(format!("alias={alias}")),
            aliases => Some(call("alias=", aliases)),
        };
        let options = Vec::from_iter(key.into_iter().chain(alias));
        if !options.is_empty() {
            let annotated = self.annotator.imports.of("Annotated");
            annotation = format!("{annotated}[{annotation}, {}]", call("fury.Field", &options));
        }
        let default = match field.default.as_ref().filter(|_| self.has_default(field)) {
            Some(literal) => self.annotator.constants().default(literal, &field.ty, context.is_key),
            // It would inherit the default of the base's field.
            None => overrides.then(|| call(self.annotator.imports.of("field"), &[])),
        };
        let default = default.map(|value| format!(" = {value}")).unwrap_or_default();
        Ok(format!("{attribute}: {annotation}{default}"))
    }

    /// Whether the field has a default that Python can hold.
    fn has_default(&self, field: &Member) -> bool {
        let (model, names, imports) = (self.model, &self.annotator.names, &mut Default::default());
        let expression =
            |literal| Constants { model, names, imports }.expression(literal, &field.ty, false);
        field.default.as_ref().and_then(expression).is_some()
    }

    fn union(&mut self, index: usize) -> Result<Vec<String>> {
        let (ty, name) = (&self.model.types[index], self.annotator.names[index].clone());
        let unknown = options(Vec::from_iter(ty.flexible.then(|| "unknown=True".into())));
        let mut classes = vec![unknown + &class(&name, &["fury.TaggedUnion".into()], "")];
        let is_tagged = !is_numbered_by_position(ty);
        for case in &ty.cases {
            self.annotator.place = format!("{}.{}", ty.name, case.name);
            let given = Vec::from_iter(is_tagged.then(|| format!("tag={}", case.number)));
            classes.extend(self.case(case, &name, given, self.hashing[index])?);
        }
        Ok(classes)
    }

    /// The class of a case, after the struct that it holds if that must be a class apart.
    fn case(
        &mut self,
        case: &Case,
        union: &str,
        mut given: Vec<String>,
        hashing: Hashing,
    ) -> Result<Vec<String>> {
        let mut classes = Vec::new();
        let (name, body, needs_keywords) = match (case.style, case.payload.form) {
            (Style::Fields, Form::Named(index)) if !self.model.types[index].fields.is_empty() => {
                given.extend(self.model.types[index].strict.then(|| "strict=True".into()));
                let family = self.family(index);
                let body = self.fields(index, &[], &family, hashing)?;
                (self.annotator.names[index].clone(), body, family.needs_keywords)
            }
            (style, form) => {
                let name = self.annotator.scope.claim(
                    &format!("{union} {}", case.name),
                    Casing::Camel,
                    "case",
                );
                // A case without fields is written as null, and not as an empty struct.
                if let (Style::Fields, Form::Named(index)) = (style, form) {
                    classes.push(self.structure(index)?);
                }
                given.extend((style != Style::Unit).then(|| "positional=True".into()));
                (name, self.positional_fields(case, hashing)?, false)
            }
        };
        let note = origin(&format!("{union}.{}", case.name), &name);
        let decorators = options(given) + &self.decorator(hashing, needs_keywords);
        classes.push(comment(0, note) + &decorators + &class(&name, &[union.into()], &body));
        Ok(classes)
    }

    fn positional_fields(&mut self, case: &Case, hashing: Hashing) -> Result<String> {
        let nodes = match case.style {
            Style::Unit => &[],
            Style::Tuple => &case.payload.of[..],
            Style::Value | Style::Fields => std::slice::from_ref(&case.payload),
        };
        let context = Context { is_declared: false, is_key: hashing == Hashing::ByValue };
        let lines = nodes.iter().zip(unnamed(nodes.len())).map(|(node, attribute)| {
            Ok(format!("    {attribute}: {}\n", self.annotator.annotation(node, context)?))
        });
        lines.collect()
    }
}

/// Attributes for `count` fields that go by position.
fn unnamed(count: usize) -> Vec<String> {
    if count == 1 {
        vec!["value".into()]
    } else {
        (0..count).map(|at| format!("item_{at}")).collect()
    }
}
