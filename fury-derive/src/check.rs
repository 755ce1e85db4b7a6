//! Attributes that contradict each other, or that would have no effect where they stand.

use std::collections::HashSet;

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{GenericArgument, PathArguments, PathSegment, Type};

use crate::Errors;
use crate::model::{
    Attr, Body, Cases, Conversion, Field, Fields, Form, Key, Model, Style, Variant,
};

fn span<T>(attr: &Attr<T>) -> Option<Span> {
    attr.as_ref().map(|(span, _)| *span)
}

impl Errors {
    /// Reports each of the attributes that is present.
    fn forbid(&mut self, attrs: impl IntoIterator<Item = Option<Span>>, message: &str) {
        attrs.into_iter().flatten().for_each(|span| self.add(span, message));
    }
}

pub fn check(model: &Model, errors: &mut Errors) {
    let (attrs, form) = (&model.attrs, model.form());
    if check_conversions(model, errors) {
        return;
    }
    if !matches!(form, Form::Struct(_)) {
        let message = "this applies to a struct with named fields";
        errors.forbid([span(&attrs.evolving), span(&attrs.strict), span(&attrs.default)], message);
    }
    if !matches!(form, Form::Struct(_) | Form::EnumByName(_)) {
        let message = "only the fields of a struct and the cases of a `by_name` enum have names to \
                       change; for the fields of variants there is `rename_all_fields`";
        errors.forbid([span(&attrs.rename_all)], message);
    }
    if !matches!(form, Form::Union(_)) {
        errors.forbid([span(&attrs.rename_all_fields)], "this applies to an enum with data");
    }
    if !matches!(form, Form::EnumByName(_)) {
        errors.forbid([span(&attrs.by_name)], "`by_name` applies to an enum without data");
    }
    if !matches!((&form, &model.body), (Form::Flags, Body::Struct(_))) {
        errors.forbid([span(&attrs.flags)], "`flags` applies to a struct from `bitflags!`");
        let message = "on a type `unknown` goes with `flags`; else mark a field or a variant";
        errors.forbid([span(&attrs.unknown)], message);
    }

    match &form {
        Form::Ext | Form::Flags => {
            check_opaque(model, "this has no effect inside an `ext` or `flags` type", errors)
        }
        Form::Struct(fields) => check_struct(model, fields, errors),
        Form::Newtype(fields) | Form::Tuple(fields) => check_fields(fields, false, errors),
        Form::Enum(cases) | Form::Union(cases) => check_cases(model, cases, false, errors),
        Form::EnumByName(cases) => check_cases(model, cases, true, errors),
    }
}

/// Returns whether the type is converted in both directions, which leaves nothing else to check.
fn check_conversions(model: &Model, errors: &mut Errors) -> bool {
    let attrs = &model.attrs;
    let [from, try_from, into] = [&attrs.from, &attrs.try_from, &attrs.into].map(span);
    let ways = [span(&attrs.transparent), span(&attrs.repr), from.or(try_from).or(into)];
    let message =
        "a type takes only one of `transparent`, `repr`, and `from` or `try_from` with `into`";
    errors
        .forbid(ways.into_iter().flatten().skip(1).map(Some).chain([from.and(try_from)]), message);
    if ways[1].or(ways[2]).is_none() {
        errors.forbid(
            [span(&attrs.cyclic)],
            "`cyclic` goes with `repr`, `from`, `try_from` or `into`",
        );
    }

    let message = "this has no effect on a type that is written as another";
    match &model.body {
        Body::Struct(fields) if ways[0].is_some() && fields.written().count() == 1 => {
            check_fields(fields, false, errors);
            for Field { attrs, .. } in fields.written().filter(|_| fields.style == Style::Named) {
                let alias = first(&attrs.aliases);
                errors.forbid(
                    [span(&attrs.tag), span(&attrs.rename), alias, span(&attrs.default)],
                    message,
                );
            }
        }
        _ if ways[0].is_some() => {
            errors.forbid(
                [ways[0]],
                "`transparent` applies to a struct with one field that is not skipped",
            );
        }
        _ if model.written_as().is_some() && model.read_as().is_some() => {
            check_opaque(model, message, errors)
        }
        _ => return false,
    }
    let flags = [&attrs.strict, &attrs.by_name, &attrs.ext, &attrs.flags, &attrs.unknown].map(span);
    let cases = [&attrs.rename_all, &attrs.rename_all_fields].map(span);
    errors.forbid(
        flags.into_iter().chain(cases).chain([span(&attrs.evolving), span(&attrs.default)]),
        message,
    );
    true
}

