//! Reading the values of numpy, scipy and pyarrow.

use fury_core::__private::{Decoder, Kind, Packed, SparseTensor, Tensor, WireFormat, WireType};
use fury_core::Result;
use pyo3::prelude::*;

use super::{Builder, arrow_stream};
use crate::cpython::{BufferView, Object};
use crate::plan::hint::{Bulk, Hint, SPARSE_LAYOUTS};
use crate::support::error::Carry;
use crate::support::imports::{call_bulk, from_package, intern};

impl<'py> Builder<'_, 'py> {
    /// A `memoryview` of `bytes`, if a value may share them instead of copying them.
    pub(super) fn view_of(&self, bytes: &[u8], is_mutable: bool) -> Result<Option<Object<'py>>> {
        self.owners.map_or(Ok(None), |owners| owners.view_of(self.cx.py, bytes, is_mutable)).carry()
    }

    #[inline(never)]
    pub(super) fn read_bulk<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        bulk: Bulk,
        hint: &Hint,
    ) -> Result<Object<'py>> {
        match (bulk, ty.kind) {
            (Bulk::Dense, kind) if kind.is_list() => {
                let items = self.read_list(d, ty, &self.cx.natural.list, None)?;
                let array_of = from_package(self.cx.py, "_casts", "array_of");
                array_of.and_then(|array_of| array_of.call1((items,))).carry()
            }
            (Bulk::Dense, _) => {
                let Tensor { shape, items } = d.read_as_tensor(ty)?;
                self.array(items, &shape)
            }
            (Bulk::Sparse, Kind::SparseTensor) => self.sparse(d.read_sparse()?),
            (Bulk::RecordBatch | Bulk::Table, Kind::ArrowRecordBatch | Kind::ArrowTable) => {
                let stream = d.read_buffer()?;
                if d.settings.limits.max_memory.is_some() {
                    arrow_stream::check(stream)?;
                }
                self.arrow(stream, bulk == Bulk::Table)
            }
            _ => Err(d.mismatch(&hint.ty.kind, ty)),
        }
    }

    fn array(&self, items: Packed<'_>, shape: &[u64]) -> Result<Object<'py>> {
        let (py, name) = (self.cx.py, items.kind().name());
        if let Some(view) = self.view_of(items.bytes(), true)? {
            return call_bulk(intern!(py, "array_over"), (name, shape, view)).carry();
        }
        let made = call_bulk(intern!(py, "new_array"), (name, shape));
        let (array, memory): (Object<'py>, Object<'py>) = made.and_then(|m| m.extract()).carry()?;
        BufferView::of(&memory).and_then(|memory| memory.fill(py, items.bytes())).carry()?;
        Ok(array)
    }

    fn sparse(&self, tensor: SparseTensor<Packed<'_>>) -> Result<Object<'py>> {
        let arrays = (tensor.indexes.iter().chain([&tensor.values]))
            .map(|array| self.array(*array, &[array.count() as u64]))
            .collect::<Result<Vec<_>>>()?;
        let layout = SPARSE_LAYOUTS.iter().find(|(_, known)| *known == tensor.layout);
        let parts = (layout.map(|(name, _)| *name), tensor.shape, arrays);
        call_bulk(intern!(self.cx.py, "new_sparse"), parts).carry()
    }

    fn arrow(&self, stream: &[u8], is_table: bool) -> Result<Object<'py>> {
        let py = self.cx.py;
        let copy = || {
            let memory = call_bulk(intern!(py, "new_arrow_buffer"), (stream.len(),))?;
            BufferView::of(&memory)?.fill(py, stream).map(|()| memory)
        };
        let memory = self.view_of(stream, false)?.map_or_else(copy, Ok);
        memory.and_then(|memory| call_bulk(intern!(py, "read_arrow"), (memory, is_table))).carry()
    }
}
