//! Types that are written as another type, their representation.
//!
//! Two macros forward both traits to that type. They serve the derives, and this crate's own
//! support for the types of std and other crates.

use std::fmt::Display;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::{BoxError, Error, Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::{Outline, Type};

/// Implements [`Encode`](trait@Encode) by hand: says what a value is written as. Derive `Encode`
/// for the type with `#[fury(repr)]`, which then looks at none of its fields.
///
/// Readers and schema files see the representation, and pointers in it stay shared.
///
/// ```
/// use std::borrow::Cow;
/// use fury_core::{BoxError, Decode, Encode, FromRepr, ToRepr};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// #[fury(repr)]
/// pub struct Grid { width: usize, height: usize, cells: Box<[f32]> }
///
/// #[derive(Encode, Decode)]
/// pub struct Rows<'a> { width: usize, cells: Cow<'a, [f32]> }
///
/// impl ToRepr for Grid {
///     type Repr<'a> = Rows<'a>;
///
///     fn to_repr(&self) -> Result<Rows<'_>, BoxError> {
///         Ok(Rows { width: self.width, cells: Cow::Borrowed(&self.cells) })
///     }
/// }
///
/// impl<'de> FromRepr<'de> for Grid {
///     type Repr = Rows<'de>;
///
///     fn from_repr(Rows { width, cells }: Rows<'de>) -> Result<Self, BoxError> {
///         if cells.len().checked_rem(width) != Some(0) {
///             return Err("the cells make no whole rows".into());
///         }
///         Ok(Grid { width, height: cells.len() / width, cells: cells.into() })
///     }
/// }
///
/// let grid = Grid { width: 2, height: 1, cells: [0.5, 1.5].into() };
/// assert_eq!(fury_core::from_slice::<Grid>(&fury_core::to_vec(&grid)?)?, grid);
/// # Ok::<(), BoxError>(())
/// ```
///
/// Registering the type registers its representation. So if it is to stand behind a trait object,
/// give both traits the same one, as above.
///
/// # Cycles
///
/// [`FromRepr::from_repr`] is given only finished values, so a cycle that leads through the type is
/// refused when written. For a container, which only moves its items, add `#[fury(cyclic)]`. Its
/// `from_repr` must then accept an empty representation, and must not look behind pointers.
#[diagnostic::on_unimplemented(note = "`#[fury(repr)]` needs this trait for `Encode`")]
pub trait ToRepr {
    /// What stands on the wire. It may borrow from the value.
    type Repr<'a>: Encode
    where
        Self: 'a;

    /// Converts before writing. It may be called more than once for a value.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn to_repr(&self) -> Result<Self::Repr<'_>, BoxError>;
}

/// Implements [`Decode`](trait@Decode) by hand, for a type with `#[fury(repr)]`. See [`ToRepr`].
#[diagnostic::on_unimplemented(note = "`#[fury(repr)]` needs this trait for `Decode`")]
pub trait FromRepr<'de>: Sized {
    /// What stands on the wire. It may borrow from the message.
    type Repr: Decode<'de>;

    /// Converts after reading.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn from_repr(repr: Self::Repr) -> Result<Self, BoxError>;
}

/// Implements `Encode` for `$ty` through `$repr`. The conversion gives a `Result`. A schema shows
/// the representation, unless an `outline` is given.
#[doc(hidden)]
#[macro_export]
macro_rules! __encode_as {
    (
        [$($generics:tt)*] $ty:ty => $repr:ty, $(where [$($bounds:tt)*],)?
        |$value:pat_param| $to_repr:expr $(, outline: $outline:expr)? $(,)?
    ) => {
        impl<$($generics)*> $crate::Encode for $ty where $($($bounds)*)? {
            const TYPE: $crate::__private::Type = <$repr as $crate::Encode>::TYPE.wrapped();

            fn outline() -> $crate::__private::Outline {
                [$(|| $outline,)? <$repr as $crate::Encode>::outline][0]()
            }

            fn type_has_placeholder(__pointers: ::core::primitive::u8) -> ::core::primitive::bool {
                <$repr as $crate::Encode>::type_has_placeholder(__pointers)
            }

            #[inline]
            fn encode_at<__F: $crate::__private::WireFormat>(
                &self,
                __e: &mut $crate::__private::Encoder<'_, __F>,
                __place: $crate::__private::Place,
            ) -> $crate::Result<()> {
                let $value = self;
                let __repr: $crate::Result<$repr> = $to_repr;
                <$repr as $crate::Encode>::encode_at(&__repr?, __e, __place)
            }

            #[inline]
            fn probe_type<__F: $crate::__private::WireFormat>(
                &self,
                __e: &mut $crate::__private::Encoder<'_, __F>,
                __declared: ::core::primitive::bool,
            ) -> $crate::Result<$crate::__private::ValueInfo> {
                let __ty = const { &<Self as $crate::Encode>::TYPE };
                if !(__ty.nullable || __ty.varies || __ty.shared) {
                    return __e.static_type(__ty, __declared).map($crate::__private::ValueInfo::value);
                }
                let $value = self;
                let __repr: $crate::Result<$repr> = $to_repr;
                <$repr as $crate::Encode>::probe_type(&__repr?, __e, __declared)
            }

            fn label_as_key(&self) -> ::core::option::Option<::std::string::String> {
                let $value = self;
                let __repr: $crate::Result<$repr> = $to_repr;
                <$repr as $crate::Encode>::label_as_key(&__repr.ok()?)
            }
        }
    };
}
pub use __encode_as as encode_as;

