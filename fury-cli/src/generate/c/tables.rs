//! The tables, as `fury.h` lays them out. Types refer to each other by index, as C++ has no way to
//! declare a static constant ahead of its definition.

use std::fmt::{Result, Write};

use fury_core::__private::{Category, Kind, Literal};
use fury_core::Identity;
use fury_core::value::FieldKey;

use super::declarations::item;
use super::layout::{CType, Layout, Member, scalar};
use crate::generate::text::literal;

pub fn write(out: &mut String, layout: &Layout<'_>, prefix: &str) -> Result {
    let types = &layout.types[..];
    if types.is_empty() {
        return Ok(());
    }
    for ty in types.iter().filter(|ty| !ty.members.is_empty()) {
        writeln!(out, "\nstatic const fury_member {}_members[] = {{", ty.spelling)?;
        ty.members.iter().try_for_each(|member| member_row(out, types, ty, member))?;
        writeln!(out, "}};")?;
    }
    writeln!(out, "\nstatic const fury_type {prefix}_types[] = {{")?;
    types.iter().try_for_each(|ty| type_row(out, types, ty))?;
    writeln!(out, "}};\n")?;

    // FNV-1a, which is the same in every build of this command.
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let fingerprint = out.bytes().fold(0xcbf2_9ce4_8422_2325, mix);
    let is_named =
        |ty: &CType<'_>| ty.definition.is_some_and(|ty| ty.category != Category::CaseFields);
    let named = types.iter().enumerate().filter(|(_, ty)| is_named(ty));
    let root = layout.root.map(|root| (root, format!("{prefix}_root")));
    for (index, name) in named.map(|(index, ty)| (index, ty.spelling.clone())).chain(root) {
        let count = types.len();
        writeln!(out, "static const fury_table {name}_table =")?;
        writeln!(out, "    {{1, {index}, {fingerprint:#018x}u, {prefix}_types, {count}}};")?;
    }
    Ok(())
}

