//! Messages that are streamed, have out-of-band buffers, or belong to a channel.

use std::any::Any;
use std::cell::Cell;
use std::io::Write;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, TryLockError};

use fury_core::__private::{
    Buffers, HeldDefs, Offering, Receiving, Sender, Sending, Sink, StreamSink, can_stream,
};
use fury_core::Result;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};

use crate::api::codec::Codec;
use crate::api::missing::{explain_reading, explain_writing};
use crate::cpython::{BytesSink, ExitGuard, Object, OutOfMemory, ShortOutput, with_bytes};
use crate::io::buffers::BufferOwners;
use crate::io::files::{PythonFile, WatchedFile};
use crate::plan::Context;
use crate::support::error::{Carry, raise};
use crate::support::imports::{call_bulk, intern};
use crate::support::stack;
use crate::{read, write};

/// The message that `write` writes, as `bytes`.
#[inline(always)]
pub fn collect<'py>(
    py: Python<'py>,
    write: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<Object<'py>> {
    let mut short: ShortOutput = [MaybeUninit::uninit(); _];
    let mut sink = BytesSink::new(py, &mut short);
    match catch_unwind(AssertUnwindSafe(|| write(&mut sink))) {
        Ok(written) => written.and_then(|()| sink.take()),
        Err(cause) if cause.is::<OutOfMemory>() => Err(PyMemoryError::new_err(())).carry(),
        Err(cause) => resume_unwind(cause),
    }
}

/// The arguments of `dumps`.
pub struct Outgoing<'a, 'py> {
    pub codec: &'a Codec,
    pub obj: &'a Object<'py>,
    pub r#type: Option<&'a Object<'py>>,
    pub buffer_callback: Option<&'a Object<'py>>,
}

