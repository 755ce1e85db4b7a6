//! The collections of a [`Value`].

use std::ops::{Deref, DerefMut};

use std::borrow::Cow;

use super::packing::pack_undeclared;
use super::{Kind, Value};
use crate::decode::Decoder;
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::Packed;
use crate::stack::with_stack;
use crate::types::array::ArrayItem;
use crate::types::tensor::{FromPacked, TensorItems};
use crate::wire::{Reader, collect_bytes};

/// A `Vec<Value>` that can be cloned and dropped at any depth.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Items(Vec<Value>);

impl Drop for Items {
    fn drop(&mut self) {
        // The lists around the one that is being emptied.
        let mut outer = Vec::new();
        loop {
            while let Some(mut value) = self.0.pop() {
                if let Some(children) = value.children_mut().filter(|items| !items.is_empty()) {
                    let rest = std::mem::replace(&mut self.0, std::mem::take(&mut children.0));
                    outer.extend(Some(rest).filter(|rest| !rest.is_empty()));
                }
            }
            let Some(rest) = outer.pop() else { return };
            self.0 = rest;
        }
    }
}

impl Clone for Items {
    fn clone(&self) -> Self {
        with_stack(|| Self(self.0.clone()))
    }
}

impl Deref for Items {
    type Target = Vec<Value>;

    fn deref(&self) -> &Vec<Value> {
        &self.0
    }
}

impl DerefMut for Items {
    fn deref_mut(&mut self) -> &mut Vec<Value> {
        &mut self.0
    }
}

impl From<Vec<Value>> for Items {
    fn from(values: Vec<Value>) -> Self {
        Self(values)
    }
}

impl From<Items> for Vec<Value> {
    fn from(mut items: Items) -> Self {
        std::mem::take(&mut items.0)
    }
}

impl<T: Into<Value>> FromIterator<T> for Items {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().map(Into::into).collect())
    }
}

impl IntoIterator for Items {
    type Item = Value;
    type IntoIter = std::vec::IntoIter<Value>;

    fn into_iter(self) -> Self::IntoIter {
        Vec::from(self).into_iter()
    }
}

impl<'a> IntoIterator for &'a Items {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a> IntoIterator for &'a mut Items {
    type Item = &'a mut Value;
    type IntoIter = std::slice::IterMut<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

/// The entries of a map, in the order of the message. Looking up a key scans them.
#[derive(Clone, Debug, Default)]
pub struct Map(
    /// Keys and values in turn.
    pub(super) Items,
);

impl Map {
    /// An empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The keys with their values.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> + Clone {
        self.0.as_chunks().0.iter().map(|[key, value]| (key, value))
    }

    /// The value under `key`.
    pub fn get(&self, key: impl Into<Value>) -> Option<&Value> {
        self.position(&key.into()).map(|position| &self.0[position + 1])
    }

    /// The value under `key`, to change it.
    pub fn get_mut(&mut self, key: impl Into<Value>) -> Option<&mut Value> {
        self.position(&key.into()).map(|position| &mut self.0[position + 1])
    }

    /// Sets the value under `key`, and returns the one that it replaces.
    pub fn insert(&mut self, key: impl Into<Value>, value: impl Into<Value>) -> Option<Value> {
        let (key, value) = (key.into(), value.into());
        match self.position(&key) {
            Some(position) => return Some(std::mem::replace(&mut self.0[position + 1], value)),
            None => self.0.extend([key, value]),
        }
        None
    }

    /// Takes out the entry under `key`, and returns its value.
    pub fn remove(&mut self, key: impl Into<Value>) -> Option<Value> {
        let position = self.position(&key.into())?;
        self.0.drain(position..position + 2).next_back()
    }

    fn position(&self, key: &Value) -> Option<usize> {
        self.iter().position(|(known, _)| known == key).map(|entry| 2 * entry)
    }
}

/// Keys are not compared here. A map that has one twice is refused when it is written.
impl<K: Into<Value>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(entries.into_iter().flat_map(|(key, value)| [key.into(), value.into()]).collect())
    }
}

/// A packed array of any primitive type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PackedArray {
    kind: Kind,
    bytes: Box<[u8]>,
}

impl PackedArray {
    /// An array of `items`, which are bools, integers or floats of up to 64 bits.
    pub fn from_items<T: ArrayItem>(items: &[T]) -> Self {
        Self { kind: T::ARRAY, bytes: collect_bytes(|out| T::pack(items, out)).into() }
    }

    /// An array of the type `kind`, such as [`Kind::Int32Array`], from its little-endian bytes.
    ///
    /// # Errors
    ///
    /// [`Malformed`](crate::ErrorKind::Malformed) if `kind` is no packed array, or `bytes` are not
    /// whole and valid items of it.
    pub fn from_bytes(kind: Kind, bytes: &[u8]) -> Result<Self> {
        Packed::new(kind, bytes).map(Self::copy_of)
    }

    pub(super) fn copy_of(packed: Packed<'_>) -> Self {
        Self { kind: packed.kind(), bytes: packed.bytes().into() }
    }

    /// The wire type, such as [`Kind::Int32Array`].
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The items, little endian.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The items, if they are of type `T`.
    pub fn to_vec<T: ArrayItem>(&self) -> Option<Vec<T>> {
        let len = (self.kind == T::ARRAY).then(|| self.bytes.len() / size_of::<T>())?;
        T::unpack(&mut Reader::new(&self.bytes), len).ok()
    }
}

impl TensorItems for PackedArray {
    fn to_packed(&self) -> (Kind, Cow<'_, [u8]>) {
        (self.kind, Cow::Borrowed(&self.bytes))
    }
}

impl<'de> FromPacked<'de> for PackedArray {
    fn from_packed<F: WireFormat>(
        _: &mut Decoder<'de, '_, F>,
        packed: Packed<'de>,
    ) -> Result<Self> {
        Ok(Self::copy_of(packed))
    }

    fn from_list<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        ty: WireType,
    ) -> Result<(Self, usize)> {
        let (start, items) = (d.input.position(), d.read_vec::<Value>(ty)?);
        Ok((pack_undeclared(&items).map_err(|error| error.at(start))?, items.len()))
    }

    fn empty() -> Self {
        Self::from_items::<u8>(&[])
    }
}
