//! Lines as rustfmt's default settings have them, and the names that a module imports.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::item::{Head, Item, Type};
use crate::generate::code::Code;
use crate::generate::text::literal;

pub const WIDTH: usize = 100;
/// The most that rustfmt leaves on one line between round brackets, and in an attribute.
const ARGUMENTS_WIDTH: usize = 60;
const ATTRIBUTE_WIDTH: usize = 70;

pub fn string(text: &str) -> String {
    literal(text, |c| c.escape_unicode().to_string())
}

/// The text of one item.
#[derive(Default)]
pub struct Block {
    notes: String,
    text: String,
    /// Whether it has something so long that rustfmt may lay it out in another way.
    is_unusual: bool,
}

impl Block {
    pub fn new(notes: &[String]) -> Self {
        Self {
            notes: notes.iter().map(|note| format!("/// {note}\n")).collect(),
            ..Self::default()
        }
    }

    pub fn line(&mut self, indent: usize, text: impl AsRef<str>) {
        self.text += &format!("{:indent$}{}\n", "", text.as_ref());
    }

    pub fn options(&mut self, indent: usize, options: &[String]) {
        let options = options.join(", ");
        self.is_unusual |= options.len() > ATTRIBUTE_WIDTH;
        if !options.is_empty() {
            self.line(indent, format!("#[fury({options})]"));
        }
    }

    /// A line of `code` between two texts, however long.
    pub fn unbroken(&mut self, before: &str, code: &Code, after: &str) {
        self.is_unusual |= !fits(0, code);
        self.line(0, format!("{before}{code}{after}"));
    }

    /// `code` between two texts. It may move to the next line if `before` ends in a space.
    pub fn code(&mut self, indent: usize, before: &str, code: &Code, after: &str) {
        let is_round = matches!(code, Code::Group { open, .. } if open.ends_with('('));
        if fits(indent + before.len() + after.len(), code) {
            self.line(indent, format!("{before}{code}{after}"));
        } else if before.ends_with(' ') && fits(indent + 4 + after.len(), code) {
            self.line(indent, before.trim_end());
            self.line(indent + 4, format!("{code}{after}"));
        } else if is_round
            && code.parts().len() > 1
            && code.parts().iter().all(|part| fits(indent + 5, part))
        {
            self.text += &code.split(indent, [before, after], WIDTH).text;
        } else {
            self.is_unusual = true;
            self.text += &code.lines(indent, [before, after], WIDTH).text;
        }
    }

    pub fn finish(self) -> String {
        let is_too_wide = self.text.lines().any(|line| line.len() >= WIDTH);
        let skip = if self.is_unusual || is_too_wide { "#[rustfmt::skip]\n" } else { "" };
        format!("{}{skip}{}", self.notes, self.text)
    }
}

/// Whether rustfmt keeps `code` on a line that has `taken` other characters.
pub fn fits(taken: usize, code: &Code) -> bool {
    fn has_short_arguments(code: &Code) -> bool {
        let Code::Group { open, parts, close } = code else { return true };
        let width = code.to_string().len() - open.len() - close.len();
        (!open.ends_with('(') || width <= ARGUMENTS_WIDTH) && parts.iter().all(has_short_arguments)
    }
    taken + code.to_string().len() <= WIDTH && has_short_arguments(code)
}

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

    pub fn of_type(&mut self, ty: &Type) -> Code {
        let of: Vec<_> = ty.of.iter().map(|ty| self.of_type(ty)).collect();
        let name = self.of_head(ty.head);
        match ty.head {
            Head::Item(index) if self.items[index].is_trait() => format!("dyn {name}").into(),
            Head::Tuple => Code::group("(", of, if ty.of.len() == 1 { ",)" } else { ")" }),
            Head::Array(length) => Code::group("[", of, format!("; {length}]")),
            _ if of.is_empty() => name.into(),
            _ => Code::group(format!("{name}<"), of, ">"),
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
        [std, others].map(|paths| paths.iter().map(|path| import(path)).collect())
    }
}

fn import(path: &str) -> String {
    let line = format!("use {path};\n");
    let Some((module, names)) = path.split_once('{').filter(|_| line.len() >= WIDTH) else {
        return line;
    };
    let mut lines = vec![String::from("   ")];
    for name in names.trim_end_matches('}').split(", ") {
        if lines.last().is_some_and(|line| line.len() + name.len() + 2 >= WIDTH) {
            lines.push("   ".into());
        }
        lines.last_mut().expect("there is a line").extend([" ", name, ","]);
    }
    format!("use {module}{{\n{}\n}};\n", lines.join("\n"))
}
