//! Writing strings, buffers, in band or out of it, and the tensors that are made of them.

use std::any::{Any, TypeId};

use super::Encoder;
use crate::error::{Result, error};
use crate::format::WireFormat;
use crate::schema::{Packed, SparseTensor, Tensor};

/// `items`, if they are bytes.
#[inline]
pub(super) fn as_bytes<T>(items: &[T]) -> Option<&[u8]> {
    // SAFETY: the type ids say that `T` is `u8`, so this is the same slice.
    (typeid::of::<T>() == TypeId::of::<u8>())
        .then(|| unsafe { std::slice::from_raw_parts(items.as_ptr().cast(), items.len()) })
}

impl<F: WireFormat> Encoder<'_, F> {
    #[inline(always)]
    pub fn write_str(&mut self, text: &str) {
        let peer = self.peer();
        F::write_str(&mut self.out, text, peer);
    }

    /// Writes a BINARY or an Arrow value.
    #[inline]
    pub fn write_buffer(&mut self, bytes: &[u8]) -> Result<()> {
        if self.begin_buffer(bytes, &())? {
            self.out.bytes(bytes);
        }
        Ok(())
    }

    /// Writes a packed array.
    #[inline]
    pub fn write_packed(&mut self, bytes: &[u8]) -> Result<()> {
        match F::places_arrays(self.peer()) {
            true => self.write_buffer(bytes),
            false => F::write_ext(&mut self.out, bytes),
        }
    }

    /// Starts a buffer, and returns whether the caller must write its bytes next. If not, the sink
    /// has taken them out of band, together with their `owner`.
    #[inline]
    pub fn begin_buffer(&mut self, bytes: &[u8], owner: &dyn Any) -> Result<bool> {
        if self.scratch.delivery.out_of_band && self.offer(bytes, owner)? {
            return Ok(false);
        }
        F::begin_buffer(&mut self.out, bytes.len()).map(|()| true)
    }

    #[cold]
    fn offer(&mut self, bytes: &[u8], owner: &dyn Any) -> Result<bool> {
        let is_taken = self.out.offer(bytes, owner)?;
        let slots = self.scratch.slots.checked_add(is_taken.into());
        self.scratch.slots =
            slots.ok_or_else(|| error!(Limit, "a message has too many out-of-band buffers"))?;
        F::write_buffer_place(&mut self.out, slots.filter(|_| is_taken));
        Ok(is_taken)
    }

    /// Writes a tensor. `write_buffer` is called for its items.
    pub fn write_tensor(
        &mut self,
        tensor: &Tensor<Packed<'_>>,
        write_buffer: impl FnOnce(&mut Self, &[u8]) -> Result<()>,
    ) -> Result<()> {
        tensor.check()?;
        self.empty_items.charge(tensor.empty_rows(), tensor.shape.len(), self.out.position())?;
        F::begin_tensor(&mut self.out, &tensor.shape)?;
        F::write_builtin_type(&mut self.out, tensor.items.kind())?;
        write_buffer(self, tensor.items.bytes())
    }

    /// Writes a sparse tensor. `write_buffer` is called for each index array and then for the
    /// values, with the count of those before.
    pub fn write_sparse(
        &mut self,
        tensor: &SparseTensor<Packed<'_>>,
        mut write_buffer: impl FnMut(&mut Self, usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        tensor.check()?;
        F::begin_sparse(&mut self.out, tensor.layout, &tensor.shape)?;
        for (index, array) in tensor.indexes.iter().chain([&tensor.values]).enumerate() {
            F::write_builtin_type(&mut self.out, array.kind())?;
            write_buffer(self, index, array.bytes())?;
        }
        Ok(())
    }
}