/// Reports a `Cow<'static, str>` and its like, which would have to borrow from the message.
pub fn check_borrowing(model: &Model, errors: &mut Errors) {
    struct StaticCows<'a>(&'a mut Errors);

    impl Visit<'_> for StaticCows<'_> {
        fn visit_path_segment(&mut self, segment: &PathSegment) {
            if let PathArguments::AngleBracketed(inner) = &segment.arguments
                && let [GenericArgument::Lifetime(lifetime), GenericArgument::Type(target)] =
                    Vec::from_iter(&inner.args)[..]
                && segment.ident == "Cow"
                && lifetime.ident == "static"
                && is_borrowed(target)
            {
                let message = "a `Cow<'static, _>` cannot borrow from the message; mark the field \
                               `#[fury(with = AsOwned)]`, or `Option<AsOwned>` and so on inside a container";
                self.0.add(segment.ident.span(), message);
            }
            visit::visit_path_segment(self, segment);
        }
    }

    fn is_borrowed(target: &Type) -> bool {
        let Type::Path(path) = target else { return matches!(target, Type::Slice(_)) };
        path.path.is_ident("str")
    }

    let reads_fields = matches!(model.read_as(), None | Some(Conversion::Transparent(..)));
    if reads_fields && model.attrs.decode_bound.is_none() && model.attrs.ext.is_none() {
        let fields = model.field_lists().into_iter().flat_map(Fields::written);
        for field in fields.filter(|field| field.attrs.encoding.is_none()) {
            StaticCows(errors).visit_type(&field.ty);
        }
    }
}

fn all_attrs(field: &Field) -> impl Iterator<Item = Option<Span>> {
    let attrs = &field.attrs;
    wire_attrs(field).into_iter().chain([
        span(&attrs.default),
        span(&attrs.skip),
        span(&attrs.unknown),
    ])
}

fn wire_attrs(Field { attrs, .. }: &Field) -> [Option<Span>; 4] {
    [span(&attrs.tag), span(&attrs.rename), first(&attrs.aliases), span(&attrs.encoding)]
}

/// Those of a variant and its fields that say how it is written.
fn case_attrs(Variant { attrs, fields, .. }: &Variant) -> impl Iterator<Item = Option<Span>> {
    let own =
        [span(&attrs.tag), span(&attrs.rename), first(&attrs.aliases), span(&attrs.rename_all)];
    own.into_iter().chain(fields.all.iter().flat_map(all_attrs))
}

fn first(aliases: &[(Span, String)]) -> Option<Span> {
    aliases.first().map(|(span, _)| *span)
}

fn variants(model: &Model) -> &[Variant] {
    if let Body::Enum(variants) = &model.body { variants } else { &[] }
}

fn check_opaque(model: &Model, message: &str, errors: &mut Errors) {
    if let Body::Struct(fields) = &model.body {
        errors.forbid(fields.all.iter().flat_map(all_attrs), message);
    }
    for variant @ Variant { attrs, .. } in variants(model) {
        errors
            .forbid(case_attrs(variant).chain([span(&attrs.skip), span(&attrs.unknown)]), message);
    }
}

