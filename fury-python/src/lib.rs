//! `fury_xlang._core`: Python objects straight to and from bytes, on the encoder and decoder of
//! `fury-core`.
//!
//! The package's Python modules only look at annotations and classes, once each. `plan` compiles
//! what they find, and `write` and `read` walk values by those plans.

#![deny(unsafe_code)]

// Each module uses only those above it.
#[expect(unsafe_code, reason = "it is all in here")]
mod cpython;

mod support;

mod io;

mod plan;

mod keys;

mod write;

mod read;

mod api;

use pyo3::panic::PanicException;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::api::{bridge, codec, command, records, schema, transfer};
use crate::io::ext_file;
use crate::support::{imports, stack};

/// Objects are read through borrowed pointers, which only the GIL keeps valid.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<codec::Codec>()?;
    module.add_class::<plan::record_layout::Layout>()?;
    module.add_class::<transfer::Channel>()?;
    module.add_class::<records::FrameReader>()?;
    module.add_class::<records::FrameWriter>()?;
    module.add_class::<bridge::Bridge>()?;
    cpython::initialize(module.py())?;
    module.setattr("_knows_layout", cpython::knows_layout())?;
    stack::install_rules();
    prepare_for_fork(module.py())?;
    module.add_function(wrap_pyfunction!(schema::format_schema, module)?)?;
    module.add_function(wrap_pyfunction!(schema::builtin_type_names, module)?)?;
    module.add_function(wrap_pyfunction!(ext_file::read_ext, module)?)?;
    module.add_function(wrap_pyfunction!(command::run_command, module)?)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}

/// Sets up what would be set up at first use, under a lock that a `fork` could leave held.
fn prepare_for_fork(py: Python<'_>) -> PyResult<()> {
    imports::Imports::get(py)?;
    py.get_type::<plan::Types>();
    py.get_type::<ext_file::ExtFile>();
    py.get_type::<PanicException>();
    if let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? {
        let resume = wrap_pyfunction!(cpython::resume_collector_in_child, py)?;
        register.call((), Some(&[("after_in_child", resume)].into_py_dict(py)?))?;
    }
    Ok(())
}
