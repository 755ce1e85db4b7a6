//! The objects that stand for what JSON cannot hold.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use fury_core::Value;
use fury_core::value::{Kind, SparseLayout};

use crate::notation::number::{self, Literal};
use crate::notation::{self, time};

/// What each form's first key starts with.
pub const PREFIX: &str = "$fury.";
/// Beside the fields of a struct: its ancestors, each with the fields that it brings.
pub const EXTENDS: &str = "$fury.extends";
/// Beside the fields of a struct: the declared type of each.
pub const DECLARES: &str = "$fury.declares";

pub const LAYOUTS: [(SparseLayout, &str); 3] =
    [(SparseLayout::Coo, "coo"), (SparseLayout::Csr, "csr"), (SparseLayout::Csc, "csc")];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A value of this wire type.
    Of(Kind),
    /// A float that is not finite.
    Float,
    /// A number with its wire type.
    Number,
    Array,
    /// The first occurrence of a shared value, and each later one.
    Id,
    Ref,
}

/// Each form with its keys.
const FORMS: [(Form, &[&str]); 25] = [
    (Form::Id, &["$fury.id", "value"]),
    (Form::Ref, &["$fury.ref"]),
    (Form::Float, &["$fury.float"]),
    (Form::Number, &["$fury.number", "value"]),
    (Form::Array, &["$fury.array", "items"]),
    (Form::Of(Kind::Decimal), &["$fury.decimal"]),
    (Form::Of(Kind::Binary), &["$fury.bytes"]),
    (Form::Of(Kind::Uuid), &["$fury.uuid"]),
    (Form::Of(Kind::Duration), &["$fury.duration"]),
    (Form::Of(Kind::Timestamp), &["$fury.timestamp"]),
    (Form::Of(Kind::Date), &["$fury.date"]),
    (Form::Of(Kind::Time), &["$fury.time"]),
    (Form::Of(Kind::ArrowRecordBatch), &["$fury.arrow_record_batch"]),
    (Form::Of(Kind::ArrowTable), &["$fury.arrow_table"]),
    (Form::Of(Kind::Handle), &["$fury.handle"]),
    (Form::Of(Kind::Set), &["$fury.set"]),
    (Form::Of(Kind::Tuple), &["$fury.tuple"]),
    (Form::Of(Kind::Jagged), &["$fury.jagged"]),
    (Form::Of(Kind::Map), &["$fury.map"]),
    (Form::Of(Kind::Tensor), &["$fury.tensor", "items"]),
    (Form::Of(Kind::SparseTensor), &["$fury.sparse_tensor", "shape", "indexes", "values"]),
    (Form::Of(Kind::Struct), &["$fury.struct"]),
    (Form::Of(Kind::Enum), &["$fury.enum", "case"]),
    (Form::Of(Kind::Union), &["$fury.union", "case", "value"]),
    (Form::Of(Kind::Ext), &["$fury.ext", "bytes"]),
];

impl Form {
    pub fn keys(self) -> &'static [&'static str] {
        FORMS.iter().find(|(form, _)| *form == self).map_or(&[], |(_, keys)| keys)
    }

    /// The form that an object with these distinct keys is: it has all of the form's keys and,
    /// unless it is a struct, no others. `None` stands for a key with a lone surrogate.
    pub fn of_keys<'k>(
        found: impl ExactSizeIterator<Item = Option<&'k str>> + Clone,
    ) -> Option<Self> {
        found.clone().flatten().find(|key| key.starts_with(PREFIX))?;
        let has = |key: &&str| found.clone().any(|found| found == Some(key));
        let is_it = |(form, keys): &&(Form, &[&str])| {
            (keys.len() == found.len() || *form == Form::Of(Kind::Struct)) && keys.iter().all(has)
        };
        FORMS.iter().find(is_it).map(|(form, _)| *form)
    }
}

pub fn base64(bytes: &[u8]) -> String {
    BASE64.encode(bytes)
}

pub fn parse_base64(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text).ok()
}

/// The string that stands for `value`, if it is one of those that are spelled so.
pub fn spell(value: &Value) -> Option<String> {
    Some(match value {
        Value::Decimal(decimal) => number::decimal(decimal),
        Value::Uuid(uuid) => notation::uuid(*uuid).to_string(),
        Value::Duration(span) => time::duration(*span).to_string(),
        Value::Timestamp(moment) => time::timestamp(*moment).to_string(),
        Value::Date(date) => time::date(*date).to_string(),
        Value::Time(clock) => time::time(*clock).to_string(),
        Value::Bytes(bytes) | Value::ArrowRecordBatch(bytes) | Value::ArrowTable(bytes) => {
            base64(bytes)
        }
        _ => return None,
    })
}

type Parse = fn(&str) -> Option<Value>;

/// For a type that is spelled as a string: how to read one, and what an error asks for.
pub fn spelling(kind: Kind) -> Option<(Parse, &'static str)> {
    Some(match kind {
        Kind::Decimal => (
            |text| Literal::parse(text)?.to_decimal().map(Value::from),
            r#"a decimal such as "1.50""#,
        ),
        Kind::Uuid => (|text| notation::parse_uuid(text).map(Value::from), "a UUID with hyphens"),
        Kind::Duration => {
            (|text| time::parse_duration(text).map(Value::from), r#"a duration such as "1.5s""#)
        }
        Kind::Timestamp => (
            |text| time::parse_timestamp(text).map(Value::from),
            r#"a timestamp such as "2024-03-01T09:30:00Z""#,
        ),
        Kind::Date => {
            (|text| time::parse_date(text).map(Value::from), r#"a date such as "2024-03-01""#)
        }
        Kind::Time => {
            (|text| time::parse_time(text).map(Value::from), r#"a time such as "09:30:00""#)
        }
        Kind::Binary => (|text| parse_base64(text).map(Value::Bytes), "base64"),
        Kind::ArrowRecordBatch => {
            (|text| parse_base64(text).map(Value::ArrowRecordBatch), "base64")
        }
        Kind::ArrowTable => (|text| parse_base64(text).map(Value::ArrowTable), "base64"),
        _ => return None,
    })
}