impl<'py> Outgoing<'_, 'py> {
    /// Runs `send` once, for a message that cannot be started again.
    fn once<T>(&self, send: impl FnOnce(Context<'_, 'py>) -> Result<T>) -> PyResult<T> {
        let (py, _guard) = (self.obj.py(), ExitGuard::new());
        let sent = self.codec.types(py).and_then(|types| send(types.get().attach(py)));
        sent.map_err(|error| raise(py, error, "EncodeError"))
    }

    /// `sink_failed` is set once a file that the sink writes to has failed.
    pub fn send(
        &self,
        cx: Context<'_, 'py>,
        sink: &mut dyn Sink,
        mut how: Sending<'_>,
        sink_failed: Option<&Cell<bool>>,
    ) -> Result<()> {
        let (py, types) = (cx.py, cx.types);
        let root =
            write::Root { cx, object: self.obj, hint: cx.root_hint(self.r#type)?, sink_failed };
        let explain = |error| explain_writing(cx, error, self.obj, self.r#type);
        let Some(callback) = self.buffer_callback else {
            return types.engine.send(sink, &cx, root, how).map_err(explain);
        };
        let take = |bytes: &[u8], owner: &dyn Any| {
            let owner = match owner.downcast_ref::<Py<PyAny>>() {
                Some(owner) => owner.bind(py).clone(),
                None => PyBytes::new(py, bytes).into_any(),
            };
            call_bulk(intern!(py, "offer"), (callback, owner)).and_then(|t| t.is_truthy()).carry()
        };
        how.delivery.out_of_band = true;
        types.engine.send(&mut Offering { sink, take }, &cx, root, how).map_err(explain)
    }

    #[inline(never)]
    pub fn to_bytes(&self, channel: Option<&mut Sender>) -> PyResult<Object<'py>> {
        let how = Sending { channel, ..Sending::default() };
        self.once(|cx| collect(cx.py, |sink| self.send(cx, sink, how, None)))
    }

    pub fn to_file(&self, mut file: PythonFile) -> PyResult<()> {
        if !can_stream(&self.codec.settings) {
            let written = with_bytes(&self.to_bytes(None)?, |message| file.write_all(message))?;
            return written.map_err(|error| raise(self.obj.py(), error.into(), "EncodeError"));
        }
        self.once(|cx| {
            let (has_failed, mut how) = (Cell::new(false), Sending::default());
            let mut sink = StreamSink::new(WatchedFile { file, has_failed: &has_failed });
            how.delivery.streamed = true;
            let written = self.send(cx, &mut sink, how, Some(&has_failed));
            sink.finish().and(written)
        })
    }
}

/// The arguments of `loads`.
pub struct Incoming<'a, 'py> {
    pub data: &'a Object<'py>,
    pub r#type: Option<&'a Object<'py>>,
    pub buffers: Option<&'a Object<'py>>,
    pub views: bool,
}

impl<'py> Incoming<'_, 'py> {
    #[inline(never)]
    pub fn read(&self, codec: &Codec, channel: Option<&mut HeldDefs>) -> PyResult<Object<'py>> {
        let (py, _guard) = (self.data.py(), ExitGuard::new());
        let types = codec.types(py).map_err(|error| raise(py, error, "DecodeError"))?;
        let cx = types.get().attach(py);
        let read = if self.buffers.is_none() && !self.views {
            with_bytes(self.data, |message| {
                let how = Receiving { buffers: None, channel };
                receive(cx, codec, message, self.r#type, None, how)
            })?
        } else {
            let owners = BufferOwners::new(self.data, self.views)?;
            // As in pickle, a buffer is fetched only once the message names it.
            let source = self.buffers.map(PyAnyMethods::try_iter).transpose()?;
            let source = source.into_iter().flatten().map(|next| owners.add_buffer(&next?));
            let max = codec.settings.limits.max_copied_bytes;
            let mut buffers = Buffers::new(source.map(Carry::carry), max);
            let how = Receiving { buffers: Some(&mut buffers), channel };
            receive(cx, codec, owners.message(), self.r#type, Some(&owners), how)
        };
        read.map_err(|error| raise(py, error, "DecodeError"))
    }
}

pub fn receive<'de, 'py>(
    cx: Context<'_, 'py>,
    codec: &Codec,
    message: &'de [u8],
    r#type: Option<&Object<'py>>,
    owners: Option<&BufferOwners>,
    how: Receiving<'de, '_>,
) -> Result<Object<'py>> {
    // An annotation that fails must not keep a channel from taking in the message's defs.
    let root = cx.root_hint(r#type).map(|hint| read::Root { cx, hint, pool: &codec.pool, owners });
    let (engine, Receiving { mut buffers, mut channel }) = (&cx.types.engine, how);
    let how = Receiving { buffers: buffers.as_deref_mut(), channel: channel.as_deref_mut() };
    stack::for_reading(message.len(), || engine.receive(message, &cx, root, how)).map_err(|error| {
        let how = Receiving { buffers, channel };
        explain_reading(cx, message, error, |names| engine.receive(message, &cx, names, how))
    })
}

/// One end of a connection whose messages all arrive, in order. Each type def is sent once.
///
/// ``Fury.channel`` makes one. One thread may write while another reads. A message that fails does
/// not spoil the next.
#[pyclass(frozen, module = "fury_xlang")]
pub struct Channel {
    codec: Py<Codec>,
    sender: Mutex<Sender>,
    held: Mutex<HeldDefs>,
}

/// Messages have an order, so a second call at the same time is a mistake and does not wait.
fn claim<T>(direction: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    match direction.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => {
            Err(PyRuntimeError::new_err("a channel takes one message at a time in each direction"))
        }
    }
}

impl Channel {
    pub fn new(codec: Py<Codec>) -> Self {
        Self { codec, sender: Mutex::default(), held: Mutex::default() }
    }
}

#[pymethods]
impl Channel {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.codec)
    }

    /// Write ``obj`` as the next message. The arguments are those of ``Fury.dumps``.
    #[pyo3(signature = (obj, r#type = None, *, buffer_callback = None))]
    fn dumps<'py>(
        &self,
        obj: &Object<'py>,
        r#type: Option<&Object<'py>>,
        buffer_callback: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let outgoing = Outgoing { codec: self.codec.get(), obj, r#type, buffer_callback };
        outgoing.to_bytes(Some(&mut *claim(&self.sender)?))
    }

    /// Read the other end's next message. The arguments are those of ``Fury.loads``.
    #[pyo3(signature = (data, r#type = None, *, buffers = None, views = false))]
    fn loads<'py>(
        &self,
        data: &Object<'py>,
        r#type: Option<&Object<'py>>,
        buffers: Option<&Object<'py>>,
        views: bool,
    ) -> PyResult<Object<'py>> {
        let incoming = Incoming { data, r#type, buffers, views };
        incoming.read(self.codec.get(), Some(&mut *claim(&self.held)?))
    }

    /// Make the next message that is written depend on no earlier one.
    fn restart(&self) -> PyResult<()> {
        claim(&self.sender).map(|mut sender| *sender = Sender::default())
    }
}
