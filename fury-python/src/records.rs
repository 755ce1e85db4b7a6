//! The two ends of a record file, which `_records.py` wraps.

use std::io::{self, Write};
use std::path::PathBuf;

use fury_core::__private::{self as core, HeldDefs, Receiving};
use fury_core::records::RecordFile;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::codec::Codec;
use crate::cpython::Object;
use crate::error::raise;
use crate::files::PythonFile;
use crate::transfer::{Outgoing, receive};

#[pyclass(module = "fury_xlang._core")]
pub struct FrameReader {
    codec: Py<Codec>,
    frames: core::FrameReader<PythonFile>,
    held: HeldDefs,
}

#[pymethods]
impl FrameReader {
    #[new]
    fn new(codec: Py<Codec>, read: Py<PyAny>) -> Self {
        let frames = core::FrameReader::new(PythonFile(read), &codec.get().settings.limits);
        Self { codec, frames, held: HeldDefs::default() }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.codec)
    }

    /// The next record, or `end` if there is none.
    fn read<'py>(
        &mut self,
        r#type: Option<&Object<'py>>,
        end: Object<'py>,
    ) -> PyResult<Object<'py>> {
        let py = end.py();
        let record = self.frames.read().and_then(|frame| {
            let Some((message, position)) = frame else { return Ok(end) };
            let how = Receiving { buffers: None, channel: Some(&mut self.held) };
            receive(py, self.codec.get(), message, r#type, None, how)
                .map_err(|error| error.in_record(position))
        });
        record.map_err(|error| raise(py, error, "DecodeError"))
    }

    fn skip_damaged(&mut self, py: Python<'_>) -> PyResult<u64> {
        self.frames.skip_damaged().map_err(|error| raise(py, error, "DecodeError"))
    }
}

enum Output {
    Own(RecordFile),
    Python(PythonFile),
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            // A named pipe may block, on a thread of this process or until Ctrl-C.
            Self::Own(file) => Python::attach(|py| {
                py.check_signals()?;
                py.detach(|| file.write(bytes))
            }),
            Self::Python(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The number, the offset and the length of a torn record.
type TornTail = (u64, u64, u64);

#[pyclass(module = "fury_xlang._core")]
pub struct FrameWriter {
    codec: Py<Codec>,
    frames: Option<core::FrameWriter<Output>>,
}

fn closed() -> PyErr {
    PyValueError::new_err("the record file is closed")
}

#[pymethods]
impl FrameWriter {
    #[new]
    fn new(codec: Py<Codec>, write: Py<PyAny>) -> Self {
        let (output, limits) = (Output::Python(PythonFile(write)), &codec.get().settings.limits);
        Self { frames: Some(core::FrameWriter::new(output, true, limits)), codec }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.codec)
    }

    #[staticmethod]
    fn open(
        py: Python<'_>,
        codec: Py<Codec>,
        path: PathBuf,
        append: bool,
    ) -> PyResult<(Self, Option<TornTail>)> {
        let opened = py.detach(|| match append {
            true => RecordFile::append(&path),
            false => RecordFile::create(&path).map(|file| (file, true, None)),
        });
        let (file, is_empty, torn) = opened.map_err(|error| raise(py, error, "DecodeError"))?;
        let limits = &codec.get().settings.limits;
        let frames = Some(core::FrameWriter::new(Output::Own(file), is_empty, limits));
        let torn = torn.map(|torn| (torn.position.number, torn.position.offset, torn.cut_bytes));
        Ok((Self { codec, frames }, torn))
    }

    fn write<'py>(&mut self, obj: &Object<'py>, r#type: Option<&Object<'py>>) -> PyResult<()> {
        let outgoing = Outgoing { codec: self.codec.get(), obj, r#type, buffer_callback: None };
        let frames = self.frames.as_mut().ok_or_else(closed)?;
        let written = frames.write(|sink, how| outgoing.send(sink, how));
        written.map_err(|error| raise(obj.py(), error, "EncodeError"))
    }

    /// With `sync`, also waits for the disk if the file was opened here.
    fn flush(&mut self, py: Python<'_>, sync: bool) -> PyResult<()> {
        let flushed = self.frames.as_mut().ok_or_else(closed)?.flush();
        let synced = flushed.and_then(|output| match output {
            Output::Own(file) if sync => Ok(py.detach(|| file.sync())?),
            _ => Ok(()),
        });
        synced.map_err(|error| raise(py, error, "EncodeError"))
    }

    fn close(&mut self, py: Python<'_>) -> PyResult<()> {
        let finished = self.frames.take().map(core::FrameWriter::finish).transpose();
        finished.map(drop).map_err(|error| raise(py, error, "EncodeError"))
    }
}
