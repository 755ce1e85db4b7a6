//! The derive macros of `fury-core`, which re-exports them.
//!
//! A derive goes through three stages: `parse` builds a model of the type, `check` reports all
//! that is wrong with it, and `emit` writes the code.

mod bounds;
mod check;
mod emit;
mod model;
mod parse;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use crate::model::Model;

/// Derives `Encode` for a struct or an enum.
///
/// A newtype is written as its content, so one that contains only itself, as
/// `struct Tree(Vec<Tree>)` does, has no wire type and does not compile: give the field a name.
/// An enum's cases go by position or by `tag`, never by their discriminant.
/// The generated code names the crate `fury_core`, so do not rename that dependency.
///
/// # On a type
///
/// | Attribute | Meaning |
/// |---|---|
/// | `evolving = false` | Only tagged fields are described. Smaller, but the rest can never change. |
/// | `strict` | Reading refuses unknown fields instead of skipping them. |
/// | `by_name` | An enum without data is written as the name of its case. |
/// | `ext` | The type writes itself through `Ext`. |
/// | `flags` | The type comes from `bitflags!`. Unknown bits are refused, or kept with `flags, unknown`. |
/// | `encode_bound = "..."`, `decode_bound = "..."` | Where-clauses to use instead of the inferred ones. |
///
/// # On a field
///
/// | Attribute | Meaning |
/// |---|---|
/// | `tag = 1` | The field goes by this number, so its name is free to change. |
/// | `rename = "name"` | The field goes by this name. |
/// | `default`, `default = path` | What the field is when the data lacks it: `Default`, or a call of `path`. |
/// | `skip` | The field is not written, and is read as its default. |
/// | `fixed`, `sli` | The integer is written at full width, or in four or nine bytes. |
/// | `array` | The `Vec`, slice or array of primitives is written as a packed array. |
/// | `with = Adapter` | The field is written as what the `Adapter` makes of it. |
/// | `unknown` | This `UnknownFields` keeps the fields that the struct lacks. |
///
/// # On an enum's variant
///
/// | Attribute | Meaning |
/// |---|---|
/// | `tag = 1` | The case goes by this number instead of its position. Tag all cases or none. |
/// | `rename = "name"` | Under `by_name`, the case goes by this name. |
/// | `unknown` | The variant keeps the cases that the enum lacks. It holds a `u32`, a `String` under `by_name`, or an `UnknownCase` if any case has data. |
#[proc_macro_derive(Encode, attributes(fury))]
pub fn derive_encode(input: TokenStream) -> TokenStream {
    derive(parse_macro_input!(input), emit::encode)
}

/// Derives `Decode` for a struct or an enum. It takes the attributes of [`Encode`].
#[proc_macro_derive(Decode, attributes(fury))]
pub fn derive_decode(input: TokenStream) -> TokenStream {
    derive(parse_macro_input!(input), emit::decode)
}

fn derive(input: DeriveInput, emit: fn(&Model) -> proc_macro2::TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let model = parse::parse(input, &mut errors);
    check::check(&model, &mut errors);
    match errors.0 {
        Some(errors) => errors.into_compile_error().into(),
        None => emit(&model).into(),
    }
}

/// Every mistake found so far, so that the user sees them all at once.
#[derive(Default)]
struct Errors(Option<syn::Error>);

impl Errors {
    fn add(&mut self, span: proc_macro2::Span, message: impl std::fmt::Display) {
        self.push(syn::Error::new(span, message));
    }

    fn push(&mut self, error: syn::Error) {
        match &mut self.0 {
            Some(earlier) => earlier.combine(error),
            None => self.0 = Some(error),
        }
    }
}
