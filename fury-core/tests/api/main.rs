//! The crate as its users see it. Section numbers refer to the wire format.

// Generated code must compile without a warning.
#![deny(warnings)]

mod attributes;
mod blocks;
mod damage;
mod derive;
mod errors;
mod evolution;
mod flags;
mod fory;
mod graphs;
mod hygiene;
mod limits;
mod ordinary_values;
mod polymorphism;
mod refusals;
mod support;
mod unknown_data;
mod value;
