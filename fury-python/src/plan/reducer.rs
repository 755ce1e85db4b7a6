//! A reducer writes the instances of a class with no declared fields as a named struct.
//!
//! `_reducers.py` says what each part means.

use pyo3::prelude::*;

/// The `$dict` and `$order` fields of a reducer that writes attributes as fields.
pub const DICT_FIELD: usize = 4;
pub const ORDER_FIELD: usize = 6;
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
    pub is_plain: bool,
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
