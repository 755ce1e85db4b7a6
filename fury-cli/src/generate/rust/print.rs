//! From items to the text of a module.

use fury_core::Identity;

use super::defaults;
use super::item::{Brackets, Field, Head, Item, ItemSort, Type, Variant};
use super::layout::{Block, Names, WIDTH, fits, string};
use super::traits::{Abilities, Comparison};
use crate::generate::code::Code;
use crate::generate::names::{Casing, Scope};
use crate::generate::text::{NOTICE, UNKNOWN_DEFAULT, origin};

const LINTS: &str = "\
// The schema settles which types there are, and their names, shapes and defaults.
#![allow(dead_code, missing_docs, clippy::approx_constant)]
#![allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
#![allow(clippy::large_enum_variant, clippy::type_complexity)]
";
/// The most that rustfmt leaves on one line of a chain of calls, and between a variant's braces.
const CHAIN_WIDTH: usize = 60;
const VARIANT_WIDTH: usize = 35;

pub fn module(items: &[Item]) -> String {
    let functions = Scope::new(&["register"]);
    let mut printer =
        Printer { names: Names::new(items), functions, blocks: Vec::new(), defaults: Vec::new() };
    for (item, abilities) in items.iter().zip(Abilities::of_items(items)) {
        printer.item(item, abilities);
    }
    printer.register();
    if uses(items, Head::ByBytes) {
        printer.import_derives();
        printer.blocks.push(include_str!("by_bytes.rs.in").into());
    }
    let opening = [printer.header(), LINTS.into()].into_iter().chain(printer.names.imports());
    opening.chain(printer.blocks).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}

fn uses(items: &[Item], head: Head) -> bool {
    items.iter().flat_map(Item::types).flat_map(Type::walk).any(|ty| ty.head == head)
}

struct Printer<'a> {
    names: Names<'a>,
    functions: Scope,
    blocks: Vec<String>,
    /// The functions that the item being printed needs after it.
    defaults: Vec<String>,
}

/// A named field, with its options settled.
struct Printed<'a> {
    identifier: &'a str,
    notes: Vec<String>,
    options: Vec<String>,
    ty: Code,
}

