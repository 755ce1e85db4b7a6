//! The code for a type that is written as another: `transparent`, `repr`, `from` and `into`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Generics;
use syn::spanned::Spanned;

use super::decode_fields::{construct, wire_type};
use super::{Group, shape, span_of_type};
use crate::model::{Conversion, Field, Model};

/// The arguments of the core's two macros, up to the conversion.
fn head(model: &Model, generics: &Generics, repr: TokenStream) -> TokenStream {
    let (ident, arguments) = (&model.ident, model.generics.split_for_impl().1);
    // Printing the parameters for an `impl` drops their defaults, but adds the angle brackets.
    let parameters = Vec::from_iter(generics.split_for_impl().0.into_token_stream());
    let parameters = parameters.get(1..parameters.len().saturating_sub(1)).unwrap_or_default();
    let bounds = generics.where_clause.as_ref().map(|clause| &clause.predicates);
    quote!([#(#parameters)*] #ident #arguments => #repr, where [#bounds],)
}

fn converted(model: &Model, repr: impl ToTokens) -> TokenStream {
    let is_cyclic = model.attrs.cyclic.is_some();
    quote!(__fury::Converted<#repr, #is_cyclic>)
}

pub fn encode(model: &Model, generics: &Generics, conversion: Conversion<'_>) -> TokenStream {
    let (repr, value) = match conversion {
        Conversion::Transparent(fields, field) => {
            let Field { ty, member, .. } = field;
            let (repr, value) = match model.is_packed && field.attrs.encoding.is_none() {
                true => (quote!(#ty), quote!(__value.#member)),
                false => (
                    shape::wire_type(field, quote_spanned!(ty.span()=> &#ty)),
                    shape::wrap(field, quote!(&__value.#member)),
                ),
            };
            match fields.loses_data() {
                true => (
                    quote!(__fury::Converted<#repr, true>),
                    quote!(__Ok(__fury::Converted(#value))),
                ),
                false => (repr, quote!(__Ok(#value))),
            }
        }
        Conversion::Repr => (
            converted(model, quote!(<Self as __core::ToRepr>::Repr<'_>)),
            quote!(
                __core::ToRepr::to_repr(__value)
                    .map(__fury::Converted)
                    .map_err(__core::Error::custom)
            ),
        ),
        Conversion::Infallible(ty) | Conversion::Fallible(ty) => (
            converted(model, ty),
            quote_spanned! {span_of_type(ty)=>
                __Ok(__fury::Converted(<Self as ::core::convert::Into<#ty>>::into(::core::clone::Clone::clone(__value))))
            },
        ),
    };
    let head = head(model, generics, repr);
    quote!(__fury::encode_as!(#head |__value| #value);)
}

pub fn decode(model: &Model, generics: &Generics, conversion: Conversion<'_>) -> TokenStream {
    let (repr, value) = match conversion {
        Conversion::Transparent(fields, field) => {
            let head = head(model, generics, wire_type(field));
            let value = construct(Group::of_struct(model, fields), |_, _| quote!(__repr));
            return quote!(__fury::decode_as!(#head |__repr| #value););
        }
        Conversion::Repr => (
            quote!(<Self as __core::FromRepr<'de>>::Repr),
            quote!(
                <Self as __core::FromRepr<'de>>::from_repr(__repr).map_err(__core::Error::custom)
            ),
        ),
        Conversion::Infallible(ty) => (
            quote!(#ty),
            quote_spanned!(span_of_type(ty)=> __Ok(<Self as ::core::convert::From<#ty>>::from(__repr))),
        ),
        Conversion::Fallible(ty) => (
            quote!(#ty),
            quote_spanned! {span_of_type(ty)=>
                <Self as ::core::convert::TryFrom<#ty>>::try_from(__repr).map_err(__fury::refused)
            },
        ),
    };
    let head = head(model, generics, converted(model, repr));
    quote!(__fury::decode_as!(#head try |__fury::Converted(__repr)| #value);)
}
