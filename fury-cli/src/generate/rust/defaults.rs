//! The default of a field as a Rust expression.

use fury_core::__private::{Kind, Literal, scalar_of_text};
use fury_core::Value;
use fury_core::value::Duration;

use super::item::{Constructor, ItemKind, RustType, VALUE};
use super::names::Names;
use crate::generate::text::{self, enclosed, tuple};

pub fn string(text: &str) -> String {
    text::literal(text, |c| c.escape_unicode().to_string())
}

/// Whether `Default::default()` gives `literal` as a `ty`.
pub fn is_standard(ty: &RustType, literal: &Literal) -> bool {
    match (ty.head, literal) {
        (
            Constructor::Item(_)
            | Constructor::Option
            | Constructor::Weak
            | Constructor::Path(VALUE),
            _,
        ) => false,
        (Constructor::Rc | Constructor::RefCell | Constructor::Box, _) => {
            is_standard(&ty.of[0], literal)
        }
        (_, Literal::Float(value)) => value.to_bits() == 0,
        (_, Literal::Text(text)) => text.is_empty(),
        _ => matches!(literal, Literal::Bool(false) | Literal::Int(0) | Literal::Empty),
    }
}

/// Whether there is an [`expression`]: nothing says which collection an empty `Value` is, and a
/// weak pointer would own nothing.
pub fn can_express(ty: &RustType, literal: &Literal, names: &Names<'_>) -> bool {
    match ty.head {
        Constructor::Path(VALUE) => *literal != Literal::Empty,
        Constructor::Path(path) if let Some(Value::Decimal(decimal)) = spelled(path, literal) => {
            decimal.unscaled.to_i128().is_some()
        }
        Constructor::Weak | Constructor::ByBytes | Constructor::ByAddress => false,
        Constructor::Option | Constructor::Rc | Constructor::RefCell | Constructor::Box => {
            can_express(&ty.of[0], literal, names)
        }
        Constructor::Item(index) => {
            let item = &names.items[index];
            match item.category {
                ItemKind::Enum | ItemKind::Flags(..) => true,
                ItemKind::Trait { .. } => false,
                _ => item.types().all(|ty| can_express(ty, literal, names)),
            }
        }
        _ if let Literal::List(items) = literal => {
            let is_null = |item| item == &Literal::Null;
            items
                .iter()
                .zip(ty.of.iter().cycle())
                .all(|(item, ty)| is_null(item) || can_express(ty, item, names))
        }
        _ => true,
    }
}

/// `literal`, which the schema has checked to be a value of `ty`.
pub fn expression(ty: &RustType, literal: &Literal, names: &mut Names<'_>) -> String {
    let (name, items) = (names.of_head(ty.head), names.items);
    let mut around =
        |function: &str, content| format!("{function}({})", expression(content, literal, names));
    match (ty.head, literal) {
        (Constructor::Option, Literal::Null) => "None".into(),
        (Constructor::Option, _) => around("Some", &ty.of[0]),
        (Constructor::Rc | Constructor::RefCell | Constructor::Box, _) => {
            around(&format!("{name}::new"), &ty.of[0])
        }
        (Constructor::Fixed | Constructor::Sli, _) => around(name, &ty.of[0]),
        (Constructor::Item(index), Literal::Text(case))
            if items[index].category == ItemKind::Enum =>
        {
            let variant = items[index].variants.iter().find(|variant| variant.name == *case);
            format!("{name}::{}", variant.expect("the schema has checked it").identifier)
        }
        (Constructor::Item(index), Literal::Int(bits))
            if matches!(items[index].category, ItemKind::Flags(..)) =>
        {
            format!("{name}::from_bits_retain({bits:#x})")
        }
        (Constructor::Item(index), _) => around(name, &items[index].variants[0].fields[0].ty),
        (_, Literal::Null | Literal::Empty) => "Default::default()".into(),
        (head, Literal::List(items)) => {
            let element = |(item, ty)| expression(ty, item, names);
            let parts = Vec::from_iter(items.iter().zip(ty.of.iter().cycle()).map(element));
            let array = enclosed("[", &parts, "]");
            match head {
                Constructor::Vec => format!("vec!{array}"),
                Constructor::Array(_) => array,
                Constructor::Tuple => tuple(&parts),
                Constructor::OpenTuple => format!("{name}(vec!{array})"),
                _ => format!("{name}::from({array})"),
            }
        }
        (Constructor::Path(path), _) if let Some(value) = spelled(path, literal) => {
            of_spelled(&value, name, names)
        }
        (head, literal) => scalar(head, name, literal),
    }
}

