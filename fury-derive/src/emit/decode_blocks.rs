//! The code that builds a struct from a `Block` of bytes.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::decode_fields::{build, default, item, locals, unwrap};
use super::{Group, inline_in_release, shape, span_of};
use crate::model::Field;

/// The items of `Decode` for a struct that may be a `Block`.
pub fn from_block(group: Group<'_>) -> Option<TokenStream> {
    let shape = quote!(<Self as __fury::DecodeFields<'de, 0>>::SHAPE);
    let (constant, offsets) = shape::block(group.fields, shape, quote!(::fury_core::Decode<'de>))?;
    let inline = inline_in_release();
    Some(quote! {
        #constant

        #inline
        fn from_block<__F: __fury::WireFormat>(__block: &[__u8], __pattern: &[__u8]) -> __Option<Self> {
            Self::from_changed_block::<__F>(__block, __pattern, &__fury::all_present(#offsets))
        }
    })
}

/// The items of `Decode` for a struct that may be read from blocks with other fields than its own.
pub fn from_changed_block(group: Group<'_>) -> Option<TokenStream> {
    let may_be_absent = |field: &Field| {
        field.attrs.default.is_some()
            || shape::type_name(field).is_some_and(|name| name == "Option")
    };
    let fields = || group.fields.written();
    if group.fields.unknown().is_some()
        || !fields().any(shape::may_be_block)
        || !fields().all(|field| shape::may_be_block(field) || may_be_absent(field))
    {
        return None;
    }
    let blocks = fields().map(|field| match shape::may_be_block(field) {
        true => item(field, quote!(BLOCK)),
        false => quote!(__None),
    });
    // All are read before any default is made, which is user code.
    let locals = locals(group);
    let reads = fields().enumerate().filter(|(_, field)| shape::may_be_block(field)).map(
        |(index, field)| {
            let (local, ty, block) = (&locals[index], &field.ty, item(field, quote!(BLOCK)));
            quote_spanned! {span_of(field)=>
                let __offset = #block.and(__offsets[#index]);
                let #local = __fury::field_from_block::<#ty, __F>(__block, __pattern, __offset)?;
            }
        },
    );
    let value = build(group, |index, field| {
        let absent = match field.attrs.default {
            Some(_) => default(field),
            None => unwrap(field, item(field, quote!(null()?))),
        };
        let local = &locals[index];
        match shape::may_be_block(field) {
            true => quote!(match #local { __Some(__value) => __value, __None => #absent }),
            false => absent,
        }
    });
    let inline = inline_in_release();
    Some(quote! {
        const FIELD_BLOCKS: &'static [__Option<__fury::Block>] = &[#(#blocks),*];

        #inline
        fn from_changed_block<__F: __fury::WireFormat>(
            __block: &[__u8],
            __pattern: &[__u8],
            __offsets: &[__Option<__u32>],
        ) -> __Option<Self> {
            #(#reads)*
            __Some(#value)
        }
    })
}
