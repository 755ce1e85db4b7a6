//! The constants of a schema as Python expressions.

use fury_core::__private::notation::{self, time};
use fury_core::__private::{Category, Form, Kind, Literal, Model, Node, scalar_of_text};
use fury_core::Value;

use super::enums;
use super::layout::{Imports, string};
use crate::generate::text::{call, enclosed, tuple};
use crate::notation::number;

pub struct Constants<'a> {
    pub model: &'a Model,
    /// What each type of the model is called.
    pub names: &'a [String],
    pub imports: &'a mut Imports,
}

impl Constants<'_> {
    /// What stands behind the `=` of a field, unless Python cannot hold `literal`.
    pub fn default(&mut self, literal: &Literal, node: &Node, is_key: bool) -> Option<String> {
        let (kind, code) = (self.model.head(node).kind, self.expression(literal, node, is_key)?);
        let argument = match literal {
            Literal::Null => return Some(code),
            _ if !self.is_mutable(literal, node, is_key) => {
                // Linters object to a call there, unless they know what it makes.
                let is_known = match literal {
                    Literal::List(_) => !code.trim_start_matches('(').contains('('),
                    Literal::Int(_) => !code.contains('('),
                    _ => !matches!(kind, Kind::Uuid | Kind::Time),
                };
                if is_known {
                    return Some(code);
                }
                format!("default={code}")
            }
            Literal::Empty if kind == Kind::Set => "default_factory=set".into(),
            Literal::Empty if kind == Kind::Map => "default_factory=dict".into(),
            Literal::Empty if type_code(kind).is_none() => "default_factory=list".into(),
            _ => format!("default_factory=lambda: {code}"),
        };
        Some(call(self.imports.of("field"), &[argument]))
    }

    fn is_mutable(&self, literal: &Literal, node: &Node, is_key: bool) -> bool {
        let content = self.model.content(node);
        match (literal, self.model.head(node).kind) {
            (Literal::List(items), Kind::Tuple) => (items.iter().enumerate())
                .any(|(index, item)| self.is_mutable(item, content.element(index), is_key)),
            (_, Kind::Tuple | Kind::Binary) => false,
            (_, Kind::List | Kind::Set) if is_key => false,
            _ => matches!(literal, Literal::Empty | Literal::List(_)),
        }
    }

    /// `literal`, which the schema has checked to be a value of `node`.
    pub fn expression(&mut self, literal: &Literal, node: &Node, is_key: bool) -> Option<String> {
        let (content, kind) = (self.model.content(node), self.model.head(node).kind);
        Some(match (literal, content.form) {
            (Literal::Empty, _) => return self.collection(&[], content, kind, is_key),
            (Literal::List(items), _) => return self.collection(items, content, kind, is_key),
            (Literal::Int(value), _) if kind.is_float() => format!("{value}.0"),
            (Literal::Int(bits), Form::Named(index))
                if self.model.types[index].category == Category::Flags =>
            {
                format!("{}(0x{bits:X})", self.names[index])
            }
            (Literal::Text(case), Form::Named(index)) if kind != Kind::Object => {
                let ty = &self.model.types[index];
                let position = ty.cases.iter().position(|each| each.name == *case)?;
                format!("{}.{}", self.names[index], enums::member_names(ty)[position])
            }
            (Literal::Text(text), _) if let Some(scalar) = scalar_of_text(kind, text) => {
                return self.scalar(&scalar);
            }
            _ => untyped(literal),
        })
    }

    fn collection(
        &mut self,
        items: &[Literal],
        node: &Node,
        kind: Kind,
        is_key: bool,
    ) -> Option<String> {
        if kind == Kind::Binary {
            let byte = |item: &Literal| {
                if let Literal::Int(byte) = item { *byte as u8 as char } else { '\0' }
            };
            return Some(format!("b{}", string(&String::from_iter(items.iter().map(byte)))));
        }
        let element =
            |(index, item)| self.expression(item, node.element(index), is_key || kind == Kind::Set);
        let parts = items.iter().enumerate().map(element).collect::<Option<Vec<_>>>()?;
        Some(match (kind, type_code(kind)) {
            // Nothing says which collection an empty `any` is.
            (Kind::Object, _) => return None,
            (Kind::Tuple, _) => tuple(&parts),
            (Kind::List, _) if is_key => tuple(&parts),
            (Kind::Set, _) if parts.is_empty() => {
                if is_key { "frozenset()" } else { "set()" }.into()
            }
            (Kind::Set, _) if is_key => enclosed("frozenset({", &parts, "})"),
            (Kind::Set, _) => enclosed("{", &parts, "}"),
            (Kind::Map, _) => "{}".into(),
            (_, Some(code)) => format!("{}(\"{code}\")", self.imports.of("array.array")),
            (_, None) => enclosed("[", &parts, "]"),
        })
    }

    fn scalar(&mut self, value: &Value) -> Option<String> {
        let (class, arguments) = match value {
            Value::Decimal(decimal) => ("Decimal", vec![string(&number::decimal(decimal))]),
            Value::Uuid(uuid) => ("UUID", vec![string(&notation::uuid(*uuid).to_string())]),
            Value::Float(float) => ("float", vec![string(&float.get().to_string().to_lowercase())]),
            Value::Date(date) => ("dt.date", calendar(&time::date(*date).to_string(), true)?),
            Value::Time(clock) => ("dt.time", calendar(&time::time(*clock).to_string(), false)?),
            Value::Timestamp(moment) => {
                let mut parts = calendar(&time::timestamp(*moment).to_string(), true)?;
                // Linters want `dt.UTC` for `dt.timezone.utc`, and Python 3.10 lacks that.
                let utc = "tzinfo=dt.timezone(dt.timedelta())";
                parts.extend((!moment.is_naive()).then(|| utc.into()));
                ("dt.datetime", parts)
            }
            Value::Duration(span) => {
                const MAX_SECONDS: u64 = 999_999_999 * 86_400;
                let micros = microseconds(span.subsec_nanos())
                    .filter(|_| span.seconds().unsigned_abs() < MAX_SECONDS)?;
                let mut parts = vec![format!("seconds={}", span.seconds())];
                parts.extend((micros != 0).then(|| format!("microseconds={micros}")));
                ("dt.timedelta", parts)
            }
            _ => return None,
        };
        Some(call(self.imports.of(class), &arguments))
    }
}

