//! The two ends of a record file, from which the classes of `_records.py` derive.
//!
//! They are native base classes because a Python method call would cost more than the record.

mod lock;
mod reader;
mod writer;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

pub use reader::FrameReader;
pub use writer::FrameWriter;

fn closed() -> PyErr {
    PyValueError::new_err("the record file is closed")
}