impl<'a> Printer<'a> {
    fn header(&self) -> String {
        let uses = |path| uses(self.names.items, Head::Path(path));
        let features = [
            ("arrow", uses("arrow_array::RecordBatch") || uses("fury_core::ArrowTable")),
            ("half", self.names.crates.contains("half")),
        ];
        let features =
            Vec::from_iter(features.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| *name));
        let crates =
            self.names.crates.iter().filter(|name| **name != "std").map(|name| match *name {
                "fury_core" if !features.is_empty() => {
                    format!("fury-core (with {})", features.join(" and "))
                }
                name => name.replace('_', "-"),
            });
        format!("// {NOTICE}\n// Crates that it needs: {}.\n", Vec::from_iter(crates).join(", "))
    }

    fn import_derives(&mut self) {
        self.names.of("fury_core::Encode");
        self.names.of("fury_core::Decode");
    }

    fn item(&mut self, item: &'a Item, abilities: Abilities) {
        let (name, mut block) = (&item.identifier, Block::new(&item.notes));
        match &item.sort {
            ItemSort::Struct | ItemSort::Ext => {
                self.attributes(&mut block, 0, item, abilities);
                self.structure(&mut block, item);
            }
            ItemSort::Enum => {
                self.attributes(&mut block, 0, item, abilities);
                self.enumeration(&mut block, item);
            }
            ItemSort::Flags(integer, flags) => {
                // A comment on a macro's call would document nothing.
                block = Block::default();
                self.names.crates.insert("bitflags");
                block.line(0, "bitflags::bitflags! {");
                item.notes.iter().for_each(|note| block.line(4, format!("/// {note}")));
                self.attributes(&mut block, 4, item, abilities);
                block.line(4, format!("pub struct {name}: {integer} {{"));
                flags
                    .iter()
                    .for_each(|(flag, bits)| block.line(8, format!("const {flag} = {bits:#x};")));
                block.line(4, "}");
                block.line(0, "}");
            }
            ItemSort::Trait { .. } => {
                let bounds = ["std::any::Any", "std::fmt::Debug"].map(|path| self.names.of(path));
                block.line(0, format!("pub trait {name}: {} {{}}", bounds.join(" + ")));
            }
            ItemSort::Alias => {
                let ty = self.names.of_type(&item.variants[0].fields[0].ty);
                block.code(0, &format!("pub type {name} = "), &ty, ";");
            }
        }
        self.blocks.push(block.finish());
        self.blocks.append(&mut self.defaults);
        match item.sort {
            ItemSort::Ext => self.serializer(name),
            ItemSort::Trait { has_base } => self.members(item, has_base),
            _ => {}
        }
    }

    fn attributes(&mut self, block: &mut Block, indent: usize, item: &Item, abilities: Abilities) {
        let is_number = !matches!(item.sort, ItemSort::Struct | ItemSort::Ext)
            && item.types().all(|ty| ty.head == Head::Path("u32"));
        let derives = [
            ("Clone", abilities.clones),
            ("Copy", is_number),
            ("Debug", true),
            ("PartialEq", abilities.comparison >= Comparison::PartialEq),
            ("Eq", abilities.comparison >= Comparison::Eq),
            ("Hash", abilities.comparison >= Comparison::Hash),
        ];
        let derives =
            Vec::from_iter(derives.iter().filter(|(_, holds)| *holds).map(|(name, _)| *name));
        self.import_derives();
        block.line(indent, format!("#[derive({}, Encode, Decode)]", derives.join(", ")));
        block.options(indent, &item.options);
    }

    fn structure(&mut self, block: &mut Block, item: &'a Item) {
        let (head, variant) = (format!("pub struct {}", item.identifier), &item.variants[0]);
        if variant.brackets == Brackets::Round {
            block.code(0, "", &self.unnamed_fields(&head, "pub ", variant), ";");
        } else if variant.fields.is_empty() {
            block.line(0, format!("{head};"));
        } else {
            braces(block, 0, [&head, "pub ", "}"], &self.named_fields(item, variant));
        }
    }

    fn enumeration(&mut self, block: &mut Block, item: &'a Item) {
        if item.variants.is_empty() {
            return block.line(0, format!("pub enum {} {{}}", item.identifier));
        }
        let mut variants = Vec::new();
        for variant in &item.variants {
            let (fields, line) = match variant.brackets {
                Brackets::None => {
                    let value = variant.discriminant.map(|value| format!(" = {value}"));
                    (
                        Vec::new(),
                        Some((variant.identifier.clone() + &value.unwrap_or_default()).into()),
                    )
                }
                Brackets::Round => {
                    (Vec::new(), Some(self.unnamed_fields(&variant.identifier, "", variant)))
                }
                Brackets::Curly => {
                    let fields = self.named_fields(item, variant);
                    let line = on_one_line(&variant.identifier, &fields);
                    (fields, line)
                }
            };
            let is_known = !variant.name.is_empty();
            let note = origin(&variant.name, &variant.identifier).filter(|_| is_known);
            let note = note.into_iter().chain(variant.value.clone()).reduce(|a, b| a + " " + &b);
            variants.push((variant, note, fields, line));
        }
        // If some variants take one line and some more, rustfmt spreads all that have braces.
        let takes_one_line = variants.iter().map(|(variant, note, _, line)| {
            variant.options.is_empty()
                && note.is_none()
                && line.as_ref().is_some_and(|line| fits(5, line))
        });
        let is_mixed = (1..variants.len()).contains(&takes_one_line.filter(|one| *one).count());

        block.line(0, format!("pub enum {} {{", item.identifier));
        for (variant, note, fields, line) in variants {
            note.inspect(|note| block.line(4, format!("/// {note}")));
            block.options(4, &variant.options);
            match line.filter(|_| fields.is_empty() || !is_mixed) {
                Some(line) => block.code(4, "", &line, ","),
                None => braces(block, 4, [&variant.identifier, "", "},"], &fields),
            }
        }
        block.line(0, "}");
    }

    fn unnamed_fields(&mut self, head: &str, visibility: &str, variant: &Variant) -> Code {
        let fields = variant.fields.iter().map(|field| match self.names.of_type(&field.ty) {
            Code::Group { open, parts, close } => {
                Code::group(format!("{visibility}{open}"), parts, close)
            }
            atom => format!("{visibility}{atom}").into(),
        });
        Code::call(head, fields.collect())
    }

    fn named_fields(&mut self, item: &Item, variant: &'a Variant) -> Vec<Printed<'a>> {
        let owner = format!("{} {}", item.identifier, variant.identifier);
        variant.fields.iter().map(|field| self.named_field(&owner, field)).collect()
    }

    fn named_field(&mut self, owner: &str, field: &'a Field) -> Printed<'a> {
        let (mut notes, mut options) = (field.notes.clone(), field.options.clone());
        let mut ty = field.ty.clone();
        options.extend(wrapper_as_option(&mut ty).map(String::from));
        match &field.default {
            None => {}
            Some(literal) if defaults::is_standard(&ty, literal) => options.push("default".into()),
            Some(literal) if defaults::can_express(&ty, literal, &self.names) => {
                let name = format!("default {owner} {}", field.identifier);
                let name = self.functions.claim(&name, Casing::Snake, "default");
                let mut block = Block::default();
                block.unbroken(&format!("fn {name}() -> "), &self.names.of_type(&ty), " {");
                block.code(4, "", &defaults::expression(&ty, literal, &mut self.names), "");
                block.line(0, "}");
                self.defaults.push(block.finish());
                options.push(format!("default = {name}"));
            }
            Some(_) => notes.push(UNKNOWN_DEFAULT.into()),
        }
        Printed { identifier: &field.identifier, notes, options, ty: self.names.of_type(&ty) }
    }

    /// The schema does not say what the bytes of a custom serializer mean, so they are kept.
    fn serializer(&mut self, name: &str) {
        let [ext, error] =
            ["fury_core::Ext", "fury_core::BoxError"].map(|path| self.names.of(path));
        let mut block = Block::default();
        block.line(0, format!("impl {ext} for {name} {{"));
        block.line(4, format!("fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), {error}> {{"));
        block.line(8, "out.extend_from_slice(&self.0);");
        block.line(8, "Ok(())");
        block.line(4, "}");
        block.line(0, "");
        block.line(4, format!("fn from_bytes(bytes: &[u8]) -> Result<Self, {error}> {{"));
        block.line(8, "Ok(Self(bytes.to_vec()))");
        block.line(4, "}");
        block.line(0, "}");
        self.blocks.push(block.finish());
    }

    fn members(&mut self, item: &Item, has_base: bool) {
        let mut members = Vec::from_iter(item.types().map(|ty| self.names.of_type(ty)));
        let impls = members.iter().map(|member| {
            let mut block = Block::default();
            block.unbroken(&format!("impl {} for ", item.identifier), member, " {}");
            block.finish()
        });
        self.blocks.push(impls.collect());

        let base = if has_base { format!(" as {}", members.remove(0)) } else { String::new() };
        let head = format!("dyn {}{base} =>", item.identifier);
        let members = Vec::from_iter(members.iter().map(Code::to_string));
        let line = format!("fury_core::polymorphic!({head} {});\n", members.join(", "));
        self.blocks.push(match line.len() <= WIDTH {
            true => line,
            false => format!(
                "fury_core::polymorphic! {{\n    {head}\n    {},\n}}\n",
                members.join(",\n    ")
            ),
        });
    }

    fn register(&mut self) {
        let calls = self.names.items.iter().filter_map(|item| {
            let (method, argument) = match &item.identity {
                Identity::Id(id) => ("register", id.to_string()),
                Identity::Name(name) => ("register_named", string(name)),
                _ => return None,
            };
            Some(Code::call(&format!(".{method}::<{}>", item.identifier), vec![argument.into()]))
        });
        let calls = Vec::from_iter(calls);
        let chain = calls.iter().fold("builder".to_owned(), |chain, call| format!("{chain}{call}"));
        let builder = self.names.of("fury_core::FuryBuilder");
        let mut block =
            Block::new(&["Gives the types the ids and names that they have in the schema.".into()]);
        block.line(0, format!("pub fn register(builder: {builder}) -> {builder} {{"));
        match &calls[..] {
            [call] => block.code(4, "builder", call, ""),
            _ if chain.len() <= CHAIN_WIDTH => block.line(4, chain),
            _ => {
                block.line(4, "builder");
                calls.iter().for_each(|call| block.code(8, "", call, ""));
            }
        }
        block.line(0, "}");
        self.blocks.push(block.finish());
    }
}

/// Takes `Fixed`, `Sli` or `Array` off the type of a field, and gives the option that says the same.
fn wrapper_as_option(ty: &mut Type) -> Option<&'static str> {
    let ty = if ty.head == Head::Option { &mut ty.of[0] } else { ty };
    let option = match ty.head {
        Head::Fixed => "fixed",
        Head::Sli => "sli",
        Head::Packed => "array",
        _ => return None,
    };
    *ty = ty.of.remove(0);
    Some(option)
}

fn braces(
    block: &mut Block,
    indent: usize,
    [head, visibility, end]: [&str; 3],
    fields: &[Printed<'_>],
) {
    block.line(indent, format!("{head} {{"));
    for Printed { identifier, notes, options, ty } in fields {
        notes.iter().for_each(|note| block.line(indent + 4, format!("/// {note}")));
        block.options(indent + 4, options);
        block.code(indent + 4, &format!("{visibility}{identifier}: "), ty, ",");
    }
    block.line(indent, end);
}

/// A variant with named fields, if they are short enough for one line.
fn on_one_line(name: &str, fields: &[Printed<'_>]) -> Option<Code> {
    let is_plain = fields.iter().all(|field| field.notes.is_empty() && field.options.is_empty());
    let fields =
        Vec::from_iter(fields.iter().map(|field| format!("{}: {}", field.identifier, field.ty)));
    match fields.join(", ") {
        fields if fields.is_empty() => Some(format!("{name} {{}}").into()),
        fields => (is_plain && fields.len() <= VARIANT_WIDTH)
            .then(|| format!("{name} {{ {fields} }}").into()),
    }
}
