//! The derive macros of `fury-core`, which re-exports them.
//!
//! A derive goes through three stages: `parse` builds a model of the type, `check` reports all
//! that is wrong with it, and `emit` writes the code.

mod adapter;
mod bounds;
mod case;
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
/// The fields of a `repr(packed)` struct must be `Copy`.
///
/// # On a type
///
/// | Attribute | Meaning |
/// |---|---|
/// | `evolving = false` | Only tagged fields are described. Smaller, but the rest can never change. |
/// | `strict` | Reading refuses unknown fields instead of skipping them. |
/// | `by_name` | An enum without data is written as the name of its case. |
/// | `rename_all = "camelCase"` | The fields, or under `by_name` the cases, go by their names in this case. The cases are serde's. |
/// | `rename_all_fields = "camelCase"` | The same for the fields of all variants. |
/// | `default`, `default = path` | A field that the data lacks is taken from the struct's `Default`, or from a call of `path`. |
/// | `transparent` | The struct is written as its one field that is not skipped, and schemas show that. |
/// | `into = Type` | A clone of the value is converted, and written as a `Type`. |
/// | `from = Type`, `try_from = Type` | A `Type` is read, and converted. Like that of `into`, it may stand in quotes. |
/// | `repr` | The type converts itself through `ToRepr` and `FromRepr`, which may borrow. |
/// | `cyclic` | These conversions only move their items, so a cycle may lead through them. See `ToRepr`. |
/// | `ext` | The type writes itself through `Ext`. |
/// | `flags` | The type comes from `bitflags!`. Unknown bits are refused, or kept with `flags, unknown`. |
/// | `crate = "path"` | Where `fury_core` is, if the dependency is renamed or another crate re-exports it. |
/// | `encode_bound = "..."`, `decode_bound = "..."` | Where-clauses to use instead of the inferred ones. |
///
/// # On a field
///
/// | Attribute | Meaning |
/// |---|---|
/// | `tag = 1` | The field goes by this number, so its name is free to change. |
/// | `rename = "name"` | The field goes by this name. |
/// | `alias = "old"` | The field is also read from this name. It may be given several times. |
/// | `default`, `default = path` | What the field is when the data lacks it: `Default`, or a call of `path`. |
/// | `skip` | The field is not written, and is read as its default. |
/// | `fixed`, `sli` | The integer is written at full width, or in four or nine bytes. |
/// | `array` | The `Vec`, slice or array of primitives is written as a packed array. |
/// | `any` | The field declares no type, and its value brings one. That makes room for `Some(None)`. |
/// | `with = Adapter` | The field is written as what the `Adapter` makes of it. Adapters may stand in containers: `HashMap<AsSerde, _>`. |
/// | `unknown` | This `UnknownFields` keeps the fields that the struct lacks. |
///
/// # On an enum's variant
///
/// | Attribute | Meaning |
/// |---|---|
/// | `tag = 1` | The case goes by this number instead of its position. Tag all cases or none. |
/// | `rename = "name"` | Under `by_name`, the case goes by this name. |
/// | `alias = "old"` | Under `by_name`, the case is also read from this name. |
/// | `rename_all = "camelCase"` | The variant's fields go by their names in this case. |
/// | `skip` | Writing the variant is an error. It keeps its position, so the others keep theirs. |
/// | `unknown` | The variant keeps the cases that the enum lacks. It holds a `u32`, a `String` under `by_name`, or an `UnknownCase` if any case has data. |
#[proc_macro_derive(Encode, attributes(fury))]
pub fn derive_encode(input: TokenStream) -> TokenStream {
    derive(parse_macro_input!(input), |_, _| {}, emit::encode)
}

/// Derives `Decode` for a struct or an enum. It takes the attributes of [`Encode`].
#[proc_macro_derive(Decode, attributes(fury))]
pub fn derive_decode(input: TokenStream) -> TokenStream {
    derive(parse_macro_input!(input), check::check_borrowing, emit::decode)
}

fn derive(
    input: DeriveInput,
    check_more: fn(&Model, &mut Errors),
    emit: fn(&Model) -> proc_macro2::TokenStream,
) -> TokenStream {
    let mut errors = Errors::default();
    let model = parse::parse(input, &mut errors);
    check::check(&model, &mut errors);
    check_more(&model, &mut errors);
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
