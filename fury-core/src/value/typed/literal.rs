//! The constants of a schema as values.

use crate::error::{Result, clipped, error};
use crate::schema::notation::{self, time};
use crate::schema::{Literal, Model, Node};
use crate::value::{Kind, Map, Value};

/// How much of a value, or of the list of those that are allowed, an error shows.
const SHOWN: usize = 200;

impl Model {
    /// What `literal` stands for at `node`, in a form that `view` takes.
    pub fn value_of(&self, literal: &Literal, node: &Node) -> Value {
        let (kind, content) = (self.head(node).kind, self.content(node));
        match literal {
            Literal::Null => Value::Null,
            Literal::Bool(value) => (*value).into(),
            Literal::Int(value) => {
                i64::try_from(*value).map_or_else(|_| (*value).into(), Value::from)
            }
            Literal::Float(value) => (*value).into(),
            Literal::Text(text) => {
                let cases = self.definition(content).map_or(&[][..], |ty| &ty.cases);
                let case = cases.iter().find(|case| case.name == *text);
                let plain = || case.map_or(text, |case| &case.wire_name).as_str().into();
                scalar_of_text(kind, text).unwrap_or_else(plain)
            }
            Literal::Empty if kind == Kind::Map => Map::new().into(),
            Literal::Empty => Value::List(Default::default()),
            Literal::List(items) => {
                let elements = (0..).map(|index| content.element(index));
                items.iter().zip(elements).map(|(item, node)| self.value_of(item, node)).collect()
            }
        }
    }

    /// The member of a polymorphic `node` that has the type which `literal` has where none is declared.
    pub fn member_for(&self, literal: &Literal, node: &Node) -> Option<&Node> {
        let kind = match literal {
            Literal::Bool(_) => Kind::Bool,
            Literal::Int(_) => Kind::VarInt64,
            Literal::Float(_) => Kind::Float64,
            Literal::Text(_) => Kind::String,
            _ => return None,
        };
        let is_it =
            |member: &&Node| self.definition(member).is_none() && self.head(member).kind == kind;
        self.definition(node)?.members.iter().find(is_it)
    }

    /// Fails if `node` lists its allowed values and `is_it` matches none. Errors show `found`.
    pub(crate) fn check_listed(
        &self,
        node: &Node,
        found: &dyn std::fmt::Display,
        is_it: impl Fn(&Literal) -> bool,
    ) -> Result<()> {
        if node.values.is_empty() || node.values.iter().any(is_it) {
            return Ok(());
        }
        let listed = Value::from_iter(node.values.iter().map(|value| self.value_of(value, node)));
        Err(error!(
            TypeMismatch,
            "{} is not one of {}",
            clipped(found, SHOWN),
            clipped(&listed, SHOWN)
        ))
    }
}

/// The scalar of this `kind` that `text` spells, if it is one that JSON lacks.
pub fn scalar_of_text(kind: Kind, text: &str) -> Option<Value> {
    match (kind, text) {
        (Kind::Decimal, _) => notation::parse_decimal(text).map(Value::from),
        (Kind::Uuid, _) => notation::parse_uuid(text).map(Value::from),
        (Kind::Duration, _) => time::parse_duration(text).map(Value::from),
        (Kind::Timestamp, _) => time::parse_timestamp(text).map(Value::from),
        (Kind::Date, _) => time::parse_date(text).map(Value::from),
        (Kind::Time, _) => time::parse_time(text).map(Value::from),
        (_, "Infinity" | "-Infinity" | "NaN") if kind.is_float() => {
            text.parse::<f64>().ok().map(Value::from)
        }
        _ => None,
    }
}
