//! The definition of each named type.

use std::fmt::Display;

use fury_core::__private::{Category, Definition, Form, Kind, Member, Node, Style};
use fury_core::Identity;
use fury_core::value::FieldKey;

use super::constants::{default, expression};
use super::uses::{Context, Names, TypeExpr};
use crate::failure::Result;
use crate::generate::graph::bases;
use crate::generate::text::{self, UNKNOWN_DEFAULT, origin};
use crate::generate::{identity, inexpressible, is_numbered_by_position};

const MAX_SAFE_INTEGER: u128 = (1 << 53) - 1;

/// The blocks of code for the type at `index`.
pub fn of(names: &Names<'_>, index: usize) -> Result<Vec<String>> {
    let (ty, name) = (&names.model.types[index], names.of(index, Context::Declared));
    let doc = origin(&ty.name, name);
    let mut blocks = Vec::new();
    let spelled = match ty.category {
        Category::Struct | Category::CaseFields => {
            return Ok(vec![structure(names, ty, name, doc)?]);
        }
        Category::Enum | Category::EnumByName => {
            let values = ty.cases.iter().filter_map(|case| {
                Some(entry(
                    &case.name,
                    expression(names, case.value.as_ref()?, &Node::new(Form::Wire(Kind::Object))),
                ))
            });
            blocks.extend(names.tables[index].as_ref().map(|name| table(name, values)));
            enumeration(names, ty)
        }
        Category::Union => union(names, ty)?,
        Category::Polymorphic => one_of(names, ty)?,
        Category::Newtype => names.spell(&ty.fields[0].ty, Context::Declared, &ty.name)?,
        Category::Tuple => names.tuple(ty.nodes(), &ty.name)?,
        Category::Ext => TypeExpr::new("fury.ExtBytes", call("ext", [options(names, ty, [])])),
        Category::Flags => {
            let bits = names.tables[index].clone().expect("flags have a name for their bits");
            let flags = ty.cases.iter().map(|flag| entry(&flag.name, integer(flag.number.into())));
            blocks.push(table(&bits, flags));
            TypeExpr::new("number | bigint", call("flags", [bits, options(names, ty, [])]))
        }
    };
    blocks.push(alias(name, doc, &spelled));

    let undeclared = names.of(index, Context::Undeclared);
    if undeclared != name {
        let doc = Some(format!("How `{name}` is written where no field declares it."));
        blocks.push(match identity(names.model, ty) {
            Identity::Anonymous => {
                let content = names.spell(&ty.fields[0].ty, Context::Undeclared, &ty.name)?;
                alias(undeclared, doc, &content)
            }
            _ => structure(names, ty, undeclared, doc)?,
        });
    }
    Ok(blocks)
}

pub fn alias(name: &str, doc: Option<String>, TypeExpr { ty, value }: &TypeExpr) -> String {
    let is_enum = value.starts_with("t.enum(") || value.starts_with("t.flags(");
    let (doc, category) = (doc_comment(doc), if is_enum { "EnumType" } else { "Type" });
    let gap = if ty.starts_with('\n') { "" } else { " " };
    format!(
        "{doc}export type {name} ={gap}{ty};\nexport const {name}: fury.{category}<{name}> = {value};\n"
    )
}

fn table(name: &str, entries: impl IntoIterator<Item = String>) -> String {
    format!("export const {name} = {{{}}} as const;\n", indented(entries))
}

