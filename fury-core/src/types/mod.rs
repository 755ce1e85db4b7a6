//! [`Encode`](crate::Encode) and [`Decode`](crate::Decode) for standard and ecosystem types.

#[macro_use]
mod written_as;

pub mod adapter;
#[macro_use]
pub mod array;
pub mod by_address;
mod cell;
pub mod ext;
pub mod integer_encoding;
#[macro_use]
mod map;
mod nullable;
#[macro_use]
mod number;
pub mod pointer;
pub mod polymorphic;
mod scalar;
#[macro_use]
mod sequence;
pub mod tensor;
mod text;
mod time;
pub mod tuple;

#[cfg(feature = "arrow")]
pub mod arrow;
#[cfg(feature = "bytes")]
mod bytes;
#[cfg(feature = "chrono")]
mod chrono;
#[cfg(feature = "half")]
mod half;
#[cfg(feature = "hashbrown")]
mod hashbrown;
#[cfg(feature = "indexmap")]
mod indexmap;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "ndarray")]
mod ndarray;
#[cfg(feature = "num-bigint")]
mod num_bigint;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
#[cfg(feature = "smallvec")]
mod smallvec;
#[cfg(feature = "uuid")]
mod uuid;
