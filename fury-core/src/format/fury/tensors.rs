//! Tensors and sparse tensors (section 4).

use super::envelope::ReadState;
use super::{FuryFormat, ids};
use crate::error::{Result, error};
use crate::format::{Buffers, Scalars, Tensors};
use crate::schema::{Packed, SparseLayout, SparseTensor, Tensor};
use crate::wire::{Reader, Writer};

const LAYOUTS: [SparseLayout; 3] = [SparseLayout::Coo, SparseLayout::Csr, SparseLayout::Csc];

impl Tensors for FuryFormat {
    fn begin_tensor(out: &mut Writer<'_>, shape: &[u64]) -> Result<()> {
        out.uvar32(shape.len() as u32);
        shape.iter().for_each(|axis| out.uvar64(*axis));
        Ok(())
    }

    fn read_tensor<'de>(
        input: &mut Reader<'de>,
        state: &ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<Tensor<Packed<'de>>> {
        let start = input.position();
        let tensor =
            Tensor { shape: read_shape(input)?, items: read_typed_array(input, state, outside)? };
        tensor.check().map_err(|error| error.at(start))?;
        Ok(tensor)
    }

    fn begin_sparse(out: &mut Writer<'_>, layout: SparseLayout, shape: &[u64]) -> Result<()> {
        out.byte(LAYOUTS.iter().position(|known| *known == layout).unwrap_or(0) as u8);
        Self::begin_tensor(out, shape)
    }

    fn read_sparse<'de>(
        input: &mut Reader<'de>,
        state: &ReadState,
        mut outside: Option<&mut Buffers<'de>>,
    ) -> Result<SparseTensor<Packed<'de>>> {
        let (start, number) = (input.position(), input.byte()?);
        let Some(&layout) = LAYOUTS.get(usize::from(number)) else {
            return Err(error!(Malformed, "unknown sparse layout {number}").at(start));
        };
        let shape = read_shape(input)?;
        let arrays = if layout == SparseLayout::Coo { shape.len() } else { 2 };
        let mut array = || read_typed_array(input, state, outside.as_deref_mut());
        let indexes = (0..arrays).map(|_| array()).collect::<Result<_>>()?;
        let tensor = SparseTensor { layout, shape, indexes, values: array()? };
        tensor.check().map_err(|error| error.at(start))?;
        Ok(tensor)
    }
}

fn read_shape(input: &mut Reader<'_>) -> Result<Vec<u64>> {
    (0..input.uvar32()?).map(|_| input.uvar64()).collect()
}

fn read_typed_array<'de>(
    input: &mut Reader<'de>,
    state: &ReadState,
    outside: Option<&mut Buffers<'de>>,
) -> Result<Packed<'de>> {
    let (start, id) = (input.position(), input.uvar32()?);
    let kind = ids::kind_of(id).ok_or_else(|| error!(Malformed, "the type id {id} is no array"));
    kind.and_then(|kind| Packed::new(kind, FuryFormat::read_buffer(input, state, outside)?))
        .map_err(|error| error.at(start))
}
