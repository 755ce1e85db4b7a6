//! The two ends of a record file, from which the classes of `_records.py` derive.
//!
//! They are native base classes because a Python method call would cost more than the record.

mod lock;
mod reader;
mod writer;

use fury_core::{ErrorKind, Result};
use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

pub use reader::FrameReader;
pub use writer::FrameWriter;

fn closed() -> PyErr {
    PyValueError::new_err("the record file is closed")
}

/// A class whose fields have changed fails the next call once, so that its plan is made again. The
/// call is repeated here, since whoever iterates over a file cannot go back.
#[inline]
fn with_current_plans<T>(mut record: impl FnMut() -> Result<T>) -> Result<T> {
    let mut retries = 3;
    loop {
        match record() {
            Err(error) if error.kind() == ErrorKind::Config && retries != 0 => retries -= 1,
            outcome => return outcome,
        }
    }
}
