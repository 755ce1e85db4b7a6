//! [`Encode`](crate::Encode) and [`Decode`](crate::Decode) for standard and ecosystem types.

#[macro_use]
mod written_as;

pub mod adapter;
pub mod array;
mod cell;
pub mod ext;
pub mod integer_encoding;
mod map;
mod nullable;
mod number;
pub mod pointer;
pub mod polymorphic;
mod scalar;
mod sequence;
mod text;
mod time;
mod tuple;
