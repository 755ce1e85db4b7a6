//! From syntax to the model.

use syn::meta::ParseNestedMeta;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, LitBool, LitInt, LitStr, Result, Token, WherePredicate};

use crate::Errors;
use crate::model::{
    Attr, Body, Encoding, Field, FieldAttrs, Fields, Model, Style, TypeAttrs, Variant,
};

pub fn parse(input: DeriveInput, errors: &mut Errors) -> Model {
    let attrs = type_attrs(&input.attrs, errors);
    let body = match input.data {
        Data::Struct(data) => Body::Struct(fields(data.fields, errors)),
        Data::Enum(data) => {
            Body::Enum(data.variants.into_iter().map(|v| variant(v, errors)).collect())
        }
        Data::Union(data) => {
            if attrs.ext.is_none() {
                errors.add(data.union_token.span, "a Rust union needs `#[fury(ext)]`");
            }
            Body::Struct(Fields { style: Style::Unit, all: Vec::new() })
        }
    };
    Model { ident: input.ident, generics: input.generics, attrs, body }
}

fn type_attrs(attributes: &[Attribute], errors: &mut Errors) -> TypeAttrs {
    let mut attrs = TypeAttrs::default();
    each_option(attributes, errors, |name, meta| match name {
        "evolving" => set(&mut attrs.evolving, meta, meta.value()?.parse::<LitBool>()?.value),
        "strict" => set(&mut attrs.strict, meta, ()),
        "by_name" => set(&mut attrs.by_name, meta, ()),
        "ext" => set(&mut attrs.ext, meta, ()),
        "flags" => set(&mut attrs.flags, meta, ()),
        "unknown" => set(&mut attrs.unknown, meta, ()),
        "encode_bound" => set(&mut attrs.encode_bound, meta, predicates(meta)?),
        "decode_bound" => set(&mut attrs.decode_bound, meta, predicates(meta)?),
        _ => Err(meta.error(
            "a type takes `evolving`, `strict`, `by_name`, `ext`, `flags`, `unknown`, \
             `encode_bound` and `decode_bound`",
        )),
    });
    attrs
}

fn variant(syntax: syn::Variant, errors: &mut Errors) -> Variant {
    let (mut tag, mut rename, mut unknown) = (None, None, None);
    each_option(&syntax.attrs, errors, |name, meta| match name {
        "tag" => set(&mut tag, meta, number(meta)?),
        "rename" => set(&mut rename, meta, text(meta)?),
        "unknown" => set(&mut unknown, meta, ()),
        _ => Err(meta.error("a variant takes `tag`, `rename` and `unknown`")),
    });
    let (fields, discriminant) = (fields(syntax.fields, errors), syntax.discriminant);
    let discriminant = discriminant.map(|(_, expression)| expression);
    Variant { ident: syntax.ident, fields, discriminant, tag, rename, unknown }
}

fn fields(syntax: syn::Fields, errors: &mut Errors) -> Fields {
    let style = match syntax {
        syn::Fields::Named(_) => Style::Named,
        syn::Fields::Unnamed(_) => Style::Unnamed,
        syn::Fields::Unit => Style::Unit,
    };
    let all = syntax.members().zip(&syntax).map(|(member, field)| Field {
        member,
        ty: field.ty.clone(),
        attrs: field_attrs(&field.attrs, errors),
    });
    Fields { style, all: all.collect() }
}

fn field_attrs(attributes: &[Attribute], errors: &mut Errors) -> FieldAttrs {
    let mut attrs = FieldAttrs::default();
    each_option(attributes, errors, |name, meta| {
        let encoding = match name {
            "tag" => return set(&mut attrs.tag, meta, number(meta)?),
            "rename" => return set(&mut attrs.rename, meta, text(meta)?),
            "skip" => return set(&mut attrs.skip, meta, ()),
            "unknown" => return set(&mut attrs.unknown, meta, ()),
            "default" => {
                let path = meta.input.peek(Token![=]).then(|| meta.value()?.parse()).transpose()?;
                return set(&mut attrs.default, meta, path);
            }
            "fixed" => Encoding::Fixed,
            "sli" => Encoding::Sli,
            "array" => Encoding::Array,
            "with" => Encoding::With(meta.value()?.parse()?),
            _ => {
                return Err(meta.error(
                    "a field takes `tag`, `rename`, `default`, `skip`, `fixed`, `sli`, `array`, \
                     `with` and `unknown`",
                ));
            }
        };
        set(&mut attrs.encoding, meta, encoding)
            .map_err(|_| meta.error("a field takes only one of `fixed`, `sli`, `array` and `with`"))
    });
    attrs
}

/// Calls `parse` for each option inside each `#[fury(...)]`.
fn each_option(
    attributes: &[Attribute],
    errors: &mut Errors,
    mut parse: impl FnMut(&str, &ParseNestedMeta<'_>) -> Result<()>,
) {
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("fury")) {
        let parsed = attribute.parse_nested_meta(|meta| {
            parse(&meta.path.get_ident().map(ToString::to_string).unwrap_or_default(), &meta)
        });
        parsed.unwrap_or_else(|error| errors.push(error));
    }
}

fn set<T>(attr: &mut Attr<T>, meta: &ParseNestedMeta<'_>, value: T) -> Result<()> {
    match attr.replace((meta.path.span(), value)) {
        Some(_) => Err(syn::Error::new_spanned(&meta.path, "this option is given twice")),
        None => Ok(()),
    }
}

fn number(meta: &ParseNestedMeta<'_>) -> Result<u32> {
    let literal: LitInt = meta.value()?.parse()?;
    literal.base10_parse().map_err(|_| syn::Error::new(literal.span(), "a tag is a u32"))
}

fn text(meta: &ParseNestedMeta<'_>) -> Result<String> {
    match meta.value()?.parse::<LitStr>()? {
        literal if literal.value().is_empty() => {
            Err(syn::Error::new(literal.span(), "a name cannot be empty"))
        }
        literal => Ok(literal.value()),
    }
}

fn predicates(meta: &ParseNestedMeta<'_>) -> Result<Vec<WherePredicate>> {
    let literal: LitStr = meta.value()?.parse()?;
    Ok(literal.parse_with(Punctuated::<_, Token![,]>::parse_terminated)?.into_iter().collect())
}
