//! The constants that describe a type, which both derives emit.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Group, span_of};
use crate::adapter::composed;
use crate::model::{Encoding, Field, Form, Key, Model, Style};

/// The wrapper that an attribute puts around a field, and its adapter if it takes one.
fn wrapper(field: &Field) -> Option<(TokenStream, Option<TokenStream>)> {
    let (ty, span) = (&field.ty, field.ty.span());
    let adapted = |adapter| (quote_spanned!(span=> __fury::Adapted), Some(adapter));
    Some(match &field.attrs.encoding.as_ref()?.1 {
        Encoding::Fixed => adapted(quote_spanned!(span=> <#ty as __fury::FixedField>::Adapter)),
        Encoding::Sli => adapted(quote_spanned!(span=> <#ty as __fury::SliField>::Adapter)),
        Encoding::With(adapter) => match composed(adapter) {
            Some(marker) => (quote_spanned!(span=> __fury::composed::Composed), Some(marker)),
            None => adapted(quote!(#adapter)),
        },
        Encoding::Array => (quote_spanned!(span=> __core::Array), None),
        Encoding::Any => (quote_spanned!(span=> __fury::Any), None),
    })
}

/// The type that implements the trait for a field, given the one that holds its value.
pub fn wire_type(field: &Field, holder: TokenStream) -> TokenStream {
    let Some((wrapper, adapter)) = wrapper(field) else { return holder };
    let adapter = adapter.iter();
    quote_spanned!(field.ty.span()=> #wrapper<#(#adapter,)* #holder>)
}

/// A value of the [`wire_type`], given a reference to the field.
pub fn wrap(field: &Field, value: TokenStream) -> TokenStream {
    match wrapper(field) {
        Some((wrapper, Some(adapter))) => {
            quote_spanned!(span_of(field)=> #wrapper::<#adapter, _>::new(#value))
        }
        Some((wrapper, None)) => quote_spanned!(span_of(field)=> #wrapper(#value)),
        None => value,
    }
}

/// The type that implements `Encode` for a field.
pub fn written_type(field: &Field) -> TokenStream {
    let ty = &field.ty;
    let holder =
        if field.attrs.encoding.is_some() { quote_spanned!(ty.span()=> &#ty) } else { quote!(#ty) };
    wire_type(field, holder)
}

/// The `Shape` of a group. `type_of` gives the `Type` constant of a field.
pub fn shape(group: Group<'_>, type_of: impl Fn(&Field) -> TokenStream) -> TokenStream {
    let fields = group.fields.written().enumerate().map(|(position, field)| {
        let (name, ty) = (field.name(), type_of(field));
        let key = match field.key(position) {
            Key::Name(key) if key == name => quote!(__None),
            Key::Name(key) => quote!(__Some(&__fury::Key::Name(#key))),
            Key::Tag(tag) => quote!(__Some(&__fury::Key::Tag(#tag))),
        };
        quote!(__fury::Field { name: #name, other_key: #key, ty: &#ty.as_field() })
    });
    let (name, evolving) = (group.name(), group.model.is_evolving());
    let strict = group.model.attrs.strict.is_some();
    let aliases = group.fields.written().enumerate().flat_map(|(index, field)| {
        field.attrs.aliases.iter().map(move |(_, alias)| quote!((#index, #alias)))
    });
    quote! {
        &__fury::Shape {
            name: #name,
            kind: __fury::Kind::Struct,
            evolving: #evolving,
            strict: #strict,
            fields: &[#(#fields),*],
            aliases: &[#(#aliases),*],
            ext_size: __None,
        }
    }
}

/// The `UserType` of a type that is no struct.
pub fn fieldless_user(model: &Model, type_of: impl Fn(&Field) -> TokenStream) -> TokenStream {
    let name = model.name();
    let (kind, more) = match model.form() {
        Form::Enum(_) => (quote!(Enum), quote!()),
        Form::Union(cases) => {
            let values = cases.known.iter().filter_map(|(number, variant)| {
                let (name, fields) = (variant.name(), Vec::from_iter(variant.fields.written()));
                let [field] = fields[..] else { return None };
                let (key, ty) = (quote!(__fury::Key::Tag(#number)), type_of(field));
                (variant.fields.style != Style::Named).then(
                    || quote!(__fury::Field { name: #name, other_key: __Some(&#key), ty: &#ty }),
                )
            });
            (quote!(Union), quote!(fields: &[#(#values),*],))
        }
        Form::Ext => (quote!(Ext), quote!(ext_size: <Self as __core::Ext>::SIZE,)),
        _ => (quote!(Ext), quote!()),
    };
    let shape =
        quote!(__fury::Shape { #more ..__fury::Shape::fieldless(#name, __fury::Kind::#kind) });
    quote!(__fury::UserType::of::<Self>(|| const { &#shape }))
}

/// The `Type` of the derived type. `fields_trait` is the derive's trait for a struct's fields.
pub fn own_type(
    model: &Model,
    fields_trait: TokenStream,
    type_of: impl Fn(&Field) -> TokenStream,
) -> TokenStream {
    let (of_fields, fieldless) =
        (quote!(<Self as #fields_trait>::user), fieldless_user(model, &type_of));
    let user = |kind| quote!(__fury::Type::user(__fury::Kind::#kind, || #fieldless));
    let builtin =
        |kind| quote!(__fury::Type::aliased(&__fury::Type::of(__fury::Kind::#kind), || #fieldless));
    match model.form() {
        Form::Struct(fields) => {
            let varying = fields.unknown().map(|_| quote!(.varying()));
            let fixed = (!model.is_evolving()).then(|| quote!(.not_evolving()));
            quote!(__fury::Type::user(__fury::Kind::Struct, #of_fields) #varying #fixed)
        }
        Form::Newtype(fields) => {
            let content = fields.written().map(type_of);
            quote!(__fury::Type::aliased(&#(#content)*, #of_fields))
        }
        Form::Tuple(_) => quote!(__fury::Type::aliased(&__fury::Type::TUPLE, #of_fields)),
        Form::Enum(_) => user(quote!(Enum)),
        Form::Union(_) => user(quote!(Union)),
        Form::Ext => user(quote!(Ext)),
        Form::EnumByName(_) => builtin(quote!(String)),
        Form::Flags => builtin(quote!(VarUInt64)),
    }
}

/// The `Holds` of a group that is written as a tuple.
pub fn holds(group: Group<'_>, type_of: impl Fn(&Field) -> TokenStream) -> TokenStream {
    let types = group.fields.written().map(type_of);
    quote!(__fury::Holds::of(&[#(#types),*]))
}
