//! Lines that `ruff format` leaves alone at its default width and at any greater one, and imports.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::code::Code;
use crate::generate::text::literal;

const WIDTH: usize = 88;
const UNTYPED: &str = "  # type: ignore[import-untyped, unused-ignore]";

pub fn string(text: &str) -> String {
    let escape = |c: char| match u32::from(c) {
        code @ ..=0xff => format!("\\x{code:02x}"),
        code @ ..=0xffff => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    };
    // A formatter would change the quotes if that saved a backslash.
    let parts = text.split('"').map(|part| literal(part, escape));
    let parts = Vec::from_iter(parts.map(|part| part[1..part.len() - 1].to_owned()));
    match parts.len() > 1 && !text.contains('\'') {
        true => format!("'{}'", parts.join("\"")),
        false => format!("\"{}\"", parts.join("\\x22")),
    }
}

/// A line for `note`. Tools take orders from what follows any `#`, and object to odd letters.
pub fn comment(indent: usize, note: Option<impl AsRef<str>>) -> String {
    let Some(note) = note else { return String::new() };
    let spell = |c: char| match c {
        ' '..='~' if c != '#' => c.to_string(),
        _ => format!("<U+{:04X}>", u32::from(c)),
    };
    let mut line =
        format!("{:indent$}# {}", "", note.as_ref().chars().map(spell).collect::<String>());
    if line.len() > WIDTH {
        line.replace_range(WIDTH - 3.., "...");
    }
    line + "\n"
}

/// `code` between two texts. A formatter keeps the lines of a group that ends in a comma, and is
/// asked to keep any others.
pub fn statement(indent: usize, before: &str, code: &Code, after: &str) -> String {
    let lines = code.lines(indent, [before, after], WIDTH);
    let is_split = lines.text.lines().count() > 1;
    let is_kept = lines.ends_in_commas
        && !(is_split && after.contains('='))
        && lines.text.lines().all(|line| line.len() <= WIDTH);
    if is_kept { lines.text } else { format!("{}  # fmt: skip\n", lines.text.trim_end()) }
}

/// `name: annotation = default`. If that is too long, the default is the first to be split.
pub fn attribute(name: &str, annotation: &Code, default: Option<Code>) -> String {
    let Some(default) = default else { return statement(4, &format!("{name}: "), annotation, "") };
    let before = format!("{name}: {annotation} = ");
    match &default {
        Code::Group { open, parts, .. }
            if !parts.is_empty() && 4 + before.len() + open.len() <= WIDTH =>
        {
            statement(4, &before, &default, "")
        }
        _ => statement(4, &format!("{name}: "), annotation, &format!(" = {default}")),
    }
}

/// The decorator `@fury.options(...)`, unless there are no options.
pub fn options(options: Vec<String>) -> String {
    if options.is_empty() {
        String::new()
    } else {
        format!("@fury.options({})\n", options.join(", "))
    }
}

pub fn class(name: &str, bases: Vec<Code>, body: &str) -> String {
    let head = if bases.is_empty() { name.into() } else { Code::call(name, bases) };
    statement(0, "class ", &head, ":") + if body.is_empty() { "    pass\n" } else { body }
}

#[derive(Default)]
pub struct Imports {
    standard: BTreeSet<&'static str>,
    /// The names from each module of the standard library.
    names: BTreeMap<&'static str, BTreeSet<&'static str>>,
    others: BTreeSet<&'static str>,
}

impl Imports {
    /// Imports what `name` needs, and returns it.
    pub fn of(&mut self, name: &'static str) -> &'static str {
        let mut from = |module| self.names.entry(module).or_default().insert(name);
        match name.split('.').next().unwrap_or(name) {
            "Annotated" | "Any" | "Literal" | "TypeAlias" => from("typing"),
            "Decimal" => from("decimal"),
            "Hashable" => from("collections.abc"),
            "UUID" => from("uuid"),
            "dataclass" | "field" => from("dataclasses"),
            "array" => self.standard.insert("array"),
            "dt" => self.standard.insert("datetime as dt"),
            "enum" => self.standard.insert("enum"),
            "np" => self.others.insert("numpy as np"),
            "npt" => self.others.insert("numpy.typing as npt"),
            "pa" => self.others.insert("pyarrow as pa"),
            "scipy" => self.others.insert("scipy.sparse"),
            _ => false,
        };
        name
    }

    pub fn lines(&self) -> String {
        let mut standard: String =
            self.standard.iter().map(|module| format!("import {module}\n")).collect();
        for (module, names) in &self.names {
            standard += &format!(
                "from {module} import {}\n",
                Vec::from_iter(names.iter().copied()).join(", ")
            );
        }
        let mut others = String::from("import fury_xlang as fury\n");
        for module in &self.others {
            others += &format!(
                "import {module}{}\n",
                if module.starts_with("numpy") { "" } else { UNTYPED }
            );
        }
        let sections = ["from __future__ import annotations\n".into(), standard, others];
        Vec::from_iter(sections.into_iter().filter(|section| !section.is_empty())).join("\n")
    }
}
