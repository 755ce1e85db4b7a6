//! Serializes object graphs (shared, cyclic, polymorphic, with schemas that change) for Rust,
//! Python and other languages, with no IDL.
//!
//! ```
//! use std::{cell::RefCell, rc::Rc};
//! use fury_core::{Decode, Encode};
//!
//! #[derive(Encode, Decode)]
//! struct Package {
//!     name: String,
//!     depends: Vec<Rc<RefCell<Package>>>,
//! }
//!
//! let libc = Rc::new(RefCell::new(Package { name: "libc6".into(), depends: vec![] }));
//! libc.borrow_mut().depends.push(libc.clone());
//!
//! let bytes = fury_core::to_vec(&libc)?;
//! let back: Rc<RefCell<Package>> = fury_core::from_slice(&bytes)?;
//! assert!(Rc::ptr_eq(&back, &back.borrow().depends[0]));
//! # Ok::<(), fury_core::Error>(())
//! ```
//!
//! [`to_vec`] and [`from_slice`] need no set-up. [`Fury`] adds settings and registered types,
//! [`Value`] reads a message with no types at hand, and the [`Encode`](macro@Encode) derive lists
//! the attributes. [`records`] has channels and files of many messages.
//!
//! # Cargo features
//!
//! None is on by default, and each only adds.
//!
//! | Feature | Adds |
//! |---|---|
//! | `schema` | `Schema` and `BySchema`: schema files, comparing two, and reading by one |
//! | `serde` | `Serde` and `AsSerde`, for types that implement serde's traits |
//! | `uniffi`, `rustbif` | The module `bridges`, for the formats of those libraries |
//! | `tokio` | Record files and channels over the streams of tokio 1, and a codec for tokio-util 0.7. It turns `bytes` on |
//! | `fast-fory` | Faster reading of the Fory format, for half as much code again in each derived `Decode` |
//! | `zstd` | Compressed [record files](records::Compression). It builds a C library |
//! | `arrow` | `ArrowTable`, and both traits for the `RecordBatch` of arrow 60 |
//! | `bytes`, `jiff`, `rust_decimal`, `serde_json`, `smallvec`, `uuid` | Both traits for the types of version 1 of that crate |
//! | `half`, `indexmap`, `url` | The same for version 2 |
//! | `chrono`, `hashbrown`, `ndarray`, `num-bigint` | The same for versions 0.4, 0.17, 0.17 and 0.5 |
//! | `num-complex`, `time` | The same for versions 0.4 and 0.3 |
//! | `parking_lot`, `parking_lot_012` | Both traits for the `Mutex` and `RwLock` of versions 0.13 and 0.12 |
//!
//! A feature stays with the version named here. An incompatible one would get a feature of its own.
//!
//! # What is stable
//!
//! All that this documentation shows is kept. What it hides serves the derives and may change in any
//! release. That includes the items of [`Encode`](trait@Encode) and [`Decode`](trait@Decode), so
//! implement those only by deriving them, through [`ToRepr`] and [`FromRepr`], or through
//! [`polymorphic!`]. The wording of errors and the output of `Debug` may change too.

#![cfg_attr(docsrs, feature(doc_cfg))]

// Each module uses only those above it. Those that allow missing docs are public through
// `__private` alone, apart from the few items that are exported below.
mod error;

mod stack;

#[allow(missing_docs)]
mod limits;

#[allow(missing_docs)]
mod wire;

#[allow(missing_docs)]
mod schema;

#[allow(missing_docs)]
mod format;

#[allow(missing_docs)]
mod encode;

#[allow(missing_docs)]
mod decode;

#[allow(missing_docs)]
mod types;

pub mod value;

#[allow(missing_docs)]
mod engine;

#[allow(missing_docs)]
mod transfer;

mod root;

mod codec;

mod bulk;

#[cfg(feature = "serde")]
mod serde;

#[allow(missing_docs)]
mod trace;

pub mod records;

#[cfg(feature = "schema")]
mod schema_file;

#[cfg(any(feature = "rustbif", feature = "uniffi"))]
pub mod bridges;

