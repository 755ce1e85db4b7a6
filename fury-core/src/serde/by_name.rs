//! Writing through serde with the variants of enums by name.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::variant::Naming;
use super::{AsSerde, Serde, Tree};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, Probe};
use crate::error::{BoxError, Result};
use crate::format::{Slot, WireFormat};
use crate::schema::{Limits, Type};
use crate::types::adapter::Adapter;

/// [`Serde`] that writes the variants of enums by name, as JSON does. Prefer it for new data.
///
/// A variant with no data is its name, and one with data a map from its name to the data. So
/// Python sees names, and variants can be inserted, reordered and skipped in every mode. A string
/// also reads as an enum with `#[fury(by_name)]`, or in Python with `@options(by="name")`. Either
/// wrapper reads what the other writes.
///
/// ```
/// use fury_core::{SerdeByName, Value};
///
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// enum Command { Stop, Move(i32) }
///
/// let bytes = fury_core::to_vec(&SerdeByName(vec![Command::Stop, Command::Move(3)]))?;
/// assert_eq!(fury_core::from_slice::<Value>(&bytes)?.to_string(), r#"["Stop", {"Move": 3}]"#);
/// let SerdeByName(commands): SerdeByName<Vec<Command>> = fury_core::from_slice(&bytes)?;
/// assert_eq!(commands, [Command::Stop, Command::Move(3)]);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SerdeByName<T>(pub T);

impl<T: Serialize> Encode for SerdeByName<T> {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        e.note_lossy();
        Tree::of(&self.0, e.settings.limits, Naming::Name)?.encode_at(e, place)
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<Probe> {
        Tree::of(&self.0, e.settings.limits, Naming::Name)?.probe_type(e, declared)
    }
}

impl<'de, T: Deserialize<'de>> Decode<'de> for SerdeByName<T> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        Serde::decode_at(d, slot).map(|Serde(value)| Self(value))
    }

    fn null() -> Option<Self> {
        Serde::null().map(|Serde(value)| Self(value))
    }

    fn blank(_: u8) -> Option<Self> {
        Self::null()
    }
}

/// An [`Adapter`] that writes and reads a field as [`SerdeByName`] does, within the bounds of
/// [`AsSerde`].
#[derive(Clone, Copy, Debug)]
pub struct AsSerdeByName;

impl<T: Serialize + DeserializeOwned> Adapter<T> for AsSerdeByName {
    type Repr = Tree;

    fn to_repr(value: &T) -> Result<Tree, BoxError> {
        Ok(Tree::of(value, Limits::default(), Naming::Name)?)
    }

    fn from_repr(tree: Tree) -> Result<T, BoxError> {
        AsSerde::from_repr(tree)
    }
}
