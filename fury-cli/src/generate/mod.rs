//! `fury gen`: source code for the types of a schema file.

// What the languages share.
mod code;
mod graph;
mod names;
mod text;

mod c;
mod python;
mod rust;

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fury_core::__private::{Definition, Model};
use fury_core::{Identity, Schema};

use crate::failure::{Failure, Result, Status};
use crate::output::Output;
use crate::schema_file;

const EXAMPLES: &str = "\
Examples:
  fury gen --lang rust schema.json -o src/messages.rs
  fury gen --lang python schema.json -o messages.py
  fury gen --lang c schema.json --prefix app -o app.h";

/// Generate the types of a schema file in a programming language
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// The language to write
    #[arg(long)]
    lang: Language,

    /// A schema file, or - for standard input
    schema: PathBuf,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// What the names in C start with [default: the name of the schema file]
    #[arg(long)]
    prefix: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Rust,
    Python,
    C,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        if self.prefix.is_some() && !matches!(self.lang, Language::C) {
            return Err(Failure::new(Status::Usage, "--prefix applies only to --lang c"));
        }
        let schema = schema_file::load(&self.schema, None)?;
        let name =
            if self.schema == Path::new("-") { "standard input".as_ref() } else { &*self.schema };
        let source = self.source(&schema).map_err(|failure| failure.within(name.display()))?;
        let mut output = Output::create(self.output.as_deref())?;
        output.write_all(source.as_bytes())?;
        output.finish()
    }

    fn source(&self, schema: &Schema) -> Result<String> {
        match self.lang {
            Language::C => {
                let stem = self.schema.file_stem().unwrap_or_default().to_string_lossy();
                c::generate(schema.model(), self.prefix.as_deref().unwrap_or(&stem))
            }
            Language::Rust => rust::generate(check_identities(schema.model())?),
            Language::Python => python::generate(check_identities(schema.model())?),
        }
    }
}

/// The failure for what a language has no way to say. `place` is a type, or `Type.field`.
fn inexpressible(place: impl Display, why: impl Display) -> Failure {
    Failure::new(Status::Schema, format_args!("{place}: {why}"))
}

/// What the counterpart of `ty` is registered as. The instances of a generic type may share an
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
