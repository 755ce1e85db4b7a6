//! From Rust types to a file.

use hashbrown::{HashMap, HashSet};
use serde_json::{Value as Json, json};

use super::json::{self, File, TypeKind, Use, builtin_name};
use crate::schema::{
    Catalog, Declaration, Fallback, Form, Identity, Key, Kind, Outline, Part, Shape, Source,
    TypeKey, Variant,
};

pub fn export(root: Outline, registered: &[fn() -> Outline], catalog: &dyn Catalog) -> File {
    let sources = reachable(registered.iter().map(|outline| outline()).chain([root.clone()]));
    let exporter = Exporter { names: names(&sources), catalog };
    let mut types: Vec<_> = sources.iter().map(|source| exporter.definition(source)).collect();
    types.sort_by(|a, b| a.name.cmp(&b.name));
    let root = (!matches!(root.form, Form::Wire(Kind::Object))).then(|| exporter.use_of(&root));
    File { fury_schema: json::LATEST_VERSION, root, types }
}

fn reachable(roots: impl Iterator<Item = Outline>) -> Vec<Source> {
    let (mut pending, mut seen, mut sources) = (Vec::from_iter(roots), HashSet::new(), Vec::new());
    while let Some(outline) = pending.pop() {
        pending.extend(outline.of);
        let Form::Named(source) = outline.form else { continue };
        if !seen.insert(source.key) {
            continue;
        }
        sources.push(source);
        match *source.declaration {
            Declaration::Struct { parts, .. }
            | Declaration::Newtype { parts }
            | Declaration::Tuple { parts } => pending.extend(parts.iter().map(|part| part.0())),
            Declaration::Union { variants, .. } => {
                pending.extend(variants.iter().flat_map(|case| case.parts).map(|part| part.0()));
            }
            Declaration::Polymorphic(members) => pending.extend(members.iter().map(|each| each())),
            _ => {}
        }
    }
    sources.sort_by_key(|source| source.path);
    sources
}

/// The paths in the name of a type: `a::Page<b::User>` has two.
fn paths(name: &str) -> impl Iterator<Item = &str> {
    let words = name.split(|c: char| !c.is_alphanumeric() && !"_:'{}".contains(c));
    words.filter(|word| !word.is_empty() && *word != "dyn" && !word.starts_with('\''))
}

/// `a::Page<b::User>` is `Page_User`, and with one module `a.Page_b.User`.
fn short_name(name: &str, modules: usize) -> String {
    let shorten = |path: &str| {
        let segments: Vec<_> = path.split("::").collect();
        segments[segments.len().saturating_sub(modules + 1)..].join(".")
    };
    paths(name).map(shorten).collect::<Vec<_>>().join("_")
}

/// Types whose names clash get their module in front, and if that is not enough a number behind.
fn names(sources: &[Source]) -> HashMap<TypeKey, String> {
    let mut taken: HashSet<_> = json::builtins().map(|(name, _)| name).collect();
    let mut uses: HashMap<_, _> = taken.iter().map(|name| (name.clone(), 1)).collect();
    for source in sources {
        *uses.entry(short_name(source.path, 0)).or_insert(0) += 1;
    }
    let name = |source: &Source| {
        let wanted = short_name(source.path, usize::from(uses[&short_name(source.path, 0)] > 1));
        let (mut name, mut number) = (wanted.clone(), 1);
        while !taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        (source.key, name)
    };
    sources.iter().map(name).collect()
}

struct Exporter<'a> {
    names: HashMap<TypeKey, String>,
    catalog: &'a dyn Catalog,
}