/// Implements `Decode<'de>` for `$ty` through `$repr`. The generics must include `'de`.
///
/// A conversion that may fail gives a `Result`, and comes with the type's placeholder as an `Option`.
#[doc(hidden)]
#[macro_export]
macro_rules! __decode_as {
    (
        [$($generics:tt)*] $ty:ty => $repr:ty, $(where [$($bounds:tt)*],)?
        |$read:pat_param| $from_repr:expr $(,)?
    ) => {
        $crate::__decode_as! {
            @impl [$($generics)*] $ty => $repr, [$($($bounds)*)?], |$read| $crate::Result::Ok($from_repr),

            fn placeholder(__pointers: ::core::primitive::u8) -> ::core::option::Option<Self> {
                <$repr as $crate::Decode<'de>>::placeholder(__pointers).map(|$read| $from_repr)
            }

            fn has_placeholder(__pointers: ::core::primitive::u8) -> ::core::primitive::bool {
                <$repr as $crate::Decode<'de>>::has_placeholder(__pointers)
            }
        }
    };
    (
        [$($generics:tt)*] $ty:ty => $repr:ty, $(where [$($bounds:tt)*],)?
        try |$read:pat_param| $from_repr:expr $(,)?
    ) => {
        $crate::__decode_as! {
            @impl [$($generics)*] $ty => $repr, [$($($bounds)*)?], |$read| $from_repr,

            fn placeholder(__pointers: ::core::primitive::u8) -> ::core::option::Option<Self> {
                let $read = <$repr as $crate::Decode<'de>>::placeholder(__pointers)?;
                $crate::Result::<Self>::ok($from_repr)
            }
        }
    };
    (
        [$($generics:tt)*] $ty:ty => $repr:ty,
        try |$read:pat_param| $from_repr:expr, placeholder: $placeholder:expr $(,)?
    ) => {
        $crate::__decode_as! {
            @impl [$($generics)*] $ty => $repr, [], |$read| $from_repr,

            fn placeholder(_: ::core::primitive::u8) -> ::core::option::Option<Self> {
                ::core::option::Option::Some($placeholder)
            }
        }
    };
    (
        @impl [$($generics:tt)*] $ty:ty => $repr:ty, [$($bounds:tt)*],
        |$read:pat_param| $from_repr:expr, $($placeholders:tt)*
    ) => {
        impl<$($generics)*> $crate::Decode<'de> for $ty where $($bounds)* {
            const TYPE: $crate::__private::Type = <$repr as $crate::Decode<'de>>::TYPE.wrapped();

            #[inline]
            fn decode_at<__F: $crate::__private::WireFormat>(
                __d: &mut $crate::__private::Decoder<'de, '_, __F>,
                __slot: $crate::__private::Slot,
            ) -> $crate::Result<Self> {
                let __start = __d.input.position();
                let $read = <$repr as $crate::Decode<'de>>::decode_at(__d, __slot)?;
                $crate::Result::<Self>::map_err($from_repr, |__error| __error.at(__start))
            }

            fn null() -> ::core::option::Option<Self> {
                let $read = <$repr as $crate::Decode<'de>>::null()?;
                $crate::Result::<Self>::ok($from_repr)
            }

            $($placeholders)*
        }
    };
}
pub use __decode_as as decode_as;

/// Both traits for a type with no parameters. Both conversions give a `Result`.
macro_rules! written_as {
    (
        $ty:ty => $repr:ty,
        write: |$value:pat_param| $to_repr:expr,
        read: |$read:pat_param| $from_repr:expr,
        placeholder: $placeholder:expr,
        $(outline: $outline:expr,)?
    ) => {
        $crate::__encode_as!([] $ty => $repr, |$value| $to_repr $(, outline: $outline)?);
        $crate::__decode_as!(['de] $ty => $repr, try |$read| $from_repr, placeholder: $placeholder);
    };
}

/// A representation that the user's code makes and takes. It may hold pointers that die with it,
/// and two keys may have the same one. Unless it is `CYCLIC`, that code sees no unfinished value.
pub struct Converted<R, const CYCLIC: bool>(pub R);

impl<R: Encode, const CYCLIC: bool> Encode for Converted<R, CYCLIC> {
    const TYPE: Type = Type { is_converted: true, ..R::TYPE.wrapped() };

    fn outline() -> Outline {
        R::outline()
    }

    fn type_has_placeholder(pointers: u8) -> bool {
        CYCLIC && R::type_has_placeholder(pointers)
    }

    #[inline]
    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        e.note_lossy();
        let write = |e: &mut Encoder<'_, F>| e.with_temporary(|e| self.0.encode_at(e, place));
        if CYCLIC { write(e) } else { e.inspected(write) }
    }

    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        self.0.probe_type(e, declared)
    }

    fn label_as_key(&self) -> Option<String> {
        self.0.label_as_key()
    }
}

impl<'de, R: Decode<'de>, const CYCLIC: bool> Decode<'de> for Converted<R, CYCLIC> {
    const TYPE: Type = Type { is_converted: true, ..R::TYPE.wrapped() };

    #[inline]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        match CYCLIC {
            true => R::decode_at(d, slot).map(Self),
            false => d.read_finished(slot, "a value that is converted").map(Self),
        }
    }

    fn null() -> Option<Self> {
        R::null().map(Self)
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        if CYCLIC { R::placeholder(pointers).map(Self) } else { None }
    }
}

/// The error for a `TryFrom` that has failed. Like serde, this asks no more of it than `Display`.
#[cold]
pub fn refused(fault: impl Display) -> Error {
    error!(Custom, "{fault}")
}
