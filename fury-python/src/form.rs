//! The plan of a form: a named struct that stands for the instances of a class with no fields.
//!
//! `_forms.py` says what each part means.

use pyo3::prelude::*;

/// Of a form that spreads its attributes, the fields that hold them otherwise, and their order.
pub const DICT_FIELD: usize = 4;
pub const ORDER_FIELD: usize = 6;
/// The order has a character for each attribute: this one plus its index among the sorted names.
pub const FIRST_IN_ORDER: u32 = '0' as u32;

pub struct FormPlan {
    /// How many of the fields are the arguments of `make`.
    pub early: usize,
    pub take: Py<PyAny>,
    pub make: Py<PyAny>,
    pub fill: Option<Py<PyAny>>,
    pub looks_inside: bool,
    pub stand_in: EarlyStandIn,
    pub order: Option<Py<PyAny>>,
    pub is_plain: bool,
}

/// What a cycle gets that leads back to an instance before it is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EarlyStandIn {
    None,
    Blank,
    Inner,
}

impl FormPlan {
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
