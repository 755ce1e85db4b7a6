//! Printing values. One that stands in several places gets a label (`&1`) and is shown once.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Debug, Display, Formatter};

use super::{FieldKey, PackedArray, Record, Shared, Value};
use crate::format::FuryFormat;
use crate::format::number::Number;
use crate::schema::Identity;
use crate::stack::with_stack;
use crate::wire::Reader;

/// The shared values that stand more than once, by address, with the label that each got.
struct Labels {
    repeated: HashMap<usize, Option<usize>>,
    given: usize,
}

impl Labels {
    fn of(root: &Value) -> RefCell<Self> {
        let (mut occurrences, mut pending) = (HashMap::new(), vec![root]);
        while let Some(value) = pending.pop() {
            if let Some(shared) = value.as_shared() {
                let count = occurrences
                    .entry(shared.address())
                    .and_modify(|count| *count += 1)
                    .or_insert(1);
                pending.extend((*count == 1).then(|| shared.get()));
            }
            pending.extend(value.children().into_iter().flatten());
        }
        let repeated = occurrences.into_iter().filter(|(_, count)| *count > 1);
        RefCell::new(Self {
            repeated: repeated.map(|(address, _)| (address, None)).collect(),
            given: 0,
        })
    }

    /// The label of `shared`, if it needs one, and whether it is new.
    fn label(&mut self, shared: &Shared) -> Option<(usize, bool)> {
        let label = self.repeated.get_mut(&shared.address())?;
        let is_new = label.is_none();
        self.given += usize::from(is_new);
        Some((*label.get_or_insert(self.given), is_new))
    }
}

struct Labelled<'a>(&'a Value, &'a RefCell<Labels>);

impl Debug for Labelled<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        with_stack(|| self.print(f))
    }
}

impl<'a> Labelled<'a> {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let inner = |value: &'a Value| Labelled(value, self.1);
        match self.0 {
            Value::Null => f.write_str("null"),
            Value::Bool(value) => write!(f, "{value}"),
            Value::Int(int) => write!(f, "{}", int.get()),
            Value::BigInt(int) => write!(f, "{int}"),
            Value::Float(float) => write!(f, "{:?}", float.get()),
            Value::Decimal(decimal) => write!(f, "{decimal}"),
            Value::String(text) => write!(f, "{text:?}"),
            Value::Utf16(units) => write!(f, "Utf16({units:04x?})"),
            Value::Bytes(bytes) => write!(f, "b\"{}\"", bytes.escape_ascii()),
            Value::Uuid(uuid) => write!(f, "Uuid({:032x})", u128::from_be_bytes(uuid.0)),
            Value::Duration(span) => write!(f, "{span:?}"),
            Value::Timestamp(time) => write!(f, "{time:?}"),
            Value::Date(date) => write!(f, "{date:?}"),
            Value::Time(time) => write!(f, "{time:?}"),
            Value::List(items) | Value::Jagged(items) => {
                f.debug_list().entries(items.iter().map(inner)).finish()
            }
            Value::Set(items) => f.debug_set().entries(items.iter().map(inner)).finish(),
            Value::Tuple(items) if items.is_empty() => f.write_str("()"),
            Value::Tuple(items) => {
                let mut tuple = f.debug_tuple("");
                items.iter().fold(&mut tuple, |tuple, item| tuple.field(&inner(item))).finish()
            }
            Value::Map(map) => {
                f.debug_map().entries(map.iter().map(|(k, v)| (inner(k), inner(v)))).finish()
            }
            Value::Array(array) => array.fmt(f),
            Value::Tensor(tensor) => tensor.fmt(f),
            Value::SparseTensor(tensor) => tensor.fmt(f),
            Value::ArrowRecordBatch(bytes) => write!(f, "ArrowRecordBatch({} bytes)", bytes.len()),
            Value::ArrowTable(bytes) => write!(f, "ArrowTable({} bytes)", bytes.len()),
            Value::Handle(index) => write!(f, "Handle({index})"),
            Value::Record(record) => {
                let mut fields = f.debug_struct(&name(record.identity(), "struct"));
                let field = |(key, value): (&FieldKey, _)| {
                    _ = fields.field(&key.to_string(), &inner(value))
                };
                record.iter().for_each(field);
                fields.finish()
            }
            Value::Enum(case) => write!(f, "{}::{}", name(&case.identity, "enum"), case.case),
            Value::Union(case) => {
                let name = format!("{}::{}", name(&case.identity, "union"), case.case);
                f.debug_tuple(&name).field(&inner(case.value())).finish()
            }
            Value::Ext(ext) => {
                write!(f, "{}(b\"{}\")", name(&ext.identity, "ext"), ext.bytes.escape_ascii())
            }
            Value::Shared(shared) => {
                let label = self.1.borrow_mut().label(shared);
                match label {
                    Some((label, false)) => return write!(f, "*{label}"),
                    Some((label, true)) => write!(f, "&{label} ")?,
                    None => {}
                }
                inner(shared.get()).fmt(f)
            }
        }
    }
}

fn name(identity: &Identity, anonymous: &str) -> String {
    if identity.is_anonymous() { anonymous.into() } else { identity.to_string() }
}

impl Debug for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Labelled(self, &Labels::of(self)).fmt(f)
    }
}

/// The same as `Debug`; `{:#}` gives a line to each field and element.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, f)
    }
}

impl Debug for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Debug::fmt(&Value::from(self.clone()), f)
    }
}

impl Debug for Shared {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Debug::fmt(&Value::from(self.clone()), f)
    }
}

impl Debug for PackedArray {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // A bool's byte prints as the integer that it is.
        let item = self.kind().array_item().filter(|item| item.is_number());
        let mut input = Reader::new(self.as_bytes());
        write!(f, "{}[", self.kind())?;
        while let Ok(Some(number)) =
            Number::read::<FuryFormat>(&mut input, item.unwrap_or(super::Kind::UInt8))
        {
            write!(f, "{number}{}", if input.rest().is_empty() { "" } else { ", " })?;
        }
        f.write_str("]")
    }
}
