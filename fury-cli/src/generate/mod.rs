//! `fury gen`: source code for the types of a schema file.
//!
//! The layout is fixed, with one line for each field however long, and formatters are told to
//! leave the file alone.

// What the languages share.
mod graph;
mod names;
mod standard;
mod text;

mod c;
mod python;
mod rust;
mod typescript;

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::{Definition, Model};
use fury_core::{Identity, Schema};

use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::output::Output;
use crate::schema_file;

const EXAMPLES: &str = "\
Examples:
  fury gen --lang rust schema.json -o src/messages.rs
  fury gen --lang python schema.json -o messages.py
  fury gen --lang typescript schema.json -o messages.ts
  fury gen --lang c schema.json --prefix app -o app.h";

/// Generate the types of a schema file in a programming language
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// A schema file [default: standard input]
    file: Option<PathBuf>,

    /// The language to write
    #[arg(long)]
    lang: Language,

    /// The file to write, which appears whole or not at all [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The type that each message holds [default: the schema's own root]
    #[arg(long, value_name = "TYPE")]
    root: Option<String>,

    /// What the names in C start with, in snake case [default: the name of the schema file]
    #[arg(long)]
    prefix: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// One module, for fury-core
    Rust,
    /// One module, for fury_xlang
    Python,
    /// One header, for libfury
    C,
    /// One module, for the npm package fury-xlang
    Typescript,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        if self.prefix.is_some() && !matches!(self.lang, Language::C) {
            return Err(Failure::new(Status::Usage, "--prefix applies only to --lang c"));
        }
        let input = Input::open(self.file.as_deref())?;
        let name = input.name().to_owned();
        let schema = schema_file::read(input, self.root.as_deref())?;
        let source = self.source(&schema).map_err(|failure| failure.within(name))?;
        let mut output = Output::create(self.output.as_deref())?;
        output.write_all(source.as_bytes())?;
        output.finish()
    }

    fn source(&self, schema: &Schema) -> Result<String> {
        match self.lang {
            Language::C => {
                let stem = self.file.as_deref().and_then(Path::file_stem).unwrap_or_default();
                c::generate(
                    schema.model(),
                    self.prefix.as_deref().unwrap_or(&stem.to_string_lossy()),
                )
            }
            Language::Rust => rust::generate(check_identities(schema.model())?),
            Language::Python => python::generate(check_identities(schema.model())?),
            Language::Typescript => typescript::generate(check_identities(schema.model())?),
        }
    }
}

/// The error for a type that the target language cannot express. `place` is a type, or
/// `Type.field`.
fn inexpressible(place: impl Display, why: impl Display) -> Failure {
    Failure::new(Status::Schema, format_args!("{place}: {why}"))
}

/// The identity that the generated type for `ty` is registered under. The instances of a generic
/// type may share an
/// identity, which only one of the types that they become can have.
fn identity<'m>(model: &'m Model, ty: &'m Definition) -> &'m Identity {
    let owner = model.registered(&ty.identity).filter(|owner| owner.key == ty.key);
    owner.map_or(&Identity::Anonymous, |owner| &owner.identity)
}

/// The bare fields of a struct with an id are framed in another way than those of one without.
fn check_identities(model: &Model) -> Result<&Model> {
    match model.types.iter().find(|ty| !ty.evolving && *identity(model, ty) != ty.identity) {
        Some(ty) => Err(inexpressible(&ty.name, "it shares its identity, and so must be evolving")),
        None => Ok(model),
    }
}

fn is_numbered_by_position(ty: &Definition) -> bool {
    ty.cases.iter().zip(0..).all(|(case, position)| case.number == position)
}
