//! Reading buffers, in band or out of it, and the arrays and tensors that are made of them.

use std::mem::replace;

use super::{Decode, Decoder};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Allocation, Kind, Packed, SparseTensor, Tensor};
use crate::wire::Reader;

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads a BINARY or an Arrow value.
    #[inline]
    pub fn read_buffer(&mut self) -> Result<&'de [u8]> {
        F::read_buffer(&mut self.input, &self.scratch.format, self.outside.as_deref_mut())
    }

    /// Reads the bytes of a BINARY or of a packed array, as `kind` says.
    #[inline]
    pub(crate) fn read_bytes_of(&mut self, kind: Kind) -> Result<&'de [u8]> {
        match kind == Kind::Binary || F::places_arrays(self.settings.peer) {
            true => self.read_buffer(),
            false => F::read_ext(&mut self.input),
        }
    }

    /// Reads a packed array, or bytes or a tensor of one dimension as one.
    /// `None`, having read nothing, if `ty` is something else.
    pub fn read_packed(&mut self, ty: WireType) -> Result<Option<Packed<'de>>> {
        let start = self.input.position();
        let packed = match ty.kind {
            Kind::Binary => Packed::new(Kind::UInt8Array, self.read_buffer()?),
            Kind::Tensor => match self.read_tensor()? {
                tensor if tensor.shape.len() == 1 => Ok(tensor.items),
                tensor => Err(error!(
                    TypeMismatch,
                    "expected one dimension, found a tensor of {}",
                    tensor.shape.len()
                )),
            },
            kind if kind.array_item().is_some() => Packed::new(kind, self.read_bytes_of(kind)?),
            _ => return Ok(None),
        };
        packed.map(Some).map_err(|error| error.at(start))
    }

    pub fn read_tensor(&mut self) -> Result<Tensor<Packed<'de>>> {
        let tensor =
            F::read_tensor(&mut self.input, &self.scratch.format, self.outside.as_deref_mut())?;
        self.empty_items.charge(tensor.empty_rows(), tensor.shape.len(), self.message_len)?;
        self.charge_for(Allocation::Scalar(Kind::Tensor)).map(|()| tensor)
    }

    pub fn read_sparse(&mut self) -> Result<SparseTensor<Packed<'de>>> {
        self.charge_for(Allocation::Scalar(Kind::SparseTensor))?;
        F::read_sparse(&mut self.input, &self.scratch.format, self.outside.as_deref_mut())
    }

    /// Reads a tensor, or a packed array or bytes as a tensor of one dimension.
    pub fn read_as_tensor(&mut self, ty: WireType) -> Result<Tensor<Packed<'de>>> {
        if ty.kind == Kind::Tensor {
            return self.read_tensor();
        }
        let items = self.read_packed(ty)?.ok_or_else(|| self.mismatch(&Kind::Tensor, ty))?;
        Ok(Tensor { shape: vec![items.count() as u64], items })
    }

    /// Converts each item of an array that has just been read.
    pub(crate) fn convert_items<T: Decode<'de>>(&mut self, packed: Packed<'de>) -> Result<Vec<T>> {
        let message = replace(&mut self.input, Reader::new(packed.bytes()));
        let slot = Slot::bare(WireType::of(packed.item()));
        let items: Result<_> = (0..packed.count())
            .map(|index| T::decode_at(self, slot).map_err(|error| error.in_item(index)))
            .collect();
        self.input = message;
        items.map_err(|error| error.moved_to(self.input.position()))
    }

    /// Moves to the first item of a packed array, and returns their count and type.
    #[inline(never)]
    pub(super) fn enter_packed(&mut self, ty: WireType) -> Result<(usize, Kind)> {
        let packed = self.read_packed(ty)?.ok_or_else(|| self.mismatch(&"a sequence", ty))?;
        match &mut self.outside {
            Some(outside) => {
                outside.parked = Some(replace(&mut self.input, Reader::new(packed.bytes())));
            }
            None => self.input.seek(self.input.position() - packed.bytes().len()),
        }
        Ok((packed.count(), packed.item()))
    }

    /// Goes on behind a packed array whose items have been read. Returns whether it was out of band.
    pub(super) fn leave_packed(&mut self) -> bool {
        let parked = self.outside.as_mut().and_then(|outside| outside.parked.take());
        parked.map(|message| self.input = message).is_some()
    }

    /// Leaves a packed array at an `error`, whose offset must be one of the message.
    #[cold]
    #[inline(never)]
    pub(crate) fn in_packed(&mut self, error: Error) -> Error {
        if self.leave_packed() { error.moved_to(self.input.position()) } else { error }
    }
}
