//! Looking into a [`Value`].

use std::fmt::Display;
use std::ops::{Index, IndexMut};

use super::{Kind, Map, Record, Shared, Value};
use crate::error::{Error, error};
use crate::format::number::Number;

impl Value {
    /// The value itself, or what it shares.
    pub fn resolve(&self) -> &Value {
        self.as_shared().map_or(self, Shared::get)
    }

    /// The value, to change it. A shared one is first replaced by a copy of its top level, so the
    /// other places where it stands keep what they had.
    pub fn make_mut(&mut self) -> &mut Value {
        if let Value::Shared(shared) = self {
            *self = shared.get().clone();
        }
        self
    }

    /// The handle, if the value is shared.
    pub fn as_shared(&self) -> Option<&Shared> {
        if let Value::Shared(shared) = self { Some(shared) } else { None }
    }

    /// Whether the value is null.
    pub fn is_null(&self) -> bool {
        matches!(self.resolve(), Value::Null)
    }

    /// The boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self.resolve() { Some(*value) } else { None }
    }

    /// The number, if an `i64` holds it exactly.
    pub fn as_i64(&self) -> Option<i64> {
        self.as_number()?.to_i128()?.try_into().ok()
    }

    /// The number, if a `u64` holds it exactly.
    pub fn as_u64(&self) -> Option<u64> {
        self.as_number()?.to_i128()?.try_into().ok()
    }

    /// The number, if an `f64` holds it exactly.
    pub fn as_f64(&self) -> Option<f64> {
        self.as_number()?.to_f64()
    }

    pub(super) fn as_number(&self) -> Option<Number> {
        match self.resolve() {
            Value::Int(int) => Some(Number::Int(int.get())),
            Value::BigInt(int) => Some(int.clone().into()),
            Value::Float(float) => Some(Number::Float(float.get())),
            _ => None,
        }
    }

    /// The text.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self.resolve() { Some(text) } else { None }
    }

    /// The bytes.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Value::Bytes(bytes) = self.resolve() { Some(bytes) } else { None }
    }

    /// The elements of a list, set or tuple.
    pub fn as_slice(&self) -> Option<&[Value]> {
        let value = self.resolve();
        value.children().filter(|_| value.is_sequence()).map(|items| &items[..])
    }

    /// The map.
    pub fn as_map(&self) -> Option<&Map> {
        if let Value::Map(map) = self.resolve() { Some(map) } else { None }
    }

    /// The struct.
    pub fn as_record(&self) -> Option<&Record> {
        if let Value::Record(record) = self.resolve() { Some(record) } else { None }
    }

    /// A record's field by name, or a map's value under a string.
    pub fn get(&self, key: &str) -> Option<&Value> {
        match self.resolve() {
            Value::Record(record) => record.get(key),
            Value::Map(map) => map.get(key),
            _ => None,
        }
    }

    fn is_sequence(&self) -> bool {
        self.kind().is_some_and(super::Kind::is_list)
    }
}

/// See [`Value::get`]. Panics if there is no such field or key.
impl Index<&str> for Value {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        self.get(key).unwrap_or_else(|| panic!("the value has no field or key {key:?}"))
    }
}

/// Unshares the value as [`Value::make_mut`] does. Panics if there is no such field or key.
impl IndexMut<&str> for Value {
    fn index_mut(&mut self, key: &str) -> &mut Value {
        let found = match self.make_mut() {
            Value::Record(record) => record.get_mut(key),
            Value::Map(map) => map.get_mut(key),
            _ => None,
        };
        found.unwrap_or_else(|| panic!("the value has no field or key {key:?}"))
    }
}

/// An element of a list, set or tuple. Panics if there is none.
impl Index<usize> for Value {
    type Output = Value;

    fn index(&self, index: usize) -> &Value {
        &self.as_slice().expect("the value is no list, set or tuple")[index]
    }
}

/// Unshares the value as [`Value::make_mut`] does. Panics if there is no such element.
impl IndexMut<usize> for Value {
    fn index_mut(&mut self, index: usize) -> &mut Value {
        let is_sequence = self.is_sequence();
        let items = self.make_mut().children_mut().filter(|_| is_sequence);
        &mut items.expect("the value is no list, set or tuple")[index]
    }
}

#[cold]
pub(super) fn mismatch(expected: &dyn Display, found: &Value) -> Error {
    let found = found.kind().map_or("null", Kind::name);
    error!(TypeMismatch, "expected {expected}, found {found}")
}
