//! How a module spells types, and the imports that this needs.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::item::{Head, Item, Type};
use crate::generate::text::{enclosed, tuple};

/// What a module calls its own items and those from elsewhere.
pub struct Names<'a> {
    pub items: &'a [Item],
    taken: HashSet<&'a str>,
    /// The names from each module.
    imports: BTreeMap<&'static str, BTreeSet<&'static str>>,
    pub crates: BTreeSet<&'static str>,
}

impl<'a> Names<'a> {
    pub fn new(items: &'a [Item]) -> Self {
        let taken = items.iter().map(|item| &*item.identifier).collect();
        Self { items, taken, imports: BTreeMap::new(), crates: BTreeSet::new() }
    }

    /// The end of `path`, which is then imported; or all of it if an item has that name.
    pub fn of(&mut self, path: &'static str) -> &'static str {
        let Some((module, name)) = path.rsplit_once("::") else { return path };
        self.crates.extend(module.split("::").next());
        if self.taken.contains(name) {
            return path;
        }
        self.imports.entry(module).or_default().insert(name);
        name
    }

    /// The name of a type without its arguments. A tuple and an array have none.
    pub fn of_head(&mut self, head: Head) -> &'a str {
        self.of(match head {
            Head::Item(index) => return &self.items[index].identifier,
            Head::Tuple | Head::Array(_) => "",
            Head::Path(path) => path,
            Head::Vec => "Vec",
            Head::VecDeque => "std::collections::VecDeque",
            Head::OpenTuple => "fury_core::OpenTuple",
            Head::HashSet => "std::collections::HashSet",
            Head::HashMap => "std::collections::HashMap",
            Head::Option => "Option",
            Head::Box => "Box",
            Head::Rc => "std::rc::Rc",
            Head::Weak => "std::rc::Weak",
            Head::RefCell => "std::cell::RefCell",
            Head::Fixed => "fury_core::Fixed",
            Head::Sli => "fury_core::Sli",
            Head::Packed => "fury_core::Array",
            Head::ByBytes => "ByBytes",
            Head::ByAddress => "fury_core::ByAddress",
        })
    }

    pub fn of_type(&mut self, ty: &Type) -> String {
        let of: Vec<_> = ty.of.iter().map(|ty| self.of_type(ty)).collect();
        let name = self.of_head(ty.head);
        match ty.head {
            Head::Item(index) if self.items[index].is_trait() => format!("dyn {name}"),
            Head::Tuple => tuple(&of),
            Head::Array(length) => enclosed("[", &of, &format!("; {length}]")),
            _ if of.is_empty() => name.into(),
            _ => enclosed(&format!("{name}<"), &of, ">"),
        }
    }

    /// The `use` declarations of the standard library, and those of other crates.
    pub fn imports(&self) -> [String; 2] {
        let mut paths = Vec::from_iter(self.imports.iter().map(|(module, names)| {
            let names = Vec::from_iter(names.iter().copied());
            match &names[..] {
                [name] => format!("{module}::{name}"),
                _ => format!("{module}::{{{}}}", names.join(", ")),
            }
        }));
        paths.sort();
        let (std, others): (Vec<_>, _) =
            paths.into_iter().partition(|path| path.starts_with("std::"));
        [std, others].map(|paths| paths.iter().map(|path| format!("use {path};\n")).collect())
    }
}
