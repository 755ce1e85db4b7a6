//! [`Encode`](crate::Encode) and [`Decode`](crate::Decode) for standard and ecosystem types.

#[macro_use]
pub mod repr;
#[macro_use]
pub mod any;

pub mod adapter;
#[macro_use]
pub mod array;
pub mod by_address;
#[macro_use]
mod cell;
pub mod composed;
pub mod ext;
pub mod integer_encoding;
#[macro_use]
mod map;
mod net;
mod nullable;
#[macro_use]
mod number;
mod os;
pub mod pointer;
pub mod polymorphic;
mod range;
mod scalar;
#[macro_use]
mod sequence;
pub mod tensor;
mod text;
mod time;
pub mod tuple;
mod wrappers;
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time"))]
mod zoned;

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
#[cfg(feature = "num-complex")]
mod num_complex;
#[cfg(any(feature = "parking_lot", feature = "parking_lot_012"))]
mod parking_lot;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
#[cfg(feature = "serde_json")]
mod serde_json;
#[cfg(feature = "smallvec")]
mod smallvec;
#[cfg(feature = "time")]
mod time_crate;
#[cfg(feature = "url")]
mod url;
#[cfg(feature = "uuid")]
mod uuid;
