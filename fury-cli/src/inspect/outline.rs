//! A one-line summary of a value, for the tree, the graph and the byte view.

use std::fmt::{self, Display, Write};

use fury_core::__private::{Category, Style};
use fury_core::value::{FieldKey, Kind, PackedArray};
use fury_core::{Identity, Value};

use crate::hint::{TypeHint, identity};
use crate::notation::{self, item_kind, number, time};
use crate::sharing::Sharing;
use crate::terminal::{counted, is_unprintable, printable};

/// How much is shown before the rest is cut.
#[derive(Clone, Copy)]
pub struct DisplayLimits {
    pub items: usize,
    pub levels: usize,
    /// The most characters of a string, a name or a number.
    pub characters: usize,
}

impl DisplayLimits {
    pub const NONE: Self = Self { items: usize::MAX, levels: usize::MAX, characters: usize::MAX };

    pub fn new(items: usize, levels: usize) -> Self {
        Self { items, levels, characters: 80 }
    }

    /// `text` made printable, and cut if it is long.
    pub fn cut(self, text: &str) -> String {
        match text.char_indices().nth(self.characters) {
            Some((end, _)) => format!("{}…", printable(&text[..end])),
            None => printable(text).to_string(),
        }
    }

    /// The name of a field: the schema's, or else its key on the wire.
    pub fn field_name(self, known: Option<&str>, key: &FieldKey) -> String {
        match (known, key) {
            (Some(name), _) => self.cut(name),
            (None, FieldKey::Name(name)) => self.cut(name),
            (None, tag) => tag.to_string(),
        }
    }

    /// The name of a user type, if it has one.
    pub fn type_name(self, hint: TypeHint<'_>, kind: Kind, identity: &Identity) -> Option<String> {
        match (hint.name(), identity) {
            (Some(name), _) => Some(self.cut(name)),
            (None, Identity::Name(name)) => Some(self.cut(name)),
            (None, Identity::Id(id)) => Some(format!("{}#{id}", noun(kind))),
            (None, _) => None,
        }
    }

    /// All of a leaf, or what a container is. `place` is its declared type.
    pub fn title(self, value: &Value, place: TypeHint<'_>) -> String {
        let (value, hint) = (value.resolve(), place.of(value));
        let Some(kind) = value.kind() else { return "null".into() };
        let name = || self.type_name(hint, kind, identity(value)).unwrap_or_else(|| noun(kind));
        let case = |number| match hint.case(number).0 {
            Some(case) => format!("{}::{}", name(), self.cut(&case.name)),
            None => format!("{}::{number}", name()),
        };
        match (value, value.as_slice()) {
            (_, Some(items)) => format!("{} of {}", name(), items.len()),
            (Value::Map(map), _) => format!("map of {}", map.len()),
            (Value::Record(_), _) => name(),
            (Value::Enum(found), _) => case(found.case),
            (Value::Union(found), _) => case(found.case),
            (Value::Ext(ext), _) => format!("{} {}", name(), self.bytes(&ext.bytes)),
            (Value::Int(bits), _) if let Some(flags) = self.flags(hint, bits.get()) => flags,
            _ => self.scalar(value, kind),
        }
    }

    fn scalar(self, value: &Value, kind: Kind) -> String {
        let labelled = |text: &dyn Display| format!("{} {text}", noun(kind));
        match value {
            Value::Int(int) => int.get().to_string(),
            Value::BigInt(int) => self.cut(&int.to_string()),
            Value::Float(float) => number::shortest(*float).to_string(),
            Value::Decimal(decimal) => labelled(&self.cut(&number::decimal(decimal))),
            Value::String(text) => self.quoted(text.chars().map(Ok)),
            Value::Utf16(units) => {
                let decoded = char::decode_utf16(units.iter().copied());
                self.quoted(decoded.map(|c| c.map_err(|lone| lone.unpaired_surrogate())))
            }
            Value::Bytes(bytes) => self.bytes(bytes),
            Value::Uuid(uuid) => labelled(&notation::uuid(*uuid)),
            Value::Duration(span) => time::duration(*span).to_string(),
            Value::Timestamp(moment) => time::timestamp(*moment).to_string(),
            Value::Date(date) => time::date(*date).to_string(),
            Value::Time(clock) => time::time(*clock).to_string(),
            Value::Array(array) => self.array(array),
            Value::Tensor(tensor) => labelled(&format_args!(
                "{} {}",
                self.shape(&tensor.shape),
                self.array(&tensor.items)
            )),
            Value::SparseTensor(tensor) => {
                let (shape, values) = (self.shape(&tensor.shape), self.array(&tensor.values));
                let indexes = self.list(tensor.indexes.iter().map(|array| self.array(array)));
                labelled(&format_args!("{shape} {values} at {:?} {indexes}", tensor.layout))
            }
            Value::ArrowRecordBatch(bytes) | Value::ArrowTable(bytes) => {
                labelled(&format_args!("of {}", counted(bytes.len() as u64, "byte")))
            }
            Value::Handle(index) => labelled(index),
            other => self.cut(&other.to_string()),
        }
    }