/// The scalar that `literal` spells, if the type at `path` is one that JSON lacks.
fn spelled(path: &str, literal: &Literal) -> Option<Value> {
    let Literal::Text(text) = literal else { return None };
    let kind = match path.rsplit("::").next()? {
        "f16" | "bf16" | "f32" | "f64" => Kind::Float64,
        name => *Kind::ALL.iter().find(|kind| kind.name().eq_ignore_ascii_case(name))?,
    };
    scalar_of_text(kind, text)
}

/// The expression for a [`spelled`] value of the type called `name`.
fn of_spelled(value: &Value, name: &str, names: &mut Names<'_>) -> String {
    let mut duration = |span: Duration| {
        let (name, seconds) = (names.of("fury_core::value::Duration"), span.seconds());
        format!("{name}::new({seconds}, {}).unwrap_or_default()", span.subsec_nanos())
    };
    match value {
        Value::Decimal(it) => format!("{name}::new({}_i128, {})", it.unscaled, it.scale),
        Value::Uuid(uuid) => {
            format!("{name}({:#034x}_u128.to_be_bytes())", u128::from_be_bytes(uuid.0))
        }
        Value::Date(date) => format!("{name}({})", date.0),
        Value::Time(time) => {
            format!("{name}::from_nanos({}).unwrap_or_default()", time.as_nanos())
        }
        Value::Duration(span) => duration(*span),
        Value::Timestamp(moment) => {
            let function = if moment.is_naive() { "naive" } else { "utc" };
            format!("{name}::{function}({})", duration(moment.since_epoch()))
        }
        float => match float.as_f64() {
            Some(f64::INFINITY) => format!("{name}::INFINITY"),
            Some(f64::NEG_INFINITY) => format!("{name}::NEG_INFINITY"),
            _ => format!("{name}::NAN"),
        },
    }
}

fn scalar(head: Constructor, name: &str, literal: &Literal) -> String {
    let from = |argument: String| format!("{name}::from({argument})");
    let Constructor::Path(path) = head else { unreachable!("any other type takes only `[]`") };
    match (path, literal) {
        ("char", Literal::Text(text)) => format!("'{}'", text.escape_default()),
        (_, Literal::Text(text)) => from(string(text)),
        (VALUE, Literal::Bool(value)) => from(value.to_string()),
        (VALUE, Literal::Float(value)) => from(format!("{value:?}_f64")),
        (VALUE, Literal::Int(value)) if i64::try_from(*value).is_ok() => {
            from(format!("{value}_i64"))
        }
        (VALUE | "fury_core::value::BigInt", Literal::Int(value)) => from(format!("{value}_i128")),
        ("f32" | "f64" | "half::f16" | "half::bf16", Literal::Int(value)) => {
            scalar(head, name, &Literal::Float(*value as f64))
        }
        ("f32", Literal::Float(value)) => format!("{:?}", *value as f32),
        ("f64", Literal::Float(value)) => format!("{value:?}"),
        (_, Literal::Float(value)) => {
            format!("{name}::from_f64({value:?})")
        }
        (_, Literal::Int(value)) => value.to_string(),
        (_, literal) => (*literal == Literal::Bool(true)).to_string(),
    }
}
