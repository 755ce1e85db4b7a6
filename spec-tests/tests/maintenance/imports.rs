//! Each module of `fury-core` uses only those that its `lib.rs` declares before it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{in_repository, read};

/// The modules in their order, each with the names that the root exports from it.
struct Layers(Vec<(String, Vec<String>)>);

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

impl Layers {
    fn of(root: &str) -> Self {
        let modules = root.lines().filter_map(|line| {
            line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')
        });
        let exports = |module: &str| {
            let start = format!("\npub use {module}::");
            let lists = root.split(&start).skip(1).filter_map(|rest| rest.split(';').next());
            lists.flat_map(words).map(String::from).collect()
        };
        Self(modules.map(|module| (module.into(), exports(module))).collect())
    }

    /// The position of the module that is called `name`, or that `name` is exported from.
    fn position(&self, name: &str) -> Option<usize> {
        let exporting = || self.0.iter().position(|(_, names)| names.iter().any(|own| own == name));
        self.0.iter().position(|(module, _)| module == name).or_else(exporting)
    }

    /// What the file at `path`, from `src`, takes from later modules.
    fn misplaced<'a>(&self, path: &Path, code: &'a str) -> Vec<&'a str> {
        let path = path.with_extension("");
        let modules = Vec::from_iter(path.iter().filter(|part| *part != "mod"));
        let own = self.position(modules[0].to_str().unwrap()).expect("lib.rs declares the module");

        let to_root = ["crate::".into(), "super::".repeat(modules.len())];
        let paths = to_root.iter().flat_map(|prefix| code.split(prefix).skip(1));
        let names = paths.flat_map(|rest| match rest.strip_prefix('{') {
            Some(group) => words(group.split(';').next().unwrap()).collect(),
            None => Vec::from_iter(words(rest).next()),
        });
        names.filter(|name| self.position(name) > Some(own)).collect()
    }
}

/// `source` without its comments and its unit tests, which may use the whole crate.
fn code(source: &str) -> String {
    let lines = source.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect()
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&path) else { return vec![path] };
    entries.flat_map(|entry| files(entry.unwrap().path())).collect()
}

#[test]
fn imports_run_one_way() {
    let source = in_repository("fury-core/src");
    let layers = Layers::of(&read(&source.join("lib.rs")));
    let mut faults = Vec::new();
    for file in files(source.clone()).iter().filter(|file| !file.ends_with("src/lib.rs")) {
        let (path, code) = (file.strip_prefix(&source).unwrap(), code(&read(file)));
        let misplaced = layers.misplaced(path, &code);
        faults.extend(misplaced.iter().map(|name| format!("{} uses {name}", path.display())));
    }
    assert!(faults.is_empty(), "these use a module that lib.rs declares later: {faults:#?}");
}

#[test]
fn every_way_to_a_later_module_is_seen() {
    let layers = Layers::of("mod low;\nmod middle;\npub mod high;\npub use high::{\n    Top,\n};");
    let misplaced = |code| layers.misplaced(Path::new("middle/part.rs"), code);

    assert_eq!(misplaced("use crate::high::Item; $crate::Top::new()"), ["high", "Top"]);
    assert_eq!(misplaced("use crate::{low::{A, B}, Top};"), ["Top"]);
    assert_eq!(misplaced("use super::super::high;"), ["high"]);
    assert_eq!(misplaced("use crate::low::Item; use super::high;"), [""; 0]);
}
