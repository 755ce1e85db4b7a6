//! Equality and hashing of values, which end on cycles and never overflow the stack.

use std::borrow::Cow;
use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};

use super::*;
use crate::limits::{FREE_PER_REPEAT, spend_key_fuel};
use crate::schema::Identity;
use crate::stack::with_stack;

/// How many values inside a value count towards its hash.
const HASHED_VALUES: usize = 64;

/// What comparing one value counts as, in bytes.
const COST_PER_VALUE: usize = 8;

/// The top level of a value, without its children.
#[derive(PartialEq, Hash)]
enum TopLevel<'a> {
    Null,
    Bool(bool),
    Int(BigInt),
    Float(u64),
    Decimal(&'a Decimal),
    String(Cow<'a, str>),
    Utf16(&'a [u16]),
    Bytes(Kind, &'a [u8]),
    Uuid(Uuid),
    Duration(Duration),
    Timestamp(Timestamp),
    Date(Date),
    Time(Time),
    Tensor(&'a Tensor<PackedArray>),
    SparseTensor(&'a SparseTensor<PackedArray>),
    Collection(Kind, usize),
    /// With its case, or its number of fields.
    User(Kind, &'a Identity, usize),
    Ext(&'a ExtBytes),
    Handle(u32),
}

impl Value {
    fn top_level(&self) -> TopLevel<'_> {
        match self {
            Value::Shared(shared) => shared.get().top_level(),
            Value::Null => TopLevel::Null,
            Value::Bool(value) => TopLevel::Bool(*value),
            Value::Int(int) => TopLevel::Int(int.get().into()),
            Value::BigInt(int) => TopLevel::Int(int.clone()),
            Value::Float(float) => TopLevel::Float(float.get().to_bits()),
            Value::Decimal(decimal) => TopLevel::Decimal(decimal),
            Value::String(text) => TopLevel::String(text.into()),
            // With no lone surrogate, the units come back as a string.
            Value::Utf16(units) => String::from_utf16(units)
                .map_or(TopLevel::Utf16(units), |text| TopLevel::String(text.into())),
            Value::Bytes(bytes) => TopLevel::Bytes(Kind::Binary, bytes),
            Value::ArrowRecordBatch(bytes) => TopLevel::Bytes(Kind::ArrowRecordBatch, bytes),
            Value::ArrowTable(bytes) => TopLevel::Bytes(Kind::ArrowTable, bytes),
            Value::Array(array) => TopLevel::Bytes(array.kind(), array.as_bytes()),
            Value::Uuid(uuid) => TopLevel::Uuid(*uuid),
            Value::Duration(span) => TopLevel::Duration(*span),
            Value::Timestamp(time) => TopLevel::Timestamp(*time),
            Value::Date(date) => TopLevel::Date(*date),
            Value::Time(time) => TopLevel::Time(*time),
            Value::Tensor(tensor) => TopLevel::Tensor(tensor),
            Value::SparseTensor(tensor) => TopLevel::SparseTensor(tensor),
            Value::List(items) | Value::Jagged(items) => {
                TopLevel::Collection(Kind::List, items.len())
            }
            Value::Set(items) => TopLevel::Collection(Kind::Set, items.len()),
            Value::Tuple(items) => TopLevel::Collection(Kind::Tuple, items.len()),
            Value::Map(map) => TopLevel::Collection(Kind::Map, map.len()),
            Value::Record(record) => {
                TopLevel::User(Kind::Struct, record.identity(), record.values.len())
            }
            Value::Enum(case) => TopLevel::User(Kind::Enum, &case.identity, case.case as usize),
            Value::Union(case) => TopLevel::User(Kind::Union, &case.identity, case.case as usize),
            Value::Ext(ext) => TopLevel::Ext(ext),
            Value::Handle(index) => TopLevel::Handle(*index),
        }
    }

    fn hash_some<H: Hasher>(&self, state: &mut H, budget: usize) {
        let value = self.resolve();
        // A long part may be shared by any number of keys.
        spend_key_fuel(value.scalar_len().saturating_sub(FREE_PER_REPEAT));
        value.top_level().hash(state);
        let is_unordered = matches!(value, Value::Set(_) | Value::Map(_) | Value::Record(_));
        let children = match value.children() {
            Some(items) if items.len() < budget => &items[..],
            Some(items) if !is_unordered => &items[..budget - 1],
            _ => &[],
        };
        let Some(share) = (budget - 1).checked_div(children.len()) else { return };
        if is_unordered {
            // A sum does not depend on the order.
            state.write_u64(children.iter().fold(0, |sum: u64, child| {
                let mut hasher = DefaultHasher::new();
                child.hash_some(&mut hasher, share);
                sum.wrapping_add(hasher.finish())
            }));
        } else {
            children.iter().for_each(|child| child.hash_some(state, share));
        }
    }

    /// Roughly how many bytes a value with no children holds.
    pub(super) fn scalar_len(&self) -> usize {
        let bytes = |array: &PackedArray| array.as_bytes().len();
        match self.resolve() {
            Value::BigInt(int) => int.magnitude().len(),
            Value::Decimal(decimal) => decimal.unscaled.magnitude().len(),
            Value::String(text) => text.len(),
            Value::Utf16(units) => 2 * units.len(),
            Value::Bytes(bytes) | Value::ArrowRecordBatch(bytes) | Value::ArrowTable(bytes) => {
                bytes.len()
            }
            Value::Array(array) => bytes(array),
            Value::Tensor(tensor) => tensor.shape.len() + bytes(&tensor.items),
            Value::SparseTensor(tensor) => {
                tensor.shape.len()
                    + tensor.indexes.iter().chain([&tensor.values]).map(bytes).sum::<usize>()
            }
            Value::Enum(case) => case.identity.name_len(),
            Value::Ext(ext) => ext.identity.name_len() + ext.bytes.len(),
            _ => 0,
        }
    }

    /// How many bytes of shared values [`repeated_key`] hashes for this key.
    pub(super) fn shared_key_len(&self) -> usize {
        let is_shared = self.as_shared().is_some();
        match self.resolve() {
            Value::Tuple(items) if self.is_plain_key() => {
                let shared = items.iter().filter(|item| is_shared || item.as_shared().is_some());
                shared.map(Value::scalar_len).sum()
            }
            _ if is_shared && self.is_plain_key() => self.scalar_len(),
            _ => 0,
        }
    }

    /// Whether this is a scalar or a short tuple of scalars, for which equal means the same key.
    /// Two equal records may be different objects to the language that put them in one set.
    fn is_plain_key(&self) -> bool {
        let is_scalar = |value: &Value| match value.resolve() {
            Value::Null => value.as_shared().is_none(),
            Value::Float(float) => !float.get().is_nan(),
            Value::Ext(_) => false,
            other => other.children().is_none(),
        };
        match self.resolve() {
            Value::Tuple(items) => items.len() < HASHED_VALUES && items.iter().all(is_scalar),
            _ => is_scalar(self),
        }
    }
}

impl Record {
    fn sorted(&self) -> impl Iterator<Item = (&FieldKey, &Value)> {
        let mut fields: Vec<_> = self.iter().collect();
        fields.sort_by_key(|(key, _)| *key);
        fields.into_iter()
    }
}

/// The position of a key that stands twice among `keys`.
pub(super) fn repeated_key<'a>(mut keys: impl Iterator<Item = &'a Value>) -> Option<usize> {
    let (len, most) = keys.size_hint();
    if most.is_some_and(|most| most < 2) {
        return None;
    }
    // The input chooses these keys, and any number of them, so the hash must be a keyed one.
    #[expect(clippy::mutable_key_type, reason = "a plain key has been set, and stays as it is")]
    let mut seen = HashSet::with_capacity(len);
    keys.position(|key| key.is_plain_key() && !seen.insert(key))
}

type Pair<'a> = (&'a Value, &'a Value);

/// The elements of a set (`len` 1) or the entries of a map (2), sorted by the hash of their key.
fn by_hash(items: &[Value], len: usize) -> Vec<(u64, &[Value])> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut entries: Vec<_> =
        items.chunks(len).map(|entry| (hasher.hash_one(&entry[0]), entry)).collect();
    entries.sort_by_key(|(hash, _)| *hash);
    entries
}

/// The pairs of shared values that count as equal, because they are or are being compared.
#[derive(Default)]
struct Comparison {
    assumed: HashSet<[*const Value; 2]>,
    /// The same in order, so that a failed attempt can take its own back.
    history: Vec<[*const Value; 2]>,
}

impl Comparison {
    fn equal(&mut self, first: Pair<'_>) -> bool {
        let (mut next, mut pending) = (Some(first), Vec::new());
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            let is_shared = left.as_shared().is_some() || right.as_shared().is_some();
            let (left, right) = (left.resolve(), right.resolve());
            if is_shared {
                let addresses = [left, right].map(std::ptr::from_ref);
                if !self.assumed.insert(addresses) {
                    continue;
                }
                self.history.push(addresses);
            }
            let parts = left.children().map_or(0, |items| items.len());
            if !spend_key_fuel(COST_PER_VALUE * (1 + parts) + left.scalar_len()) {
                return false;
            }
            if left.top_level() != right.top_level()
                || !self.pair_children(left, right, &mut pending)
            {
                return false;
            }
        }
        true
    }

    /// Adds the values inside two with equal top levels to `pending`, unless they cannot be paired.
    fn pair_children<'a>(
        &mut self,
        left: &'a Value,
        right: &'a Value,
        pending: &mut Vec<Pair<'a>>,
    ) -> bool {
        match (left, right) {
            (Value::Set(left), Value::Set(right)) => {
                self.pair_entries(&by_hash(left, 1), &by_hash(right, 1), pending)
            }
            (Value::Map(left), Value::Map(right)) => {
                self.pair_entries(&by_hash(&left.0, 2), &by_hash(&right.0, 2), pending)
            }
            (Value::Record(left), Value::Record(right)) => {
                left.sorted().zip(right.sorted()).all(|(left, right)| {
                    pending.push((left.1, right.1));
                    left.0 == right.0
                })
            }
            _ => {
                let items = |value: &'a Value| value.children().into_iter().flatten();
                pending.extend(items(left).zip(items(right)));
                true
            }
        }
    }

    fn pair_entries<'a>(
        &mut self,
        left: &[(u64, &'a [Value])],
        right: &[(u64, &'a [Value])],
        pending: &mut Vec<Pair<'a>>,
    ) -> bool {
        let same_hash = |a: &(u64, _), b: &(u64, _)| a.0 == b.0;
        left.chunk_by(same_hash).zip(right.chunk_by(same_hash)).all(|runs| match runs {
            ([(_, left)], [(_, right)]) => {
                pending.extend(left.iter().zip(*right));
                true
            }
            // Among entries that hash alike, only trying finds each one's partner.
            (left, right) => {
                let mut unpaired: VecDeque<_> = right.iter().map(|(_, entry)| *entry).collect();
                let has_partner = |(_, entry): &(u64, &[Value])| {
                    let partner = unpaired.iter().position(|other| self.attempt(entry, other));
                    partner.and_then(|index| unpaired.remove(index)).is_some()
                };
                left.len() == right.len() && left.iter().all(has_partner)
            }
        })
    }

    fn attempt(&mut self, left: &[Value], right: &[Value]) -> bool {
        let before = self.history.len();
        let equal = with_stack(|| left.iter().zip(right).all(|pair| self.equal(pair)));
        if !equal {
            for addresses in self.history.drain(before..) {
                self.assumed.remove(&addresses);
            }
        }
        equal
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        Comparison::default().equal((self, other))
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash_some(state, HASHED_VALUES);
    }
}

macro_rules! compare_as_value {
    ($($ty:ty),*) => {$(
        impl PartialEq for $ty {
            fn eq(&self, other: &Self) -> bool {
                Value::from(self.clone()) == Value::from(other.clone())
            }
        }

        impl Eq for $ty {}
    )*};
}

compare_as_value!(Map, Record, UnionCase, Shared, Int, Float);