fn check_struct(model: &Model, fields: &Fields, errors: &mut Errors) {
    check_fields(fields, true, errors);
    let mut keepers = fields.all.iter().filter_map(|field| span(&field.attrs.unknown));
    let first = keepers.next();
    errors.forbid(keepers.map(Some), "only one field can keep the unknown ones");
    if model.attrs.strict.is_some() {
        errors.forbid([first], "a `strict` struct has no unknown fields to keep");
    }
    if !model.is_evolving() {
        errors.forbid([first], "only an evolving struct can keep unknown fields");
    }
}

fn check_fields(fields: &Fields, can_keep_unknown: bool, errors: &mut Errors) {
    for field in &fields.all {
        let attrs = &field.attrs;
        if !can_keep_unknown {
            errors.forbid(
                [span(&attrs.unknown)],
                "only a struct with named fields keeps unknown ones",
            );
        } else if attrs.unknown.is_some() {
            let message = "this has no effect on the `unknown` field";
            errors.forbid([span(&attrs.skip), span(&attrs.default)], message);
        }
        if !field.is_written() {
            errors.forbid(wire_attrs(field), "this has no effect on a field that is not written");
        } else if fields.style == Style::Unnamed {
            let given = [
                span(&attrs.tag),
                span(&attrs.rename),
                first(&attrs.aliases),
                span(&attrs.default),
            ];
            errors.forbid(given, "unnamed fields go by position, and none can be absent");
        } else if attrs.tag.is_some() {
            errors.forbid([span(&attrs.rename)], "a field with a tag has no name on the wire");
        }
    }

    let mut keys = HashSet::new();
    for (position, field) in fields.written().enumerate() {
        if !keys.insert(field.key(position)) {
            let given = span(&field.attrs.tag).or(span(&field.attrs.rename));
            errors.add(given.unwrap_or(field.member.span()), "another field has this tag or name");
        }
    }
    for (span, alias) in fields.written().flat_map(|field| &field.attrs.aliases) {
        if !keys.insert(Key::Name(alias.clone())) {
            errors.add(*span, "a field has this name or alias already");
        }
    }
}

fn check_cases(model: &Model, cases: &Cases<'_>, by_name: bool, errors: &mut Errors) {
    let any_tagged = cases.known.iter().any(|(_, variant)| variant.attrs.tag.is_some());
    let (mut tags, mut names) = (HashSet::new(), HashSet::new());
    for (number, variant @ Variant { attrs, fields, ident, .. }) in &cases.known {
        check_fields(fields, false, errors);
        if fields.style != Style::Named {
            errors.forbid([span(&attrs.rename_all)], "this variant has no named fields");
        }
        if by_name {
            errors.forbid([span(&attrs.tag)], "an enum that goes by name has no tags");
            if !variant.names().all(|name| names.insert(name)) {
                errors
                    .add(span(&attrs.rename).unwrap_or(ident.span()), "another case has this name");
            }
            continue;
        }
        let given = [span(&attrs.rename), first(&attrs.aliases)];
        errors.forbid(given, "a case's name is written only under `by_name`");
        match span(&attrs.tag) {
            None if any_tagged => errors.add(ident.span(), "tag all cases or none"),
            Some(at) if !tags.insert(number) => errors.add(at, "another case has this tag"),
            _ => {}
        }
    }

    for Variant { attrs, .. } in &cases.skipped {
        let given = [span(&attrs.rename), first(&attrs.aliases), span(&attrs.unknown)];
        errors.forbid(given, "this has no effect on a skipped variant");
    }
    for (index, variant) in variants(model).iter().filter(|v| v.attrs.unknown.is_some()).enumerate()
    {
        if index > 0 {
            errors.forbid(
                [span(&variant.attrs.unknown)],
                "only one variant can keep the unknown cases",
            );
        }
        errors.forbid(case_attrs(variant), "this has no effect on the `unknown` variant");
        if variant.fields.style != Style::Unnamed || variant.fields.all.len() != 1 {
            errors.add(
                variant.ident.span(),
                "the `unknown` variant has one unnamed field: a `u32`, a `String` under `by_name`, \
                 or an `UnknownCase` if any case has data",
            );
        }
    }
}
