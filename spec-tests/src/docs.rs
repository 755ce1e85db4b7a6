//! Runs the Rust examples of the README and the manual as doctests.

#![cfg(doctest)]

#[doc = include_str!("../../README.md")]
struct Readme;

#[doc = include_str!("../../docs/types.md")]
struct Types;

#[doc = include_str!("../../docs/serde.md")]
struct Serde;

#[doc = include_str!("../../docs/evolution.md")]
struct Evolution;

#[doc = include_str!("../../docs/schema.md")]
struct Schemas;

#[doc = include_str!("../../docs/bulk-data.md")]
struct BulkData;

#[doc = include_str!("../../docs/record-files.md")]
struct RecordFiles;

#[doc = include_str!("../../docs/bridges.md")]
struct Bridges;
