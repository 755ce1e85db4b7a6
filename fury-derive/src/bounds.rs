//! The where-clause of a derived implementation.
//!
//! Bounds go on type parameters, not on field types, which would loop on a recursive type.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Generics, Ident, LifetimeParam, TypePath, WherePredicate, parse_quote};

use crate::adapter::unadapted;
use crate::model::{Attr, Conversion, Encoding, Fallback, Field, Form, Model};

pub fn for_encode(model: &Model) -> Generics {
    let own = match model.written_as() {
        Some(Conversion::Repr) => vec![parse_quote!(Self: __core::ToRepr)],
        Some(Conversion::Infallible(ty)) if is_generic(model) => {
            vec![parse_quote!(Self: ::core::clone::Clone + ::core::convert::Into<#ty>)]
        }
        None if model.is_packed => {
            let fields = model.field_lists().into_iter().flat_map(|fields| fields.written());
            let copy = |Field { ty, .. }: &Field| parse_quote!(#ty: ::core::marker::Copy);
            fields.filter(|_| is_generic(model)).map(copy).collect()
        }
        _ => Vec::new(),
    };
    let inferred = infer(model, model.written_as(), &quote!(__core::Encode));
    with_bounds(model, &model.attrs.encode_bound, inferred, own)
}

/// The message lives for `'de`, which outlives all that the type borrows.
pub fn for_decode(model: &Model) -> Generics {
    let own = match model.read_as() {
        Some(Conversion::Repr) => vec![parse_quote!(Self: __core::FromRepr<'de>)],
        _ if !is_generic(model) => Vec::new(),
        Some(Conversion::Infallible(ty)) => vec![parse_quote!(Self: ::core::convert::From<#ty>)],
        Some(Conversion::Fallible(ty)) => {
            vec![parse_quote!(Self: ::core::convert::TryFrom<#ty, Error: ::core::fmt::Display>)]
        }
        _ => default_bounds(model),
    };
    let inferred = infer(model, model.read_as(), &quote!(__core::Decode<'de>));
    let mut generics = with_bounds(model, &model.attrs.decode_bound, inferred, own);
    let lifetimes: Vec<_> =
        model.generics.lifetimes().map(|parameter| &parameter.lifetime).collect();
    if lifetimes.iter().all(|lifetime| lifetime.ident != "de") {
        generics.params.insert(0, LifetimeParam::new(parse_quote!('de)).into());
    }
    generics.make_where_clause().predicates.push(parse_quote!('de: #(#lifetimes +)*));
    generics
}

fn is_generic(model: &Model) -> bool {
    model.generics.type_params().next().is_some()
}

/// The generics of `model` with the bounds that the user has `given`, or else with the others.
fn with_bounds(
    model: &Model,
    given: &Attr<Vec<WherePredicate>>,
    inferred: Vec<WherePredicate>,
    own: Vec<WherePredicate>,
) -> Generics {
    let mut generics = model.generics.clone();
    let predicates = given.as_ref().map_or([inferred, own].concat(), |(_, given)| given.clone());
    generics.make_where_clause().predicates.extend(predicates);
    generics
}

/// `Default` for all that is read as it.
fn default_bounds(model: &Model) -> Vec<WherePredicate> {
    let uses_default = |field: &&Field| match &field.attrs.default {
        Some((_, fallback)) => matches!(fallback, Fallback::Default),
        None => field.attrs.skip.is_some(),
    };
    let fields = model.field_lists().into_iter().flat_map(|fields| &fields.all);
    let bound = |Field { ty, .. }: &Field| parse_quote!(#ty: ::core::default::Default);
    let whole = matches!(model.attrs.default, Some((_, None)));
    let whole = whole.then(|| parse_quote!(Self: ::core::default::Default));
    fields.filter(uses_default).map(bound).chain(whole).collect()
}

/// `bound` on the type parameters that stand on the wire.
fn infer(
    model: &Model,
    conversion: Option<Conversion<'_>>,
    bound: &TokenStream,
) -> Vec<WherePredicate> {
    let parameters = model.generics.type_params().map(|parameter| &parameter.ident).collect();
    let mut uses = Uses { parameters, bound, shared: false, predicates: Vec::new() };
    match (conversion, model.form()) {
        (Some(Conversion::Infallible(ty) | Conversion::Fallible(ty)), _) => uses.visit_type(ty),
        (None, Form::Ext) => return vec![parse_quote!(Self: __core::Ext)],
        // The field of flags belongs to `bitflags!`, and is reached through the type's methods.
        (Some(Conversion::Repr), _) | (_, Form::Flags) => {}
        _ => {
            for field in model.field_lists().into_iter().flat_map(|fields| fields.written()) {
                match &field.attrs.encoding {
                    Some((_, Encoding::With(adapter))) => {
                        unadapted(adapter, &field.ty)
                            .into_iter()
                            .for_each(|ty| uses.visit_type(ty));
                    }
                    _ => uses.visit_type(&field.ty),
                }
            }
        }
    }
    uses.predicates
}

struct Uses<'a> {
    parameters: Vec<&'a Ident>,
    bound: &'a TokenStream,
    /// Whether the walk is inside an `Rc`, `Arc` or `Weak`, whose target must be `'static`.
    shared: bool,
    predicates: Vec<WherePredicate>,
}

impl Visit<'_> for Uses<'_> {
    fn visit_type_path(&mut self, ty: &TypePath) {
        let segments = &ty.path.segments;
        let (Some(first), Some(last)) = (segments.first(), segments.last()) else { return };
        if ty.qself.is_some() || self.parameters.contains(&&first.ident) {
            let bound = self.bound;
            self.predicates.push(parse_quote!(#ty: #bound));
            self.predicates.extend(self.shared.then(|| parse_quote!(#ty: 'static)));
        } else if self.shared && ty.path.is_ident("Self") {
            self.predicates.push(parse_quote!(Self: 'static));
        } else if last.ident != "PhantomData" {
            let outer = self.shared;
            self.shared |= ["Rc", "Arc", "Weak"].iter().any(|name| last.ident == name);
            visit::visit_type_path(self, ty);
            self.shared = outer;
        }
    }
}
