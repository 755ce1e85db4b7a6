//! The code that all bridges share.
//!
//! `write` and `read` walk a [`Value`] beside its schema, and ask a [`Layout`] for the bytes.
//! Derived types and Python objects get to and from a `Value` by way of a Fury message.

use std::fmt;
use std::marker::PhantomData;

use super::layout::Layout;
use super::read::RecordDefs;
use super::{check, read, write};
use crate::error::{Error, Result, error};
use crate::schema::{Form, Format, Kind, Limits, Model, Node, Registry, Settings};
use crate::{BySchema, DecodeOwned, Encode, Fury, Schema, Value};

/// One format, for the root type of one schema.
pub struct Bridge {
    schema: Schema,
    pub(super) root: Node,
    /// For the intermediate Fury message.
    codec: Fury,
    pub(super) records: RecordDefs,
    write: fn(&Bridge, &Value) -> Result<Vec<u8>>,
    read: fn(&Bridge, &[u8]) -> Result<Value>,
}

impl Bridge {
    pub(super) fn new<L: Layout>(schema: &Schema, limits: Limits) -> Result<Self> {
        let model = schema.model();
        let Some(root) = model.root.clone() else {
            return Err(error!(Config, "{} data does not say its type; declare the root", L::NAME));
        };
        check::reachable::<L>(model, &root)?;
        let settings = Settings { limits, ..Settings::of(Format::Fury) };
        Ok(Self {
            schema: schema.clone(),
            root,
            codec: Fury::from_parts(settings, Registry::default()).with_schema(schema),
            records: RecordDefs::new(model),
            write: write::message::<L>,
            read: read::message::<L>,
        })
    }

    /// Writes `value` as the root type, if it converts exactly.
    pub fn write(&self, value: &Value) -> Result<Vec<u8>> {
        (self.write)(self, value)
    }

    /// Reads a value of the root type. A record lacks the fields that are left to their defaults.
    pub fn read(&self, bytes: &[u8]) -> Result<Value> {
        (self.read)(self, bytes)
    }

    /// Writes what a Fury message in meta share holds.
    pub fn write_message(&self, message: &[u8]) -> Result<Vec<u8>> {
        let BySchema(value) = self.codec.decode(message).map_err(Error::without_offset)?;
        self.write(&value)
    }

    /// Reads `bytes` into a Fury message, whose own reader can supply every default.
    pub fn read_message(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.codec.encode(&self.read(bytes)?)
    }

    /// Whether a message is one string, with nothing before its text.
    pub(super) fn has_bare_string<L: Layout>(&self) -> bool {
        L::BARE_ROOT_STRING
            && self.model().content(&self.root).form == Form::Wire(Kind::String)
            && !self.model().takes_null(&self.root)
    }

    pub(super) fn model(&self) -> &Model {
        self.schema.model()
    }

    pub(super) fn limits(&self) -> &Limits {
        self.codec.limits()
    }
}

/// A bridge for the derived type `T`.
pub(super) struct Typed<T> {
    bridge: Bridge,
    codec: Fury,
    root: PhantomData<fn(T) -> T>,
}

impl<T: Encode> Typed<T> {
    pub(super) fn new<L: Layout>(like: &Fury) -> Result<Self> {
        let Settings { limits, deterministic, .. } = like.0.engine.settings;
        let settings = Settings { limits, deterministic, ..Settings::of(Format::Fury) };
        Ok(Self {
            bridge: Bridge::new::<L>(&Schema::of::<T>()?, limits)?,
            codec: Fury::from_parts(settings, Registry::default()),
            root: PhantomData,
        })
    }

    pub(super) fn write(&self, value: &T) -> Result<Vec<u8>> {
        self.bridge.write_message(&self.codec.encode(value)?)
    }
}

impl<T: DecodeOwned> Typed<T> {
    pub(super) fn read(&self, bytes: &[u8]) -> Result<T> {
        self.codec.decode(&self.bridge.read_message(bytes)?).map_err(Error::without_offset)
    }
}

impl<T> fmt::Debug for Typed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(std::any::type_name::<T>())
    }
}
