//! From items to the text of a module.

use fury_core::Identity;

use super::defaults::{self, string};
use super::item::{Brackets, Constructor, Field, Item, ItemKind, RustType, Variant};
use super::names::Names;
use super::traits::{Derives, EqLevel};
use crate::generate::names::{Casing, Scope};
use crate::generate::text::{NOTICE, UNKNOWN_DEFAULT, call, origin};

const ATTRIBUTES: &str = "\
#![cfg_attr(rustfmt, rustfmt::skip)]
// The schema settles which types there are, and their names, shapes and defaults.
#![allow(dead_code, missing_docs, clippy::approx_constant)]
#![allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
#![allow(clippy::large_enum_variant, clippy::type_complexity)]
";

pub fn module(items: &[Item]) -> String {
    let functions = Scope::new(&["register"]);
    let mut printer =
        Printer { names: Names::new(items), functions, blocks: Vec::new(), defaults: Vec::new() };
    for (item, traits) in items.iter().zip(Derives::of_items(items)) {
        printer.item(item, traits);
    }
    printer.register();
    if uses(items, Constructor::ByBytes) {
        printer.import_derives();
        printer.blocks.push(include_str!("by_bytes.rs.in").into());
    }
    let opening = [printer.header(), ATTRIBUTES.into()].into_iter().chain(printer.names.imports());
    opening.chain(printer.blocks).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}

fn uses(items: &[Item], head: Constructor) -> bool {
    items.iter().flat_map(Item::types).flat_map(RustType::walk).any(|ty| ty.head == head)
}

struct Printer<'a> {
    names: Names<'a>,
    functions: Scope,
    blocks: Vec<String>,
    /// The functions that the item being printed needs after it.
    defaults: Vec<String>,
}

/// The text of one item.
#[derive(Default)]
struct Block(String);

impl Block {
    fn line(&mut self, indent: usize, text: impl AsRef<str>) {
        self.0 += &format!("{:indent$}{}\n", "", text.as_ref());
    }

    fn notes(&mut self, indent: usize, notes: &[String]) {
        notes.iter().for_each(|note| self.line(indent, format!("/// {note}")));
    }

    fn options(&mut self, indent: usize, options: &[String]) {
        if !options.is_empty() {
            self.line(indent, format!("#[fury({})]", options.join(", ")));
        }
    }
}

