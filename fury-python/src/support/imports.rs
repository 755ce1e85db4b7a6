//! The classes and functions that the extension needs from the standard library and its package.

use once_cell::race::OnceBox;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple, PyType, PyTzInfo};

use crate::cpython::Attribute;

/// As PyO3's `intern!`, but it takes no lock, which a `fork` could leave held in the child.
macro_rules! intern {
    ($py:expr, $text:literal) => {{
        use pyo3::types::PyString;
        static STRING: once_cell::race::OnceBox<Py<PyString>> = once_cell::race::OnceBox::new();
        STRING.get_or_init(|| Box::new(PyString::intern($py, $text).unbind())).bind($py)
    }};
}
pub(crate) use intern;

pub struct Imports {
    /// `_bulk.py`.
    bulk: Py<PyModule>,
    /// `_subclasses.py`.
    pub subclasses: Py<PyModule>,
    /// `sys.modules`.
    pub modules: Py<PyAny>,
    pub fury_error: Py<PyType>,
    pub limit_error: Py<PyType>,
    pub array: Py<PyType>,
    pub decimal: Py<PyType>,
    pub uuid: Py<PyType>,
    pub deque: Py<PyType>,
    pub mapping: Py<PyType>,
    pub record: Py<PyType>,
    pub unknown_fields: Py<PyType>,
    pub enum_case: Py<PyType>,
    pub union_case: Py<PyType>,
    pub ext_bytes: Py<PyType>,
    pub record_identity: Attribute,
    /// Of a `Record` and of an `UnknownFields`.
    pub holder_fields: Attribute,
    pub holder_layout: Attribute,
    pub empty_tuple: Py<PyTuple>,
    pub utc: Py<PyTzInfo>,
    /// The slots of a `UUID`, and what its constructor puts into the second.
    pub uuid_int: Attribute,
    pub uuid_is_safe: Attribute,
    pub unknown_safety: Py<PyAny>,
}

impl Imports {
    #[inline]
    pub fn get(py: Python<'_>) -> PyResult<&'static Self> {
        // Importing runs Python code, during which other threads run and may fork.
        static IMPORTS: OnceBox<Imports> = OnceBox::new();
        IMPORTS.get_or_try_init(|| Self::import(py).map(Box::new))
    }

    #[cold]
    fn import(py: Python<'_>) -> PyResult<Self> {
        let class = |module: &str, name: &str| -> PyResult<Py<PyType>> {
            Ok(py.import(module)?.getattr(name)?.cast_into()?.unbind())
        };
        let uuid = class("uuid", "UUID")?;
        let record = class("fury_xlang._dynamic", "Record")?;
        Ok(Self {
            bulk: py.import("fury_xlang._bulk")?.unbind(),
            subclasses: py.import("fury_xlang._subclasses")?.unbind(),
            record_identity: Attribute::new(record.bind(py), "identity"),
            holder_fields: Attribute::new(record.bind(py), "_fields"),
            holder_layout: Attribute::new(record.bind(py), "_layout"),
            modules: py.import("sys")?.getattr("modules")?.unbind(),
            fury_error: class("fury_xlang._errors", "FuryError")?,
            limit_error: class("fury_xlang._errors", "LimitError")?,
            array: class("array", "array")?,
            decimal: class("decimal", "Decimal")?,
            uuid_int: Attribute::new(uuid.bind(py), "int"),
            uuid_is_safe: Attribute::new(uuid.bind(py), "is_safe"),
            unknown_safety: class("uuid", "SafeUUID")?.getattr(py, "unknown")?,
            uuid,
            deque: class("collections", "deque")?,
            mapping: class("collections.abc", "Mapping")?,
            record,
            unknown_fields: class("fury_xlang._dynamic", "UnknownFields")?,
            enum_case: class("fury_xlang._dynamic", "EnumCase")?,
            union_case: class("fury_xlang._dynamic", "UnionCase")?,
            ext_bytes: class("fury_xlang._dynamic", "ExtBytes")?,
            empty_tuple: PyTuple::empty(py).unbind(),
            utc: PyTzInfo::utc(py)?.to_owned().unbind(),
        })
    }
}

/// Calls a function of `_bulk.py`, which knows numpy, scipy and pyarrow.
pub fn call_bulk<'py>(
    function: &Bound<'py, PyString>,
    args: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    call_in(&Imports::get(function.py())?.bulk, function, args)
}

pub fn call_in<'py>(
    module: &Py<PyModule>,
    function: &Bound<'py, PyString>,
    args: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    module.bind(function.py()).call_method1(function, args)
}

/// Something from one of the package's private modules.
pub fn from_package<'py>(py: Python<'py>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import(format!("fury_xlang.{module}"))?.getattr(name)
}
