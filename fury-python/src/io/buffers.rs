//! The objects that own a message and its out-of-band buffers, so that arrays can be views of them.

use std::cell::RefCell;
use std::ops::Range;

use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::PySlice;

use crate::cpython::{BufferView, Object};
use crate::support::imports::{call_bulk, intern};

pub struct BufferOwners {
    message: Source,
    buffers: boxcar::Vec<Source>,
    /// Each buffer's index by its address range. A value always uses a whole buffer.
    by_range: RefCell<HashMap<Range<*const u8>, usize>>,
    /// Whether the caller has asked for views of read-only buffers and of the message too.
    views: bool,
}

struct Source {
    /// A `memoryview` of bytes.
    view: Py<PyAny>,
    export: BufferView,
}

impl Source {
    fn of(view: Object<'_>) -> PyResult<Self> {
        Ok(Self { export: BufferView::of(&view)?, view: view.unbind() })
    }

    /// Where `part` starts, if it lies in here.
    fn offset_of(&self, part: &[u8]) -> Option<usize> {
        let (whole, part) = (self.export.bytes().as_ptr_range(), part.as_ptr_range());
        (whole.start <= part.start && part.end <= whole.end)
            .then(|| part.start.addr() - whole.start.addr())
    }
}

impl BufferOwners {
    pub fn new(message: &Object<'_>, views: bool) -> PyResult<Self> {
        let (buffers, by_range) = Default::default();
        let message = Source::of(call_bulk(intern!(message.py(), "flat_view"), (message,))?)?;
        Ok(Self { message, buffers, by_range, views })
    }

    pub fn message(&self) -> &[u8] {
        self.message.export.bytes()
    }

    pub fn add_buffer(&self, buffer: &Object<'_>) -> PyResult<&[u8]> {
        let view = call_bulk(intern!(buffer.py(), "memory_of"), (buffer,))?;
        let index = self.buffers.push(Source::of(view)?);
        let bytes = self.buffers[index].export.bytes();
        self.by_range.borrow_mut().insert(bytes.as_ptr_range(), index);
        Ok(bytes)
    }

    /// A `memoryview` of `part`, if the value that it holds may share it instead of copying it.
    pub fn view_of<'py>(
        &self,
        py: Python<'py>,
        part: &[u8],
        is_mutable: bool,
    ) -> PyResult<Option<Object<'py>>> {
        let found = match self.message.offset_of(part) {
            _ if part.is_empty() => None,
            Some(start) => self.views.then_some((&self.message, start)),
            None => (self.by_range.borrow().get(&part.as_ptr_range()))
                .map(|index| (&self.buffers[*index], 0))
                .filter(|(source, _)| self.views || !is_mutable || source.export.is_writable()),
        };
        let slice = |start: usize| PySlice::new(py, start as _, (start + part.len()) as _, 1);
        found.map(|(source, start)| source.view.bind(py).get_item(slice(start))).transpose()
    }
}
