//! The base class of `RecordReader`.

use std::io::{self, Read, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fury_core::__private::{HeldDefs, RawReader, RawRecord, Receiving};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::closed;
use super::lock::FileLock;
use crate::api::codec::Codec;
use crate::api::transfer::receive;
use crate::cpython::Object;
use crate::io::files::PythonFile;
use crate::support::error::raise;

/// The functions that read a file, and seek in it if it can.
struct Functions {
    read: Py<PyAny>,
    seek: Option<Py<PyAny>>,
}

struct Input(Arc<Functions>);

impl Read for Input {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| PythonFile(self.0.read.clone_ref(py)).read(room))
    }
}

impl Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let arguments = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        let seek = self.0.seek.as_ref().ok_or(io::ErrorKind::NotSeekable)?;
        Ok(Python::attach(|py| seek.call1(py, arguments)?.extract(py))?)
    }
}

struct State {
    raw: RawReader<Input>,
    held: HeldDefs,
}

#[pyclass(frozen, subclass, module = "fury_xlang._core")]
pub struct FrameReader {
    codec: Py<Codec>,
    r#type: Option<Py<PyAny>>,
    /// Shared with `state`, which the collector cannot look into while a thread has it.
    functions: Arc<Functions>,
    state: FileLock<Option<State>>,
    is_closed: AtomicBool,
}

impl FrameReader {
    #[inline]
    fn with<R>(&self, py: Python<'_>, run: impl FnOnce(&mut State) -> Result<R>) -> PyResult<R> {
        self.state.take(py, |state| {
            let open = state.as_mut().filter(|_| !self.is_closed.load(Relaxed));
            run(open.ok_or_else(closed)?).map_err(|error| raise(py, error, "DecodeError"))
        })
    }
}

#[pymethods]
impl FrameReader {
    #[new]
    fn new(
        codec: Py<Codec>,
        r#type: Option<Py<PyAny>>,
        read: Py<PyAny>,
        seek: Option<Py<PyAny>>,
    ) -> Self {
        let functions = Arc::new(Functions { read, seek });
        let mut raw = RawReader::new(Input(functions.clone()), &codec.get().settings.limits);
        if functions.seek.is_some() {
            raw.set_seeker(Input::seek);
        }
        let state = FileLock::new(Some(State { raw, held: HeldDefs::default() }));
        Self { codec, r#type, functions, state, is_closed: false.into() }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.codec)?;
        visit.call(&self.r#type)?;
        visit.call(&self.functions.read)?;
        visit.call(&self.functions.seek)
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.with(py, |State { raw, held }| {
            let Some(RawRecord { message, position, .. }) = raw.read()? else { return Ok(None) };
            let r#type = self.r#type.as_ref().map(|r#type| r#type.bind(py));
            let record = self.codec.get().with_types(py, |cx| {
                let how = Receiving { buffers: None, channel: Some(&mut *held) };
                receive(cx, self.codec.get(), message, r#type, None, how)
            });
            record.map(Some).map_err(|error| error.in_record(position))
        })
    }

    fn _skip_damaged(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |state| state.raw.skip_damaged())
    }

    fn _count(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |state| state.raw.count())
    }

    fn _seek(&self, py: Python<'_>, number: u64) -> PyResult<u64> {
        self.with(py, |State { raw, held }| {
            let types = self.codec.get().types(py)?;
            raw.seek(number, &mut |message| types.get().engine.receive_defs(message, held))
        })
    }

    fn _set_range(&self, py: Python<'_>, start: u64, end: u64) -> PyResult<()> {
        self.with(py, |state| state.raw.set_range(start..end))
    }

    /// It does not wait for a thread that may be blocked on the file.
    fn _close(&self) {
        self.is_closed.store(true, Relaxed);
        drop(self.state.if_free().map(|mut state| state.take()));
    }

    fn _after_fork(&self) {
        self.state.after_fork();
    }
}