/// `literal` where no type says more about it. An array is a tuple.
pub fn untyped(literal: &Literal) -> String {
    match literal {
        Literal::Null => "None".into(),
        Literal::Bool(value) => boolean(*value).into(),
        Literal::Int(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Text(text) => string(text),
        Literal::Empty => "()".into(),
        Literal::List(items) => tuple(&Vec::from_iter(items.iter().map(untyped))),
    }
}

pub fn boolean(value: bool) -> &'static str {
    if value { "True" } else { "False" }
}

fn microseconds(nanos: u32) -> Option<u32> {
    nanos.is_multiple_of(1000).then_some(nanos / 1000)
}

/// The numbers in the text of a date, a time or both, if Python's classes hold them.
fn calendar(text: &str, has_year: bool) -> Option<Vec<String>> {
    let text = text.trim_end_matches('Z');
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let numbers = whole.split(['-', 'T', ':']).map(|part| part.parse().ok());
    let mut numbers = numbers.collect::<Option<Vec<u32>>>()?;
    if !fraction.is_empty() {
        numbers.push(microseconds(format!("{fraction:0<9}").parse().ok()?)?);
    }
    let is_held = !has_year || (1..=9999).contains(&numbers[0]);
    is_held.then(|| numbers.iter().map(u32::to_string).collect())
}

/// What `array.array` calls the items of a packed array, if it has them.
fn type_code(kind: Kind) -> Option<char> {
    Some(match kind.array_item()? {
        Kind::Int8 => 'b',
        Kind::Int16 => 'h',
        Kind::Int32 => 'i',
        Kind::Int64 => 'q',
        Kind::UInt8 => 'B',
        Kind::UInt16 => 'H',
        Kind::UInt32 => 'I',
        Kind::UInt64 => 'Q',
        Kind::Float32 => 'f',
        Kind::Float64 => 'd',
        _ => return None,
    })
}
