//! The keys and declared types of a struct's fields, in JSON.

use std::borrow::Cow;

use fury_core::__private::FieldType;
use fury_core::Value;
use fury_core::value::{FieldKey, Kind};

use super::form::PREFIX;
use crate::hint::identity;

/// How deep in collections a declared type is worked out.
const INFERRED_NESTING: usize = 4;

/// A tag is `#1`. A name that could be taken for one, or for a form's key, starts with its first
/// character twice.
pub fn spell_key(key: &FieldKey) -> Cow<'_, str> {
    match key {
        FieldKey::Name(name) => spell_name(name),
        FieldKey::Tag(tag) => format!("#{tag}").into(),
        other => other.to_string().into(),
    }
}

pub fn spell_name(name: &str) -> Cow<'_, str> {
    if name.starts_with(['#', '$']) { format!("{}{name}", &name[..1]).into() } else { name.into() }
}

pub fn parse_key(text: &str) -> Option<FieldKey> {
    match text.as_bytes() {
        [b'#', b'#', ..] | [b'$', b'$', ..] => Some(text[1..].into()),
        [b'#', ..] => text[1..].parse().ok().map(FieldKey::Tag),
        _ => (!text.starts_with(PREFIX)).then(|| text.into()),
    }
}

pub fn parse_kind(name: &str) -> Option<Kind> {
    Kind::ALL.iter().copied().find(|kind| kind.name() == name)
}

/// Reads what a [`FieldType`] displays as.
pub fn parse_type(mut text: &str) -> Option<FieldType> {
    take_type(&mut text, 0).filter(|_| text.is_empty())
}

fn take_type(text: &mut &str, nesting: usize) -> Option<FieldType> {
    fn eat(text: &mut &str, prefix: &str) -> bool {
        text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
    }
    fn word<'t>(text: &mut &'t str) -> &'t str {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        std::mem::replace(text, rest).strip_suffix(rest).unwrap_or_default()
    }
    FieldType::check_nesting(nesting).ok()?;
    let tracked = eat(text, "&");
    let mut ty = FieldType { tracked, ..FieldType::of(parse_kind(word(text))?) };
    match eat(text, "#").then(|| word(text)) {
        Some("name") => ty.named = true,
        Some(id) => ty.fixed_id = Some(id.parse().ok().filter(|_| ty.kind == Kind::Struct)?),
        None => {}
    }
    for (child, before) in ty.children.iter_mut().zip(["<", ", "]) {
        *child = eat(text, before).then(|| take_type(text, nesting + 1))??;
    }
    (ty.children.is_empty() || eat(text, ">")).then_some(())?;
    ty.nullable |= eat(text, "?");
    Some(ty)
}

/// A type to declare a field as, that holds `value` with its identity and its sharing.
pub fn infer(value: &Value) -> FieldType {
    common_type(&[value], 0)
}

fn common_type(values: &[&Value], nesting: usize) -> FieldType {
    let declarable = |value: &&Value| match value.kind()? {
        _ if value.as_shared().is_some() => None,
        Kind::Enum | Kind::Union if !identity(value).is_anonymous() => None,
        kind => Some(kind),
    };
    let mut kinds = values.iter().filter(|value| !matches!(value, Value::Null)).map(declarable);
    let first = kinds.next().flatten();
    let Some(kind) = first.filter(|_| nesting <= INFERRED_NESTING && kinds.all(|k| k == first))
    else {
        return FieldType::of(Kind::Object);
    };
    let entries = || values.iter().filter_map(|value| value.as_map()).flat_map(|map| map.iter());
    let sides: Vec<Vec<&Value>> = match kind {
        Kind::Map => {
            vec![entries().map(|(key, _)| key).collect(), entries().map(|(_, v)| v).collect()]
        }
        // The elements of a tuple are always declared OBJECT.
        Kind::Tuple => vec![Vec::new()],
        _ if kind.is_list() => vec![values.iter().filter_map(|v| v.as_slice()).flatten().collect()],
        _ => Vec::new(),
    };
    FieldType {
        nullable: values.iter().any(|value| value.is_null()),
        children: sides.iter().map(|side| common_type(side, nesting + 1)).collect(),
        ..FieldType::of(kind)
    }
}
