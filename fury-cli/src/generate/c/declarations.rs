//! The types as C declares them.
//!
//! A type's word and a case's start with a capital and have no underscore, so the names that are
//! made of them cannot clash with each other or with a member.

use std::fmt::{Result, Write};

use fury_core::__private::{Category, Kind, with_stack};

use super::layout::{CType, Layout, Member, Place, scalar};
use crate::generate::names::{Casing, Scope};

pub fn write(out: &mut String, layout: &Layout<'_>, prefix: &str) -> Result {
    let types = &layout.types[..];
    for ty @ CType { spelling, kind, .. } in types.iter().filter(|ty| scalar(ty.kind).is_none()) {
        match kind {
            Kind::Enum if ty.is(Category::Flags) => writeln!(out, "typedef uint64_t {spelling};")?,
            Kind::Enum => writeln!(out, "typedef uint32_t {spelling};")?,
            _ => writeln!(out, "typedef struct {spelling} {spelling};")?,
        }
        if *kind == Kind::Map {
            writeln!(out, "typedef struct {spelling}_entry {spelling}_entry;")?;
        }
    }
    if let Some(root) = layout.root {
        writeln!(out, "typedef {} {prefix}_root;", types[root].spelling)?;
    }
    let mut is_defined = vec![false; types.len()];
    (0..types.len()).try_for_each(|ty| define(out, types, ty, &mut is_defined))?;
    for map in types.iter().filter(|ty| ty.kind == Kind::Map) {
        writeln!(out, "\nstruct {}_entry {{", map.spelling)?;
        members(out, types, &map.members, "    ")?;
        writeln!(out, "}};")?;
    }
    Ok(())
}

/// The type of one item of a collection.
pub fn item(types: &[CType<'_>], collection: &CType<'_>) -> String {
    match collection.members[0].place {
        Some(element) if collection.kind != Kind::Map => declarator(types, element, ""),
        _ => format!("{}_entry ", collection.spelling),
    }
}

fn declarator(types: &[CType<'_>], place: Place, identifier: &str) -> String {
    format!("{} {}{identifier}", types[place.ty].spelling, if place.is_pointer { "*" } else { "" })
}

/// Defines a type, after those that lie inside it.
fn define(out: &mut String, types: &[CType<'_>], index: usize, is_defined: &mut [bool]) -> Result {
    let ty = &types[index];
    if std::mem::replace(&mut is_defined[index], true) || scalar(ty.kind).is_some() {
        return Ok(());
    }
    ty.inline_types().try_for_each(|inner| with_stack(|| define(out, types, inner, is_defined)))?;
    cases(out, ty)?;
    if ty.kind == Kind::Enum {
        return Ok(());
    }
    writeln!(out, "\nstruct {} {{", ty.spelling)?;
    let holds_data = ty.members.iter().any(|member| member.place.is_some());
    if ty.is_collection() {
        writeln!(out, "    {}*items;\n    size_t count;", item(types, ty))?;
    } else if ty.kind == Kind::Union {
        writeln!(out, "    uint32_t which;")?;
        if holds_data {
            writeln!(out, "    union {{")?;
            members(out, types, &ty.members, "        ")?;
            writeln!(out, "    }} as;")?;
        }
    } else if holds_data {
        members(out, types, &ty.members, "    ")?;
    } else {
        writeln!(out, "    char unused; /* C has no empty struct */")?;
    }
    writeln!(out, "}};")
}

fn members(out: &mut String, types: &[CType<'_>], members: &[Member<'_>], indent: &str) -> Result {
    for Member { identifier, place, .. } in members {
        let Some(place) = *place else { continue };
        let note = match (place.nullable, place.shared) {
            _ if place.weak => " /* weak, or NULL */",
            (true, true) => " /* shared, or NULL */",
            (true, false) => " /* or NULL */",
            (false, true) => " /* shared */",
            (false, false) => "",
        };
        writeln!(out, "{indent}{};{note}", declarator(types, place, identifier))?;
    }
    Ok(())
}

/// A constant for each case of an enum or a union.
fn cases(out: &mut String, ty: &CType<'_>) -> Result {
    let cases = ty.definition.map_or(&[][..], |definition| &definition.cases);
    let names = cases.iter().map(|case| &case.name);
    let words = Scope::default().claim_all(names, Casing::Camel, "case");
    let (small, large): (Vec<_>, Vec<_>) = (words.iter().zip(cases))
        .map(|(word, case)| (format!("{}_{word}", ty.spelling), case.number))
        .partition(|(_, number)| i32::try_from(*number).is_ok() && !ty.is(Category::Flags));
    if !small.is_empty() {
        writeln!(out, "\nenum {{")?;
        small.iter().try_for_each(|(name, number)| writeln!(out, "    {name} = {number},"))?;
        writeln!(out, "}};")?;
    }
    // An enumerator is an int, and the complement of a flag must have all 64 bits.
    large.iter().try_for_each(|(name, number)| match ty.is(Category::Flags) {
        true => writeln!(out, "#define {name} UINT64_C({number:#x})"),
        false => writeln!(out, "#define {name} {number}u"),
    })
}
