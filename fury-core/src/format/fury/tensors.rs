//! Tensors and sparse tensors (section 4).

use super::envelope::ReadState;
use super::{FuryFormat, ids};
use crate::error::{Result, error};
use crate::format::{Scalars, Tensors};
use crate::schema::{Packed, SparseLayout, SparseTensor, Tensor};
use crate::wire::{Reader, Writer};

const LAYOUTS: [SparseLayout; 3] = [SparseLayout::Coo, SparseLayout::Csr, SparseLayout::Csc];

impl Tensors for FuryFormat {
    fn write_tensor(out: &mut Writer<'_>, tensor: &Tensor<Packed<'_>>) -> Result<()> {
        tensor.check()?;
        write_shape(out, &tensor.shape);
        write_typed_array(out, tensor.items)
    }

    fn read_tensor<'de>(input: &mut Reader<'de>, state: &ReadState) -> Result<Tensor<Packed<'de>>> {
        let start = input.position();
        let tensor = Tensor { shape: read_shape(input)?, items: read_typed_array(input, state)? };
        tensor.check().map_err(|error| error.at(start))?;
        Ok(tensor)
    }

    fn write_sparse(out: &mut Writer<'_>, tensor: &SparseTensor<Packed<'_>>) -> Result<()> {
        tensor.check()?;
        out.byte(LAYOUTS.iter().position(|layout| *layout == tensor.layout).unwrap_or(0) as u8);
        write_shape(out, &tensor.shape);
        let mut arrays = tensor.indexes.iter().chain([&tensor.values]);
        arrays.try_for_each(|array| write_typed_array(out, *array))
    }

    fn read_sparse<'de>(
        input: &mut Reader<'de>,
        state: &ReadState,
    ) -> Result<SparseTensor<Packed<'de>>> {
        let (start, number) = (input.position(), input.byte()?);
        let Some(&layout) = LAYOUTS.get(usize::from(number)) else {
            return Err(error!(Malformed, "unknown sparse layout {number}").at(start));
        };
        let shape = read_shape(input)?;
        let arrays = if layout == SparseLayout::Coo { shape.len() } else { 2 };
        let indexes = (0..arrays).map(|_| read_typed_array(input, state)).collect::<Result<_>>()?;
        let tensor =
            SparseTensor { layout, shape, indexes, values: read_typed_array(input, state)? };
        tensor.check().map_err(|error| error.at(start))?;
        Ok(tensor)
    }
}

fn write_shape(out: &mut Writer<'_>, shape: &[u64]) {
    out.uvar32(shape.len() as u32);
    shape.iter().for_each(|axis| out.uvar64(*axis));
}

fn read_shape(input: &mut Reader<'_>) -> Result<Vec<u64>> {
    (0..input.uvar32()?).map(|_| input.uvar64()).collect()
}

fn write_typed_array(out: &mut Writer<'_>, array: Packed<'_>) -> Result<()> {
    out.uvar32(ids::id_of(array.kind()));
    FuryFormat::begin_buffer(out, array.bytes().len())?;
    out.bytes(array.bytes());
    Ok(())
}

fn read_typed_array<'de>(input: &mut Reader<'de>, state: &ReadState) -> Result<Packed<'de>> {
    let (start, id) = (input.position(), input.uvar32()?);
    let kind = ids::kind_of(id).ok_or_else(|| error!(Malformed, "the type id {id} is no array"));
    kind.and_then(|kind| Packed::new(kind, FuryFormat::read_buffer(input, state)?))
        .map_err(|error| error.at(start))
}
