//! Reading: the [`Decode`] trait and the state of one message.

mod buffers;
mod cases;
mod collections;
mod containers;
mod convert;
mod decoder;
mod fields;
mod inline_fields;
mod memory;
mod objects;
mod peek;
mod plan;
mod refs;
mod skip;
mod table;
mod vec;

pub use cases::{decode_union, unknown_case, unknown_flags};
pub use collections::Chunk;
pub use decoder::{DecodeScratch, Decoder};
pub use fields::{DecodeFields, FieldTable, fields_by_table, read_struct, read_struct_into};
pub use objects::unowned_target;
#[cfg(feature = "serde")]
pub(crate) use plan::FieldCursor;
pub use plan::{Layout, Plan, Step};
#[cfg(feature = "schema")]
pub(crate) use plan::{stands_for, targets};
pub use refs::{Head, Tracked};
#[cfg(feature = "serde")]
pub(crate) use refs::{Mark, Visit};
pub use table::{Pointers, Row, missing_field};

use crate::error::Result;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Kind, Type};
use crate::wire::Reader;

/// A type whose values can be read from a message that lives for `'de`.
///
/// [Derive it](macro@crate::Decode): the items of the trait are internal. For a layout of your own,
/// see [`FromRepr`](crate::FromRepr), [`Ext`](crate::Ext) and [`Adapter`](crate::Adapter).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be decoded",
    note = "derive `Decode` for a type of your own, and call `polymorphic!` for a trait object",
    note = "for a type of another crate, turn on the feature of that crate's name if `fury-core` has one",
    note = "if it has serde's traits, mark the field `#[fury(with = AsSerde)]` and turn on the feature `serde`",
    note = "or mark the field `#[fury(skip)]`, or `#[fury(with = ...)]` to name an `Adapter`"
)]
pub trait Decode<'de>: Sized {
    #[doc(hidden)]
    const TYPE: Type;
    /// Whether any bytes are a value, and those in memory are those on the wire.
    #[doc(hidden)]
    const IS_COPIED: bool = false;

    // An implementation provides one of the next two. Wrappers that act on the ref flag or pass
    // it on provide `decode_at`; everything else provides `decode_value`.

    /// Reads the ref flag and type meta that `slot` says are there, and the value.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        if const { Self::TYPE.kind.holds_values() } {
            return d.read_copy(slot, const { Self::TYPE.kind }, Self::decode_value);
        }
        // A scalar's code is short, and without the rest it needs no stack frame.
        match d.eat_plain_head(slot, const { Self::TYPE.kind }) {
            Some(ty) => Self::decode_value(d, ty),
            None => decode_other(d, slot),
        }
    }

    /// Reads a value that is a `ty` on the wire, which may call for a conversion.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        Self::decode_at(d, Slot::bare(ty))
    }

    /// `decode_at` into memory, which spares a struct its copies.
    ///
    /// # Safety
    ///
    /// `out` must be valid for writing. An implementation initializes it unless it fails.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn decode_into<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        slot: Slot,
        out: *mut Self,
    ) -> Result<()> {
        let value = Self::decode_at(d, slot)?;
        // SAFETY: the caller's promise.
        unsafe { out.write(value) };
        Ok(())
    }

    /// Reads `len` values of the type's own wire type. Called only if [`Type::bulk`] is set.
    #[doc(hidden)]
    fn decode_bulk(_input: &mut Reader<'de>, _len: usize) -> Result<Vec<Self>> {
        Ok(Vec::new())
    }

    /// `bytes` as a slice of this type, which is `u8` or else gives `None`.
    #[doc(hidden)]
    fn borrow_bulk(_bytes: &[u8]) -> Option<&[Self]> {
        None
    }

    /// The value that stands for null, and so for a field that is absent.
    #[doc(hidden)]
    #[inline]
    fn null() -> Option<Self> {
        None
    }

    /// Any value, as cheap as can be, that is at most `pointers` pointers deep.
    ///
    /// A cycle can only be read if its first node exists before its content does. A placeholder holds
    /// that place until then, and is never handed to the caller.
    #[doc(hidden)]
    fn placeholder(pointers: u8) -> Option<Self>;

    /// Whether [`placeholder`](Self::placeholder) gives a value, found out without running user code.
    #[doc(hidden)]
    #[inline]
    fn has_placeholder(pointers: u8) -> bool {
        Self::placeholder(pointers).is_some()
    }

    /// Moves the content of `new` into `self`. Called only if [`Type::cell`] is set.
    #[doc(hidden)]
    fn refill_cell(&self, _new: Self) -> Result<()> {
        Ok(())
    }

    /// How the path of an error shows this value as a map's key.
    #[doc(hidden)]
    fn label_as_key(&self) -> Option<String> {
        None
    }
}

/// Reads a scalar that is tracked, is null, or says that it is of another type.
#[inline(never)]
fn decode_other<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<T> {
    d.read_copy(slot, Kind::Object, T::decode_value)
}

/// A type that can be read from a message of any lifetime, because it borrows nothing.
///
/// ```
/// use fury_core::{DecodeOwned, Encode, Result};
///
/// fn deep_copy<T: Encode + DecodeOwned>(value: &T) -> Result<T> {
///     fury_core::from_slice(&fury_core::to_vec(value)?)
/// }
///
/// assert_eq!(deep_copy(&vec![String::from("a")])?, ["a"]);
/// # Ok::<(), fury_core::Error>(())
/// ```
pub trait DecodeOwned: for<'de> Decode<'de> {}

impl<T: for<'de> Decode<'de>> DecodeOwned for T {}
