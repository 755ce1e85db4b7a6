//! Attributes that contradict each other, or that would have no effect where they stand.

use std::collections::HashSet;

use proc_macro2::Span;
use syn::spanned::Spanned;

use crate::Errors;
use crate::model::{Attr, Body, Cases, Field, Fields, Form, Model, Style, Variant};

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
    if !matches!(form, Form::Struct(_)) {
        let message = "this applies to a struct with named fields";
        errors.forbid([span(&attrs.evolving), span(&attrs.strict)], message);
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
        Form::Ext | Form::Flags => check_opaque(model, errors),
        Form::Struct(fields) => check_struct(model, fields, errors),
        Form::Newtype(fields) | Form::Tuple(fields) => check_fields(fields, false, errors),
        Form::Enum(cases) | Form::Union(cases) => check_cases(model, cases, false, errors),
        Form::EnumByName(cases) => check_cases(model, cases, true, errors),
    }
}

fn all_attrs(field: &Field) -> [Option<Span>; 6] {
    let attrs = &field.attrs;
    let [tag, rename, encoding] = wire_attrs(field);
    [tag, rename, encoding, span(&attrs.default), span(&attrs.skip), span(&attrs.unknown)]
}

fn wire_attrs(Field { attrs, .. }: &Field) -> [Option<Span>; 3] {
    [span(&attrs.tag), span(&attrs.rename), span(&attrs.encoding)]
}

fn variants(model: &Model) -> &[Variant] {
    if let Body::Enum(variants) = &model.body { variants } else { &[] }
}

fn check_opaque(model: &Model, errors: &mut Errors) {
    let message = "this has no effect inside an `ext` or `flags` type";
    let fields = model.field_lists().into_iter().flat_map(|fields| &fields.all);
    errors.forbid(fields.flat_map(all_attrs), message);
    for variant in variants(model) {
        errors.forbid([span(&variant.tag), span(&variant.rename), span(&variant.unknown)], message);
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
            let given = [span(&attrs.tag), span(&attrs.rename), span(&attrs.default)];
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
}

fn check_cases(model: &Model, cases: &Cases<'_>, by_name: bool, errors: &mut Errors) {
    let any_tagged = cases.known.iter().any(|(_, variant)| variant.tag.is_some());
    let (mut tags, mut names) = (HashSet::new(), HashSet::new());
    for (number, variant) in &cases.known {
        check_fields(&variant.fields, false, errors);
        if by_name {
            errors.forbid([span(&variant.tag)], "an enum that goes by name has no tags");
            if !names.insert(variant.name()) {
                let at = span(&variant.rename).unwrap_or(variant.ident.span());
                errors.add(at, "another case has this name");
            }
            continue;
        }
        errors.forbid([span(&variant.rename)], "a case's name is written only under `by_name`");
        match span(&variant.tag) {
            None if any_tagged => errors.add(variant.ident.span(), "tag all cases or none"),
            Some(at) if !tags.insert(number) => errors.add(at, "another case has this tag"),
            _ => {}
        }
    }

    for (index, variant) in variants(model).iter().filter(|v| v.unknown.is_some()).enumerate() {
        if index > 0 {
            errors.forbid([span(&variant.unknown)], "only one variant can keep the unknown cases");
        }
        let fields = variant.fields.all.iter().flat_map(all_attrs);
        let given = [span(&variant.tag), span(&variant.rename)].into_iter().chain(fields);
        errors.forbid(given, "this has no effect on the `unknown` variant");
        if variant.fields.style != Style::Unnamed || variant.fields.all.len() != 1 {
            errors.add(
                variant.ident.span(),
                "the `unknown` variant has one unnamed field: a `u32`, a `String` under `by_name`, \
                 or an `UnknownCase` if any case has data",
            );
        }
    }
}
