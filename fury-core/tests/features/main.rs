//! The types that cargo features add. Run with `--all-features`.

#[allow(dead_code, reason = "which helpers are used depends on the features")]
mod support;

#[cfg(feature = "arrow")]
mod arrow;
#[cfg(all(feature = "rustbif", feature = "uniffi"))]
mod bridges;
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
#[cfg(all(feature = "parking_lot", feature = "parking_lot_012"))]
mod parking_lot;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
#[cfg(feature = "schema")]
mod schema;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "serde_json")]
mod serde_json;
#[cfg(feature = "smallvec")]
mod smallvec;
#[cfg(feature = "time")]
mod time;
#[cfg(feature = "tokio")]
mod tokio;
#[cfg(feature = "url")]
mod url;
#[cfg(feature = "uuid")]
mod uuid;
