//! A value as text. `&1` marks what several pointers lead to, and `*1` stands for it afterwards.

use std::fmt::{self, Write};

use fury_core::__private::{Category, Kind};
use hashbrown::HashMap;

use crate::object::{Content, Object};
use crate::types::{Leaf, LoadedType};
use crate::walk::{Event, Identity, walk};

pub fn print(root: Object<'_>) -> String {
    let mut printer = Printer::default();
    walk(root, |event| {
        if let Event::Again(identity) = event {
            printer.labels.insert(identity, 0);
        }
    });
    walk(root, |event| printer.event(event).expect("a string takes any text"));
    printer.text
}

#[derive(Default)]
struct Printer {
    text: String,
    /// What comes up more than once, with its number from the moment that it is printed.
    labels: HashMap<Identity, usize>,
    last_label: usize,
}

impl Printer {
    fn event(&mut self, event: Event<'_, '_>) -> fmt::Result {
        let out = &mut self.text;
        match event {
            Event::Null => out.write_str("null"),
            Event::Again(identity) => write!(out, "*{}", self.labels[&identity]),
            Event::Enter(ty, content, identity) => {
                if let Some(label) = identity.and_then(|identity| self.labels.get_mut(&identity)) {
                    self.last_label += 1;
                    *label = self.last_label;
                    write!(out, "&{label} ")?;
                }
                match content {
                    Ok(content) => opening(out, ty, content),
                    Err(error) => write!(out, "<{error}>"),
                }
            }
            Event::Part(ty, member, position) => {
                out.write_str(match position {
                    0 => brackets(ty.kind).0,
                    _ if ty.kind == Kind::Map && position % 2 == 1 => ": ",
                    _ => ", ",
                })?;
                match ty.kind {
                    Kind::Struct => write!(out, "{}: ", member.name.escape_debug()),
                    _ => Ok(()),
                }
            }
            Event::Leave(ty) => out.write_str(brackets(ty.kind).1),
        }
    }
}

fn brackets(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Struct => (" { ", " }"),
        Kind::Tuple | Kind::Union => ("(", ")"),
        Kind::Map | Kind::Set => ("{", "}"),
        _ => ("[", "]"),
    }
}

/// All of a value that has no parts, and what stands before the brackets of any other.
fn opening(out: &mut String, ty: &LoadedType, content: &Content<'_>) -> fmt::Result {
    match (content, ty.kind) {
        (Content::Fields(_), Kind::Struct) => write!(out, "{}", ty.name.escape_debug()),
        (Content::Fields(rows) | Content::Items(rows), kind) => {
            let (open, close) = brackets(kind);
            let is_empty = rows.count() == 0 || rows.members.is_empty();
            if is_empty { write!(out, "{open}{close}") } else { Ok(()) }
        }
        (Content::Case(number, ..), _) => case(out, ty, *number),
        (Content::Leaf(Leaf::Null), _) => out.write_str("null"),
        (Content::Leaf(Leaf::Bytes(bytes)), kind) => match str::from_utf8(bytes) {
            Ok(text) if kind == Kind::String => write!(out, "{text:?}"),
            _ => write!(out, "b\"{}\"", bytes.escape_ascii()),
        },
        (Content::Leaf(Leaf::Scalar(scalar)), kind) => scalar.print(out, kind),
        (Content::Leaf(Leaf::Bits(bits)), kind) => match kind {
            Kind::Bool if *bits < 2 => write!(out, "{}", *bits == 1),
            Kind::Float32 => write!(out, "{:?}", f32::from_bits(*bits as u32)),
            Kind::Float64 => write!(out, "{:?}", f64::from_bits(*bits)),
            Kind::Enum if ty.category == Some(Category::Flags) => flags(out, ty, *bits),
            Kind::Enum => case(out, ty, *bits as u32),
            Kind::Handle => write!(out, "fd {}", *bits as i32),
            _ => write!(out, "{}", ty.integer(*bits)),
        },
    }
}

fn case(out: &mut String, ty: &LoadedType, number: u32) -> fmt::Result {
    match ty.case(number) {
        Some(case) => write!(out, "{}", case.name.escape_debug()),
        None => write!(out, "<case {number}>"),
    }
}

fn flags(out: &mut String, ty: &LoadedType, bits: u64) -> fmt::Result {
    let (mut names, mut left) = (Vec::new(), bits);
    for flag in &ty.cases {
        if flag.bits & left != 0 && flag.bits & !bits == 0 {
            names.push(flag.name.escape_debug().to_string());
            left &= !flag.bits;
        }
    }
    names.extend((left != 0 || bits == 0).then(|| format!("{left:#x}")));
    out.write_str(&names.join(" | "))
}
