//! A reducer writes the instances of a class with no declared fields as a named struct.
//!
//! `_reducers.py` says what each part means.

use std::hash::Hash;
use std::sync::Arc;

use fury_core::__private::{TypeDef, TypeKey};
use hashbrown::HashMap;
use pyo3::prelude::*;

use crate::cpython::{Attribute, GilCell};

/// The `$dict` and `$order` fields of a reducer that writes attributes as fields.
pub const DICT_FIELD: usize = 4;
pub const ORDER_FIELD: usize = 6;
/// Its `$state` field.
pub const STATE_FIELD: usize = 7;
/// The order has a character for each attribute: this one plus its index among the sorted names.
pub const FIRST_IN_ORDER: u32 = '0' as u32;

pub struct Reducer {
    /// How many of the fields are the arguments of `make`.
    pub early: usize,
    pub take: Py<PyAny>,
    pub make: Py<PyAny>,
    pub fill: Option<Py<PyAny>>,
    pub looks_inside: bool,
    pub placeholder: Placeholder,
    pub order: Option<Py<PyAny>>,
    pub plain: Option<PlainObject>,
    /// By the fields that are not null, and then the address of each attribute's name.
    pub written: Cache<Box<[usize]>, WrittenShape>,
    /// By the key of the def of the attributes.
    pub read: Cache<TypeKey, ReadShape>,
}

/// Mirrors the dataclass of `_reducers.py`.
pub struct PlainObject {
    pub slots: Vec<Attribute>,
    pub has_dict: bool,
    pub get_state: Option<Py<PyAny>>,
    pub set_state: Option<Py<PyAny>>,
}

/// The struct of the instances that have the same fields and attributes.
pub struct WrittenShape {
    pub key: TypeKey,
    pub def: Arc<TypeDef>,
    /// For each field, its index among the reducer's own fields followed by the attributes.
    pub sources: Vec<usize>,
    /// The value of `$order`.
    pub order: Option<Py<PyAny>>,
    /// Held for their addresses.
    pub _names: Vec<Py<PyAny>>,
}

/// The attributes that one struct in a message has.
pub struct ReadShape {
    /// Each with its index among the slots of a plain object, if it is one.
    pub names: Vec<(Py<PyAny>, Option<usize>)>,
    pub usual_order: Vec<usize>,
}

/// Shapes that have been worked out. They hold no objects but exact strings.
pub struct Cache<K, V>(GilCell<HashMap<K, Arc<V>>>);

impl<K: Hash + Eq, V> Cache<K, V> {
    /// Instances may have any number of shapes, so the cache starts afresh at this size.
    const MAX_SHAPES: usize = 64;

    pub fn new() -> Self {
        Self(GilCell::default())
    }

    #[inline]
    pub fn get(
        &self,
        py: Python<'_>,
        key: &(impl Hash + hashbrown::Equivalent<K> + ?Sized),
    ) -> Option<Arc<V>> {
        self.0.borrow(py).get(key).cloned()
    }

    pub fn insert(&self, py: Python<'_>, key: K, shape: V) -> Arc<V> {
        let mut shapes = self.0.borrow(py);
        if shapes.len() >= Self::MAX_SHAPES {
            shapes.clear();
        }
        shapes.entry(key).or_insert(Arc::new(shape)).clone()
    }
}

/// What stands for an instance when a cycle refers to it before it can be made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placeholder {
    None,
    Empty,
    Inner,
}

impl Reducer {
    /// Whether the attributes of an instance become fields of their own, where those are described.
    #[inline]
    pub fn spreads(&self) -> bool {
        self.order.is_some()
    }

    /// The indexes of the sorted `names` in the order that an instance usually has them.
    pub fn usual_order<'py>(
        &self,
        py: Python<'py>,
        names: &[Bound<'py, PyAny>],
    ) -> PyResult<Vec<usize>> {
        self.order
            .as_ref()
            .map_or(Ok(Vec::new()), |order| order.bind(py).call1((names,))?.extract())
    }
}