impl<'a> Printer<'a> {
    fn header(&self) -> String {
        let uses = |path| uses(self.names.items, Constructor::Path(path));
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

    fn item(&mut self, item: &'a Item, traits: Derives) {
        let (name, mut block) = (&item.identifier, Block::default());
        match &item.category {
            ItemKind::Struct | ItemKind::Ext => {
                self.attributes(&mut block, 0, item, traits);
                self.structure(&mut block, item);
            }
            ItemKind::Enum => {
                self.attributes(&mut block, 0, item, traits);
                self.enumeration(&mut block, item);
            }
            ItemKind::Flags(integer, flags) => {
                self.names.crates.insert("bitflags");
                block.line(0, "bitflags::bitflags! {");
                self.attributes(&mut block, 4, item, traits);
                block.line(4, format!("pub struct {name}: {integer} {{"));
                flags
                    .iter()
                    .for_each(|(flag, bits)| block.line(8, format!("const {flag} = {bits:#x};")));
                block.line(4, "}");
                block.line(0, "}");
            }
            ItemKind::Trait { .. } => {
                let bounds = ["std::any::Any", "std::fmt::Debug"].map(|path| self.names.of(path));
                block.notes(0, &item.notes);
                block.line(0, format!("pub trait {name}: {} {{}}", bounds.join(" + ")));
            }
            ItemKind::Alias => {
                let ty = self.names.of_type(&item.variants[0].fields[0].ty);
                block.notes(0, &item.notes);
                block.line(0, format!("pub type {name} = {ty};"));
            }
        }
        self.blocks.push(block.0);
        self.blocks.append(&mut self.defaults);
        match item.category {
            ItemKind::Ext => self.serializer(name),
            ItemKind::Trait { has_base } => self.members(item, has_base),
            _ => {}
        }
    }

    fn attributes(&mut self, block: &mut Block, indent: usize, item: &Item, traits: Derives) {
        let is_number = !matches!(item.category, ItemKind::Struct | ItemKind::Ext)
            && item.types().all(|ty| ty.head == Constructor::Path("u32"));
        let derives = [
            ("Clone", traits.clones),
            ("Copy", is_number),
            ("Debug", true),
            ("PartialEq", traits.comparison >= EqLevel::PartialEq),
            ("Eq", traits.comparison >= EqLevel::Eq),
            ("Hash", traits.comparison >= EqLevel::Hash),
        ];
        let derives =
            Vec::from_iter(derives.iter().filter(|(_, holds)| *holds).map(|(name, _)| *name));
        self.import_derives();
        block.notes(indent, &item.notes);
        block.line(indent, format!("#[derive({}, Encode, Decode)]", derives.join(", ")));
        block.options(indent, &item.options);
    }

    fn structure(&mut self, block: &mut Block, item: &Item) {
        let (head, variant) = (format!("pub struct {}", item.identifier), &item.variants[0]);
        if variant.brackets == Brackets::Round {
            block.line(0, self.unnamed_fields(&head, "pub ", variant) + ";");
        } else if variant.fields.is_empty() {
            block.line(0, format!("{head};"));
        } else {
            block.line(0, format!("{head} {{"));
            self.named_fields(block, 4, "pub ", item, variant);
            block.line(0, "}");
        }
    }

    fn enumeration(&mut self, block: &mut Block, item: &Item) {
        block.line(0, format!("pub enum {} {{", item.identifier));
        for variant in &item.variants {
            let name = &variant.identifier;
            let renamed = origin(&variant.name, name).filter(|_| !variant.name.is_empty());
            block.notes(4, &Vec::from_iter(renamed.into_iter().chain(variant.value.clone())));
            block.options(4, &variant.options);
            match (variant.brackets, variant.discriminant) {
                (Brackets::None, Some(value)) => block.line(4, format!("{name} = {value},")),
                (Brackets::None, None) => block.line(4, format!("{name},")),
                (Brackets::Round, _) => block.line(4, self.unnamed_fields(name, "", variant) + ","),
                (Brackets::Curly, _) => {
                    block.line(4, format!("{name} {{"));
                    self.named_fields(block, 8, "", item, variant);
                    block.line(4, "},");
                }
            }
        }
        block.line(0, "}");
    }

    fn unnamed_fields(&mut self, head: &str, visibility: &str, variant: &Variant) -> String {
        let field = |field: &Field| format!("{visibility}{}", self.names.of_type(&field.ty));
        call(head, &Vec::from_iter(variant.fields.iter().map(field)))
    }

    fn named_fields(
        &mut self,
        block: &mut Block,
        indent: usize,
        visibility: &str,
        item: &Item,
        variant: &Variant,
    ) {
        for field in &variant.fields {
            let (name, mut ty, mut options) =
                (&field.identifier, field.ty.clone(), field.options.clone());
            options.extend(wrapper_as_option(&mut ty).map(String::from));
            block.notes(indent, &field.notes);
            match &field.default {
                None => {}
                Some(literal) if defaults::is_standard(&ty, literal) => {
                    options.push("default".into());
                }
                Some(literal) if defaults::can_express(&ty, literal, &self.names) => {
                    let function =
                        format!("default {} {} {name}", item.identifier, variant.identifier);
                    let function = self.functions.claim(&function, Casing::Snake, "default");
                    let value = defaults::expression(&ty, literal, &mut self.names);
                    let ty = self.names.of_type(&ty);
                    self.defaults.push(format!("fn {function}() -> {ty} {{\n    {value}\n}}\n"));
                    options.push(format!("default = {function}"));
                }
                Some(_) => block.notes(indent, &[UNKNOWN_DEFAULT.into()]),
            }
            block.options(indent, &options);
            block.line(indent, format!("{visibility}{name}: {},", self.names.of_type(&ty)));
        }
    }

    /// The schema does not say what the bytes of a custom serializer mean, so they are kept.
    fn serializer(&mut self, name: &str) {
        let [ext, error] =
            ["fury_core::Ext", "fury_core::BoxError"].map(|path| self.names.of(path));
        self.blocks.push(format!(
            "\
impl {ext} for {name} {{
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), {error}> {{
        out.extend_from_slice(&self.0);
        Ok(())
    }}

    fn from_bytes(bytes: &[u8]) -> Result<Self, {error}> {{
        Ok(Self(bytes.to_vec()))
    }}
}}
"
        ));
    }

    fn members(&mut self, item: &Item, has_base: bool) {
        let name = &item.identifier;
        let mut members = Vec::from_iter(item.types().map(|ty| self.names.of_type(ty)));
        self.blocks.push(members.iter().map(|ty| format!("impl {name} for {ty} {{}}\n")).collect());

        let base = if has_base { format!(" as {}", members.remove(0)) } else { String::new() };
        let members = members.join(", ");
        self.blocks.push(format!("fury_core::polymorphic!(dyn {name}{base} => {members});\n"));
    }

    fn register(&mut self) {
        let builder = self.names.of("fury_core::FuryBuilder");
        let mut block = Block::default();
        block.line(0, "/// Gives the types the ids and names that they have in the schema.");
        block.line(0, format!("pub fn register(builder: {builder}) -> {builder} {{"));
        block.line(4, "builder");
        for Item { identifier, identity, .. } in self.names.items {
            match identity {
                Identity::Id(id) => block.line(8, format!(".register::<{identifier}>({id})")),
                Identity::Name(name) => {
                    block.line(8, format!(".register_named::<{identifier}>({})", string(name)));
                }
                _ => {}
            }
        }
        block.line(0, "}");
        self.blocks.push(block.0);
    }
}

/// Takes `Fixed`, `Sli` or `Array` off the type of a field, and gives the option that says the same.
fn wrapper_as_option(ty: &mut RustType) -> Option<&'static str> {
    let ty = if ty.head == Constructor::Option { &mut ty.of[0] } else { ty };
    let option = match ty.head {
        Constructor::Fixed => "fixed",
        Constructor::Sli => "sli",
        Constructor::Packed => "array",
        _ => return None,
    };
    *ty = ty.of.remove(0);
    Some(option)
}
