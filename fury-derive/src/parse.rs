//! From syntax to the model.

use proc_macro2::TokenTree;
use syn::meta::ParseNestedMeta;
use syn::parse::Parse;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Expr, LitBool, LitInt, LitStr, Path, Result, Token,
    WherePredicate, parse_quote_spanned,
};

use crate::Errors;
use crate::case::Case;
use crate::model::{
    Attr, Body, Encoding, Fallback, Field, FieldAttrs, Fields, Model, Style, TypeAttrs, Variant,
    VariantAttrs,
};

pub fn parse(input: DeriveInput, errors: &mut Errors) -> Model {
    let attrs = type_attrs(&input.attrs, errors);
    let body = match input.data {
        Data::Struct(data) => {
            let mut fields = fields(data.fields, attrs.rename_all, errors);
            inherit_default(&mut fields, &attrs.default);
            Body::Struct(fields)
        }
        Data::Enum(data) => {
            Body::Enum(data.variants.into_iter().map(|v| variant(v, &attrs, errors)).collect())
        }
        Data::Union(data) => {
            let is_read = attrs.from.is_some() || attrs.try_from.is_some();
            if attrs.ext.or(attrs.repr).is_none() && !(is_read && attrs.into.is_some()) {
                errors.add(data.union_token.span, "a Rust union needs `ext` or `repr`");
            }
            Body::Struct(Fields { style: Style::Unit, all: Vec::new() })
        }
    };
    let is_packed = input.attrs.iter().any(is_packed);
    Model { ident: input.ident, generics: input.generics, attrs, is_packed, body }
}

fn is_packed(attribute: &Attribute) -> bool {
    let is_word = |token| matches!(token, TokenTree::Ident(word) if word == "packed");
    let list = attribute.meta.require_list().ok().filter(|list| list.path.is_ident("repr"));
    list.is_some_and(|list| list.tokens.clone().into_iter().any(is_word))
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
        "rename_all" => set(&mut attrs.rename_all, meta, case(meta)?),
        "rename_all_fields" => set(&mut attrs.rename_all_fields, meta, case(meta)?),
        "default" => set(&mut attrs.default, meta, default_path(meta)?),
        "transparent" => set(&mut attrs.transparent, meta, ()),
        "repr" => set(&mut attrs.repr, meta, ()),
        "from" => set(&mut attrs.from, meta, maybe_quoted(meta)?),
        "try_from" => set(&mut attrs.try_from, meta, maybe_quoted(meta)?),
        "into" => set(&mut attrs.into, meta, maybe_quoted(meta)?),
        "cyclic" => set(&mut attrs.cyclic, meta, ()),
        "crate" => set(&mut attrs.crate_path, meta, maybe_quoted(meta)?),
        "__standard" => set(&mut attrs.standard, meta, text(meta)?),
        "encode_bound" => set(&mut attrs.encode_bound, meta, predicates(meta)?),
        "decode_bound" => set(&mut attrs.decode_bound, meta, predicates(meta)?),
        _ => Err(unknown_option(
            name,
            meta,
            "a type takes `evolving`, `strict`, `by_name`, `ext`, `flags`, `unknown`, `rename_all`, \
             `rename_all_fields`, `default`, `transparent`, `repr`, `from`, `try_from`, `into`, \
             `cyclic`, `crate`, `encode_bound` and `decode_bound`",
        )),
    });
    attrs
}

