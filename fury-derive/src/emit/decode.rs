//! The code of `#[derive(Decode)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Generics, parse_quote};

use super::decode_fields::{
    construct, field_impl, from_content, from_tuple, has_placeholder, is_read_in_place,
    placeholder, table, type_of, wire_type,
};
use super::{Group, forward, in_private_scope, inline_in_release, shape};
use crate::bounds;
use crate::model::{Cases, Form, Model, Style, Variant};

pub fn decode(model: &Model) -> TokenStream {
    if let Some(conversion) = model.read_as() {
        return in_private_scope(
            model,
            forward::decode(model, &bounds::for_decode(model), conversion),
        );
    }
    let groups = groups(model);
    let ty = shape::own_type(model, quote!(__fury::DecodeFields<'de, 0>), type_of);
    let (methods, placeholders) = (methods(model, &groups), placeholders(model, &groups));
    let own_impl = implement(
        model,
        quote!(__core::Decode<'de>),
        quote! {
            const TYPE: __fury::Type = #ty;
            #methods
            #placeholders
        },
    );
    let structs =
        groups.iter().filter(|group| group.variant.is_none() || group.fields.style == Style::Named);
    let field_impls = structs.map(|group| {
        let case = group.case;
        let fields = implement(model, quote!(__fury::DecodeFields<'de, #case>), field_impl(*group));
        let mut generics = bounds::for_decode(model);
        generics.params.push(parse_quote!(__F: __fury::WireFormat));
        let name = quote!(__fury::FieldTable<'de, #case, __F>);
        let table = impl_block(model, &generics, name, table(*group));
        quote!(#fields #[automatically_derived] unsafe #table)
    });
    in_private_scope(model, quote!(#own_impl #(#field_impls)*))
}

fn implement(model: &Model, name: TokenStream, items: TokenStream) -> TokenStream {
    let block = impl_block(model, &bounds::for_decode(model), name, items);
    quote!(#[automatically_derived] #block)
}

fn impl_block(
    model: &Model,
    generics: &Generics,
    name: TokenStream,
    items: TokenStream,
) -> TokenStream {
    let ((parameters, _, bounds), ident) = (generics.split_for_impl(), &model.ident);
    let arguments = model.generics.split_for_impl().1;
    quote!(impl #parameters #name for #ident #arguments #bounds { #items })
}

fn groups(model: &Model) -> Vec<Group<'_>> {
    match model.form() {
        Form::Struct(fields) | Form::Newtype(fields) | Form::Tuple(fields) => {
            vec![Group::of_struct(model, fields)]
        }
        Form::Enum(cases) | Form::EnumByName(cases) | Form::Union(cases) => {
            (cases.known.iter().enumerate())
                .map(|(case, (_, variant))| Group::of_variant(model, case, variant))
                .collect()
        }
        Form::Ext | Form::Flags => Vec::new(),
    }
}

fn method(name: TokenStream, parameter: TokenStream, body: TokenStream) -> TokenStream {
    let inline = inline_in_release();
    quote! {
        #inline
        fn #name<__F: __fury::WireFormat>(
            __d: &mut __fury::Decoder<'de, '_, __F>,
            #parameter,
        ) -> __core::Result<Self> {
            #body
        }
    }
}

fn methods(model: &Model, groups: &[Group<'_>]) -> TokenStream {
    let (name, user) = (model.name(), shape::fieldless_user(model, type_of));
    let as_struct = quote!(<Self as __fury::DecodeFields<'de, 0>>::decode_fields);
    let body = match model.form() {
        Form::Struct(_) => return struct_methods(groups[0], as_struct),
        Form::Newtype(_) => return newtype_methods(groups[0], as_struct),
        Form::Tuple(_) => {
            let tuple = from_tuple(groups[0]);
            quote!(if __ty.kind.is_user() { #as_struct(__d, __fury::Slot::bare(__ty)) } else { #tuple })
        }
        Form::Enum(cases) => {
            let key = |number: u32, _: &Variant| number.to_token_stream();
            select(&name, &cases, quote!(__d.read_enum(__ty, #user)?), key, quote!(__other))
        }
        Form::EnumByName(cases) => {
            let key = |_, variant: &Variant| {
                let names = variant.names();
                quote!(#(#names)|*)
            };
            let kept = quote!(::std::borrow::ToOwned::to_owned(__other));
            select(&name, &cases, quote!(&*__d.read_case_name(__ty, #user)?), key, kept)
        }
        Form::Union(cases) => union(&name, &cases, groups),
        Form::Ext => quote!(__fury::decode_ext(__d, __ty, #user)),
        Form::Flags => {
            let convert = match model.attrs.unknown {
                Some(_) => quote!(map(Self::from_bits_retain)),
                None => quote!(and_then(Self::from_bits)),
            };
            quote! {
                let (__start, __bits) = (__d.input.position(), __d.read_flags(__ty, #user)?);
                let __flags = ::core::convert::TryFrom::try_from(__bits).ok().#convert;
                __flags.ok_or_else(|| __fury::unknown_flags(#name, __bits).at(__start))
            }
        }
    };
    method(quote!(decode_value), quote!(__ty: __fury::WireType), body)
}

fn struct_methods(group: Group<'_>, as_struct: TokenStream) -> TokenStream {
    let by_value =
        method(quote!(decode_at), quote!(__slot: __fury::Slot), quote!(#as_struct(__d, __slot)));
    if !is_read_in_place(group) {
        return by_value;
    }
    let inline = inline_in_release();
    quote! {
        #by_value

        #inline
        unsafe fn decode_into<__F: __fury::WireFormat>(
            __d: &mut __fury::Decoder<'de, '_, __F>,
            __slot: __fury::Slot,
            __out: *mut Self,
        ) -> __core::Result<()> {
            unsafe { __fury::read_struct_into::<Self, 0, __F>(__d, __slot, __out.cast()) }
        }
    }
}

fn newtype_methods(group: Group<'_>, as_struct: TokenStream) -> TokenStream {
    let content = from_content(group);
    let decode = method(
        quote!(decode_at),
        quote!(__slot: __fury::Slot),
        quote! {
            if __d.goes_by(__slot, <Self as __fury::DecodeFields<'de, 0>>::user())? {
                return #as_struct(__d, __slot);
            }
            #content
        },
    );
    let null = construct(group, |_, field| {
        let wire = wire_type(field);
        quote!(<#wire as __core::Decode<'de>>::null()?)
    });
    quote! {
        #decode

        fn null() -> __Option<Self> {
            __Some(#null)
        }
    }
}

/// Picks the variant that `read` names. `kept` is what the unknown variant holds of `__other`.
fn select(
    owner: &str,
    cases: &Cases<'_>,
    read: TokenStream,
    key: impl Fn(u32, &Variant) -> TokenStream,
    kept: TokenStream,
) -> TokenStream {
    let keys = cases.known.iter().map(|(number, variant)| key(*number, variant));
    let idents = cases.known.iter().map(|(_, variant)| &variant.ident);
    let other = match cases.unknown {
        Some(Variant { ident, .. }) => quote!(__Ok(Self::#ident(#kept))),
        None => quote!(__Err(__fury::unknown_case(#owner, &__other).at(__start))),
    };
    quote! {
        let __start = __d.input.position();
        match #read { #(#keys => __Ok(Self::#idents),)* __other => #other }
    }
}

fn union(owner: &str, cases: &Cases<'_>, groups: &[Group<'_>]) -> TokenStream {
    let arms = cases.known.iter().zip(groups).map(|((number, _), group)| {
        let case = group.case;
        let read = match (group.fields.style, group.fields.written().count()) {
            (Style::Named, _) => {
                quote!(<Self as __fury::DecodeFields<'de, #case>>::decode_fields(__d, __slot))
            }
            (_, 0) => {
                let value = construct(*group, |_, _| TokenStream::new());
                quote!(__d.read_no_data(__slot).map(|()| #value))
            }
            (_, 1) => from_content(*group),
            _ => {
                let tuple = from_tuple(*group);
                quote!(__d.read_copy(__slot, __fury::Kind::Tuple, |__d, __ty| #tuple))
            }
        };
        quote!(#number => #read,)
    });
    let other = match cases.unknown {
        Some(Variant { ident, .. }) => {
            quote!(__core::UnknownCase::read(__d, __other, __slot).map(Self::#ident))
        }
        None => quote!(__Err(__fury::unknown_case(#owner, &__other))),
    };
    quote! {
        __fury::decode_union(__d, __ty, |__d, __case, __slot| match __case {
            #(#arms)*
            __other => #other,
        })
    }
}

/// `placeholder` and `has_placeholder`. An enum takes the variant with the fewest fields that has a placeholder.
fn placeholders(model: &Model, groups: &[Group<'_>]) -> TokenStream {
    let mut groups = groups.to_vec();
    groups.sort_by_key(|group| group.fields.all.len());
    let (tests, values): (Vec<_>, Vec<_>) = match model.form() {
        Form::Flags => (vec![quote!(true)], vec![quote!(Self::empty())]),
        _ => groups.iter().map(|group| (has_placeholder(*group), placeholder(*group))).unzip(),
    };
    quote! {
        #[inline]
        fn placeholder(__pointers: __u8) -> __Option<Self> {
            #(if #tests { return __Some(#values); })*
            __None
        }

        #[inline]
        fn has_placeholder(__pointers: __u8) -> __bool {
            false #(|| #tests)*
        }
    }
}