    /// Such as `Access::Read|Write`, if the schema has a name for each bit.
    fn flags(self, hint: TypeHint<'_>, bits: i128) -> Option<String> {
        let (ty, bits) = (hint.definition()?, u64::try_from(bits).ok()?);
        let set = || ty.cases.iter().filter(|flag| flag.number != 0 && flag.number & !bits == 0);
        let is_whole = bits != 0 && set().fold(0, |all, flag| all | flag.number) == bits;
        let names: Vec<_> = set().map(|flag| flag.name.as_str()).collect();
        (ty.category == Category::Flags && is_whole)
            .then(|| self.cut(&format!("{}::{}", ty.name, names.join("|"))))
    }

    /// `Err` is a lone surrogate.
    fn quoted(self, mut characters: impl Iterator<Item = Result<char, u16>>) -> String {
        let mut text = String::from('"');
        for c in characters.by_ref().take(self.characters) {
            match c {
                Ok(c) if matches!(c, '"' | '\\') || is_unprintable(c) => {
                    text.extend(c.escape_default())
                }
                Ok(c) => text.push(c),
                Err(unit) => _ = write!(text, "\\u{{{unit:x}}}"),
            }
        }
        format!("{text}\"{}", more(characters.count()))
    }

    fn bytes(self, bytes: &[u8]) -> String {
        let (shown, rest) = bytes.split_at(bytes.len().min(self.characters / 2));
        format!("b\"{}\"{}", shown.escape_ascii(), more(rest.len()))
    }

    fn shape(self, shape: &[u64]) -> String {
        self.list(shape.iter().map(u64::to_string))
    }

    fn array(self, array: &PackedArray) -> String {
        let kind = item_kind(array);
        noun(kind) + &self.list(notation::items(array).map(|item| self.scalar(&item, kind)))
    }

    fn list(self, items: impl ExactSizeIterator<Item = String>) -> String {
        let left = items.len().saturating_sub(self.items);
        format!("[{}{}]", items.take(self.items).collect::<Vec<_>>().join(", "), more(left))
    }

    /// The first values inside `value`, and how many items are left out.
    pub fn children<'a>(
        self,
        value: &'a Value,
        place: TypeHint<'a>,
        sharing: &Sharing,
    ) -> (Vec<Child<'a>>, usize) {
        let (value, hint) = (value.resolve(), place.of(value));
        let child = |label, value, hint| Child { label, value, hint };
        match value {
            Value::Record(record) => {
                let fields = record.iter().enumerate().map(|(index, (key, value))| {
                    let (name, hint) = hint.field(key, index);
                    child(self.field_name(name, key), value, hint)
                });
                (fields.collect(), 0)
            }
            Value::Union(union) => match hint.case(union.case) {
                (case, _)
                    if matches!(union.value(), Value::Null)
                        && case.is_none_or(|case| case.style == Style::Unit) =>
                {
                    (Vec::new(), 0)
                }
                (_, held) => (vec![child("value".into(), union.value(), held)], 0),
            },
            Value::Map(map) => {
                let ([keys, values], mut children) = (hint.sides(), Vec::new());
                for (index, (key, value)) in map.iter().enumerate().take(self.items) {
                    if is_leaf(key) && !sharing.has_number(key) {
                        children.push(child(self.title(key, keys), value, values));
                    } else {
                        children.push(child(format!("key {index}"), key, keys));
                        children.push(child(format!("value {index}"), value, values));
                    }
                }
                (children, map.len().saturating_sub(self.items))
            }
            _ => {
                let items = value.as_slice().unwrap_or_default();
                let shown = items.iter().enumerate().take(self.items);
                let children = shown.map(|(at, item)| child(at.to_string(), item, hint.item(at)));
                (children.collect(), items.len().saturating_sub(self.items))
            }
        }
    }
}

pub struct Child<'a> {
    pub label: String,
    pub value: &'a Value,
    pub hint: TypeHint<'a>,
}

pub fn is_leaf(value: &Value) -> bool {
    !value.kind().is_some_and(|kind| {
        kind.is_list() || matches!(kind, Kind::Map | Kind::Struct | Kind::Union)
    })
}

fn noun(kind: Kind) -> String {
    kind.name().to_lowercase()
}

/// What stands for the items or characters that are cut.
fn more(count: usize) -> impl Display {
    fmt::from_fn(move |f| if count == 0 { Ok(()) } else { write!(f, " … {count} more") })
}
