//! The public surface is the one listed in `spec-tests/surface/rust.txt`, and is documented.

use std::collections::BTreeSet;
use std::io::Write;
use std::{env, fs, io};

use serde_json::Value;

use crate::rustdoc::{Docs, FORMAT_VERSION, cargo};
use crate::{in_repository, read};

const UPDATE: &str = "FURY_UPDATE_SURFACE=1 cargo test -p fury-spec-tests --test maintenance";

#[test]
fn the_surface_is_as_listed_and_documented() {
    let is_update = env::var_os("FURY_UPDATE_SURFACE").is_some_and(|value| value == "1");
    let (Some(plain), Some(full)) =
        (Docs::build("--no-default-features"), Docs::build("--all-features"))
    else {
        let notice = format!("this rustdoc does not write version {FORMAT_VERSION} of its JSON");
        assert!(!is_update && env::var_os("CI").is_none(), "{notice}: use Rust 1.95");
        // Not through `eprintln!`, which the test runner would swallow.
        return writeln!(io::stderr(), "NOT CHECKED: the Rust surface, as {notice}").unwrap();
    };
    assert_eq!(full.undocumented(), [""; 0], "these lack docs, or an `# Errors` section");

    let (path, found) = (in_repository("spec-tests/surface/rust.txt"), listing(&plain, &full));
    if is_update {
        fs::write(&path, &found).unwrap();
    }
    let changes = changes(&read(&path), &found);
    assert!(
        changes.is_empty(),
        "the surface differs from its listing:\n\n{changes}\n\
         A line that is gone breaks users. If the change is meant, run\n{UPDATE}\n"
    );
}

fn listing(plain: &Docs, full: &Docs) -> String {
    let (plain, full) = (plain.lines(), full.lines());
    let lost = Vec::from_iter(plain.iter().filter(|line| !full.contains(line)));
    assert!(lost.is_empty(), "a feature takes these away: {lost:#?}");
    let added = full.iter().filter(|line| !plain.contains(line));
    let added = added.map(|line| format!("(feature) {line}")).collect();

    let sections = [features(), attributes(), plain, added].map(|lines| lines.join("\n"));
    format!("# The surface of fury-core. To rewrite it:\n# {UPDATE}\n\n{}\n", sections.join("\n\n"))
}

/// Each cargo feature with those that it turns on, and the version of the crate of its name.
fn features() -> Vec<String> {
    let metadata = cargo(&["metadata", "--no-deps", "--format-version=1"]);
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    let named = |list: &Value, name: &str| {
        list.as_array().unwrap().iter().find(|entry| entry["name"] == name).cloned()
    };
    let package = named(&metadata["packages"], "fury-core").unwrap();
    let features = package["features"].as_object().unwrap();

    let line = |(name, implied): (&String, &Value)| {
        let implied = implied.as_array().unwrap().iter().filter_map(Value::as_str);
        let implied = Vec::from_iter(implied.filter(|name| features.contains_key(*name)));
        let crate_name = if name == "arrow" { "arrow-array" } else { name };
        let version = named(&package["dependencies"], crate_name).map(|dependency| {
            format!(", for {crate_name} {}", dependency["req"].as_str().unwrap())
        });
        format!("feature {name} = {implied:?}{}", version.unwrap_or_default())
    };
    features.iter().map(line).collect()
}

/// The options of `#[fury(...)]`, which are the arms of the derive's three parsers.
fn attributes() -> Vec<String> {
    let source = read(&in_repository("fury-derive/src/parse.rs"));
    let parsers = [("type", "type_attrs("), ("variant", "variant("), ("field", "field_attrs(")];
    let options = |(place, parser): (&'static str, &str)| {
        let body = source.split("\nfn ").find(|body| body.starts_with(parser)).unwrap();
        let arms =
            body.lines().filter_map(|line| line.trim().strip_prefix('"')?.split_once("\" =>"));
        let public = arms.filter(|(option, _)| !option.starts_with("__"));
        public.map(move |(option, _)| format!("#[fury({option})] on a {place}"))
    };
    parsers.into_iter().flat_map(options).collect()
}

/// The lines that only `listed` has, marked `-`, and those that only `found` has, marked `+`.
fn changes(listed: &str, found: &str) -> String {
    let (listed, found) = (BTreeSet::from_iter(listed.lines()), BTreeSet::from_iter(found.lines()));
    let gone = listed.difference(&found).map(|line| format!("- {line}\n"));
    gone.chain(found.difference(&listed).map(|line| format!("+ {line}\n"))).collect()
}
