//! The type model, which every format and every language shares.

mod bigint;
mod def;
mod footprint;
mod key_cache;
mod kind;
mod limits;
#[cfg(feature = "schema")]
mod model;
#[cfg(feature = "schema")]
pub mod notation;
mod outline;
mod registry;
mod scalar;
mod settings;
mod shape;
mod tensor;

pub use bigint::BigInt;
pub use def::{FieldDef, FieldKey, FieldType, Identity, TypeDef};
pub use footprint::Allocation;
pub use key_cache::KeyCache;
pub use kind::Kind;
pub use limits::{LimitOptions, Limits};
#[cfg(feature = "schema")]
pub use model::{ANY, ActsAs, Case, Category, Definition, Member, Model, Style};
#[cfg(feature = "schema")]
pub use outline::Source;
pub use outline::{Declaration, Fallback, Form, Literal, Node, Outline, Part, Variant, flag_names};
pub use registry::{Catalog, Measure, Registry};
pub use scalar::{Date, Decimal, Duration, Time, Timestamp, Uuid};
pub use settings::{Format, Mode, Peer, Settings};
pub use shape::{
    Alias, ExtSize, Field, Holds, Key, PLACEHOLDER_POINTERS, Shape, Type, TypeKey, UserType,
};
pub use tensor::{Packed, SparseLayout, SparseTensor, Tensor};
