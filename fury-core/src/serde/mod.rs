//! Writing and reading types that implement serde's traits.
//!
//! A message names the type of a list's elements before them and orders a struct's fields by
//! their types, while serde shows a value piece by piece. So a tree of [`Node`]s stands between.

mod by_name;
mod compound;
mod de;
mod errors;
mod node;
mod record;
mod ser;
mod variant;
mod visit;
mod wire;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::by_name::{AsSerdeByName, SerdeByName};
use self::node::Node;
use self::variant::Naming;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, Probe};
use crate::error::{BoxError, Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::{Limits, Type};
use crate::types::adapter::Adapter;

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Serde<T>(pub T);

impl<T: Serialize> Encode for Serde<T> {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        e.note_lossy();
        Tree::of(&self.0, e.settings.limits, Naming::Position)?.encode_at(e, place)
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<Probe> {
        Tree::of(&self.0, e.settings.limits, Naming::Position)?.probe_type(e, declared)
    }
}

impl<'de, T: Deserialize<'de>> Decode<'de> for Serde<T> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        let start = d.input.position();
        de::from_node(Node::decode_at(d, slot)?).map(Self).map_err(|error| error.at(start))
    }

    fn null() -> Option<Self> {
        de::from_node(Node::Null).ok().map(Self)
    }

    fn blank(_: u8) -> Option<Self> {
        Self::null()
    }
}

/// An [`Adapter`] that writes and reads a field as [`Serde`] does.
///
/// The field cannot borrow from the message, nor be written deeper than the default `max_depth`.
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

impl<T: Serialize + DeserializeOwned> Adapter<T> for AsSerde {
    type Repr = Tree;

    fn to_repr(value: &T) -> Result<Tree, BoxError> {
        let tree = Tree::of(value, Limits::default(), Naming::Position)?;
        Ok(Tree { rewrite: Some(rewrite::<T>), ..tree })
    }

    fn from_repr(tree: Tree) -> Result<T, BoxError> {
        Ok(de::from_node(tree.root)?)
    }
}

/// A whole value as serde sees it, borrowing nothing.
pub struct Tree {
    root: Node<'static>,
    /// Reads a tree as the type of this one, and writes it again.
    rewrite: Option<fn(Node<'static>) -> Result<Node<'static>>>,
}

fn rewrite<T: Serialize + DeserializeOwned>(node: Node<'static>) -> Result<Node<'static>> {
    ser::to_node(&de::from_node::<T>(node)?, usize::MAX, Naming::Position)
}

impl Tree {
    fn new(root: Node<'static>) -> Self {
        Self { root, rewrite: None }
    }

    fn of(value: &impl Serialize, limits: Limits, naming: Naming) -> Result<Self> {
        ser::to_node(value, limits.max_depth, naming).map(Self::new)
    }

    /// Fails if the positions of the variants alone are seen to read as other variants.
    fn check_positions(&self) -> Result<()> {
        let Some(rewrite) = self.rewrite else { return Ok(()) };
        let mut nameless = self.root.clone();
        let names = nameless.take_case_names();
        if !names.is_empty()
            && rewrite(nameless).is_ok_and(|mut back| back.take_case_names() != names)
        {
            return Err(error!(
                Unsupported,
                "a variant would come back as another, as this mode keeps its position alone; \
                 use `AsSerdeByName`"
            ));
        }
        Ok(())
    }
}

impl Encode for Tree {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        if !wire::holds_case_names(e) {
            self.check_positions()?;
        }
        self.root.encode_at(e, place)
    }

    fn null_value() -> Option<Self> {
        Some(Self::new(Node::Null))
    }

    /// Another tree is made for writing, and a value behind a lock may change in between.
    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<Probe> {
        self.root.probe_type(e, declared).map(|probe| Probe { unstable: true, ..probe })
    }
}

impl<'de> Decode<'de> for Tree {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        Node::decode_at(d, slot).map(|node| Self::new(node.into_owned()))
    }

    fn null() -> Option<Self> {
        Some(Self::new(Node::Null))
    }

    fn blank(_: u8) -> Option<Self> {
        Self::null()
    }
}

/// How many options and newtypes may lie directly inside each other. They take no level of the
/// message, so `max_depth` does not end a type that contains itself through them alone.
const MAX_WRAPPERS: u8 = 128;

fn one_more_wrapper(wrappers: u8) -> Result<u8> {
    if wrappers == MAX_WRAPPERS {
        return Err(error!(
            Limit,
            "more than {MAX_WRAPPERS} options and newtypes lie directly inside each other"
        ));
    }
    Ok(wrappers + 1)
}
