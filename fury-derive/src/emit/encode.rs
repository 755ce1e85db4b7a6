//! The code of `#[derive(Encode)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{
    Group, forward, in_private_scope, inline_in_release, outline, same_error_as, shape, span_of,
};
use crate::bounds;
use crate::model::{Cases, Field, Fields, Form, Model, Style, Variant};

pub fn encode(model: &Model) -> TokenStream {
    if let Some(conversion) = model.written_as() {
        return in_private_scope(
            model,
            forward::encode(model, &bounds::for_encode(model), conversion),
        );
    }
    let (methods, groups) = methods(model);
    let ty = shape::own_type(model, quote!(__fury::EncodeFields<0>), type_of);
    let outline = outline::outline(model);
    let has_placeholder = type_has_placeholder(model);
    let field_impls = groups.into_iter().map(field_impls);
    let own_impl = implement(
        model,
        quote!(__core::Encode),
        quote! {
            const TYPE: __fury::Type = #ty;
            #methods
            #has_placeholder
            #outline
        },
    );
    in_private_scope(model, quote!(#own_impl #(#field_impls)*))
}

/// What the derived `Decode::has_placeholder` says: some group has a placeholder for each field with no default.
fn type_has_placeholder(model: &Model) -> TokenStream {
    let all_have_one = |fields: &Fields| {
        let required = fields.written().filter(|field| field.attrs.default.is_none());
        let types = required.map(shape::written_type);
        quote!((true #(&& <#types as __core::Encode>::type_has_placeholder(__pointers))*))
    };
    let tests: Vec<_> = match model.form() {
        Form::Flags | Form::Enum(_) | Form::EnumByName(_) => return TokenStream::new(),
        Form::Ext => Vec::new(),
        Form::Union(cases) => {
            cases.known.iter().map(|(_, variant)| all_have_one(&variant.fields)).collect()
        }
        Form::Struct(fields) | Form::Newtype(fields) | Form::Tuple(fields) => {
            vec![all_have_one(fields)]
        }
    };
    quote! {
        #[inline]
        fn type_has_placeholder(__pointers: __u8) -> __bool {
            false #(|| #tests)*
        }
    }
}

fn note_lossy(fields: &Fields) -> Option<TokenStream> {
    fields.loses_data().then(|| quote!(__e.note_lossy();))
}

fn implement(model: &Model, name: TokenStream, items: TokenStream) -> TokenStream {
    let generics = bounds::for_encode(model);
    let ((parameters, arguments, bounds), ident) = (generics.split_for_impl(), &model.ident);
    quote! {
        #[automatically_derived]
        impl #parameters #name for #ident #arguments #bounds { #items }
    }
}

fn type_of(field: &Field) -> TokenStream {
    let wire = shape::written_type(field);
    quote_spanned!(field.ty.span()=> <#wire as __core::Encode>::TYPE)
}

fn method(
    name: TokenStream,
    parameter: TokenStream,
    output: TokenStream,
    body: TokenStream,
) -> TokenStream {
    let inline = inline_in_release();
    quote! {
        #inline
        fn #name<__F: __fury::WireFormat>(
            &self,
            __e: &mut __fury::Encoder<'_, __F>,
            #parameter,
        ) -> __core::Result<#output> {
            #body
        }
    }
}

fn encode_value(body: TokenStream) -> TokenStream {
    method(quote!(encode_value), quote!(__declared: __bool), quote!(()), body)
}

fn probe(body: TokenStream) -> TokenStream {
    method(quote!(probe_type), quote!(__declared: __bool), quote!(__fury::ValueInfo), body)
}

/// The methods of `Encode`, and the groups of fields that they write.
fn methods(model: &Model) -> (TokenStream, Vec<Group<'_>>) {
    let (name, user) = (model.name(), shape::fieldless_user(model, type_of));
    let as_ext = quote!(let __as_ext = __e.own_identity(#user, __declared)?.is_some(););
    let own = |fields| vec![Group::of_struct(model, fields)];
    match model.form() {
        Form::Struct(fields) => (struct_methods(fields), own(fields)),
        Form::Newtype(fields) => {
            let lossy = note_lossy(fields);
            let body = quote!(#lossy __fury::encode_newtype(self, __e, __place));
            let encode =
                method(quote!(encode_at), quote!(__place: __fury::Place), quote!(()), body);
            let probe = probe(quote!(__fury::probe_newtype(self, __e, __declared)));
            (quote!(#encode #probe), own(fields))
        }
        Form::Tuple(fields) => {
            let lossy = note_lossy(fields);
            let body = quote!(#lossy __fury::encode_tuple_struct(self, __e, __declared));
            (encode_value(body), own(fields))
        }
        Form::Enum(cases) => {
            let case = select(&name, &cases, |number, _| vec![quote!(#number)], quote!(*__case));
            (encode_value(quote!(__e.write_enum(#case))), Vec::new())
        }
        Form::EnumByName(cases) => {
            let text = |_, variant: &Variant| variant.names().map(|name| quote!(#name)).collect();
            let case = select(&name, &cases, text, quote!(::std::string::String::as_str(__case)));
            (encode_value(quote!(#as_ext __e.write_case_name(#case, __as_ext))), Vec::new())
        }
        Form::Union(cases) => union_methods(model, &cases),
        Form::Ext => (encode_value(quote!(__fury::encode_ext(self, __e))), Vec::new()),
        Form::Flags => {
            let check = model.attrs.unknown.is_none().then(|| {
                quote! {
                    if Self::from_bits(self.bits()).is_none() {
                        return __Err(__fury::unknown_flags(#name, __bits));
                    }
                }
            });
            let body = quote! {
                let __bits = <__u64 as ::core::convert::From<_>>::from(self.bits());
                #check #as_ext
                __e.write_flags(__bits, __as_ext)
            };
            (encode_value(body), Vec::new())
        }
    }
}

fn struct_methods(fields: &Fields) -> TokenStream {
    let lossy = note_lossy(fields);
    let Some(field @ Field { member, .. }) = fields.unknown() else {
        let body = quote!(#lossy __fury::encode_struct_at::<Self, 0, __F>(self, __e, __place));
        return method(quote!(encode_at), quote!(__place: __fury::Place), quote!(()), body);
    };
    let kept = quote_spanned!(span_of(field)=> &self.#member);
    let user = quote!(<Self as __fury::EncodeFields<0>>::user());
    let encode = encode_value(quote!(#lossy __fury::encode_with_unknown(self, #kept, __e)));
    let probe = probe(quote!(__fury::probe_with_unknown(#kept, #user, __e)));
    quote!(#encode #probe)
}

/// An expression for what the variant at hand goes by, which is the first of its `keys`. `kept`
/// gives that of the unknown variant.
fn select(
    owner: &str,
    cases: &Cases<'_>,
    keys: impl Fn(u32, &Variant) -> Vec<TokenStream>,
    kept: TokenStream,
) -> TokenStream {
    let keys: Vec<_> = cases.known.iter().map(|(number, variant)| keys(*number, variant)).collect();
    let (written, keys) = (keys.iter().map(|keys| &keys[0]), keys.concat());
    let idents = cases.known.iter().map(|(_, variant)| &variant.ident);
    let unknown = cases.unknown.map(|Variant { ident, .. }| {
        quote! {
            Self::#ident(ref __case) => match #kept {
                #(__known @ #keys => return __Err(__fury::known_as_unknown(#owner, &__known)),)*
                __other => __other,
            },
        }
    });
    let skipped = cases.skipped.iter().map(|variant @ Variant { ident, .. }| {
        let name = variant.name();
        quote!(Self::#ident { .. } => return __Err(__fury::skipped_variant(#owner, #name)),)
    });
    quote!(match *self { #(Self::#idents { .. } => #written,)* #(#skipped)* #unknown })
}

fn union_methods<'a>(model: &'a Model, cases: &Cases<'a>) -> (TokenStream, Vec<Group<'a>>) {
    let groups: Vec<_> = (cases.known.iter().enumerate())
        .map(|(case, (_, variant))| Group::of_variant(model, case, variant))
        .collect();
    let arms = groups.iter().map(|group| {
        let (path, case) = (group.path(), group.case);
        let write = match (group.fields.style, group.fields.written().count()) {
            (Style::Named, _) => {
                quote!(__fury::encode_struct_at::<Self, #case, __F>(self, __e, __place))
            }
            (_, 0) => quote!(__e.write_null(__place)),
            (_, 1) => quote!(__fury::encode_case_value::<Self, #case, __F>(self, __e, __place)),
            _ => quote!(__fury::encode_case_tuple::<Self, #case, __F>(self, __e, __place)),
        };
        let lossy = note_lossy(group.fields);
        quote!(#path { .. } => { #lossy #write })
    });
    let unknown = cases.unknown.map(|Variant { ident, .. }| {
        quote!(Self::#ident(__case) => __core::UnknownCase::write(__case, __e, __place),)
    });
    let skipped = (!cases.skipped.is_empty())
        .then(|| quote!(_ => ::core::unreachable!("a skipped variant has no case"),));
    let case = select(&model.name(), cases, |number, _| vec![quote!(#number)], quote!(__case.case));
    let body =
        quote!(__e.write_union(#case, |__e, __place| match self { #(#arms)* #unknown #skipped }));
    (
        encode_value(body),
        groups.into_iter().filter(|group| group.fields.style != Style::Unit).collect(),
    )
}

/// `VisitFields`, and `EncodeFields` for a group that can be written as a struct.
fn field_impls(group: Group<'_>) -> TokenStream {
    let (path, case, inline) = (group.path(), group.case, inline_in_release());
    let len = group.fields.written().count();
    let arms = group.fields.written().enumerate().map(|(index, field)| {
        let (member, span) = (&field.member, span_of(field));
        let (pattern, value) = match group.model.is_packed {
            true => (quote!(_), quote_spanned!(span=> &{ self.#member })),
            false => (
                quote_spanned!(span=> #path { #member: __value, .. }),
                quote_spanned!(span=> __value),
            ),
        };
        let borrow = field.attrs.encoding.is_some().then(|| quote_spanned!(span=> &));
        let value = shape::wrap(field, value);
        let (wire, check) = (shape::written_type(field), same_error_as(type_of(field)));
        quote_spanned!(span=> (#index, #pattern) => { #check __visitor.field::<#wire>(#borrow #value) })
    });
    let parts = outline::parts(group.fields);
    let content = (group.fields.style == Style::Unnamed).then(|| {
        let content = shape::holds(group, type_of);
        quote!(const HOLDS: __fury::Holds = #content;)
    });
    let visit = implement(
        group.model,
        quote!(__fury::VisitFields<#case>),
        quote! {
            const LEN: __usize = #len;
            #content

            #inline
            fn visit<__V: __fury::VisitField>(&self, __index: __usize, __visitor: __V) -> __core::Result<__V::Output> {
                match (__index, self) {
                    #(#arms)*
                    _ => ::core::unreachable!("only the fields of this variant are visited"),
                }
            }

            const PARTS: &'static [__fury::Part] = #parts;
        },
    );
    if group.variant.is_some() && group.fields.style != Style::Named {
        return visit;
    }

    let (shape, positions) = (shape::shape(group, type_of), 0..len);
    let in_order = implement(
        group.model,
        quote!(__fury::EncodeFields<#case>),
        quote! {
            const SHAPE: &'static __fury::Shape = #shape;

            #inline
            fn encode_in_order<__F: __fury::WireFormat>(
                &self,
                __e: &mut __fury::Encoder<'_, __F>,
                __at: &mut __usize,
            ) -> __core::Result<()> {
                let __order = const {
                    __fury::field_order::<#len>(__F::FORMAT, <Self as __fury::EncodeFields<#case>>::SHAPE.fields)
                };
                #(__fury::encode_field::<Self, #case, __F>(self, __order[#positions], __e, __at)?;)*
                __Ok(())
            }
        },
    );
    quote!(#visit #in_order)
}
