//! The options that say how messages are read and written, which the subcommands share.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::Limits;
use fury_core::{Format, Fury, Mode, Schema};

use crate::failure::{Failure, Result, Status, cannot};
use crate::guide::Guide;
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

    /// Whether tracking is on: when writing, and for bare fields when reading [default: on for
    /// Fury; for Fory, only to write what is shared]
    #[arg(long, value_name = "BOOL")]
    refs: Option<bool>,

    /// A file with an out-of-band buffer of the message; give one for each, in order
    #[arg(long, value_name = "FILE")]
    buffer: Vec<PathBuf>,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitOptions {
    /// How many structs, unions and collections may lie inside each other
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth)]
    max_depth: usize,

    /// How many elements of one message may take no bytes, as empty structs do
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_empty_items)]
    max_empty_items: usize,

    /// How many bytes of one message may be copies of shared values
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_copied_bytes)]
    max_copied_bytes: usize,

    /// How many types one message may describe or name
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_type_defs)]
    max_type_defs: usize,

    /// How many fields a struct may have
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_fields)]
    max_fields: usize,

    /// How long the message of one record may be, in bytes
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_frame_bytes)]
    max_frame_bytes: usize,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ModeName {
    /// Types can change, and each is described once a message. Fory calls it compatible
    #[default]
    MetaShare,
    /// Types can change, and each field stands with its key. Only Fury has it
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

/// The options, with the files that they name read.
pub struct Codec {
    pub schema: Option<Schema>,
    pub mode: Mode,
    pub refs: Option<bool>,
    pub buffers: Vec<Vec<u8>>,
    pub limits: Limits,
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
        let LimitOptions {
            max_depth,
            max_empty_items,
            max_copied_bytes,
            max_type_defs,
            max_fields,
            max_frame_bytes,
        } = self.limits;
        Ok(Codec {
            schema: self.schema.as_ref().map(load).transpose()?,
            mode: self.mode.into(),
            refs: self.refs,
            buffers: self.buffer.iter().map(read).collect::<Result<_, _>>()?,
            limits: Limits {
                max_depth,
                max_empty_items,
                max_copied_bytes,
                max_type_defs,
                max_fields,
                max_frame_bytes,
                ..Limits::default()
            },
        })
    }
}

impl Codec {
    /// The type of a message's root.
    pub fn guide(&self) -> Guide<'_> {
        Guide::root(self.schema.as_ref())
    }

    pub fn build(&self, format: Format, mode: Mode, refs: bool) -> Result<Fury> {
        let builder = (Fury::builder().format(format).mode(mode).refs(refs))
            .max_depth(self.limits.max_depth)
            .max_empty_items(self.limits.max_empty_items)
            .max_copied_bytes(self.limits.max_copied_bytes)
            .max_type_defs(self.limits.max_type_defs)
            .max_fields(self.limits.max_fields)
            .max_frame_bytes(self.limits.max_frame_bytes);
        let fury = builder.build().map_err(|error| Failure::new(Status::Usage, error))?;
        Ok(self.schema.as_ref().map_or(fury.clone(), |schema| fury.with_schema(schema)))
    }
}
