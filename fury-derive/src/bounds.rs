//! The where-clause of a derived implementation.
//!
//! Bounds go on type parameters, not on field types, which would loop on a recursive type.

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{Generics, Ident, TypePath, WherePredicate, parse_quote};

use crate::model::{Attr, Encoding, Field, Form, Model};

/// The generics of `model`, with `bound` on what its written fields use, or with `given` instead.
pub fn with_bounds(
    model: &Model,
    bound: &TokenStream,
    given: &Attr<Vec<WherePredicate>>,
) -> Generics {
    let mut generics = model.generics.clone();
    let predicates = match given {
        Some((_, given)) => given.clone(),
        None => infer(model, bound),
    };
    generics.make_where_clause().predicates.extend(predicates);
    generics
}

/// `Default` for the fields that are read as it, where the type's parameters may decide that.
pub fn default_bounds(model: &Model) -> Vec<WherePredicate> {
    if model.generics.type_params().next().is_none() {
        return Vec::new();
    }
    let uses_default = |field: &&Field| match &field.attrs.default {
        Some((_, path)) => path.is_none(),
        None => field.attrs.skip.is_some(),
    };
    let fields = model.field_lists().into_iter().flat_map(|fields| &fields.all);
    let bound = |Field { ty, .. }: &Field| parse_quote!(#ty: ::core::default::Default);
    fields.filter(uses_default).map(bound).collect()
}

fn infer(model: &Model, bound: &TokenStream) -> Vec<WherePredicate> {
    match model.form() {
        Form::Ext => return vec![parse_quote!(Self: ::fury_core::Ext)],
        // The field belongs to `bitflags!`, and is reached through the type's methods.
        Form::Flags => return Vec::new(),
        _ => {}
    }
    let parameters = model.generics.type_params().map(|parameter| &parameter.ident).collect();
    let mut uses = Uses { parameters, bound, shared: false, predicates: Vec::new() };
    for field in model.field_lists().into_iter().flat_map(|fields| fields.written()) {
        if !matches!(field.attrs.encoding, Some((_, Encoding::With(_)))) {
            uses.visit_type(&field.ty);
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
