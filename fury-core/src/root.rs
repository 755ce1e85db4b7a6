//! The root of a message, of any Rust type.
//!
//! Behind these traits, the code that opens and closes a message is compiled once, in this crate,
//! and not for each type in the crate of its user.

use std::mem::{MaybeUninit, forget, needs_drop};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place};
use crate::engine::Engine;
use crate::error::Result;
use crate::format::{ForyFormat, FuryFormat, Slot, WireFormat, format_of};
use crate::schema::{Format, Registry};
use crate::stack::{SHALLOW, with_room_to_drop};
use crate::wire::VecSink;

trait WriteAs<F: WireFormat> {
    fn write(&self, e: &mut Encoder<'_, F>) -> Result<()>;
}

impl<T: Encode + ?Sized, F: WireFormat> WriteAs<F> for &T {
    fn write(&self, e: &mut Encoder<'_, F>) -> Result<()> {
        T::encode_at(self, e, Place::ANY)
    }
}

trait AnyValue: WriteAs<FuryFormat> + WriteAs<ForyFormat> {}

impl<T: Encode + ?Sized> AnyValue for &T {}

/// Memory for a root value.
struct Output<T> {
    // Invariant: `value` is initialized if `is_filled`.
    value: MaybeUninit<T>,
    is_filled: bool,
}

trait ReadAs<'de, F: WireFormat> {
    fn read(&mut self, d: &mut Decoder<'de, '_, F>) -> Result<()>;
}

impl<'de, T: Decode<'de>, F: WireFormat> ReadAs<'de, F> for Output<T> {
    fn read(&mut self, d: &mut Decoder<'de, '_, F>) -> Result<()> {
        // SAFETY: the memory is that of a `T`.
        unsafe { T::decode_into(d, Slot::ANY, self.value.as_mut_ptr())? };
        self.is_filled = true;
        Ok(())
    }
}

trait AnyOutput<'de>: ReadAs<'de, FuryFormat> + ReadAs<'de, ForyFormat> {
    fn discard(&mut self);
}

impl<'de, T: Decode<'de>> AnyOutput<'de> for Output<T> {
    fn discard(&mut self) {
        if std::mem::take(&mut self.is_filled) {
            // SAFETY: the invariant.
            unsafe { self.value.assume_init_drop() };
        }
    }
}

/// A root that has been read. It is dropped if the end of its message is at fault.
struct Unconfirmed<'t, 'de>(&'t mut dyn AnyOutput<'de>);

impl Drop for Unconfirmed<'_, '_> {
    fn drop(&mut self) {
        self.0.discard();
    }
}

impl Engine {
    /// Appends a message to `buffer`.
    #[inline]
    pub(crate) fn encode<T: Encode + ?Sized>(
        &self,
        buffer: &mut Vec<u8>,
        registry: &Registry,
        value: &T,
    ) -> Result<()> {
        self.encode_any(buffer, registry, &value)
    }

    #[inline]
    pub(crate) fn decode<'de, T: Decode<'de>>(
        &self,
        message: &'de [u8],
        registry: &Registry,
    ) -> Result<T> {
        let mut output = Output { value: MaybeUninit::uninit(), is_filled: false };
        let levels = message.len().min(self.settings.limits.max_depth);
        match needs_drop::<T>() && levels > SHALLOW {
            true => self.decode_deep(message, registry, &mut output, levels)?,
            false => self.decode_any(message, registry, &mut output)?,
        }
        assert!(output.is_filled);
        // SAFETY: the invariant.
        Ok(unsafe { output.value.assume_init() })
    }

    #[inline(never)]
    fn encode_any(
        &self,
        buffer: &mut Vec<u8>,
        registry: &Registry,
        root: &dyn AnyValue,
    ) -> Result<()> {
        let (sink, settings) = (&mut VecSink(buffer), &self.settings);
        self.with_scratch(|scratch| match settings.format {
            Format::Fury => Encoder::new(sink, &mut scratch.fury.0, settings, registry)
                .message(|e| root.write(e)),
            Format::Fory => Encoder::new(sink, &mut scratch.fory.0, settings, registry)
                .message(|e| root.write(e)),
        })
    }

    #[inline(never)]
    fn decode_any<'de>(
        &self,
        message: &'de [u8],
        registry: &Registry,
        root: &mut dyn AnyOutput<'de>,
    ) -> Result<()> {
        let (settings, format) = (&self.settings, format_of(message, self.settings.format));
        self.with_scratch(|scratch| match format {
            Format::Fury => Decoder::new(message, &mut scratch.fury.1, settings, registry)
                .message(|d| root.read(d).map(|()| Unconfirmed(root)))
                .map(forget),
            Format::Fory => Decoder::new(message, &mut scratch.fory.1, settings, registry)
                .message(|d| root.read(d).map(|()| Unconfirmed(root)))
                .map(forget),
        })
    }

    #[inline(never)]
    fn decode_deep<'de>(
        &self,
        message: &'de [u8],
        registry: &Registry,
        root: &mut dyn AnyOutput<'de>,
        levels: usize,
    ) -> Result<()> {
        with_room_to_drop(levels, || {
            self.decode_any(message, registry, root).map(|()| Unconfirmed(root))
        })
        .map(forget)
    }
}

/// Has this crate compile the large functions that derived code calls. They are generic over the
/// format, so each crate with a derive would otherwise compile them again.
pub fn compile_shared_code() -> [Vec<*const ()>; 2] {
    fn of<F: WireFormat>() -> Vec<*const ()> {
        vec![
            Decoder::<F>::find_plan as _,
            Decoder::<F>::in_position as _,
            Decoder::<F>::open_other_case as _,
            Decoder::<F>::open_tuple as _,
            Decoder::<F>::open_value as _,
            Decoder::<F>::read_by_table as _,
            Decoder::<F>::read_other_enum as _,
            Decoder::<F>::read_raw_vec as _,
            Decoder::<F>::read_unless_direct as _,
            Encoder::<F>::introduce_user_type as _,
            Encoder::<F>::write_any_slice as _,
            Encoder::<F>::write_by_table as _,
            Encoder::<F>::write_collection_head as _,
            Encoder::<F>::order_by_bytes as _,
        ]
    }
    [of::<FuryFormat>(), of::<ForyFormat>()]
}
