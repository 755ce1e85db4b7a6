//! Writing buffers, and the values of numpy, scipy and pyarrow.

use fury_core::__private::{
    Encoder, Format, Kind, Packed, SparseTensor, Tensor, WireFormat, error,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cpython::{BufferView, Object, run_copy, with_bytes};
use crate::plan::hint::{Bulk, Form, Hint, SPARSE_LAYOUTS, kind_named};
use crate::support::error::Carry;
use crate::support::imports::{call_bulk, intern};

/// Writes an object that has a buffer. One that Python code can change is copied under the GIL, so
/// that the message holds it as it was at one moment.
#[inline]
pub(super) fn write_bytes<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    object: &Object<'_>,
) -> Result<()> {
    let may_detach = object.is_exact_instance_of::<PyBytes>();
    with_bytes(object, |bytes| write_buffer(e, bytes, object, may_detach)).carry()?
}

#[inline(always)]
pub(super) fn write_buffer<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    bytes: &[u8],
    owner: &Object<'_>,
    may_detach: bool,
) -> Result<()> {
    match e.begin_buffer(bytes, owner.as_unbound())? {
        true if may_detach && bytes.len() > 4096 => {
            e.out.bytes_within(bytes, &|len, copy| run_copy(owner.py(), len, copy));
        }
        true => e.out.bytes(bytes),
        false => {}
    }
    Ok(())
}

/// The items of a numpy array, as the wire has them.
struct Items<'py> {
    kind: Kind,
    owner: Object<'py>,
    export: BufferView,
}

impl<'py> Items<'py> {
    fn of(array: &Object<'py>) -> Result<Self> {
        let parts = call_bulk(intern!(array.py(), "array_items"), (array,));
        let (name, owner): (Object<'py>, Object<'py>) = parts.and_then(|p| p.extract()).carry()?;
        let kind = kind_named(name.extract().carry()?)?;
        Ok(Self { kind, export: BufferView::of(&owner).carry()?, owner })
    }

    fn packed(&self) -> Result<Packed<'_>> {
        Packed::new(self.kind, self.export.bytes())
    }

    /// numpy copies without the GIL too, so it never guarded an array.
    fn write<F: WireFormat>(&self, e: &mut Encoder<'_, F>) -> Result<()> {
        match F::places_arrays(e.peer()) {
            true => write_buffer(e, self.export.bytes(), &self.owner, true),
            false => e.write_packed(self.export.bytes()),
        }
    }
}

fn shape_of(array: &Object<'_>) -> Result<Vec<u64>> {
    array.getattr(intern!(array.py(), "shape")).and_then(|shape| shape.extract()).carry()
}

/// The wire type of `object`, which `hint` accepts.
pub(super) fn bulk_kind<F: WireFormat>(object: &Object<'_>, hint: &Hint) -> Result<Kind> {
    if hint.form != Form::Bulk(Bulk::Dense) || F::FORMAT != Format::Fory {
        return Ok(hint.ty.kind);
    }
    let name = call_bulk(intern!(object.py(), "array_type"), (object,)).carry()?;
    kind_named(name.extract().carry()?)
}

#[inline(never)]
pub(super) fn write_bulk<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    object: &Object<'_>,
    bulk: Bulk,
    kind: Kind,
) -> Result<()> {
    match bulk {
        Bulk::Dense => write_dense(e, object, kind),
        Bulk::Sparse => write_sparse(e, object),
        Bulk::RecordBatch | Bulk::Table => {
            let stream = call_bulk(intern!(object.py(), "arrow_stream"), (object,)).carry()?;
            write_buffer(e, BufferView::of(&stream).carry()?.bytes(), &stream, true)
        }
    }
}

fn write_dense<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    array: &Object<'_>,
    kind: Kind,
) -> Result<()> {
    let (items, shape) = (Items::of(array)?, shape_of(array)?);
    let tensor = Tensor { shape, items: items.packed()? };
    match tensor.shape.len() {
        _ if kind == Kind::Tensor => e.write_tensor(&tensor, |e, _| items.write(e)),
        _ if kind != items.kind => Err(super::changed()),
        1 => items.write(e),
        rank => Err(error!(
            Unsupported,
            "the Fory format holds arrays of one dimension only, and this one has {rank}"
        )),
    }
}

fn write_sparse<F: WireFormat>(e: &mut Encoder<'_, F>, sparse: &Object<'_>) -> Result<()> {
    let parts = call_bulk(intern!(sparse.py(), "sparse_parts"), (sparse,));
    let (name, arrays): (String, Vec<Object<'_>>) = parts.and_then(|p| p.extract()).carry()?;
    let arrays = arrays.iter().map(Items::of).collect::<Result<Vec<_>>>()?;
    let layout = SPARSE_LAYOUTS.iter().find(|(known, _)| *known == name);
    let (Some(&(_, layout)), Some((values, indexes))) = (layout, arrays.split_last()) else {
        return Err(error!(
            Unsupported,
            "the sparse format {name} cannot be written; convert it to coo, csr or csc"
        ));
    };
    let indexes = indexes.iter().map(Items::packed).collect::<Result<_>>()?;
    let tensor =
        SparseTensor { layout, shape: shape_of(sparse)?, indexes, values: values.packed()? };
    e.write_sparse(&tensor, |e, index, _| arrays[index].write(e))
}
