//! `fury_xlang._core`: Python objects straight to and from bytes, on the encoder and decoder of
//! `fury-core`.
//!
//! The package's Python modules only look at annotations and classes, once each. `hint` and
//! `class` turn what they find into plans, and `write` and `read` walk values by those plans.

// Each module uses only those above it.
mod cpython;

mod known;

mod error;

mod hint;

mod lender;

mod class;

mod types;

mod pickled_def;

mod layout;

mod write;

mod read;

mod files;

// These two are the halves of one class.
mod codec;
mod transfer;

mod records;

use pyo3::prelude::*;

/// Objects are read through borrowed pointers, which only the GIL keeps valid.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<codec::Codec>()?;
    module.add_class::<layout::Layout>()?;
    module.add_class::<transfer::Channel>()?;
    module.add_class::<records::FrameReader>()?;
    module.add_class::<records::FrameWriter>()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}