fn structure(
    names: &Names<'_>,
    ty: &Definition,
    name: &str,
    doc: Option<String>,
) -> Result<String> {
    let (mut members, mut entries) = (Vec::new(), Vec::new());
    for member in &ty.fields {
        let name = if ty.category == Category::Newtype { "value" } else { &member.name };
        let spelled = field(names, member, &format!("{}.{}", ty.name, member.name))?;
        if member.has_default && member.default.is_none() {
            members.push(format!("/** {UNKNOWN_DEFAULT} */"));
        }
        members.push(format!("{}: {};", property(name), spelled.ty));
        entries.push(entry(name, spelled.value));
    }
    let bases = Vec::from_iter(bases(names.model, ty));
    let mut inherited = bases.iter().flat_map(|&base| &names.model.types[base].fields);
    if inherited.any(|field| ty.fields.iter().all(|own| own.name != field.name)) {
        return Err(inexpressible(&ty.name, "a TypeScript struct cannot drop a field of its base"));
    }
    let bases = Vec::from_iter(bases.iter().map(|&base| names.of(base, Context::Declared)));
    let more = [
        (!bases.is_empty()).then(|| format!("extends: [{}]", bases.join(", "))),
        (!ty.evolving).then(|| "evolving: false".into()),
        ty.strict.then(|| "strict: true".into()),
    ];
    let fields = format!("() => ({{{}}})", indented(entries));
    let value = call("struct", [fields, options(names, ty, more)]);
    if members.is_empty() {
        return Ok(alias(name, doc, &TypeExpr::new("object", value)));
    }
    Ok(format!(
        "{}export interface {name} {{{}}}\nexport const {name}: fury.Type<{name}> = {value};\n",
        doc_comment(doc),
        indented(members)
    ))
}

fn field(names: &Names<'_>, member: &Member, place: &str) -> Result<TypeExpr> {
    let mut spelled = names.spell(&member.ty, Context::Declared, place)?;
    // A primitive field is never tracked, so a shared one is declared OBJECT.
    let head = names.model.head(&member.ty);
    if head.tracked && head.kind.is_primitive() {
        spelled.value = format!("t.oneOf([{}])", spelled.value);
        if head.nullable {
            spelled.value = format!("t.nullable({})", spelled.value);
        }
    }
    let key = match &member.key {
        FieldKey::Tag(tag) => Some(format!("tag: {tag}")),
        FieldKey::Name(name) if *name != member.name => Some(format!("rename: {}", string(name))),
        _ => None,
    };
    let default =
        member.default.as_ref().map(|value| default(names, value, &member.ty, &spelled.ty));
    let options = object([key, default.map(|value| format!("default: {value}"))]);
    if !options.is_empty() {
        spelled.value = call("field", [spelled.value, options]);
    }
    Ok(spelled)
}

fn enumeration(names: &Names<'_>, ty: &Definition) -> TypeExpr {
    let cases = if ty.category == Category::EnumByName {
        let entries = ty.cases.iter().map(|case| entry(&case.name, string(&case.wire_name)));
        format!("{{{}}}", indented(entries))
    } else if is_numbered_by_position(ty) {
        format!("[{}]", indented(ty.cases.iter().map(|case| string(&case.name) + ",")))
    } else {
        format!("{{{}}}", indented(ty.cases.iter().map(|case| entry(&case.name, case.number))))
    };
    let choices = ty.cases.iter().map(|case| string(&case.name));
    let choices = choices.chain(ty.flexible.then(|| "fury.EnumCase".into()));
    TypeExpr::new(choice(choices), call("enum", [cases, options(names, ty, [])]))
}

fn union(names: &Names<'_>, ty: &Definition) -> Result<TypeExpr> {
    let (mut choices, mut entries) = (Vec::new(), Vec::new());
    for case in &ty.cases {
        let kind = string(&case.name);
        if case.style == Style::Unit {
            choices.push(format!("{{ kind: {kind} }}"));
            entries.push(entry(&case.name, "null"));
        } else {
            let place = format!("{}.{}", ty.name, case.name);
            let data = names.spell(&case.payload, Context::Undeclared, &place)?;
            choices.push(format!("{{ kind: {kind}; value: {} }}", data.ty));
            entries.push(entry(&case.name, data.value));
        }
    }
    choices.extend(ty.flexible.then(|| "fury.UnionCase".into()));
    // An object does not keep the order of properties that are numbers.
    let is_ordered = ty.cases.iter().all(|case| !case.name.starts_with(|c: char| c.is_numeric()));
    let tags = (!is_numbered_by_position(ty) || !is_ordered).then(|| {
        let tags = ty.cases.iter().map(|case| entry(&case.name, case.number));
        format!("tags: {{{}}}", indented(tags))
    });
    let cases = format!("() => ({{{}}})", indented(entries));
    Ok(TypeExpr::new(choice(choices), call("union", [cases, options(names, ty, [tags])])))
}