impl Exporter<'_> {
    fn use_of(&self, outline: &Outline) -> Use {
        let Outline { length, nullable, nullable_twice, shared, weak, tracks_elements, .. } =
            *outline;
        let (nullable, shared) = (nullable && !weak, shared && !weak);
        let name = match &outline.form {
            Form::Named(source) => self.names[&source.key].clone(),
            builtin => builtin_name(builtin).unwrap_or_default(),
        };
        let of = outline.of.iter().map(|child| self.use_of(child)).collect();
        Use {
            name,
            of,
            length,
            values: Vec::new(),
            nullable,
            nullable_twice,
            shared,
            weak,
            tracks_elements,
        }
    }

    fn uses(&self, parts: &[Part]) -> Vec<Use> {
        parts.iter().map(|part| self.use_of(&part.0())).collect()
    }

    fn definition(&self, source: &Source) -> json::TypeEntry {
        let mut ty =
            json::TypeEntry { name: self.names[&source.key].clone(), ..Default::default() };
        let shape = source.user.and_then(|user| user.shape());
        let is_instance = paths(source.path).count() > 1;
        ty.generic = shape.filter(|_| is_instance).map(|shape| shape.name.into());
        match source
            .user
            .zip(shape)
            .map(|(user, shape)| shape.identity(self.catalog.identity(user.key)))
        {
            Some(Identity::Id(id)) => ty.id = Some(id),
            Some(Identity::Name(name)) => ty.wire_name = Some(name),
            _ => {}
        }
        let cases = |variants: &[Variant], by_name| {
            let is_number = |variant: &Variant| variant.value == Some(variant.number.into());
            let has_values = by_name || !variants.iter().all(is_number);
            let case = |variant: &Variant| json::Case {
                value: variant.value.filter(|_| has_values).map(Json::from),
                ..self.case(variant, by_name)
            };
            variants.iter().map(case).collect()
        };
        match *source.declaration {
            Declaration::Struct { parts, flexible } => json::TypeEntry {
                evolving: shape.is_some_and(|shape| !shape.evolving).then_some(false),
                strict: shape.is_some_and(|shape| shape.strict),
                fields: shape.map(|shape| self.fields(shape, parts)).unwrap_or_default(),
                flexible,
                ..ty
            },
            Declaration::Newtype { parts } => {
                json::TypeEntry { kind: TypeKind::Newtype, of: self.uses(parts), ..ty }
            }
            Declaration::Tuple { parts } => {
                json::TypeEntry { kind: TypeKind::Tuple, of: self.uses(parts), ..ty }
            }
            Declaration::Enum { variants, flexible } => json::TypeEntry {
                kind: TypeKind::Enum,
                cases: cases(variants, false),
                flexible,
                ..ty
            },
            Declaration::EnumByName { variants, flexible } => {
                let cases = cases(variants, true);
                json::TypeEntry { kind: TypeKind::Enum, cases, by_name: true, flexible, ..ty }
            }
            Declaration::Union { variants, flexible } => json::TypeEntry {
                kind: TypeKind::Union,
                cases: cases(variants, false),
                flexible,
                ..ty
            },
            Declaration::Flags { names, flexible } => {
                let flag = |(name, bits): (&str, u64)| json::Case {
                    name: name.into(),
                    number: Some(bits),
                    ..Default::default()
                };
                let cases = names().into_iter().map(flag).collect();
                json::TypeEntry { kind: TypeKind::Flags, cases, flexible, ..ty }
            }
            Declaration::Ext => json::TypeEntry { kind: TypeKind::Ext, ..ty },
            Declaration::Polymorphic(members) => {
                let of = members.iter().map(|member| self.use_of(&member())).collect();
                json::TypeEntry { kind: TypeKind::Polymorphic, of, ..ty }
            }
        }
    }

    fn fields(&self, shape: &Shape, parts: &[Part]) -> Vec<json::Field> {
        let fields = shape.fields.iter().zip(parts).enumerate();
        let fields = fields.map(|(index, (field, Part(outline, fallback)))| {
            let aliases = shape.aliases.iter().filter(|(of, _)| *of == index);
            let (tag, wire_name) = match field.key() {
                Key::Tag(tag) => (Some(tag), None),
                Key::Name(name) => (None, (name != field.name).then(|| name.into())),
            };
            let default = default_of(&outline()).filter(|_| *fallback == Fallback::Default);
            json::Field {
                name: field.name.into(),
                tag,
                wire_name,
                aliases: aliases.map(|(_, alias)| alias.to_string()).collect(),
                ty: self.use_of(&outline()),
                from: None,
                has_default: *fallback != Fallback::Required && default.is_none(),
                default,
            }
        });
        fields.collect()
    }

    fn case(&self, variant: &Variant, by_name: bool) -> json::Case {
        let Variant { name, wire_name, number, parts, shape, .. } = *variant;
        json::Case {
            name: name.into(),
            number: (!by_name).then_some(number.into()),
            wire_name: (wire_name != name).then(|| wire_name.into()),
            value: None,
            strict: shape.is_some_and(|shape| shape.strict),
            of: if shape.is_none() { self.uses(parts) } else { Vec::new() },
            fields: shape.map(|shape| self.fields(shape, parts)),
        }
    }
}

/// The `Default` of a built-in type, where a literal can say it.
fn default_of(outline: &Outline) -> Option<Json> {
    Some(match outline.form {
        _ if outline.nullable => Json::Null,
        _ if outline.length.is_some() => return None,
        Form::Unit => Json::Null,
        Form::Int128 | Form::UInt128 => json!(0),
        Form::Wire(Kind::Bool) => json!(false),
        Form::Wire(Kind::String) => json!(""),
        Form::Wire(kind) if kind.is_float() => json!(0.0),
        Form::Wire(kind) if kind.is_number() => json!(0),
        Form::Wire(Kind::List | Kind::Set | Kind::Map | Kind::Binary) => json!([]),
        Form::Wire(kind) if kind.array_item().is_some() => json!([]),
        _ => return None,
    })
}
