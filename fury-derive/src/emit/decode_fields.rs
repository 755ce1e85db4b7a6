//! The code that reads one group of fields and builds the value from them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Index;
use syn::spanned::Spanned;

use super::{Group, same_error_as, shape, span_of};
use crate::model::{Encoding, Fallback, Field, Style};

/// The type that is read for a field. If that is a wrapper, the value is its `.0`.
pub fn wire_type(field: &Field) -> TokenStream {
    shape::wire_type(field, field.ty.to_token_stream())
}

/// An item of `Decode` for a field, such as `TYPE` or `decode_at`.
pub fn item(field: &Field, item: TokenStream) -> TokenStream {
    let wire = wire_type(field);
    quote_spanned!(field.ty.span()=> <#wire as __core::Decode<'de>>::#item)
}

pub fn type_of(field: &Field) -> TokenStream {
    item(field, quote!(TYPE))
}

pub fn default(field: &Field) -> TokenStream {
    match &field.attrs.default {
        Some((_, Fallback::Call(path))) => quote_spanned!(path.span()=> #path()),
        Some((_, Fallback::OfStruct(whole))) => {
            let member = &field.member;
            quote!(#whole.#member)
        }
        _ => quote_spanned!(field.ty.span()=> ::core::default::Default::default()),
    }
}

pub fn unwrap(field: &Field, read: TokenStream) -> TokenStream {
    if field.attrs.encoding.is_some() { quote!((#read).0) } else { read }
}

/// The inverse of [`unwrap`].
fn wrap(field: &Field, value: TokenStream) -> TokenStream {
    match field.attrs.encoding {
        Some((_, Encoding::Array)) => quote!(__core::Array(#value)),
        Some(_) => quote!(__fury::Adapted::new(#value)),
        None => value,
    }
}

/// A struct expression. `value` gives each written field, and the others take their default.
pub fn build(group: Group<'_>, value: impl Fn(usize, &Field) -> TokenStream) -> TokenStream {
    let written =
        group.fields.written().enumerate().map(|(index, field)| (field, value(index, field)));
    let others = group.fields.all.iter().filter(|field| !field.is_written());
    let (members, values): (Vec<_>, Vec<_>) = (written
        .chain(others.map(|field| (field, default(field)))))
    .map(|(field, value)| (&field.member, value))
    .unzip();
    let path = group.path();
    quote!(#path { #(#members: #values),* })
}

/// [`build`], where `read` gives each field as its [`wire_type`].
pub fn construct(group: Group<'_>, read: impl Fn(usize, &Field) -> TokenStream) -> TokenStream {
    build(group, |index, field| unwrap(field, read(index, field)))
}

/// Reads a group of one field at `__slot`.
pub fn from_content(group: Group<'_>) -> TokenStream {
    let value = construct(group, |_, field| item(field, quote!(decode_at(__d, __slot)?)));
    quote!(__Ok(#value))
}

/// Reads a group from a TUPLE of the wire type `__ty`.
pub fn from_tuple(group: Group<'_>) -> TokenStream {
    let len = group.fields.written().count();
    let value = construct(group, |index, field| {
        item(field, quote!(decode_at(__d, __slot).map_err(|__error| __error.in_item(#index))?))
    });
    let content = shape::holds(group, type_of);
    quote!(__d.read_tuple(__ty, #len, const { #content }, |__d, __slot| __Ok(#value)))
}

/// Where a field's placeholder comes from: a type that implements `Decode`, or else its default.
fn placeholder_source(field: &Field) -> Option<(TokenStream, bool)> {
    match &field.attrs.encoding {
        _ if field.attrs.default.is_some() => None,
        Some((_, Encoding::With(_))) => Some((wire_type(field), true)),
        _ => Some((field.ty.to_token_stream(), false)),
    }
}

pub fn placeholder(group: Group<'_>) -> TokenStream {
    if let Some((_, Fallback::OfStruct(whole))) =
        group.fields.all.first().and_then(|field| field.attrs.default.as_ref())
    {
        return quote!(#whole);
    }
    build(group, |_, field| match placeholder_source(field) {
        Some((ty, wrapped)) => {
            let placeholder = quote!(<#ty as __core::Decode<'de>>::placeholder(__pointers)?);
            if wrapped { unwrap(field, placeholder) } else { placeholder }
        }
        None => default(field),
    })
}

pub fn has_placeholder(group: Group<'_>) -> TokenStream {
    let types = group.fields.written().filter_map(placeholder_source).map(|(ty, _)| ty);
    quote!((true #(&& <#types as __core::Decode<'de>>::has_placeholder(__pointers))*))
}

/// Whether the fields are read straight into the value, which then needs nothing more.
pub fn is_read_in_place(group: Group<'_>) -> bool {
    let is_plain = |field: &Field| field.is_written() && field.attrs.encoding.is_none();
    let is_struct = group.variant.is_none() && group.fields.style == Style::Named;
    is_struct && !group.model.is_packed && group.fields.all.iter().all(is_plain)
}

/// What the fields of a group are read into: the value itself, or a tuple of them.
fn memory(group: Group<'_>) -> TokenStream {
    let types = group.fields.written().map(wire_type);
    if is_read_in_place(group) { quote!(Self) } else { quote!((#(#types,)*)) }
}

/// The items of `FieldTable`.
pub fn table(group: Group<'_>) -> TokenStream {
    let (memory, case, len) = (memory(group), group.case, group.fields.written().count());
    let rows = group.fields.written().enumerate().map(|(index, field)| {
        let member = if is_read_in_place(group) { field.member.clone() } else { index.into() };
        let pointers =
            quote!(unsafe { __fury::Pointers::new(__whole, &raw const (*__whole).#member) });
        let default = match field.attrs.default.is_some().then(|| wrap(field, default(field))) {
            Some(default) => quote!(__Some(|| #default)),
            None => quote!(__None),
        };
        let (wire, check) = (wire_type(field), same_error_as(type_of(field)));
        quote_spanned!(span_of(field)=> { #check __fury::Row::of::<#wire, _>(#pointers, #default) })
    });
    quote! {
        const ROWS: &'de [__fury::Row<'de, __F>] = &{
            let __memory = ::core::mem::MaybeUninit::<#memory>::uninit();
            let __whole = __memory.as_ptr();
            [#(#rows),*]
        };
        const ORDER: &'static [__usize] = &__fury::field_order::<#len>(
            __F::FORMAT,
            <Self as __fury::DecodeFields<'de, #case>>::SHAPE.fields,
        );
    }
}

/// The items of `DecodeFields`.
pub fn field_impl(group: Group<'_>) -> TokenStream {
    let (shape, memory, case) = (shape::shape(group, type_of), memory(group), group.case);
    let read = match (group.fields.unknown(), group.fields.style) {
        (Some(_), _) => quote! {
            let (__fields, __unknown) = unsafe { __fury::read_with_unknown::<Self, #memory, __F>(__d, __slot) }?;
        },
        // Such a type is seldom written as a struct.
        (None, Style::Unnamed) => quote! {
            let (__fields, _) = unsafe { __fury::fields_by_table::<Self, #case, #memory, __F>(__d, __slot, __None) }?;
        },
        (None, _) => quote! {
            let __fields = unsafe { __fury::read_struct::<Self, #case, #memory, __F>(__d, __slot) }?;
        },
    };
    let value = match is_read_in_place(group) {
        true => quote!(__fields),
        false => construct(group, |index, _| {
            let index = Index::from(index);
            quote!(__fields.#index)
        }),
    };
    let keep = group.fields.unknown().map(|field @ Field { member, .. }| {
        quote_spanned!(span_of(field)=> __value.#member = __unknown;)
    });
    quote! {
        const SHAPE: &'static __fury::Shape = #shape;

        #[inline]
        fn decode_fields<__F: __fury::WireFormat>(
            __d: &mut __fury::Decoder<'de, '_, __F>,
            __slot: __fury::Slot,
        ) -> __core::Result<Self> {
            #read
            let mut __value = #value;
            #keep
            __Ok(__value)
        }
    }
}
