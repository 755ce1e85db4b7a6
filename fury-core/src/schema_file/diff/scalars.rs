//! Whether one scalar type holds the values of another.

use super::Verdict;
use crate::schema::{BigInt, Case, Category, Form, Identity, Kind, Literal, Model, Node};
use crate::value::{EnumCase, Value};

/// `written` and `read` are no newtypes. `None` if no value of one is a value of the other.
pub fn verdict(writer: &Model, written: &Node, reader: &Model, read: &Node) -> Option<Verdict> {
    let (from, to) = (writer.head(written).kind, reader.head(read).kind);
    if from != to && !(from.is_number() && to.is_number()) {
        return None;
    }
    let holds_all = extremes(writer, written).iter().all(|value| reader.view(read, value).is_ok());
    Some(if holds_all { Verdict::Always } else { Verdict::IfValuesFit })
}

/// Every value of `node`, if they are few enough to be named in the schema.
pub fn all_values(model: &Model, node: &Node) -> Option<Vec<Value>> {
    match model.definition(node) {
        Some(ty) if matches!(ty.category, Category::Enum | Category::EnumByName) => {
            let is_listed = |case: &&Case| {
                node.values.is_empty() || node.values.contains(&Literal::Text(case.name.clone()))
            };
            let written = |case: &Case| match ty.category {
                Category::Enum => {
                    EnumCase { identity: Identity::Anonymous, case: case.number as u32 }.into()
                }
                _ => case.wire_name.as_str().into(),
            };
            Some(ty.cases.iter().filter(is_listed).map(written).collect())
        }
        _ if node.values.is_empty() => {
            (node.form == Form::Wire(Kind::Bool)).then(|| vec![false.into(), true.into()])
        }
        _ => Some(node.values.iter().map(|value| model.value_of(value, node)).collect()),
    }
}

/// Values of `node`, such that a type which holds them holds all the others.
fn extremes(model: &Model, node: &Node) -> Vec<Value> {
    // The greatest, the least and the most precise, from the bits of the exponent and the fraction.
    let floats = |exponent: i32, fraction: i32| {
        let (bias, step) = ((1 << (exponent - 1)) - 1, 0.5f64.powi(fraction));
        let values = [(2.0 - step) * 2f64.powi(bias), step * 2f64.powi(1 - bias), 1.0 + step];
        values.map(Value::from).into()
    };
    let no_name = Value::from('\u{10ffff}');
    match node.form {
        Form::Named(index) => match &model.types[index] {
            ty if ty.category == Category::Flags => vec![ty.known_bits().into()],
            ty => ty.cases.iter().map(|case| case.wire_name.as_str().into()).collect(),
        },
        Form::Char => vec![no_name],
        Form::Int128 => vec![i128::MIN.into(), i128::MAX.into()],
        Form::UInt128 => vec![u128::MAX.into()],
        Form::Wire(Kind::String) => vec![no_name, "".into()],
        Form::Wire(Kind::BigInt) => vec![BigInt::from_magnitude(true, &[0xff; 17]).into()],
        Form::Wire(Kind::Float16) => floats(5, 10),
        Form::Wire(Kind::BFloat16) => floats(8, 7),
        Form::Wire(Kind::Float32) => floats(8, 23),
        Form::Wire(Kind::Float64) => floats(11, 52),
        Form::Wire(kind) if kind.is_number() => {
            let count = 1i128 << (8 * kind.width());
            let least = if kind.holds(-1) { -count / 2 } else { 0 };
            vec![least.into(), (least + count - 1).into()]
        }
        _ => Vec::new(),
    }
}

/// Whether a format that converts fields does so between these families.
pub fn are_convertible(from: Kind, to: Kind) -> bool {
    let converts =
        |kind: Kind| kind.is_number() || matches!(kind, Kind::Bool | Kind::String | Kind::Decimal);
    converts(from) && converts(to)
}