fn type_row(out: &mut String, types: &[CType<'_>], ty: &CType<'_>) -> Result {
    let (CType { spelling, definition, .. }, kind) = (ty, text(ty.kind.name()));
    let name = match definition {
        Some(definition) => &definition.name,
        None if scalar(ty.kind).is_some() => spelling,
        None => &ty.word,
    };
    let (id, wire_name) = match definition.map(|ty| &ty.identity) {
        Some(Identity::Id(id)) => (Some(*id as usize), ""),
        Some(Identity::Name(name)) => (None, &name[..]),
        _ => (None, ""),
    };
    let flags = flags(
        "TYPE",
        [
            ("HAS_ID", id.is_some()),
            ("HAS_LENGTH", ty.length.is_some()),
            ("NOT_EVOLVING", definition.is_some_and(|ty| !ty.evolving)),
            ("STRICT", definition.is_some_and(|ty| ty.strict)),
            ("FLEXIBLE", definition.is_some_and(|ty| ty.flexible)),
            ("TRACKS_ELEMENTS", ty.tracks_elements),
            ("BY_NAME", ty.is(Category::EnumByName)),
            ("BIT_FLAGS", ty.is(Category::Flags)),
        ],
    );
    let item_size = match ty.is_collection() {
        true => format!("sizeof({})", item(types, ty).trim_end()),
        false => "0".into(),
    };
    let members = match ty.members.len() {
        0 => "NULL, 0".into(),
        count => format!("{spelling}_members, {count}"),
    };
    let (name, wire_name, number) = (text(name), text(wire_name), id.or(ty.length).unwrap_or(0));
    writeln!(out, "    {{{name}, {kind}, sizeof({spelling}), FURY_ALIGNOF({spelling}),")?;
    writeln!(out, "     {item_size}, {flags}, {number}u, {wire_name}, {members}}},")
}

fn member_row(
    out: &mut String,
    types: &[CType<'_>],
    owner: &CType<'_>,
    member: &Member<'_>,
) -> Result {
    let (Member { identifier, place, field, case }, spelling) = (member, &owner.spelling);
    let name = field.map(|field| &field.name).or(case.map(|case| &case.name));
    let name = name.map_or("", String::as_str);
    let (ty, offset) = match (place, owner.kind) {
        (None, _) => ("FURY_NO_TYPE".into(), "0".into()),
        (Some(place), kind) => (
            place.ty.to_string(),
            match kind {
                Kind::Map => format!("offsetof({spelling}_entry, {identifier})"),
                Kind::Union => format!("offsetof({spelling}, as.{identifier})"),
                Kind::Struct | Kind::Tuple => format!("offsetof({spelling}, {identifier})"),
                _ => "0".into(),
            },
        ),
    };
    let (tag, wire_name) = match field.map(|field| &field.key) {
        Some(FieldKey::Tag(tag)) => (Some(u64::from(*tag)), ""),
        Some(FieldKey::Name(wire_name)) if wire_name != name => (None, &wire_name[..]),
        _ => (None, ""),
    };
    let place = place.unwrap_or_default();
    let literal = field.and_then(|field| field.default.as_ref());
    let default = literal.and_then(|literal| default(literal, &types[place.ty]));
    let is_unknown = default.is_none()
        && literal != Some(&Literal::Null)
        && field.is_some_and(|field| field.has_default);
    let flags = flags(
        "MEMBER",
        [
            ("POINTER", place.is_pointer),
            ("NULLABLE", place.nullable),
            ("SHARED", place.shared),
            ("WEAK", place.weak),
            ("TAGGED", tag.is_some()),
            ("DEFAULT", default.is_some()),
            ("REQUIRED", is_unknown && place.nullable),
        ],
    );
    let (default_text, default_bits) = default.unwrap_or_default();
    let (number, bits) = match case {
        Some(flag) if owner.is(Category::Flags) => (0, flag.number),
        Some(case) => (case.number, 0),
        None => (tag.unwrap_or(0), default_bits),
    };
    let wire_name = match case {
        Some(case) if owner.is(Category::EnumByName) => &case.wire_name,
        _ => wire_name,
    };
    let [name, wire_name, default_text] = [name, wire_name, default_text].map(text);
    writeln!(out, "    {{{name}, {ty}, {offset},")?;
    writeln!(out, "     {flags}, {number}u, {wire_name}, {default_text}, {bits}u}},")
}

/// The text or the bits of a default, unless it is null or has elements. The schema has checked that it fits `ty`.
fn default<'a>(literal: &'a Literal, ty: &CType<'_>) -> Option<(&'a str, u64)> {
    let float = |value: f64| match ty.kind {
        Kind::Float32 => (value as f32).to_bits().into(),
        _ => value.to_bits(),
    };
    let bits = match (literal, ty.definition) {
        (Literal::Null | Literal::List(_), _) => return None,
        (Literal::Text(text), None) if ty.kind.is_float() => float(text.parse().ok()?),
        (Literal::Text(text), None) => return Some((text, 0)),
        (Literal::Text(name), Some(ty)) => ty.cases.iter().find(|case| case.name == *name)?.number,
        (Literal::Bool(value), _) => (*value).into(),
        (Literal::Int(value), _) if ty.kind.is_float() => float(*value as f64),
        (Literal::Int(value), _) => *value as u64,
        (Literal::Float(value), _) => float(*value),
        (Literal::Empty, _) => 0,
    };
    Some(("", bits))
}

fn flags<const N: usize>(group: &str, flags: [(&str, bool); N]) -> String {
    let set = flags.iter().filter(|(_, is_set)| *is_set);
    let names: Vec<_> = set.map(|(name, _)| format!("FURY_{group}_{name}")).collect();
    if names.is_empty() { "0".into() } else { names.join(" | ") }
}

/// The initializer of a `fury_string`.
fn text(text: &str) -> String {
    if text.is_empty() {
        return "{NULL, 0}".into();
    }
    // Unlike a hexadecimal escape, one of three octal digits cannot run on into the next character.
    let octal = |c: char| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect();
    // `??/` is a trigraph.
    format!("FURY_STRING({})", literal(text, octal).replace('?', "\\?"))
}
