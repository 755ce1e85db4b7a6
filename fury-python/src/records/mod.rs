//! The two ends of a record file, from which the classes of `_records.py` derive.
//!
//! A record takes less time than a call of a Python function, so that call is spared.

mod reader;
mod turns;
mod writer;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

pub use reader::FrameReader;
pub use writer::FrameWriter;

fn closed() -> PyErr {
    PyValueError::new_err("the record file is closed")
}
