//! The adapters that send a field of a derived type through serde.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Serde, SerdeByName, relay};
use crate::decode::{Decode, DecodeOwned, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::{BoxError, Result, error};
use crate::format::{Slot, WireFormat};
use crate::limits::Depth;
use crate::schema::{Identity, Limits, Type};
use crate::types::adapter::Adapter;
use crate::value::Value;

/// An [`Adapter`] that writes and reads a field as [`Serde`] does.
///
/// The field cannot borrow from the message. Put the adapter on the whole field: inside a container,
/// as in `Vec<AsSerde>`, each value is written twice, and no deeper than the default `max_depth`.
///
/// ```
/// use std::net::SocketAddr;
/// use fury_core::{AsSerde, Decode, Encode};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct Service {
///     #[fury(with = AsSerde)]
///     address: SocketAddr,
/// }
///
/// let service = Service { address: "[::1]:80".parse()? };
/// assert_eq!(fury_core::from_slice::<Service>(&fury_core::to_vec(&service)?)?, service);
/// # Ok::<(), fury_core::BoxError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AsSerde;

/// An [`Adapter`] that writes and reads a field as [`SerdeByName`] does, within the bounds of
/// [`AsSerde`].
#[derive(Clone, Copy, Debug)]
pub struct AsSerdeByName;

macro_rules! adapter {
    ($adapter:ident, $wrapper:ident) => {
        impl<T: Serialize + DeserializeOwned> Adapter<T> for $adapter {
            type Repr = Serialized<$wrapper<T>>;

            fn to_repr(value: &T) -> Result<Self::Repr, BoxError> {
                Ok(Serialized::Written(to_message(&$wrapper(value))?))
            }

            fn from_repr(repr: Self::Repr) -> Result<T, BoxError> {
                match repr {
                    Serialized::Read($wrapper(value)) => Ok(value),
                    Serialized::Written(message) => {
                        Ok(relay::from_message::<$wrapper<T>>(&message)?.0)
                    }
                }
            }

            fn encode_adapted<F: WireFormat>(
                value: &T,
                e: &mut Encoder<'_, F>,
                place: Place,
            ) -> Result<()> {
                if !e.has_case_names() {
                    check_positions::<$wrapper<T>>(&to_message(&$wrapper(value))?)?;
                }
                $wrapper(value).encode_at(e, place)
            }

            fn probe_adapted<F: WireFormat>(
                value: &T,
                e: &mut Encoder<'_, F>,
                _: bool,
            ) -> Result<ValueInfo> {
                $wrapper(value).probe_type(e, false).map(unstable)
            }
        }
    };
}

adapter!(AsSerde, Serde);
adapter!(AsSerdeByName, SerdeByName);

/// A value on its way through an adapter. `W` is a [`Serde`] or a [`SerdeByName`].
pub enum Serialized<W> {
    /// As a meta-share message, since `to_repr` cannot keep the value itself.
    Written(Vec<u8>),
    Read(W),
}

impl<W: Encode + DecodeOwned> Encode for Serialized<W> {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        match self {
            Self::Read(value) => value.encode_at(e, place),
            Self::Written(message) => {
                if !e.has_case_names() {
                    check_positions::<W>(message)?;
                }
                relay::to_value(message)?.encode_at(e, place)
            }
        }
    }

    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        match self {
            Self::Read(value) => value.probe_type(e, declared),
            Self::Written(message) => relay::to_value(message)?.probe_type(e, declared),
        }
        .map(unstable)
    }

    fn null_value() -> Option<Self> {
        Some(Self::Written(relay::NULL_MESSAGE.into()))
    }
}

impl<'de, W: Decode<'de>> Decode<'de> for Serialized<W> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        W::decode_at(d, slot).map(Self::Read)
    }

    fn null() -> Option<Self> {
        W::null().map(Self::Read)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Self::null()
    }
}

/// The value is serialized again to be written, and one behind a lock may change in between.
fn unstable(probe: ValueInfo) -> ValueInfo {
    ValueInfo { unstable: true, ..probe }
}

fn to_message(value: &impl Encode) -> Result<Vec<u8>> {
    let depth = Depth::new(Limits::default().max_depth);
    relay::to_message(depth, &|e| value.encode_at(e, Place::ANY))
}

/// Fails if the variants in `message` would read as others once their names are gone.
fn check_positions<W: Encode + DecodeOwned>(message: &[u8]) -> Result<()> {
    let names = case_names(&relay::to_value(message)?);
    if names.is_empty() {
        return Ok(());
    }
    let nameless = to_message(&relay::from_message::<Value>(message)?)?;
    let Ok(back) = relay::from_message::<W>(&nameless) else { return Ok(()) };
    if case_names(&relay::to_value(&to_message(&back)?)?) != names {
        return Err(error!(
            Unsupported,
            "a variant would come back as another, as this mode keeps its position alone; use \
             `AsSerdeByName`"
        ));
    }
    Ok(())
}

/// The identities of all variants in `root`, sorted.
fn case_names(root: &Value) -> Vec<Identity> {
    let (mut pending, mut names) = (vec![root], Vec::new());
    while let Some(value) = pending.pop() {
        match value {
            Value::Enum(case) => names.push(case.identity.clone()),
            Value::Union(case) => names.push(case.identity.clone()),
            _ => {}
        }
        pending.extend(value.children().into_iter().flatten());
    }
    names.sort();
    names
}
