//! From the model to code. All logic that does not depend on the type stays in `fury-core`.
//!
//! Generated code names everything that it uses through `__core` and `__fury` or from the root, and starts its
//! own names with two underscores, so that nothing of the user's can shadow them or be shadowed.

mod decode;
mod decode_fields;
mod encode;
mod forward;
mod outline;
mod shape;

pub use decode::decode;
pub use encode::encode;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Type;
use syn::spanned::Spanned;

use crate::model::{Field, Fields, Model, Variant};

/// One list of fields: those of a struct, or of an enum's variant.
#[derive(Clone, Copy)]
struct Group<'a> {
    model: &'a Model,
    fields: &'a Fields,
    variant: Option<&'a Variant>,
    /// The `CASE` of the field traits.
    case: usize,
}

impl<'a> Group<'a> {
    fn of_struct(model: &'a Model, fields: &'a Fields) -> Self {
        Self { model, fields, variant: None, case: 0 }
    }

    fn of_variant(model: &'a Model, case: usize, variant: &'a Variant) -> Self {
        Self { model, fields: &variant.fields, variant: Some(variant), case }
    }

    /// What patterns and struct expressions start with.
    fn path(&self) -> TokenStream {
        match self.variant {
            Some(Variant { ident, .. }) => quote!(Self::#ident),
            None => quote!(Self),
        }
    }

    /// What errors call it.
    fn name(&self) -> String {
        match self.variant {
            Some(variant) => format!("{}::{}", self.model.name(), variant.name()),
            None => self.model.name(),
        }
    }
}

/// Where errors about a field point. Names under this span resolve as the derive's own do, also
/// when the field's type came from the caller of a `macro_rules!`.
fn span_of(field: &Field) -> Span {
    span_of_type(&field.ty)
}

fn span_of_type(ty: &Type) -> Span {
    ty.span().resolved_at(Span::call_site())
}

/// A statement to go before a call that needs a field's type to implement the trait. If it does not,
/// the compiler reports only this use, which reads like all the others and is merged with them.
fn same_error_as(trait_item: TokenStream) -> TokenStream {
    quote!(let _ = #trait_item;)
}

/// Forces the inlining that turns a field's `match` into straight-line code. A debug build would
/// not fold the `match`, and so would hold every arm once for each field.
fn inline_in_release() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

fn in_private_scope(model: &Model, items: TokenStream) -> TokenStream {
    let core =
        model.attrs.crate_path.as_ref().map_or(quote!(::fury_core), |(_, path)| quote!(#path));
    quote! {
        #[allow(unreachable_code, unreachable_patterns, unused_mut, unused_unsafe, unused_variables)]
        #[allow(irrefutable_let_patterns, non_snake_case, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::core::option::Option::{self as __Option, None as __None, Some as __Some};
            use ::core::primitive::{bool as __bool, u8 as __u8, u32 as __u32, u64 as __u64, usize as __usize};
            use ::core::result::Result::{Err as __Err, Ok as __Ok};
            use #core as __core;
            use #core::__private as __fury;

            #items
        };
    }
}
