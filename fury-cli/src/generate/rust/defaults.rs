//! The default of a field as a Rust expression.

use fury_core::__private::Literal;

use super::item::{Head, ItemSort, Type, VALUE};
use super::layout::{Names, string};
use crate::generate::code::Code;

/// Whether `Default::default()` gives `literal` as a `ty`.
pub fn is_standard(ty: &Type, literal: &Literal) -> bool {
    match (ty.head, literal) {
        (Head::Item(_) | Head::Option | Head::Weak | Head::Path(VALUE), _) => false,
        (Head::Rc | Head::RefCell | Head::Box, _) => is_standard(&ty.of[0], literal),
        (_, Literal::Float(value)) => value.to_bits() == 0,
        (_, Literal::Text(text)) => text.is_empty(),
        _ => matches!(literal, Literal::Bool(false) | Literal::Int(0) | Literal::Empty),
    }
}

/// Whether there is an [`expression`]: nothing says which collection an empty `Value` is, and a
/// weak pointer would own nothing.
pub fn can_express(ty: &Type, literal: &Literal, names: &Names<'_>) -> bool {
    match ty.head {
        Head::Path(VALUE) => *literal != Literal::Empty,
        Head::Weak => false,
        Head::Option | Head::Rc | Head::RefCell | Head::Box => {
            can_express(&ty.of[0], literal, names)
        }
        Head::Item(index) => {
            let item = &names.items[index];
            item.sort == ItemSort::Enum || item.types().all(|ty| can_express(ty, literal, names))
        }
        _ => true,
    }
}

/// `literal`, which the schema has checked to be a value of `ty`.
pub fn expression(ty: &Type, literal: &Literal, names: &mut Names<'_>) -> Code {
    let (name, items) = (names.of_head(ty.head), names.items);
    let mut around =
        |function: &str, content| Code::call(function, vec![expression(content, literal, names)]);
    match (ty.head, literal) {
        (Head::Option, _) => around("Some", &ty.of[0]),
        (Head::Rc | Head::RefCell | Head::Box, _) => around(&format!("{name}::new"), &ty.of[0]),
        (Head::Fixed | Head::Sli, _) => around(name, &ty.of[0]),
        (Head::Item(index), Literal::Text(case)) if items[index].sort == ItemSort::Enum => {
            let variant = items[index].variants.iter().find(|variant| variant.name == *case);
            format!("{name}::{}", variant.expect("the schema has checked it").identifier).into()
        }
        (Head::Item(index), _) => around(name, &items[index].variants[0].fields[0].ty),
        (_, Literal::Null | Literal::Empty) => "Default::default()".into(),
        (head, literal) => scalar(head, name, literal),
    }
}

fn scalar(head: Head, name: &str, literal: &Literal) -> Code {
    let from = |argument: String| Code::call(&format!("{name}::from"), vec![argument.into()]);
    let Head::Path(path) = head else { unreachable!("any other type takes only `[]`") };
    match (path, literal) {
        ("char", Literal::Text(text)) => format!("'{}'", text.escape_default()).into(),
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
        ("f32", Literal::Float(value)) => format!("{:?}", *value as f32).into(),
        ("f64", Literal::Float(value)) => format!("{value:?}").into(),
        (_, Literal::Float(value)) => {
            Code::call(&format!("{name}::from_f64"), vec![format!("{value:?}").into()])
        }
        (_, Literal::Int(value)) => value.to_string().into(),
        (_, literal) => (*literal == Literal::Bool(true)).to_string().into(),
    }
}
