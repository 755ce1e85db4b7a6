//! The crate as its users see it. Section numbers refer to the wire format.

// Generated code must compile without a warning.
#![deny(warnings)]

mod adapters;
mod attributes;
mod channels;
mod conversions;
mod damage;
mod depth;
mod derive;
mod errors;
mod evolution;
mod flags;
mod fory;
mod graphs;
mod hostile;
mod hygiene;
mod limits;
mod names;
mod ordinary_values;
mod out_of_band;
mod peers;
mod polymorphism;
mod prefix;
mod random;
mod records;
mod refusals;
mod repeats;
mod std_types;
mod streams;
mod structs;
mod support;
mod tensors;
mod type_limits;
mod unknown_data;
mod value;
