//! The base class of `RecordWriter`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use fury_core::__private::RawWriter;
use fury_core::Result;
use fury_core::records::{Compression, RecordFile};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::closed;
use super::lock::FileLock;
use crate::api::codec::Codec;
use crate::api::transfer::Outgoing;
use crate::cpython::Object;
use crate::io::files::PythonFile;
use crate::support::error::raise;

enum Output {
    Own(RecordFile),
    /// A `_BorrowedFile` of `_records.py`.
    Borrowed(Arc<Py<PyAny>>),
}

impl Output {
    fn sync(&mut self, py: Python<'_>) -> io::Result<()> {
        match self {
            Self::Own(file) => py.detach(|| file.sync()),
            Self::Borrowed(file) => Ok(file.call_method0(py, "sync").map(drop)?),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Python::attach(|py| match self {
            // A named pipe may block, on a thread of this process or until Ctrl-C.
            Self::Own(file) => {
                py.check_signals()?;
                py.detach(|| file.write(bytes))
            }
            Self::Borrowed(file) => PythonFile(file.getattr(py, "write")?).write(bytes),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Own(_) => Ok(()),
            Self::Borrowed(file) => {
                Ok(Python::attach(|py| file.call_method0(py, "flush").map(drop))?)
            }
        }
    }
}

#[derive(FromPyObject)]
enum Target {
    /// With whether to append.
    Path(PathBuf, bool),
    Borrowed(Py<PyAny>),
}

#[pyclass(frozen, subclass, module = "fury_xlang._core")]
pub struct FrameWriter {
    codec: Py<Codec>,
    r#type: Option<Py<PyAny>>,
    /// Shared with `raw`, which the collector cannot look into while a thread has it.
    borrowed: Option<Arc<Py<PyAny>>>,
    raw: FileLock<Option<RawWriter<Output>>>,
    /// The number, the offset and the length of the torn tail that was cut off.
    #[pyo3(get, name = "_torn_tail")]
    torn_tail: Option<(u64, u64, u64)>,
}

impl FrameWriter {
    #[inline]
    fn with(
        &self,
        py: Python<'_>,
        run: impl FnOnce(&mut RawWriter<Output>) -> Result<()>,
    ) -> PyResult<()> {
        self.raw.take(py, |raw| {
            run(raw.as_mut().ok_or_else(closed)?).map_err(|error| raise(py, error, "EncodeError"))
        })
    }
}

#[pymethods]
impl FrameWriter {
    /// `is_compressed` is `None` where no version is asked for.
    #[new]
    fn new(
        py: Python<'_>,
        codec: Py<Codec>,
        r#type: Option<Py<PyAny>>,
        target: Target,
        is_compressed: Option<bool>,
    ) -> PyResult<Self> {
        let (output, version, torn, borrowed) = match target {
            Target::Path(path, append) => {
                let opened = py.detach(|| match append {
                    true => RecordFile::append(&path),
                    false => RecordFile::create(&path).map(|file| (file, None, None)),
                });
                let (file, version, torn) = opened.map_err(|e| raise(py, e, "DecodeError"))?;
                (Output::Own(file), version, torn, None)
            }
            Target::Borrowed(file) => {
                let file = Arc::new(file);
                (Output::Borrowed(file.clone()), None, None, Some(file))
            }
        };
        let mut raw = RawWriter::new(output, version, &codec.get().settings.limits);
        if let Some(is_compressed) = is_compressed {
            raw.set_compression(if is_compressed { Compression::Zstd } else { Compression::None });
        }
        let torn_tail =
            torn.map(|torn| (torn.position.number, torn.position.offset, torn.cut_bytes));
        Ok(Self { codec, r#type, borrowed, raw: FileLock::new(Some(raw)), torn_tail })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.codec)?;
        visit.call(&self.r#type)?;
        visit.call(self.borrowed.as_deref())
    }

    /// Add a record. On an error nothing of it is added, and the file can be used further.
    ///
    /// The exception is a file object whose ``write`` raised anything but an ``OSError``.
    fn write(&self, obj: &Object<'_>) -> PyResult<()> {
        let py = obj.py();
        let r#type = self.r#type.as_ref().map(|r#type| r#type.bind(py));
        let outgoing = Outgoing { codec: self.codec.get(), obj, r#type, buffer_callback: None };
        self.with(py, |raw| {
            if raw.is_block_full() {
                py.detach(|| raw.end_block());
            }
            outgoing
                .codec
                .with_types(py, |cx| raw.write(|sink, how| outgoing.send(cx, sink, how, None)))
        })
    }

    fn _flush(&self, py: Python<'_>, sync: bool) -> PyResult<()> {
        self.with(py, |raw| {
            let output = raw.flush()?;
            if sync { Ok(output.sync(py)?) } else { Ok(()) }
        })
    }

    fn _close(&self, py: Python<'_>) -> PyResult<()> {
        self.raw.take(py, |raw| {
            let finished = raw.take().map(RawWriter::finish).transpose();
            finished.map(drop).map_err(|error| raise(py, error, "EncodeError"))
        })
    }

    fn _after_fork(&self) {
        self.raw.after_fork();
    }
}
