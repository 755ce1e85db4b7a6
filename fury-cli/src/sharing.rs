//! Which values stand in more than one place. Python tracks every container, and most stand once.

use std::collections::{HashMap, HashSet};
use std::{ptr, slice};

use fury_core::__private::{FREE_PER_REPEAT, with_stack};
use fury_core::Value;
use fury_core::value::Kind;

/// Numbers the repeated values of one root from 1, in the order in which they are asked for.
pub struct Sharing {
    /// By address. 0 until a number is given.
    numbers: HashMap<*const Value, usize>,
    given: usize,
}

/// Whether a value occurs once, or else for the first time or again, with its number.
#[derive(Clone, Copy)]
pub enum Occurrence {
    Only,
    First(usize),
    Again(usize),
}

impl Sharing {
    pub fn of(root: &Value) -> Self {
        Self::of_those_seen(root, 2)
    }

    /// Also numbers the values that are tracked and stand once.
    pub fn of_all_tracked(root: &Value) -> Self {
        Self::of_those_seen(root, 1)
    }

    fn of_those_seen(root: &Value, times: usize) -> Self {
        let (mut sights, mut pending) = (HashMap::new(), vec![root]);
        while let Some(value) = pending.pop() {
            match value {
                Value::Shared(shared) => {
                    let count = sights.entry(ptr::from_ref(shared.get())).or_insert(0);
                    pending.extend((*count == 0).then(|| shared.get()));
                    *count += 1;
                }
                _ => push_children(value, &mut pending),
            }
        }
        let kept = sights.into_iter().filter(|(_, count)| *count >= times);
        Self { numbers: kept.map(|(address, _)| (address, 0)).collect(), given: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub fn has_number(&self, value: &Value) -> bool {
        address(value).is_some_and(|address| self.numbers.contains_key(&address))
    }

    /// [`see`](Self::see), except that a first occurrence is not recorded.
    pub fn recall(&self, value: &Value) -> Occurrence {
        match address(value).and_then(|address| self.numbers.get(&address)) {
            None | Some(0) => Occurrence::Only,
            Some(number) => Occurrence::Again(*number),
        }
    }

    pub fn see(&mut self, value: &Value) -> Occurrence {
        match address(value).and_then(|address| self.numbers.get_mut(&address)) {
            None => Occurrence::Only,
            Some(number @ 0) => {
                self.given += 1;
                *number = self.given;
                Occurrence::First(self.given)
            }
            Some(number) => Occurrence::Again(*number),
        }
    }
}

fn address(value: &Value) -> Option<*const Value> {
    value.as_shared().map(|shared| ptr::from_ref(shared.get()))
}

fn push_children<'v>(value: &'v Value, children: &mut Vec<&'v Value>) {
    match value {
        Value::Map(map) => children.extend(map.iter().flat_map(<[_; 2]>::from)),
        Value::Record(record) => children.extend(record.iter().map(|(_, value)| value)),
        Value::Union(case) => children.push(case.value()),
        _ => children.extend(value.as_slice().unwrap_or_default()),
    }
}

/// Roughly the bytes of a value, and those that it grows by if each place gets a copy.
#[derive(Default)]
pub struct Sizes {
    pub own: usize,
    pub copies: usize,
}

/// `None` if `root` has a cycle.
pub fn size_of_copies(root: &Value) -> Option<Sizes> {
    let mut copies = CopySizer::default();
    copies.size(root).map(|_| copies.total)
}

#[derive(Default)]
struct CopySizer {
    /// The size of each shared value with its own copies; `None` while that is being added up.
    sizes: HashMap<*const Value, Option<usize>>,
    total: Sizes,
}

impl CopySizer {
    fn size(&mut self, value: &Value) -> Option<usize> {
        let Some(address) = address(value) else {
            let (own, mut children) = (1 + own_size(value), Vec::new());
            self.total.own += own;
            push_children(value, &mut children);
            let add =
                |sum: usize, child| Some(sum.saturating_add(with_stack(|| self.size(child))?));
            return children.into_iter().try_fold(own, add);
        };
        if let Some(&known) = self.sizes.get(&address) {
            self.total.own += 1;
            self.total.copies = self.total.copies.saturating_add(known?);
            return known;
        }
        self.sizes.insert(address, None);
        let size = self.size(value.resolve());
        self.sizes.insert(address, size);
        size
    }
}

/// The bytes of long shared keys that a writer hashes, once for each set or map that has them.
pub fn size_of_shared_keys(root: &Value) -> usize {
    let size = |key: &Value| {
        let items = key.as_slice().filter(|_| key.kind() == Some(Kind::Tuple));
        let parts = items.map_or(slice::from_ref(key), |items| &items[..items.len().min(64)]);
        let shared = parts.iter().filter(|part| address(key).or(address(part)).is_some());
        shared.map(|part| own_size(part.resolve())).sum::<usize>().saturating_sub(FREE_PER_REPEAT)
    };
    let (mut seen, mut pending, mut total) = (HashSet::new(), vec![root], 0usize);
    while let Some(value) = pending.pop() {
        if address(value).is_none_or(|address| seen.insert(address)) {
            total = total.saturating_add(match value.resolve() {
                Value::Set(items) if items.len() > 1 => items.iter().map(size).sum(),
                Value::Map(map) if map.len() > 1 => map.iter().map(|(key, _)| size(key)).sum(),
                _ => 0,
            });
            push_children(value.resolve(), &mut pending);
        }
    }
    total
}

/// The bytes of a leaf that may be long.
fn own_size(value: &Value) -> usize {
    match value {
        Value::String(text) => text.len(),
        Value::Utf16(units) => 2 * units.len(),
        Value::Bytes(bytes) | Value::ArrowRecordBatch(bytes) | Value::ArrowTable(bytes) => {
            bytes.len()
        }
        Value::BigInt(int) => int.magnitude().len(),
        Value::Decimal(decimal) => decimal.unscaled.magnitude().len(),
        Value::Ext(ext) => ext.bytes.len(),
        Value::Array(array) => array.as_bytes().len(),
        Value::Tensor(tensor) => tensor.shape.len() + tensor.items.as_bytes().len(),
        Value::SparseTensor(tensor) => tensor
            .indexes
            .iter()
            .chain([&tensor.values])
            .map(|array| 1 + array.as_bytes().len())
            .sum(),
        _ => 0,
    }
}
