//! How a module spells types, and the imports that this needs.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::item::{Constructor, Item, RustType};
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
    pub fn of_head(&mut self, head: Constructor) -> &'a str {
        self.of(match head {
            Constructor::Item(index) => return &self.items[index].identifier,
            Constructor::Tuple | Constructor::Array(_) => "",
            Constructor::Path(path) => path,
            Constructor::Vec => "Vec",
            Constructor::VecDeque => "std::collections::VecDeque",
            Constructor::OpenTuple => "fury_core::OpenTuple",
            Constructor::HashSet => "std::collections::HashSet",
            Constructor::HashMap => "std::collections::HashMap",
            Constructor::Option => "Option",
            Constructor::Box => "Box",
            Constructor::Rc => "std::rc::Rc",
            Constructor::Weak => "std::rc::Weak",
            Constructor::RefCell => "std::cell::RefCell",
            Constructor::Fixed => "fury_core::Fixed",
            Constructor::Sli => "fury_core::Sli",
            Constructor::Packed => "fury_core::Array",
            Constructor::ByBytes => "ByBytes",
            Constructor::ByAddress => "fury_core::ByAddress",
        })
    }

    pub fn of_type(&mut self, ty: &RustType) -> String {
        let of: Vec<_> = ty.of.iter().map(|ty| self.of_type(ty)).collect();
        let name = self.of_head(ty.head);
        match ty.head {
            Constructor::Item(index) if self.items[index].is_trait() => format!("dyn {name}"),
            Constructor::Tuple => tuple(&of),
            Constructor::Array(length) => enclosed("[", &of, &format!("; {length}]")),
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
