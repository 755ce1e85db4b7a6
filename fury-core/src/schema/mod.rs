//! The type model, which every format and every language shares.

mod bigint;
mod def;
mod footprint;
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
mod short_cuts;
mod tensor;

pub use bigint::BigInt;
pub use def::{FieldDef, FieldKey, FieldType, Identity, TypeDef};
pub use footprint::Allocation;
pub use kind::Kind;
pub use limits::{LimitOptions, Limits};
#[cfg(feature = "schema")]
pub use model::{ANY, ActsAs, Case, Definition, Member, Model, Sort, Style};
pub use outline::{
    Declaration, Fallback, Form, Literal, Node, Outline, Part, Source, Variant, flag_names,
};
pub use registry::{Catalog, Measure, Registry};
pub use scalar::{Date, Decimal, Duration, Time, Timestamp, Uuid};
pub use settings::{Format, Mode, Peer, Settings};
pub use shape::{
    Alias, BLANK_POINTERS, Content, ExtSize, Field, Key, Shape, Type, TypeKey, UserType,
};
pub use short_cuts::ShortCuts;
pub use tensor::{Packed, SparseLayout, SparseTensor, Tensor};
