//! Reading: the [`Decode`] trait and the state of one message.

mod blocks;
mod buffers;
mod cases;
mod collections;
mod convert;
mod decoder;
mod fields;
mod inline_fields;
mod memory;
mod objects;
mod peek;
mod plan;
mod planned;
mod refs;
mod skip;

pub use blocks::{all_present, field_from_block};
pub use cases::{unknown_case, unknown_flags};
pub use decoder::{DecodeScratch, Decoder};
pub use fields::{DecodeFields, decode_struct, decode_struct_at, decode_tuple, identity, unfilled};
pub use objects::{Objects, unowned_target};
pub use plan::{Layout, Plan, Step};
#[cfg(feature = "schema")]
pub(crate) use plan::{stands_for, targets};
pub use planned::{Fill, glance_past, is_filled, missing_field};
pub use refs::{Head, Tracked};

use crate::error::Result;
use crate::format::{Block, Slot, WireFormat, WireType};
use crate::schema::Type;
use crate::wire::Reader;

/// A type whose values can be read from a message that lives for `'de`.
///
/// [Derive it](macro@crate::Decode): the items of the trait are internal. For a layout of your own,
/// see [`Ext`](crate::Ext) and [`Adapter`](crate::Adapter).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be decoded",
    note = "derive `Decode` for a type of your own, and call `polymorphic!` for a trait object",
    note = "or mark the field `#[fury(skip)]`, or `#[fury(with = ...)]` to name an `Adapter`"
)]
pub trait Decode<'de>: Sized {
    #[doc(hidden)]
    const TYPE: Type;
    /// Apart from `TYPE`, which must not depend on the types of the fields.
    #[doc(hidden)]
    const BLOCK: Option<Block> = None;
    /// The `BLOCK` of each field, for a struct that can do without those that are none.
    #[doc(hidden)]
    const FIELD_BLOCKS: &'static [Option<Block>] = &[];
    /// Whether [`glance`](Self::glance) can give a value.
    #[doc(hidden)]
    const SCALAR: bool = false;

    // An implementation provides one of the next two. Wrappers that act on the ref flag or pass
    // it on provide `decode_at`; everything else provides `decode_value`.

    /// Reads the ref flag and type meta that `slot` says are there, and the value.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        match d.read_untracked_head(slot)? {
            Some(ty) => Self::decode_value(d, ty),
            None => d.read_copy(slot, Self::decode_value),
        }
    }

    /// Reads a value that is a `ty` on the wire, which may call for a conversion.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        Self::decode_at(d, Slot::bare(ty))
    }

    /// What `decode_at` would give for an ordinary primitive or string. With no errors to make, the
    /// code is short and keeps its cursor in registers. `None` leaves the value to `decode_at`, and
    /// `input` is then of no further use.
    #[doc(hidden)]
    fn glance(_input: &mut Reader<'de>, _slot: Slot) -> Option<Self> {
        None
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

    /// The value at the start of `block`, if all but its numbers is as in `pattern`. Called only
    /// for a `BLOCK`.
    #[doc(hidden)]
    fn from_block<F: WireFormat>(_block: &[u8], _pattern: &[u8]) -> Option<Self> {
        None
    }

    /// [`from_block`](Self::from_block), given where `block` has each of the `FIELD_BLOCKS`.
    #[doc(hidden)]
    fn from_changed_block<F: WireFormat>(
        _block: &[u8],
        _pattern: &[u8],
        _offsets: &[Option<u32>],
    ) -> Option<Self> {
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
    /// A cycle can only be read if its first node exists before its content does. A blank holds
    /// that place until then, and is never handed to the caller.
    #[doc(hidden)]
    fn blank(pointers: u8) -> Option<Self>;

    /// Whether [`blank`](Self::blank) gives a value, found out without running user code.
    #[doc(hidden)]
    #[inline]
    fn has_blank(pointers: u8) -> bool {
        Self::blank(pointers).is_some()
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
