//! Custom serializers for single fields.

use std::borrow::Cow;
use std::marker::PhantomData;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::{BoxError, Error, Result};
use crate::format::{Slot, WireFormat};
use crate::schema::{Outline, Type};

/// Writes a field of type `T` as another type. Select it with `#[fury(with = YourAdapter)]`.
///
/// The adapter is a type of your own, so `T` may come from any crate and needs no wrapper.
///
/// In the attribute it may stand inside containers, with `_` for a part that needs no adapter:
/// `HashMap<YourAdapter, _>`. That works for `Option`, `Result`, tuples, arrays, `Box`, `Rc`, `Arc`,
/// cells, locks, and the lists, sets and maps that this crate supports. Name them as their crates
/// do, and not through an alias.
///
/// ```
/// use std::net::IpAddr;
/// use fury_core::{Adapter, BoxError, Decode, Encode};
///
/// struct AsText;
///
/// impl Adapter<IpAddr> for AsText {
///     type Repr = String;
///
///     fn to_repr(address: &IpAddr) -> Result<String, BoxError> {
///         Ok(address.to_string())
///     }
///
///     fn from_repr(text: String) -> Result<IpAddr, BoxError> {
///         Ok(text.parse()?)
///     }
/// }
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct Host {
///     #[fury(with = Vec<AsText>)]
///     addresses: Vec<IpAddr>,
/// }
///
/// let host = Host { addresses: vec!["::1".parse()?] };
/// assert_eq!(fury_core::from_slice::<Host>(&fury_core::to_vec(&host)?)?, host);
/// # Ok::<(), BoxError>(())
/// ```
pub trait Adapter<T> {
    /// What stands on the wire, and so what other languages see.
    type Repr;

    /// Converts before writing. It may be called more than once for a value.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn to_repr(value: &T) -> Result<Self::Repr, BoxError>;

    /// Converts after reading.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn from_repr(repr: Self::Repr) -> Result<T, BoxError>;

    // Serde's adapters replace these two, to write a value with no copy of it between.

    #[doc(hidden)]
    #[inline]
    fn encode_adapted<F: WireFormat>(value: &T, e: &mut Encoder<'_, F>, place: Place) -> Result<()>
    where
        Self::Repr: Encode,
    {
        Self::to_repr(value).map_err(Error::custom)?.encode_at(e, place)
    }

    #[doc(hidden)]
    fn probe_adapted<F: WireFormat>(
        value: &T,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo>
    where
        Self::Repr: Encode,
    {
        Self::to_repr(value).map_err(Error::custom)?.probe_type(e, declared)
    }
}

impl<T, A: Adapter<T>> Adapter<Option<T>> for Option<A> {
    type Repr = Option<A::Repr>;

    #[inline]
    fn to_repr(value: &Option<T>) -> Result<Self::Repr, BoxError> {
        value.as_ref().map(A::to_repr).transpose()
    }

    #[inline]
    fn from_repr(repr: Self::Repr) -> Result<Option<T>, BoxError> {
        repr.map(A::from_repr).transpose()
    }
}

impl<T, A: Adapter<T>> Adapter<Vec<T>> for Vec<A> {
    type Repr = Vec<A::Repr>;

    fn to_repr(value: &Vec<T>) -> Result<Self::Repr, BoxError> {
        value.iter().map(A::to_repr).collect()
    }

    fn from_repr(repr: Self::Repr) -> Result<Vec<T>, BoxError> {
        repr.into_iter().map(A::from_repr).collect()
    }
}

/// An [`Adapter`] that keeps a `Cow` from borrowing the message, as a `Cow<'static, _>` must.
///
/// ```
/// use std::borrow::Cow;
/// use fury_core::{AsOwned, Decode, Encode};
///
/// #[derive(Encode, Decode)]
/// struct Unit {
///     #[fury(with = AsOwned)]
///     symbol: Cow<'static, str>,
/// }
///
/// let unit: Unit = fury_core::from_slice(&fury_core::to_vec(&Unit { symbol: "kg".into() })?)?;
/// assert_eq!(unit.symbol, "kg");
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AsOwned;

impl<'a, B: ToOwned + ?Sized> Adapter<Cow<'a, B>> for AsOwned {
    type Repr = B::Owned;

    fn to_repr(value: &Cow<'a, B>) -> Result<B::Owned, BoxError> {
        Ok(B::to_owned(value))
    }

    fn from_repr(repr: B::Owned) -> Result<Cow<'a, B>, BoxError> {
        Ok(Cow::Owned(repr))
    }
}

/// A field's value with its adapter: a `&T` for writing, a `T` for reading.
pub struct Adapted<A, T>(pub T, PhantomData<A>);

impl<A, T> Adapted<A, T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(value, PhantomData)
    }
}

impl<T, A: Adapter<T, Repr: Encode>> Encode for Adapted<A, &T> {
    const TYPE: Type = A::Repr::TYPE.wrapped();

    fn type_has_placeholder(_: u8) -> bool {
        A::Repr::TYPE.nullable
            && A::Repr::null_value().is_none_or(|null| A::from_repr(null).is_ok())
    }

    fn outline() -> Outline {
        A::Repr::outline()
    }

    #[inline]
    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        e.note_lossy();
        e.inspected(|e| e.with_temporary(|e| A::encode_adapted(self.0, e, place)))
    }

    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        A::probe_adapted(self.0, e, declared)
    }
}

impl<'de, T, A: Adapter<T, Repr: Decode<'de>>> Decode<'de> for Adapted<A, T> {
    const TYPE: Type = A::Repr::TYPE.wrapped();

    #[inline]
    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let start = d.input.position();
        let value = A::from_repr(d.read_finished(slot, "a field with an adapter")?);
        value.map(Self::new).map_err(|fault| Error::custom(fault).at(start))
    }

    fn null() -> Option<Self> {
        A::from_repr(A::Repr::null()?).ok().map(Self::new)
    }

    /// An adapter is never handed a made-up value.
    fn placeholder(_: u8) -> Option<Self> {
        Self::null()
    }
}
