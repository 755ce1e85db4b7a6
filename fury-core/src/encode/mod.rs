//! Writing: the [`Encode`] trait and the state of one message.

mod buffers;
mod cases;
mod collections;
mod containers;
mod encoder;
mod fields;
mod foreign;
mod headers;
#[cfg(feature = "serde")]
mod in_place;
mod keys;
mod locks;
mod refs;
mod type_cache;

pub use cases::skipped_variant;
pub use collections::{Items, Side, repeated};
pub use encoder::{EncodeScratch, Encoder};
pub use fields::{
    EncodeFields, VisitField, VisitFields, encode_case_tuple, encode_case_value, encode_field,
    encode_newtype, encode_struct, encode_struct_at, encode_tuple, encode_tuple_struct,
    probe_newtype,
};
pub use headers::{ElementInfo, Expected};
pub use refs::Pointer;
pub use type_cache::TypeRef;

use crate::error::Result;
use crate::format::{Framing, WireFormat};
use crate::schema::{Outline, PLACEHOLDER_POINTERS, Type};
use crate::wire::Writer;

/// A type whose values can be written.
///
/// [Derive it](macro@crate::Encode): the items of the trait are internal. For a layout of your own,
/// see [`ToRepr`](crate::ToRepr), [`Ext`](crate::Ext) and [`Adapter`](crate::Adapter).
///
/// ```
/// use fury_core::{Decode, Encode};
///
/// #[derive(Encode, Decode)]
/// struct Package<'a> {
///     #[fury(tag = 1)]
///     name: &'a str,
///     #[fury(default, fixed)]
///     checksum: u64,
///     #[fury(skip)]
///     is_installed: bool,
/// }
///
/// let bytes = fury_core::to_vec(&Package { name: "bash", checksum: 7, is_installed: true })?;
/// let back: Package = fury_core::from_slice(&bytes)?;
/// assert_eq!((back.name, back.checksum, back.is_installed), ("bash", 7, false));
/// # Ok::<(), fury_core::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be encoded",
    note = "derive `Encode` for a type of your own, and call `polymorphic!` for a trait object",
    note = "for a type of another crate, turn on the feature of that crate's name if `fury-core` has one",
    note = "if it has serde's traits, mark the field `#[fury(with = AsSerde)]` and turn on the feature `serde`",
    note = "or mark the field `#[fury(skip)]`, or `#[fury(with = ...)]` to name an `Adapter`"
)]
pub trait Encode {
    // No method here or in `Decode` has an everyday name. On an `Rc` or a `Box` it would be found
    // before a method of the target that is called the same.

    #[doc(hidden)]
    const TYPE: Type;

    // An implementation provides one of the next two. Wrappers that decide on the ref flag or
    // pass it on provide `encode_at`; everything else provides `encode_value`.

    /// Writes the ref flag and type meta that `place` asks for, and the value.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        if const { !Self::TYPE.is_collection() } {
            e.write_head(place, |e| self.probe_type(e, place.declared))?;
        } else if place.framing != Framing::BARE {
            e.write_collection_head(place, const { Self::TYPE.kind })?;
        }
        self.encode_value(e, place.declared)
    }

    /// Writes the value alone.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        self.encode_at(
            e,
            Place { framing: Framing::BARE, declared, nullable: false, tracks: false },
        )
    }

    /// What this value would be written as.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        e.static_type(&Self::TYPE, declared).map(ValueInfo::value)
    }

    /// Writes values with nothing between them. Called only if [`Type::bulk`] is set.
    #[doc(hidden)]
    fn encode_bulk(_items: &[Self], _out: &mut Writer<'_>)
    where
        Self: Sized,
    {
    }

    /// Whether a cycle can be closed on this value. A trait object asks its member.
    #[doc(hidden)]
    #[inline]
    fn closes_cycles(&self) -> bool {
        Self::TYPE.cell
    }

    /// What `Decode::has_placeholder` would say, which a writer must know without that trait.
    #[doc(hidden)]
    #[inline]
    fn type_has_placeholder(_pointers: u8) -> bool {
        true
    }

    /// Whether a reader can make a pointer to this value before it has read the value. A trait
    /// object asks its member.
    #[doc(hidden)]
    #[inline]
    fn value_has_placeholder(&self) -> bool {
        Self::type_has_placeholder(PLACEHOLDER_POINTERS)
    }

    /// What `Decode::null` would give, where that is known.
    #[doc(hidden)]
    #[inline]
    fn null_value() -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// What a schema file says of the type.
    #[doc(hidden)]
    #[inline]
    fn outline() -> Outline {
        Outline::of_type(&Self::TYPE, &[])
    }

    /// How the path of an error shows this value as a map's key.
    #[doc(hidden)]
    fn label_as_key(&self) -> Option<String> {
        None
    }
}

/// Where a value is about to be written.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub framing: Framing,
    /// Whether a field declares a type here other than OBJECT.
    pub declared: bool,
    /// Whether a null can stand here.
    pub nullable: bool,
    /// Whether a value may take a ref id here, if there is a flag and tracking is on.
    pub tracks: bool,
}

impl Place {
    /// The root, or a union's value.
    pub const ANY: Place =
        Place { framing: Framing::FULL, declared: false, nullable: true, tracks: true };

    /// What is left once the ref flag is written.
    #[inline]
    pub fn after_flag(self) -> Self {
        Self { framing: Framing { flagged: false, ..self.framing }, nullable: false, ..self }
    }
}

/// What a value would be written as.
#[derive(Clone, Copy, Debug)]
pub struct ValueInfo {
    /// `None` for a null, and may be for a value that will be a back-reference.
    pub ty: Option<TypeRef>,
    /// Whether the value has an identity to keep.
    pub shared: bool,
    /// Whether another thread may change the answer before the value is written.
    pub unstable: bool,
}

impl ValueInfo {
    pub const NULL: ValueInfo = ValueInfo { ty: None, shared: false, unstable: false };

    #[inline]
    pub fn value(ty: TypeRef) -> Self {
        Self { ty: Some(ty), shared: false, unstable: false }
    }
}
