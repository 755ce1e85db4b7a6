//! The constants of a schema as TypeScript expressions.

use fury_core::__private::{Kind, Literal, Node, notation, scalar_of_text};
use fury_core::Value;
use fury_core::value::Duration;

use super::definitions::{integer, string};
use super::uses::{Context, Names, array_class};

/// `value`, or for an object a function that makes it anew. `ty` is the static type of `node`.
pub fn default(names: &Names<'_>, value: &Literal, node: &Node, ty: &str) -> String {
    match expression(names, value, node) {
        // The compiler would infer neither a tuple nor the cases of an enum.
        list if matches!(value, Literal::List(_)) => format!("(): {ty} => {list}"),
        object if object.starts_with('{') => format!("() => ({object})"),
        object if object.starts_with('[') || object.starts_with("new ") => {
            format!("() => {object}")
        }
        primitive => primitive,
    }
}

/// The values that `node` lists, if TypeScript has a literal type for each.
pub fn literals(names: &Names<'_>, node: &Node) -> Option<Vec<String>> {
    let all = Vec::from_iter(node.values.iter().map(|value| expression(names, value, node)));
    let is_literal = |text: &String| {
        !text.starts_with("new ") && !matches!(&**text, "NaN" | "Infinity" | "-Infinity")
    };
    (!all.is_empty() && all.iter().all(is_literal)).then_some(all)
}

pub fn expression(names: &Names<'_>, value: &Literal, node: &Node) -> String {
    let (kind, content) = (names.model.head(node).kind, names.model.content(node));
    let items = match value {
        Literal::Null => return "null".into(),
        Literal::Bool(value) => return value.to_string(),
        Literal::Int(value) if kind == Kind::BigInt => return format!("{value}n"),
        Literal::Int(value) if kind.is_float() => return value.to_string(),
        Literal::Int(value) => return integer(*value),
        Literal::Float(value) => return format!("{value:?}"),
        Literal::Text(text) => {
            return scalar_of_text(kind, text).map_or_else(|| string(text), |it| scalar(&it, text));
        }
        Literal::Empty => String::new(),
        Literal::List(items) => {
            let item = |(index, item)| expression(names, item, content.element(index));
            format!("[{}]", Vec::from_iter(items.iter().enumerate().map(item)).join(", "))
        }
    };
    match (kind, kind.array_item()) {
        (Kind::Map, _) if names.has_text_keys(content, Context::Declared) => "{}".into(),
        (Kind::Map, _) => "new Map()".into(),
        (Kind::Set, _) => format!("new Set({items})"),
        (Kind::Binary, _) => format!("new Uint8Array({items})"),
        (_, Some(item)) => format!("new {}()", array_class(item)),
        _ if items.is_empty() => "[]".into(),
        _ => items,
    }
}

/// The scalar that `text` spells. A float that is not finite has the same name here.
fn scalar(value: &Value, text: &str) -> String {
    let span =
        |span: Duration| format!("{}, {}", integer(span.seconds().into()), span.subsec_nanos());
    match value {
        Value::Decimal(it) => format!("new fury.Decimal({}n, {})", it.unscaled, it.scale),
        Value::Uuid(uuid) => format!("new fury.Uuid(\"{}\")", notation::uuid(*uuid)),
        Value::Date(date) => format!("new fury.LocalDate({})", integer(date.0.into())),
        Value::Time(time) => format!("new fury.LocalTime({})", time.as_nanos()),
        Value::Duration(duration) => format!("new fury.Duration({})", span(*duration)),
        Value::Timestamp(it) if !it.is_naive() && is_date(it.since_epoch()) => {
            let span = it.since_epoch();
            let millis = span.seconds() * 1000 + i64::from(span.subsec_nanos() / 1_000_000);
            format!("new Date({millis})")
        }
        Value::Timestamp(it) => {
            format!("new fury.Timestamp({}, {})", span(it.since_epoch()), it.is_naive())
        }
        _ => text.into(),
    }
}

/// Whether a `Date` holds this time since 1970 exactly.
fn is_date(span: Duration) -> bool {
    span.subsec_nanos().is_multiple_of(1_000_000)
        && span.seconds().unsigned_abs() < 8_640_000_000_000
}
