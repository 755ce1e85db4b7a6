//! Lines of Python, and the imports that they need.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::text::{call, literal};

const UNTYPED: &str = "  # type: ignore[import-untyped, unused-ignore]";

pub fn string(text: &str) -> String {
    literal(text, |c| match u32::from(c) {
        code @ ..=0xff => format!("\\x{code:02x}"),
        code @ ..=0xffff => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    })
}

/// A comment line. `#` could start a linter directive, so it is escaped, as is all but ASCII.
pub fn comment(indent: usize, note: Option<impl AsRef<str>>) -> String {
    let Some(note) = note else { return String::new() };
    let spell = |c: char| match c {
        ' '..='~' if c != '#' => c.to_string(),
        _ => format!("<U+{:04X}>", u32::from(c)),
    };
    format!("{:indent$}# {}\n", "", note.as_ref().chars().map(spell).collect::<String>())
}

/// The decorator `@fury.options(...)`, unless there are no options.
pub fn options(options: Vec<String>) -> String {
    if options.is_empty() {
        String::new()
    } else {
        format!("@fury.options({})\n", options.join(", "))
    }
}

pub fn class(name: &str, bases: &[String], body: &str) -> String {
    let head = if bases.is_empty() { name.into() } else { call(name, bases) };
    format!("class {head}:\n{}", if body.is_empty() { "    pass\n" } else { body })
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
            "ipaddress" => self.standard.insert("ipaddress"),
            "pathlib" => self.standard.insert("pathlib"),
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
