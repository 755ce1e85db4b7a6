//! The type model, which every format and every language shares.

mod bigint;
mod def;
mod kind;
mod registry;
mod scalar;
mod settings;
mod shape;
mod tensor;

pub use bigint::BigInt;
pub use def::{FieldDef, FieldKey, FieldType, Identity, TypeDef};
pub use kind::Kind;
pub use registry::{Catalog, Registry};
pub use scalar::{Date, Decimal, Duration, Time, Timestamp, Uuid};
pub use settings::{Format, Limits, Mode, Settings};
pub use shape::{Alias, Field, Key, Shape, Type, TypeKey, UserType};
pub use tensor::{Packed, SparseLayout, SparseTensor, Tensor};
