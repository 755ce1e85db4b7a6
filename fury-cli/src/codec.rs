//! The options that say how messages are read and written, which the subcommands share.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::{LimitOptions, Limits};
use fury_core::{Format, Fury, FuryBuilder, Mode, Peer, Schema};

use crate::failure::{Failure, Result, Status, cannot};
use crate::hint::TypeHint;
use crate::input::refuse_stdin_twice;
use crate::schema_file;

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct CodecOptions {
    /// A schema file, which names fields and cases and lets bare fields be read
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,

    /// The schema's type that each message holds [default: the schema's own root]
    #[arg(long, value_name = "TYPE", requires = "schema")]
    root: Option<String>,

    /// The mode of Fory's messages, which do not say theirs, and of what `convert` writes
    #[arg(long, value_enum, default_value_t)]
    mode: ModeName,

    /// The library of Apache Fory at the other end, whose way is taken where they disagree
    #[arg(long, value_enum)]
    peer: Option<PeerName>,

    /// Whether tracking is on: when writing, and for bare fields when reading [default: on for
    /// Fury; for Fory, only to write what is shared]
    #[arg(long, value_name = "BOOL")]
    refs: Option<bool>,

    /// A file with an out-of-band buffer of the message; give one for each, in order
    #[arg(long, value_name = "FILE")]
    buffer: Vec<PathBuf>,

    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// Set every limit that is not given to a value that is safe for a service
    #[arg(long)]
    untrusted: bool,

    /// How many structs, unions and collections may lie inside each other
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_depth))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_depth: Option<usize>,

    /// How many elements of one message may take no bytes, as empty structs do
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_empty_items))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_empty_items: Option<usize>,

    /// How many bytes of one message may be copies of shared values
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_copied_bytes))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_copied_bytes: Option<usize>,

    /// How many types one message may describe or name
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_type_defs))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_type_defs: Option<usize>,

    /// How many fields a struct may have
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_fields))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_fields: Option<usize>,

    /// How long the message of one record may be, in bytes
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_frame_bytes))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_frame_bytes: Option<usize>,

    /// How many bytes a compressed block of a record file may expand to
    #[arg(long, value_name = "N", default_value = shown(Limits::default().max_block_bytes))]
    #[arg(default_value_if("untrusted", "true", None))]
    max_block_bytes: Option<usize>,
}

/// A default value in the form that clap accepts.
fn shown(limit: impl ToString) -> &'static str {
    limit.to_string().leak()
}

impl LimitFlags {
    fn options(&self) -> LimitOptions {
        LimitOptions {
            untrusted: self.untrusted,
            max_depth: self.max_depth,
            max_empty_items: self.max_empty_items,
            max_copied_bytes: self.max_copied_bytes,
            max_type_defs: self.max_type_defs,
            max_fields: self.max_fields,
            max_cache_bytes: None,
            max_frame_bytes: self.max_frame_bytes,
            max_block_bytes: self.max_block_bytes,
        }
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ModeName {
    /// Types can change, and each is described once a message. Fory calls it compatible
    #[default]
    #[value(alias = "meta_share")]
    MetaShare,
    /// Types can change, and each field stands with its key. Only Fury has it
    #[value(alias = "key_value")]
    KeyValue,
    /// Both sides have the same types, and fields are bare. Fory calls it same-schema
    Consistent,
}

impl From<ModeName> for Mode {
    fn from(name: ModeName) -> Self {
        match name {
            ModeName::MetaShare => Mode::MetaShare,
            ModeName::KeyValue => Mode::KeyValue,
            ModeName::Consistent => Mode::Consistent,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PeerName {
    /// The Python package
    Pyfory,
    /// The Java library
    Java,
    /// The Rust crate
    Rust,
}

impl From<PeerName> for Peer {
    fn from(name: PeerName) -> Self {
        match name {
            PeerName::Pyfory => Peer::Pyfory,
            PeerName::Java => Peer::Java,
            PeerName::Rust => Peer::Rust,
        }
    }
}

/// The options, with the schema and buffer files loaded.
pub struct Codec {
    pub schema: Option<Schema>,
    pub mode: Mode,
    peer: Option<Peer>,
    pub refs: Option<bool>,
    pub buffers: Vec<Vec<u8>>,
    pub limits: Limits,
    given_limits: LimitOptions,
}

impl CodecOptions {
    /// `input` is the file that the codec is for.
    pub fn load(&self, input: Option<&Path>) -> Result<Codec> {
        if let Some(schema) = &self.schema {
            refuse_stdin_twice(schema, input)?;
        }
        let load = |path: &PathBuf| schema_file::load(path, self.root.as_deref());
        let read = |path: &PathBuf| {
            fs::read(path).map_err(|error| cannot("read", &path.display().to_string(), error))
        };
        Ok(Codec {
            schema: self.schema.as_ref().map(load).transpose()?,
            mode: self.mode.into(),
            peer: self.peer.map(Peer::from),
            refs: self.refs,
            buffers: self.buffer.iter().map(read).collect::<Result<_, _>>()?,
            limits: self.limits.options().resolve(),
            given_limits: self.limits.options(),
        })
    }
}

impl Codec {
    /// The type of a message's root.
    pub fn hint(&self) -> TypeHint<'_> {
        TypeHint::root(self.schema.as_ref())
    }

    pub fn build(&self, format: Format, mode: Mode, refs: bool) -> Result<Fury> {
        let builder =
            Fury::builder().format(format).mode(mode).refs(refs).limit_options(self.given_limits);
        let peer = self.peer.filter(|_| format == Format::Fory);
        let builder = peer.into_iter().fold(builder, FuryBuilder::peer);
        let fury = builder.build().map_err(|error| Failure::new(Status::Usage, error))?;
        Ok(self.schema.as_ref().map_or(fury.clone(), |schema| fury.with_schema(schema)))
    }
}
