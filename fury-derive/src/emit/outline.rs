//! What a schema file says about a type: constant data, in a function that only an export compiles.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, ExprUnary, Lit, UnOp};

use super::shape;
use crate::model::{Cases, Encoding, Fallback, Field, Fields, Form, Model, Style};

/// The method `Encode::outline`.
pub fn outline(model: &Model) -> TokenStream {
    let declaration = declaration(model);
    quote! {
        #[inline]
        fn outline() -> __fury::Outline {
            __fury::Outline::declared::<Self>(
                &<Self as __core::Encode>::TYPE,
                const { &__fury::Declaration::#declaration },
            )
        }
    }
}

fn declaration(model: &Model) -> TokenStream {
    let parts = quote!(parts: <Self as __fury::VisitFields<0>>::PARTS);
    let of_cases = |cases: Cases<'_>| {
        let (variants, flexible) = (variants(&cases), cases.unknown.is_some());
        quote!(variants: #variants, flexible: #flexible)
    };
    let (name, content) = match model.form() {
        Form::Struct(fields) => {
            let flexible = fields.unknown().is_some();
            (quote!(Struct), quote!(#parts, flexible: #flexible))
        }
        Form::Newtype(_) => (quote!(Newtype), parts),
        Form::Tuple(_) => (quote!(Tuple), parts),
        Form::Enum(cases) => (quote!(Enum), of_cases(cases)),
        Form::EnumByName(cases) => (quote!(EnumByName), of_cases(cases)),
        Form::Union(cases) => (quote!(Union), of_cases(cases)),
        Form::Ext => (quote!(Ext), quote!()),
        Form::Flags => {
            let flexible = model.attrs.unknown.is_some();
            let names = quote! {
                || {
                    let __bits = |__flags: Self| <__u64 as ::core::convert::From<_>>::from(__flags.bits());
                    __fury::flag_names(Self::all().iter_names(), Self::all(), __bits)
                }
            };
            (quote!(Flags), quote!(names: #names, flexible: #flexible))
        }
    };
    quote!(#name { #content })
}

/// The value of `VisitFields::PARTS`.
pub fn parts(fields: &Fields) -> TokenStream {
    let part = |field @ Field { ty, attrs, .. }: &Field| {
        let fallback = match (&attrs.default, &attrs.encoding) {
            (None, _) => quote!(Required),
            (_, Some((_, Encoding::With(_)))) => quote!(Computed),
            (Some((_, Fallback::Default)), _) => quote!(Default),
            _ => quote!(Computed),
        };
        let wire = shape::written_type(field);
        let outline = quote_spanned!(ty.span()=> <#wire as __core::Encode>::outline);
        quote!(__fury::Part(#outline, __fury::Fallback::#fallback))
    };
    let parts = fields.written().map(part);
    quote!(&[#(#parts),*])
}

/// The discriminants of an enum with no data, if some are given and all of those are plain numbers.
fn discriminants(cases: &Cases<'_>) -> Option<Vec<i64>> {
    fn number(expression: &Expr) -> Option<i64> {
        match expression {
            Expr::Lit(ExprLit { lit: Lit::Int(int), .. }) => int.base10_parse().ok(),
            Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => number(expr)?.checked_neg(),
            _ => None,
        }
    }
    let variants = || cases.known.iter().map(|(_, variant)| variant);
    let has_data = cases.unknown.is_some() || variants().any(|it| it.fields.style != Style::Unit);
    // A skipped variant may have one that those after it count on from.
    if has_data
        || !cases.skipped.is_empty()
        || variants().all(|variant| variant.discriminant.is_none())
    {
        return None;
    }
    let mut next = Some(0);
    let values = variants().map(|variant| {
        let value: i64 = variant.discriminant.as_ref().map_or(next, number)?;
        next = value.checked_add(1);
        Some(value)
    });
    values.collect()
}

fn variants(cases: &Cases<'_>) -> TokenStream {
    let values = discriminants(cases);
    let variants = cases.known.iter().enumerate().map(|(case, (number, variant))| {
        let (name, wire_name) = (variant.ident.unraw().to_string(), variant.name());
        let parts = match variant.fields.style {
            Style::Unit => quote!(&[]),
            _ => quote!(<Self as __fury::VisitFields<#case>>::PARTS),
        };
        let shape = match variant.fields.style {
            Style::Named => quote!(__Some(<Self as __fury::EncodeFields<#case>>::SHAPE)),
            _ => quote!(__None),
        };
        let value = values.as_ref().map(|values| values[case]);
        let value = value.map_or(quote!(__None), |value| quote!(__Some(#value)));
        quote! {
            __fury::Variant { name: #name, wire_name: #wire_name, number: #number, value: #value, parts: #parts, shape: #shape }
        }
    });
    quote!(&[#(#variants),*])
}
