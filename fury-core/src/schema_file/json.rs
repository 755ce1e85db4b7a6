//! The JSON form, key for key. What the keys mean together is checked in `resolve`.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, forward_to_deserialize_any};

use crate::error::{Result, error};
use crate::schema::{ActsAs, Form, Kind};

pub const FIRST_VERSION: u32 = 1;
pub const LATEST_VERSION: u32 = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self", expecting = "a schema")]
pub struct File {
    pub fury_schema: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub root: Option<Use>,
    #[serde(default)]
    pub types: Vec<TypeEntry>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TypeKind {
    #[default]
    Struct,
    Newtype,
    Tuple,
    Enum,
    Union,
    Flags,
    Ext,
    Polymorphic,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self", expecting = "the definition of a type")]
pub struct TypeEntry {
    pub name: String,
    pub kind: TypeKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generic: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evolving: Option<bool>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub strict: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub flexible: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub by_name: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acts_as: Option<ActsAs>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bases: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Case>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub of: Vec<Use>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self", expecting = "a field")]
pub struct Field {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_name: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
    #[serde(rename = "type")]
    pub ty: Use,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub has_default: bool,
    #[serde(default, deserialize_with = "even_null", skip_serializing_if = "Option::is_none")]
    pub default: Option<serde_json::Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self", expecting = "a case")]
pub struct Case {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_name: Option<String>,
    #[serde(default, deserialize_with = "even_null", skip_serializing_if = "Option::is_none")]
    pub value: Option<serde_json::Value>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub strict: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub of: Vec<Use>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields: Option<Vec<Field>>,
}

/// The use of a type. One that has nothing but a name is written as that name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub struct Use {
    pub name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub of: Vec<Use>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<serde_json::Value>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub nullable: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub nullable_twice: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub shared: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub weak: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub tracks_elements: bool,
}

impl Use {
    pub fn plain(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl Serialize for Use {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if *self == Self::plain(&self.name) {
            return serializer.serialize_str(&self.name);
        }
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Use {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrObject)
    }
}

struct NameOrObject;

impl<'de> Visitor<'de> for NameOrObject {
    type Value = Use;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a type, or an object with one")
    }

    fn visit_str<E>(self, name: &str) -> Result<Use, E> {
        Ok(Use::plain(name))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Use, A::Error> {
        Use::deserialize(MapAccessDeserializer::new(map))
    }
}

/// Reads only an object. For a struct, serde would also take an array of its values.
struct AsObject<D>(D);

impl<'de, D: Deserializer<'de>> Deserializer<'de> for AsObject<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_map(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

macro_rules! objects {
    ($($ty:ty),*) => {$(
        impl Serialize for $ty {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Self::serialize(self, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $ty {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize(AsObject(deserializer))
            }
        }
    )*};
}

objects!(File, TypeEntry, Field, Case);

fn is_false(value: &bool) -> bool {
    !value
}

fn even_null<'de, D: Deserializer<'de>>(from: D) -> Result<Option<serde_json::Value>, D::Error> {
    Deserialize::deserialize(from).map(Some)
}

/// What a file calls a built-in type; `None` for a named one.
pub fn builtin_name<R>(form: &Form<R>) -> Option<String> {
    Some(match form {
        Form::Wire(Kind::Object) => "any".into(),
        Form::Wire(Kind::Tuple) => "open_tuple".into(),
        Form::Wire(kind) => kind.name().to_lowercase(),
        Form::Unit => "unit".into(),
        Form::Char => "char".into(),
        Form::Int128 => "int128".into(),
        Form::UInt128 => "uint128".into(),
        Form::Tuple => "tuple".into(),
        Form::Named(_) => return None,
    })
}

/// The built-in types, whose names no named type can have.
pub fn builtins() -> impl Iterator<Item = (String, Form)> {
    let wire = Kind::ALL.iter().filter(|kind| !kind.is_user()).map(|kind| Form::Wire(*kind));
    let forms = wire.chain([Form::Unit, Form::Char, Form::Int128, Form::UInt128, Form::Tuple]);
    forms.filter_map(|form| Some((builtin_name(&form)?, form)))
}

pub fn parse(text: &str) -> Result<File> {
    /// A later version may have any keys, so its number is looked at first.
    #[derive(Deserialize)]
    #[serde(expecting = "a schema")]
    struct Header {
        fury_schema: Option<u32>,
    }

    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let invalid = |fault: serde_json::Error| {
        // The parser's error quotes keys verbatim, and they may hold control characters.
        let fault = fault.to_string().replace(char::is_control, "\u{fffd}");
        error!(Malformed, "the schema is invalid: {fault}")
    };
    let header = Header::deserialize(AsObject(&mut serde_json::Deserializer::from_str(text)));
    match header.map_err(invalid)?.fury_schema {
        Some(FIRST_VERSION..=LATEST_VERSION) => serde_json::from_str(text).map_err(invalid),
        Some(other) => Err(error!(
            Unsupported,
            "the schema file is of version {other}, and this release reads versions {FIRST_VERSION} to {LATEST_VERSION}"
        )),
        None => Err(error!(Malformed, "this is no schema file: it lacks the key \"fury_schema\"")),
    }
}

/// Breaks lines down to the fields and cases of a type, so that a change shows as one line.
pub fn print(file: &File) -> String {
    const DEEPEST_BROKEN: usize = 4;
    let compact = serde_json::to_string(file).expect("every key of a schema is a string");
    let mut text = String::new();
    // For each open bracket, whether its items have lines of their own.
    let mut open: Vec<bool> = Vec::new();
    let (mut in_string, mut escaped) = (false, false);
    let line = |depth: usize| format!("\n{}", "  ".repeat(depth));
    for (at, next) in compact.char_indices() {
        if in_string || !"{}[],:".contains(next) {
            in_string ^= next == '"' && !escaped;
            escaped = next == '\\' && !escaped;
            text.push(next);
            continue;
        }
        let is_broken = open.last().is_none_or(|broken| *broken);
        if "}]".contains(next) && open.pop() == Some(true) {
            text += &line(open.len());
        }
        text.push(next);
        match next {
            '{' | '[' => {
                let is_short = compact[at..].starts_with("[]") || text.ends_with("\"root\": {");
                open.push(is_broken && open.len() < DEEPEST_BROKEN && !is_short);
                text.extend((open.last() == Some(&true)).then(|| line(open.len())));
            }
            ',' if is_broken => text += &line(open.len()),
            ',' | ':' => text.push(' '),
            _ => {}
        }
    }
    text + "\n"
}