pub use codec::{Fury, FuryBuilder, from_slice, to_vec};
pub use decode::{Decode, DecodeOwned};
pub use encode::Encode;
pub use error::{BoxError, Error, ErrorKind, RecordPosition, Result};
pub use fury_derive::{Decode, Encode};
pub use schema::{ExtSize, Format, Identity, Mode, Peer};
#[cfg(feature = "schema")]
pub use schema_file::{Finding, Schema, Verdict};
#[cfg(feature = "serde")]
pub use serde::{AsSerde, AsSerdeByName, Serde, SerdeByName};
pub use types::adapter::{Adapter, AsOwned};
pub use types::array::Array;
#[cfg(feature = "arrow")]
pub use types::arrow::ArrowTable;
pub use types::by_address::ByAddress;
pub use types::ext::Ext;
pub use types::integer_encoding::{Fixed, Sli};
pub use types::repr::{FromRepr, ToRepr};
pub use types::tuple::OpenTuple;
#[cfg(feature = "schema")]
pub use value::typed::BySchema;
pub use value::{UnknownCase, UnknownFields, Value};

/// What the derive macros and the Python extension build on. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(any(feature = "rustbif", feature = "uniffi"))]
    pub use crate::bridges::bridge::Bridge;
    pub use crate::decode::{
        Chunk, DecodeFields, Decoder, FieldTable, Head, Layout, Pointers, Row, Tracked,
        decode_union, fields_by_table, missing_field, read_struct, read_struct_into, unknown_case,
        unknown_flags,
    };
    pub use crate::encode::{
        ElementInfo, EncodeFields, Encoder, Expected, Items, Place, Pointer, Side, TypeRef,
        ValueInfo, VisitField, VisitFields, encode_case_tuple, encode_case_value, encode_field,
        encode_newtype, encode_struct_at, encode_tuple_struct, probe_newtype, repeated,
        skipped_variant,
    };
    pub use crate::engine::{Engine, ReadRoot, WriteRoot};
    pub use crate::error::error;
    pub use crate::format::{
        Buffers, FuryFormat, HeldDefs, Parent, Slot, WireFormat, WireType, can_stream, case_risk,
        field_order, format_of, frames, number, peer_risks,
    };
    pub use crate::limits::{Budget, FREE_PER_REPEAT};
    pub use crate::records::raw_reader::{RawReader, RawRecord};
    pub use crate::records::raw_writer::RawWriter;
    pub use crate::records::scan::Version;
    pub use crate::root::compile_shared_code;
    #[cfg(feature = "schema")]
    pub use crate::schema::{
        ANY, ActsAs, Case, Category, Definition, Member, Model, Style, notation,
    };
    pub use crate::schema::{
        Allocation, BigInt, Catalog, Date, Decimal, Declaration, Duration, Fallback, Field,
        FieldDef, FieldKey, FieldType, Form, Format, Holds, Identity, Key, Kind, LimitOptions,
        Limits, Literal, Measure, Mode, Node, Outline, PLACEHOLDER_POINTERS, Packed, Part, Peer,
        Registry, Settings, Shape, SparseLayout, SparseTensor, Tensor, Time, Timestamp, Type,
        TypeDef, TypeKey, UserType, Uuid, Variant, flag_names,
    };
    #[cfg(feature = "schema")]
    pub use crate::schema_file::json::{builtin_name, builtins};
    #[cfg(feature = "schema")]
    pub use crate::schema_file::readable::Readable;
    pub use crate::stack::{StackRules, free_stack, with_room, with_stack};
    pub use crate::trace::{Edge, Observer, Role, Tracer};
    pub use crate::transfer::{Receiving, Sender, Sending};
    pub use crate::types::adapter::Adapted;
    pub use crate::types::any::Any;
    pub use crate::types::composed;
    pub use crate::types::ext::{decode_ext, encode_ext};
    pub use crate::types::integer_encoding::{FixedField, SliField};
    pub use crate::types::pointer::DecodeBehind;
    pub use crate::types::polymorphic::{
        can_tell_apart, check_room_for_descendant, is_member, no_such_member, probe_member,
        unlisted_member,
    };
    pub use crate::types::repr::{Converted, decode_as, encode_as, refused};
    #[cfg(feature = "schema")]
    pub use crate::value::typed::literal::scalar_of_text;
    pub use crate::value::unknown::{
        encode_with_unknown, known_as_unknown, probe_with_unknown, read_with_unknown,
    };
    pub use crate::wire::{
        Ascii, Offering, Reader, Sink, StreamSink, Text, VecSink, Writer, collect_bytes,
        meta_string, utf8_to_utf16,
    };
}