/// Gives each field with no default of its own that of the struct.
fn inherit_default(fields: &mut Fields, default: &Attr<Option<Path>>) {
    let Some((span, path)) = default.as_ref().filter(|_| fields.style == Style::Named) else {
        return;
    };
    let whole: Expr = match path {
        Some(path) => {
            parse_quote_spanned!(path.span()=> ::core::convert::identity::<Self>(#path()))
        }
        None => parse_quote_spanned!(*span=> <Self as ::core::default::Default>::default()),
    };
    for field in fields.all.iter_mut().filter(|field| field.attrs.unknown.is_none()) {
        field.attrs.default.get_or_insert((*span, Fallback::OfStruct(whole.clone().into())));
    }
}

fn variant(syntax: syn::Variant, of_enum: &TypeAttrs, errors: &mut Errors) -> Variant {
    let mut attrs = VariantAttrs::default();
    each_option(&syntax.attrs, errors, |name, meta| match name {
        "tag" => set(&mut attrs.tag, meta, number(meta)?),
        "rename" => set(&mut attrs.rename, meta, text(meta)?),
        "alias" => text(meta).map(|alias| attrs.aliases.push((meta.path.span(), alias))),
        "rename_all" => set(&mut attrs.rename_all, meta, case(meta)?),
        "skip" => set(&mut attrs.skip, meta, ()),
        "unknown" => set(&mut attrs.unknown, meta, ()),
        _ => Err(unknown_option(
            name,
            meta,
            "a variant takes `tag`, `rename`, `alias`, `rename_all`, `skip` and `unknown`",
        )),
    });
    let fields = fields(syntax.fields, attrs.rename_all.or(of_enum.rename_all_fields), errors);
    let discriminant = syntax.discriminant.map(|(_, expression)| expression);
    let mut variant = Variant { ident: syntax.ident, fields, discriminant, attrs };
    let has_name =
        of_enum.by_name.is_some() && variant.attrs.skip.or(variant.attrs.unknown).is_none();
    if let Some((span, case)) = of_enum.rename_all.filter(|_| has_name) {
        let name = case.of_variant(&variant.name());
        variant.attrs.rename.get_or_insert((span, name));
    }
    variant
}

fn fields(syntax: syn::Fields, rename_all: Attr<Case>, errors: &mut Errors) -> Fields {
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
    let mut all: Vec<_> = all.collect();
    if let Some((span, case)) = rename_all.filter(|_| style == Style::Named) {
        for field in all.iter_mut().filter(|field| field.is_written() && field.attrs.tag.is_none())
        {
            let name = case.of_field(&field.name());
            field.attrs.rename.get_or_insert((span, name));
        }
    }
    Fields { style, all }
}

fn field_attrs(attributes: &[Attribute], errors: &mut Errors) -> FieldAttrs {
    let mut attrs = FieldAttrs::default();
    each_option(attributes, errors, |name, meta| {
        let encoding = match name {
            "tag" => return set(&mut attrs.tag, meta, number(meta)?),
            "rename" => return set(&mut attrs.rename, meta, text(meta)?),
            "skip" => return set(&mut attrs.skip, meta, ()),
            "unknown" => return set(&mut attrs.unknown, meta, ()),
            "alias" => {
                return text(meta).map(|alias| attrs.aliases.push((meta.path.span(), alias)));
            }
            "default" => {
                let fallback = default_path(meta)?.map_or(Fallback::Default, Fallback::Call);
                return set(&mut attrs.default, meta, fallback);
            }
            "fixed" => Encoding::Fixed,
            "sli" => Encoding::Sli,
            "array" => Encoding::Array,
            "any" => Encoding::Any,
            "with" => Encoding::With(unquoted(meta, |_| {
                "`with` takes a type that implements `Adapter`, without quotes, and not a module; \
                 for a type that has serde's traits, write `with = AsSerde`"
                    .into()
            })?),
            _ => {
                return Err(unknown_option(
                    name,
                    meta,
                    "a field takes `tag`, `rename`, `alias`, `default`, `skip`, `fixed`, `sli`, \
                     `array`, `any`, `with` and `unknown`",
                ));
            }
        };
        set(&mut attrs.encoding, meta, encoding).map_err(|_| {
            meta.error("a field takes only one of `fixed`, `sli`, `array`, `any` and `with`")
        })
    });
    attrs
}

/// Says what stands for one of serde's options, or else lists those that are `known`.
fn unknown_option(name: &str, meta: &ParseNestedMeta<'_>, known: &str) -> syn::Error {
    meta.error(match name {
        "deny_unknown_fields" => "this is spelled `strict`",
        "other" => "this is spelled `unknown`, and the variant holds the case that was read",
        "bound" => "this is spelled `encode_bound` and `decode_bound`",
        "borrow" => "a field borrows without being told to",
        "serialize_with" | "deserialize_with" => "implement `Adapter`, and name it in `with`",
        "flatten" | "untagged" | "content" | "skip_serializing_if" => {
            "the derives have no such option; to keep serde's form, write the type with `AsSerde`"
        }
        _ => known,
    })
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

fn case(meta: &ParseNestedMeta<'_>) -> Result<Case> {
    let literal: LitStr = meta.value()?.parse()?;
    Case::named(&literal.value()).map_err(|message| syn::Error::new(literal.span(), message))
}

fn default_path(meta: &ParseNestedMeta<'_>) -> Result<Option<Path>> {
    let remedy = |path| format!("write the path without quotes: `default = {path}`");
    meta.input.peek(Token![=]).then(|| unquoted(meta, remedy)).transpose()
}

/// Parses the value. If it is in quotes, as serde has it, `remedy` makes the error of their content.
fn unquoted<T: Parse>(meta: &ParseNestedMeta<'_>, remedy: impl Fn(String) -> String) -> Result<T> {
    let value = meta.value()?;
    match value.parse::<Option<LitStr>>()? {
        Some(literal) => Err(syn::Error::new(literal.span(), remedy(literal.value()))),
        None => value.parse(),
    }
}

fn maybe_quoted<T: Parse>(meta: &ParseNestedMeta<'_>) -> Result<T> {
    let value = meta.value()?;
    value.parse::<Option<LitStr>>()?.map_or_else(|| value.parse(), |literal| literal.parse())
}

fn predicates(meta: &ParseNestedMeta<'_>) -> Result<Vec<WherePredicate>> {
    let literal: LitStr = meta.value()?.parse()?;
    Ok(literal.parse_with(Punctuated::<_, Token![,]>::parse_terminated)?.into_iter().collect())
}
