//! Writing and reading types that implement serde's traits.

mod adapter;
mod de;
mod errors;
mod keys;
mod relay;
mod ser;

use serde::{Deserialize, Serialize};

pub use self::adapter::{AsSerde, AsSerdeByName};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, TypeRef, ValueInfo};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat};
use crate::limits::Nesting;
use crate::schema::{Kind, Type};
use crate::stack::with_stack;
use crate::value::Value;

/// Writes and reads its content through serde. On a field, write `#[fury(with = AsSerde)]`.
///
/// ```
/// use fury_core::Serde;
///
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// struct Point { x: i32, y: i32 }
///
/// let bytes = fury_core::to_vec(&Serde(&Point { x: 1, y: -2 }))?;
/// let Serde(point): Serde<Point> = fury_core::from_slice(&bytes)?;
/// assert_eq!(point, Point { x: 1, y: -2 });
/// # Ok::<(), fury_core::Error>(())
/// ```
///
/// The forms are those of the derive, with every struct and enum anonymous, so either reads the
/// other. Structs need an evolving [`Mode`](crate::Mode). Serde tells less than the derive knows:
///
/// - Shared values are copied, and a cycle is an error.
/// - A set is a LIST, which a deterministic codec leaves unsorted, and serde's sets drop an
///   element that a list has twice. An array is a TUPLE. A struct that flattens another is a MAP.
/// - Times, decimals and UUIDs are what their crates make of them, mostly strings. The wire types
///   of those names cannot be read through serde.
/// - A variant is written by position, with its name in the type meta. Serde reads it by that name,
///   so one that is renamed needs an `alias`. Other readers go by the position and see no name;
///   for those, and for new data at large, prefer [`SerdeByName`].
/// - The name is missing in consistent mode, in data of release 0.1.0, and in what was read and
///   written again as a `Value`. Then the variants behind a skipped one read as their neighbours,
///   and an untagged enum takes the first enum in it that has the position.
/// - Of the variants of an untagged enum, serde takes the first that fits, as in every format.
/// - Serde buffers the content of `flatten`, `untagged` and `tag`. That may nest 128 deep, and
///   serde converts its numbers, rounding those that are read as floats.
///
/// The value is written straight into a plain meta-share message. With any other settings it is
/// first written as one, of at most 4 GiB, and then converted, which is several times slower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Serde<T>(pub T);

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

macro_rules! wrapper {
    ($wrapper:ident, variants_by_name: $by_name:literal) => {
        impl<T: Serialize> Encode for $wrapper<T> {
            const TYPE: Type = Type::OBJECT;

            fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                e.note_lossy();
                match e.as_rearrangeable() {
                    Some(e) => ser::write(e, &self.0, place, $by_name),
                    None => to_value(e, &self.0, $by_name)?.encode_at(e, place),
                }
            }

            fn probe_type<F: WireFormat>(
                &self,
                e: &mut Encoder<'_, F>,
                _: bool,
            ) -> Result<ValueInfo> {
                match e.as_rearrangeable() {
                    Some(e) => Ok(probe_of(ser::is_null(e, &self.0))),
                    None => to_value(e, &self.0, $by_name)?.probe_type(e, false),
                }
            }
        }

        impl<'de, T: Deserialize<'de>> Decode<'de> for $wrapper<T> {
            const TYPE: Type = Type::OBJECT;

            fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
                de::read(d, slot).map(Self)
            }

            fn null() -> Option<Self> {
                relay::from_message(relay::NULL_MESSAGE).ok()
            }

            fn placeholder(_: u8) -> Option<Self> {
                Self::null()
            }
        }
    };
}

wrapper!(Serde, variants_by_name: false);
wrapper!(SerdeByName, variants_by_name: true);

fn to_value<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    value: &impl Serialize,
    variants_by_name: bool,
) -> Result<Value> {
    let write = |e: &mut Encoder<'_, _>| ser::write(e, value, Place::ANY, variants_by_name);
    relay::to_value(&relay::to_message(*e.depth(), &write)?)
}

/// The type of a value shows only when it has been written, so it has to bring its own type meta.
fn probe_of(is_null: bool) -> ValueInfo {
    ValueInfo {
        ty: (!is_null).then_some(TypeRef::builtin(Kind::Object)),
        shared: false,
        unstable: true,
    }
}

/// How many options and newtypes lie directly around a value. They take no level of the message,
/// so `max_depth` does not stop a type that contains itself through them alone.
#[derive(Clone, Copy, Default)]
pub struct Wrappers(u8);

impl Wrappers {
    /// Up to this many need no check of the stack.
    const FEW: u8 = 4;
    const MAX: u8 = 128;

    /// One more, unless that needs [`enter_deep`](Self::enter_deep).
    #[inline(always)]
    fn enter(self) -> Option<Self> {
        (self.0 < Self::FEW).then_some(Self(self.0 + 1))
    }

    /// Runs `body` inside one more, with enough stack.
    fn enter_deep<R>(self, body: impl FnOnce(Self) -> Result<R>) -> Result<R> {
        if self.0 == Self::MAX {
            let max = Self::MAX;
            return Err(error!(
                Limit,
                "more than {max} options and newtypes lie directly inside each other"
            ));
        }
        with_stack(|| body(Self(self.0 + 1)))
    }
}
