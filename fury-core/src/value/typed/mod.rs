//! Values that are read and written by the types of a schema.

mod copies;
pub(crate) mod leaf;
pub(crate) mod literal;
mod read;
mod view;
mod write;

pub(crate) use copies::Copies;
pub(crate) use view::View;

use super::Value;
use crate::error::{Result, error};
use crate::schema::{ANY, Catalog, Model, Node};

/// A whole message, as the root type of the codec's [`Schema`](crate::Schema).
///
/// It is read as it was written, bare fields included. When it is written, it is converted to the
/// schema's types, and fails unless that is exact.
///
/// ```
/// use fury_core::{BySchema, Encode, Fury, Mode, Schema};
///
/// #[derive(Encode)]
/// struct Point { x: i32, y: i32 }
///
/// let fury = Fury::builder().mode(Mode::Consistent).build()?;
/// let bytes = fury.encode(&Point { x: 1, y: -2 })?;
///
/// let tool = fury.with_schema(&Schema::of::<Point>()?);
/// let BySchema(point) = tool.decode(&bytes)?;
/// assert_eq!(point["y"].as_i64(), Some(-2));
/// assert_eq!(tool.encode(&BySchema(point))?, bytes);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BySchema(pub Value);

/// The schema of a codec, and the type of its root. `depth` is that of the [`BySchema`].
fn root_of(catalog: &dyn Catalog, depth: usize) -> Result<(&Model, &Node)> {
    match catalog.model() {
        Some(model) if depth == 0 => Ok((model, model.root.as_ref().unwrap_or(&ANY))),
        Some(_) => Err(error!(Unsupported, "`BySchema` is a whole message, and no part of one")),
        None => Err(error!(Config, "the codec has no schema; make one with `with_schema`")),
    }
}
