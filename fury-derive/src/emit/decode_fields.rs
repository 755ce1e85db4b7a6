//! The code that reads one group of fields and builds the value from them.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Group, inline_in_release, shape, span_of};
use crate::model::{Encoding, Field};

/// The type that is read for a field. If that is a wrapper, the value is its `.0`.
pub fn wire_type(field: &Field) -> TokenStream {
    shape::wire_type(field, field.ty.to_token_stream())
}

/// An item of `Decode` for a field, such as `TYPE` or `decode_at`.
pub fn item(field: &Field, item: TokenStream) -> TokenStream {
    let wire = wire_type(field);
    quote_spanned!(field.ty.span()=> <#wire as ::fury_core::Decode<'de>>::#item)
}

pub fn type_of(field: &Field) -> TokenStream {
    item(field, quote!(TYPE))
}

pub fn default(field: &Field) -> TokenStream {
    match &field.attrs.default {
        Some((_, Some(path))) => quote_spanned!(path.span()=> #path()),
        _ => quote_spanned!(field.ty.span()=> ::core::default::Default::default()),
    }
}

pub fn unwrap(field: &Field, read: TokenStream) -> TokenStream {
    if field.attrs.encoding.is_some() { quote!((#read).0) } else { read }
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
    quote!(__fury::decode_tuple(__d, __ty, #len, |__d, __slot| __Ok(#value)))
}

/// A variable for each written field.
pub fn locals(group: Group<'_>) -> Vec<Ident> {
    let local = |(index, field)| format_ident!("__field{index}", span = span_of(field));
    group.fields.written().enumerate().map(local).collect()
}

/// Where a field's blank comes from: a type that implements `Decode`, or else its default.
fn blank_source(field: &Field) -> Option<(TokenStream, bool)> {
    match &field.attrs.encoding {
        _ if field.attrs.default.is_some() => None,
        Some((_, Encoding::With(_))) => Some((wire_type(field), true)),
        _ => Some((field.ty.to_token_stream(), false)),
    }
}

pub fn blank(group: Group<'_>) -> TokenStream {
    build(group, |_, field| match blank_source(field) {
        Some((ty, wrapped)) => {
            let blank = quote!(<#ty as ::fury_core::Decode<'de>>::blank(__pointers)?);
            if wrapped { unwrap(field, blank) } else { blank }
        }
        None => default(field),
    })
}

pub fn has_blank(group: Group<'_>) -> TokenStream {
    let types = group.fields.written().filter_map(blank_source).map(|(ty, _)| ty);
    quote!((true #(&& <#types as ::fury_core::Decode<'de>>::has_blank(__pointers))*))
}

/// The items of `DecodeFields`.
pub fn field_impl(group: Group<'_>) -> TokenStream {
    let (shape, case) = (shape::shape(group, type_of), group.case);
    let own_shape = quote!(<Self as __fury::DecodeFields<'de, #case>>::SHAPE);
    let locals = locals(group);
    let declarations = group.fields.written().zip(&locals).map(|(field, local)| {
        let wire = wire_type(field);
        quote!(let mut #local = __None::<#wire>;)
    });
    let declarations = quote!(#(#declarations)*);
    let (direct, planned) =
        (direct(group, &own_shape, &locals), planned(group, &own_shape, &locals));
    let (keeps_unknown, inline) = (group.fields.unknown().is_some(), inline_in_release());
    let signature = quote! {
        <__F: __fury::WireFormat>(__d: &mut __fury::Decoder<'de, '_, __F>, __plan: __fury::Plan)
            -> ::fury_core::Result<Self>
    };
    quote! {
        const SHAPE: &'static __fury::Shape = #shape;
        const KEEPS_UNKNOWN: __bool = #keeps_unknown;

        #inline
        fn decode_direct #signature {
            #declarations
            #direct
        }

        #[inline(never)]
        fn decode_planned #signature {
            #declarations
            #planned
        }
    }
}

fn direct(group: Group<'_>, shape: &TokenStream, locals: &[Ident]) -> TokenStream {
    let (len, case, inline) = (locals.len(), group.case, inline_in_release());
    let positions: Vec<_> = (0..len).collect();
    let types = group.fields.written().map(wire_type);
    let value = construct(group, |index, _| locals[index].to_token_stream());
    quote! {
        let __order = const { __fury::field_order::<#len>(__F::FORMAT, #shape.fields) };
        let mut __read = __fury::identity(#inline |__position: __usize, __index: __usize| {
            match __index {
                #(#positions => #locals = __Some(__d.read_direct::<#types, Self, #case>(__plan, __position)?),)*
                _ => {}
            }
            ::fury_core::Result::<()>::Ok(())
        });
        #(__read(#positions, __order[#positions])?;)*
        let (#(__Some(#locals),)*) = (#(#locals,)*) else { __fury::unfilled() };
        __Ok(#value)
    }
}

fn planned(group: Group<'_>, shape: &TokenStream, locals: &[Ident]) -> TokenStream {
    let targets = targets(locals);
    let (read, keep) = match group.fields.unknown() {
        Some(field @ Field { member, .. }) => (
            quote! {
                let mut __unknown = ::std::vec::Vec::new();
                let __layout = __d.fill_fields(__plan, #targets, __Some(&mut __unknown))?;
            },
            quote_spanned! {span_of(field)=>
                __value.#member = ::fury_core::UnknownFields::collected(__d, __layout, __unknown);
            },
        ),
        None => (glance_or_fill(group, locals), TokenStream::new()),
    };
    // No value is moved before all are known to be there, which keeps the code for drops short.
    let (indexes, (required, types)): (Vec<_>, (Vec<_>, Vec<_>)) =
        (group.fields.written().zip(locals).enumerate())
            .filter(|(_, (field, _))| field.attrs.default.is_none())
            .map(|(index, (field, local))| (index, (local, wire_type(field))))
            .unzip();
    let value = build(group, |index, field| {
        let local = &locals[index];
        if field.attrs.default.is_none() {
            return unwrap(field, quote!(#local));
        }
        let (present, absent) = (unwrap(field, quote!(__value)), default(field));
        quote!(match #local { __Some(__value) => #present, __None => #absent })
    });
    quote! {
        #read
        let __missing = #(if !__fury::is_filled::<#types>(&mut #required) { __Some(#indexes) } else)* { __None };
        if let __Some(__index) = __missing {
            return __Err(__fury::missing_field(#shape, __index));
        }
        let (#(__Some(#required),)*) = (#(#required,)*) else { __fury::unfilled() };
        let mut __value = #value;
        #keep
        __Ok(__value)
    }
}

fn glance_or_fill(group: Group<'_>, locals: &[Ident]) -> TokenStream {
    let scalars = group.fields.written().map(|field| item(field, quote!(SCALAR)));
    let glances = group.fields.written().map(|field| item(field, quote!(glance)));
    let (indexes, targets, inline) = (0..locals.len(), targets(locals), inline_in_release());
    quote! {
        let __is_read = if const { true #(&& #scalars)* } {
            __d.glance_at_fields(__plan, #inline |__input, __step| {
                match <__usize as ::core::convert::From<_>>::from(__step.target) {
                    #(#indexes => #locals = __Some(#glances(__input, __step.slot)?),)*
                    _ => __fury::glance_past(__input, __step.slot)?,
                }
                __Some(())
            })
        } else {
            false
        };
        if !__is_read {
            __d.fill_fields(__plan, #targets, __None)?;
        }
    }
}

/// The slice of `Fill`s.
fn targets(locals: &[Ident]) -> TokenStream {
    let targets = locals.iter().map(|local| quote_spanned!(local.span()=> &mut #local));
    quote!(&mut [#(#targets),*])
}