fn one_of(names: &Names<'_>, ty: &Definition) -> Result<TypeExpr> {
    let anything = || Ok(TypeExpr::new("unknown", "t.any"));
    let (model, mut members, mut anonymous_kinds) = (names.model, Vec::new(), Vec::new());
    for member in &ty.members {
        let is_struct =
            |node: &&Node| model.definition(node).is_some_and(|ty| !ty.identity.is_anonymous());
        let member = model.unwrapping(member).find(is_struct).unwrap_or(model.content(member));
        let mut spelled = names.spell_required(member, Context::Undeclared, &ty.name)?;
        match model.definition(member).map(|ty| ty.category) {
            Some(Category::Enum | Category::EnumByName | Category::Flags) => {
                spelled.ty = format!("fury.WithType<{}>", spelled.ty);
            }
            _ if member.form == Form::Unit => continue,
            _ if member.form == Form::Wire(Kind::Object) => return anything(),
            _ => {}
        }
        // A reader cannot tell two such members apart, so it takes the value as it comes.
        if model.definition(member).is_none_or(|ty| identity(model, ty).is_anonymous()) {
            let kind = model.head(member).kind;
            if anonymous_kinds.contains(&kind) {
                return anything();
            }
            anonymous_kinds.push(kind);
        }
        members.push(spelled);
    }
    if members.is_empty() {
        return anything();
    }
    let TypeExpr { ty: choices, value } = TypeExpr::join(&members, " | ");
    let spelled = TypeExpr::new(choices, format!("t.oneOf(() => [{value}])"));
    let has_null = ty.members.iter().any(|member| model.takes_null(member));
    Ok(if has_null { spelled.nullable() } else { spelled })
}

/// The last argument of a builder: the identity, `more`, and whether the type is flexible.
fn options(
    names: &Names<'_>,
    ty: &Definition,
    more: impl IntoIterator<Item = Option<String>>,
) -> String {
    let identity = match identity(names.model, ty) {
        Identity::Id(id) => Some(format!("id: {id}")),
        Identity::Name(name) => Some(format!("name: {}", string(name))),
        _ => None,
    };
    let flexible = ty.flexible.then(|| "flexible: true".into());
    object([identity, flexible].into_iter().chain(more))
}

/// An object literal of the entries that are there, or nothing if none is.
fn object(entries: impl IntoIterator<Item = Option<String>>) -> String {
    let entries = Vec::from_iter(entries.into_iter().flatten());
    if entries.is_empty() { String::new() } else { format!("{{ {} }}", entries.join(", ")) }
}

/// A call of a builder, without the arguments that are empty.
fn call(builder: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments = Vec::from_iter(arguments.into_iter().filter(|text| !text.is_empty()));
    format!("t.{builder}({})", arguments.join(", "))
}

/// A union type, with a line for each choice.
fn choice(choices: impl IntoIterator<Item = String>) -> String {
    let lines: String = choices.into_iter().map(|choice| format!("\n  | {choice}")).collect();
    if lines.is_empty() { "never".into() } else { lines }
}

/// What stands between two brackets that hold these lines.
pub fn indented(lines: impl IntoIterator<Item = String>) -> String {
    let text: String = lines.into_iter().map(|line| format!("\n  {line}")).collect();
    if text.is_empty() { text } else { text + "\n" }
}

/// One line of an object literal. Only a computed `__proto__` is a property there.
fn entry(name: &str, value: impl Display) -> String {
    match name {
        "__proto__" => format!("[\"{name}\"]: {value},"),
        _ => format!("{}: {value},", property(name)),
    }
}

fn property(name: &str) -> String {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word && !name.starts_with(|c: char| c.is_ascii_digit()) {
        name.into()
    } else {
        string(name)
    }
}

pub fn string(text: &str) -> String {
    text::literal(text, |c| format!("\\u{{{:x}}}", u32::from(c)))
}

pub fn integer(value: i128) -> String {
    if value.unsigned_abs() <= MAX_SAFE_INTEGER { value.to_string() } else { format!("{value}n") }
}

fn doc_comment(doc: Option<String>) -> String {
    doc.map(|doc| format!("/** {doc} */\n")).unwrap_or_default()
}
