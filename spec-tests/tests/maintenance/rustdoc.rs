//! What rustdoc shows of `fury-core`.

use std::collections::HashSet;
use std::path::Path;
use std::process::{Command, Output};

use public_api::tokens::Token;
use public_api::{PublicApi, PublicItem};
use serde_json::Value;

use crate::{in_repository, read};

/// The version of rustdoc's JSON that `public-api` reads, and that Rust 1.95 writes.
pub const FORMAT_VERSION: u64 = 57;

/// Traits that the compiler implements, and that stable Rust cannot name or this crate never lacks.
const IMPLIED_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "Unpin", "UnsafeUnpin"];

/// Those whose types and sealed traits appear in implementations of the public ones.
const PRIVATE_MODULES: [&str; 3] = ["format", "serde", "types"];

pub struct Docs {
    json: Value,
    api: PublicApi,
}

/// Runs cargo on the workspace.
pub fn cargo(arguments: &[&str]) -> Output {
    // The dependencies are shared with other builds, and the pages of `cargo doc` are left alone.
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .current_dir(in_repository(""))
        .env("CARGO_BUILD_BUILD_DIR", scratch.parent().unwrap())
        .env("CARGO_TARGET_DIR", scratch.join("surface"))
        .env("RUSTDOC", in_repository("spec-tests/surface/rustdoc-json"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output
}

impl Docs {
    /// Panics on a warning. `None` if this rustdoc writes another version of its JSON.
    pub fn build(features: &str) -> Option<Self> {
        let run = cargo(&["doc", "--locked", "--no-deps", "--package", "fury-core", features]);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("surface/doc/fury_core.json");
        let json: Value = serde_json::from_str(&read(&path)).unwrap();
        if json["format_version"] != FORMAT_VERSION {
            return None;
        }
        let log = String::from_utf8_lossy(&run.stderr);
        assert!(
            !log.contains("(lib doc) generated"),
            "rustdoc warns:
{log}"
        );
        let api = public_api::Builder::from_rustdoc_json(path).omit_blanket_impls(true);
        Some(Self { json, api: api.build().unwrap() })
    }

    /// A line for each item and each trait implementation.
    pub fn lines(&self) -> Vec<String> {
        let is_implied = |item: &PublicItem| match self.implemented(item.id().0) {
            Some(name) => IMPLIED_TRAITS.contains(&name),
            None => {
                self.is_in_trait_impl(item) && self.entry(item)["inner"]["function"].is_object()
            }
        };
        let lines = self.api.items().filter(|item| !is_implied(item)).map(line);
        let mut seen = HashSet::new();
        lines
            .filter(|line| !line.contains(" for __private::") && seen.insert(line.clone()))
            .collect()
    }

    /// The items with no documentation, and the functions that do not say how they fail.
    pub fn undocumented(&self) -> Vec<String> {
        let lacks_docs = |item: &&PublicItem| {
            let (entry, inner) = (self.entry(item), &self.entry(item)["inner"]);
            let is_position =
                entry["name"].as_str().is_some_and(|n| n.starts_with(char::is_numeric));
            let output = inner["function"]["sig"]["output"]["resolved_path"]["path"].as_str();
            match entry["docs"].as_str() {
                Some(docs) => output == Some("Result") && !docs.contains("# Errors"),
                // The JSON of another crate has the docs of what is re-exported from there.
                None => !is_position && !inner["impl"].is_object() && !inner["use"].is_object(),
            }
        };
        let own = self.api.items().filter(|item| !self.is_in_trait_impl(item));
        own.filter(lacks_docs).map(line).collect()
    }

    fn entry(&self, item: &PublicItem) -> &Value {
        &self.json["index"][item.id().0.to_string()]
    }

    /// The trait that the entry `id` implements, if it is such an implementation.
    fn implemented(&self, id: u32) -> Option<&str> {
        self.json["index"][id.to_string()]["inner"]["impl"]["trait"]["path"].as_str()
    }

    fn is_in_trait_impl(&self, item: &PublicItem) -> bool {
        item.parent_id().is_some_and(|parent| self.implemented(parent.0).is_some())
    }
}

/// `item` as a declaration.
fn line(item: &PublicItem) -> String {
    let text: String = item.tokens().map(Token::text).collect();
    let ends_path = |character: char| !character.is_alphanumeric() && !"_:".contains(character);
    text.split_inclusive(ends_path).map(shortened).collect()
}

/// A path without the private modules in it, which may move with any version of their crate.
fn shortened(path: &str) -> String {
    match &path.split("::").collect::<Vec<_>>()[..] {
        ["fury_core", module, .., name] if PRIVATE_MODULES.contains(module) => {
            format!("__private::{name}")
        }
        ["fury_core", rest @ ..] if !rest.is_empty() => rest.join("::"),
        ["alloc" | "core" | "std", outer, .., name] | [outer, .., name] => {
            format!("{outer}::{name}")
        }
        _ => path.to_owned(),
    }
}
