//! From the types of a schema to Rust items, one at a time.

use std::collections::HashMap;

use fury_core::__private::{
    ActsAs, Case, Category, Definition, FieldKey, Form, Kind, Literal, Member, Model, Node, Style,
    builtin_name,
};
use fury_core::Identity;

use super::defaults::string;
use super::item::{
    Brackets, Constructor, Field, Item, ItemKind, RustType, UNKNOWN_CASE, UNKNOWN_FIELDS, VALUE,
    Variant,
};
use crate::failure::Result;
use crate::generate::names::{Casing, Scope};
use crate::generate::text::{UNKNOWN_DEFAULT, origin, shown};
use crate::generate::{identity, inexpressible, is_numbered_by_position, standard};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";
/// Any other name that the module needs gives way to a type of the schema, and is spelled in full.
const RESERVED_TYPES: &str =
    "Self Box Default Err None Ok Option Result Some String Vec Decode Encode ByBytes";
const MAX_TUPLE: usize = 12;

pub fn items(model: &Model) -> Result<Vec<Item>> {
    let mut lowering = Lowering::new(model);
    let mut scope = Scope::new(&[RESERVED_TYPES]);
    let mut identifiers = scope.claim_all(lowering.own_names(), Casing::Camel, "type").into_iter();
    let mut items = Vec::new();
    for (index, ty) in model.types.iter().enumerate() {
        if !lowering.own_items.contains_key(&index) {
            continue;
        }
        let item = lowering.item(ty, identifiers.next().expect("each item has a name"))?;
        let any = lowering
            .trait_items
            .contains_key(&index)
            .then(|| lowering.trait_of_base(ty, &item.identifier, &mut scope));
        items.push(item);
        items.extend(any.transpose()?);
    }
    if let Some(root) = &model.root {
        lowering.place = "root".into();
        let ty = lowering.ty(root)?;
        if ty.item().is_none_or(|index| items[index].identifier != "Root") {
            let identifier = scope.claim("Root", Casing::Camel, "type");
            let notes = vec!["What a message holds.".into()];
            let variants = vec![Variant::unnamed([ty])];
            items.push(Item { notes, variants, ..bare("root", identifier, ItemKind::Alias) });
        }
    }
    Ok(items)
}

fn bare(name: &str, identifier: String, category: ItemKind) -> Item {
    let (notes, options, variants) = Default::default();
    Item {
        name: name.into(),
        identifier,
        notes,
        category,
        options,
        identity: Identity::Anonymous,
        variants,
    }
}

struct Lowering<'m> {
    model: &'m Model,
    /// The item of each type that has one. These maps are keyed by the index in the model.
    own_items: HashMap<usize, usize>,
    /// The trait of each struct that has descendants.
    trait_items: HashMap<usize, usize>,
    /// Only a registered struct can stand in for its base.
    descendants: HashMap<usize, Vec<usize>>,
    /// The type or field that errors are reported at.
    place: String,
}

impl<'m> Lowering<'m> {
    fn new(model: &'m Model) -> Self {
        let (own_items, trait_items, descendants, place) = Default::default();
        let mut this = Self { model, own_items, trait_items, descendants, place };
        for (index, ty) in model.types.iter().enumerate() {
            for &base in ty.bases.iter().filter(|_| !identity(model, ty).is_anonymous()) {
                this.descendants.entry(base).or_default().push(index);
            }
        }
        for (index, ty) in model.types.iter().enumerate() {
            let has_item = match ty.category {
                _ if standard::needs_no_item(model, ty) => false,
                // A variant cannot be strict, and is written as a variant that holds a struct is.
                Category::CaseFields => ty.strict,
                Category::Polymorphic => !this.members(ty).is_empty(),
                _ => true,
            };
            if has_item {
                this.own_items.insert(index, this.own_items.len() + this.trait_items.len());
            }
            if ty.category == Category::Struct && this.descendants.contains_key(&index) {
                this.trait_items.insert(index, this.own_items[&index] + 1);
            }
        }
        this
    }

    fn own_names(&self) -> Vec<&'m str> {
        let types = self.model.types.iter().enumerate();
        types
            .filter(|(index, _)| self.own_items.contains_key(index))
            .map(|(_, ty)| &*ty.name)
            .collect()
    }

    fn item(&mut self, ty: &'m Definition, identifier: String) -> Result<Item> {
        self.place.clone_from(&ty.name);
        let (category, variants) = match ty.category {
            Category::Struct | Category::CaseFields => {
                (ItemKind::Struct, vec![self.named_fields(ty)?])
            }
            Category::Tuple if ty.fields.len() == 1 => {
                return Err(inexpressible(
                    &ty.name,
                    "in Rust a tuple type of one element is a newtype",
                ));
            }
            Category::Newtype | Category::Tuple => {
                (ItemKind::Struct, vec![Variant::unnamed(self.types(ty.nodes())?)])
            }
            Category::Enum | Category::EnumByName | Category::Union => {
                (ItemKind::Enum, self.variants(ty)?)
            }
            Category::Flags => (flags(ty), Vec::new()),
            Category::Ext => (
                ItemKind::Ext,
                vec![Variant::unnamed([Constructor::Vec.of([RustType::path("u8")])])],
            ),
            Category::Polymorphic => {
                (ItemKind::Trait { has_base: false }, self.trait_members(self.members(ty))?)
            }
        };
        let options = [
            ("evolving = false", !ty.evolving),
            ("strict", ty.strict),
            ("by_name", ty.category == Category::EnumByName),
            ("ext", ty.category == Category::Ext),
            ("flags", ty.category == Category::Flags),
            ("unknown", ty.category == Category::Flags && ty.flexible),
        ];
        let options = options.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name.into());
        Ok(Item {
            notes: origin(&ty.name, &identifier).into_iter().collect(),
            options: options.collect(),
            identity: identity(self.model, ty).clone(),
            variants,
            ..bare(&ty.name, identifier, category)
        })
    }

    fn trait_of_base(&self, base: &'m Definition, name: &str, scope: &mut Scope) -> Result<Item> {
        let identifier = scope.claim(&format!("Any{name}"), Casing::Camel, "type");
        Ok(Item {
            notes: vec![format!("[`{name}`], or a type that descends from it.")],
            variants: self.trait_members(self.family(&base.node))?,
            ..bare(&base.name, identifier, ItemKind::Trait { has_base: true })
        })
    }

    /// `node` and the descendants that may stand in for it.
    fn family(&self, node: &'m Node) -> Vec<&'m Node> {
        let found =
            if let Form::Named(index) = node.form { self.descendants.get(&index) } else { None };
        let descendants = found.into_iter().flatten().map(|&index| &self.model.types[index].node);
        [node].into_iter().chain(descendants).collect()
    }

    /// All that a polymorphic type may hold.
    fn members(&self, ty: &'m Definition) -> Vec<&'m Node> {
        ty.members.iter().flat_map(|node| self.family(node)).collect()
    }

    fn trait_members(&self, nodes: Vec<&Node>) -> Result<Vec<Variant>> {
        let (mut types, mut kinds) = (Vec::new(), Vec::new());
        for node in nodes {
            let ty = match node.form {
                Form::Named(index) => {
                    pointed(Constructor::Item(self.own_items[&index]).of([]), node)
                }
                _ => self.ty(node)?,
            };
            if types.contains(&ty) {
                continue;
            }
            let kind = self.model.head(node).kind;
            if self.model.definition(node).is_none() {
                if kinds.contains(&kind) {
                    let why = format_args!("Rust cannot tell apart two members that are {kind}");
                    return Err(inexpressible(&self.place, why));
                }
                kinds.push(kind);
            }
            types.push(ty);
        }
        Ok(types.into_iter().map(|ty| Variant::unnamed([ty])).collect())
    }

    fn named_fields(&mut self, ty: &Definition) -> Result<Variant> {
        let mut scope = Scope::new(&[KEYWORDS]);
        let names = ty.fields.iter().map(|field| &field.name);
        let mut fields = Vec::new();
        for (member, identifier) in
            ty.fields.iter().zip(scope.claim_all(names, Casing::Snake, "field"))
        {
            self.place = format!("{}.{}", ty.name, member.name);
            fields.push(self.field(member, identifier)?);
        }
        if ty.flexible {
            let identifier = scope.claim("rest", Casing::Snake, "field");
            let options = vec!["unknown".into()];
            fields
                .push(Field { options, ..Field::new(identifier, RustType::path(UNKNOWN_FIELDS)) });
        }
        Ok(Variant { brackets: Brackets::Curly, fields, ..Variant::default() })
    }

    fn field(&self, member: &Member, identifier: String) -> Result<Field> {
        let mut field = Field::new(identifier, self.ty(&member.ty)?);
        match &member.key {
            FieldKey::Name(name) if *name == field.identifier => {}
            FieldKey::Name(name) => field.options.push(format!("rename = {}", string(name))),
            FieldKey::Tag(tag) => {
                field.options.push(format!("tag = {tag}"));
                field.notes.extend(origin(&member.name, &field.identifier));
            }
            _ => unreachable!("a schema keys a field by a name or a tag"),
        }
        field
            .options
            .extend(member.aliases.iter().map(|alias| format!("alias = {}", string(alias))));
        // An optional field that the data lacks is null in any case.
        field.default = member.default.clone().filter(|literal| *literal != Literal::Null);
        if member.has_default && member.default.is_none() {
            field.notes.push(UNKNOWN_DEFAULT.into());
        }
        if let values @ [_, ..] = &member.ty.values[..] {
            let values = Vec::from_iter(values.iter().map(shown)).join(", ");
            field.notes.push(format!("The original takes only {values}."));
        }
        Ok(field)
    }

    fn variants(&mut self, ty: &Definition) -> Result<Vec<Variant>> {
        let mut scope = Scope::new(&["Self"]);
        let names = ty.cases.iter().map(|case| &case.name);
        let (mut variants, is_tagged) = (Vec::new(), !is_numbered_by_position(ty));
        let discriminants = discriminants(ty);
        for (case, identifier) in ty.cases.iter().zip(scope.claim_all(names, Casing::Camel, "case"))
        {
            self.place = format!("{}.{}", ty.name, case.name);
            let mut options = Vec::from_iter(is_tagged.then(|| format!("tag = {}", case.number)));
            if case.wire_name.is_empty() {
                return Err(inexpressible(&self.place, "a Rust case cannot go by an empty name"));
            }
            if ty.category == Category::EnumByName && case.wire_name != identifier {
                options.push(format!("rename = {}", string(&case.wire_name)));
            }
            let value = case.value.as_ref().filter(|_| discriminants.is_none());
            variants.push(Variant {
                discriminant: discriminants.as_ref().map(|all| all[variants.len()]),
                value: value.map(|value| format!("Its value is {}.", shown(value))),
                name: case.name.clone(),
                identifier,
                options,
                ..self.payload(case)?
            });
        }
        // An enum is written as a union only if a variant holds something, even if only null.
        if ty.category == Category::Union
            && variants.iter().all(|each| each.brackets == Brackets::None)
        {
            let Some(first) = variants.first_mut() else {
                return Err(inexpressible(&ty.name, "Rust has no union without cases"));
            };
            let Variant { brackets, fields, .. } = Variant::unnamed([Constructor::Tuple.of([])]);
            (first.brackets, first.fields) = (brackets, fields);
        }
        if ty.flexible {
            let kept = match ty.category {
                Category::Union => UNKNOWN_CASE,
                Category::EnumByName => "String",
                _ => "u32",
            };
            let identifier = scope.claim("Unknown", Casing::Camel, "case");
            let options = vec!["unknown".into()];
            variants.push(Variant {
                identifier,
                options,
                ..Variant::unnamed([RustType::path(kept)])
            });
        }
        Ok(variants)
    }

    fn payload(&mut self, case: &Case) -> Result<Variant> {
        Ok(match (case.style, self.model.definition(&case.payload)) {
            (Style::Unit, _) => Variant::default(),
            (Style::Tuple, _) => Variant::unnamed(self.types(&case.payload.of)?),
            (Style::Fields, Some(fields)) if !fields.strict => self.named_fields(fields)?,
            (Style::Value | Style::Fields, _) => Variant::unnamed([self.ty(&case.payload)?]),
        })
    }

    fn types<'n>(&self, nodes: impl IntoIterator<Item = &'n Node>) -> Result<Vec<RustType>> {
        nodes.into_iter().map(|node| self.ty(node)).collect()
    }

    fn ty(&self, node: &Node) -> Result<RustType> {
        let target = match node.form {
            Form::Unit => return Ok(optional(Constructor::Tuple.of([]), node)),
            // `Value` needs no `Option` or `Rc` around it.
            Form::Wire(Kind::Object) => return Ok(RustType::path(VALUE)),
            Form::Named(index) => {
                let any = self.trait_items.get(&index);
                let Some(&item) = any.or(self.own_items.get(&index)) else {
                    let own = standard::name(self.model, &self.model.types[index]).and_then(of_std);
                    return Ok(own.map_or(RustType::path(VALUE), |ty| pointed(ty, node)));
                };
                let is_trait =
                    any.is_some() || self.model.types[index].category == Category::Polymorphic;
                let ty = Constructor::Item(item).of([]);
                if is_trait && !node.shared { Constructor::Box.of([ty]) } else { ty }
            }
            Form::Char => RustType::path("char"),
            Form::Int128 => RustType::path("i128"),
            Form::UInt128 => RustType::path("u128"),
            Form::Tuple => match node.of.len() {
                0 => Constructor::OpenTuple.of([Constructor::Tuple.of([])]),
                1..=MAX_TUPLE => Constructor::Tuple.of(self.types(&node.of)?),
                _ => {
                    let why = format_args!("a Rust tuple has at most {MAX_TUPLE} elements");
                    return Err(inexpressible(&self.place, why));
                }
            },
            Form::Wire(kind) => self.built_in(kind, node)?,
        };
        Ok(pointed(target, node))
    }

    fn built_in(&self, kind: Kind, node: &Node) -> Result<RustType> {
        let sequence = |item| node.length.map_or(Constructor::Vec, Constructor::Array).of([item]);
        let of = self.types(&node.of)?;
        let items = || match node.of.first().map(|item| item.form) {
            Some(Form::Wire(item)) => Constructor::Vec.of(scalar(item).map(RustType::path)),
            _ => RustType::path("fury_core::value::PackedArray"),
        };
        Ok(match (kind, scalar(kind).map(RustType::path)) {
            (Kind::Int32 | Kind::Int64 | Kind::UInt32 | Kind::UInt64, int) => {
                Constructor::Fixed.of(int)
            }
            (Kind::SliInt64 | Kind::SliUInt64, int) => Constructor::Sli.of(int),
            (_, Some(scalar)) => scalar,
            (Kind::Binary, _) => sequence(RustType::path("u8")),
            // A `Vec<u8>` would be binary.
            (Kind::List, _) if of[0] == RustType::path("u8") => Constructor::VecDeque.of(of),
            (Kind::List, _) => sequence(of[0].clone()),
            (Kind::Tuple, _) => Constructor::OpenTuple.of(of),
            (Kind::Set, _) => Constructor::HashSet.of(of),
            (Kind::Map, _) => Constructor::HashMap.of(of),
            (Kind::Tensor, _) => Constructor::Path("fury_core::value::Tensor").of([items()]),
            (Kind::SparseTensor, _) => {
                let indexes = RustType::path("fury_core::value::PackedArray");
                Constructor::Path("fury_core::value::SparseTensor").of([items(), indexes])
            }
            _ => match kind.array_item().and_then(scalar) {
                Some(item) => Constructor::Packed.of([sequence(RustType::path(item))]),
                None => {
                    let name = builtin_name(&node.form).unwrap_or_default();
                    return Err(inexpressible(
                        &self.place,
                        format_args!("Rust has no type for {name}"),
                    ));
                }
            },
        })
    }
}

/// `target` behind what the sharing and the nullability of `node` call for.
fn pointed(target: RustType, node: &Node) -> RustType {
    let ty = match node {
        Node { weak: true, .. } => Constructor::Weak.of([target]),
        Node { shared: true, .. } => Constructor::Rc.of([target]),
        _ => target,
    };
    optional(ty, node)
}

fn optional(ty: RustType, node: &Node) -> RustType {
    // A `Weak` needs no `Option` around it.
    let options = [node.nullable && !node.weak, node.nullable_twice];
    options.into_iter().filter(|is_due| *is_due).fold(ty, |ty, _| Constructor::Option.of([ty]))
}

/// The values of an enum's cases, if Rust can give them to its variants on every platform.
fn discriminants(ty: &Definition) -> Option<Vec<i32>> {
    let of_case = |case: &Case| match (&case.value, ty.acts_as) {
        _ if ty.flexible => None,
        (Some(Literal::Int(value)), _) => (*value).try_into().ok(),
        (None, Some(ActsAs::Int)) => case.number.try_into().ok(),
        _ => None,
    };
    ty.cases.iter().map(of_case).collect()
}

fn flags(ty: &Definition) -> ItemKind {
    let integer = match ty.known_bits() {
        _ if ty.flexible => "u64",
        0..=0xff => "u8",
        0x100..=0xffff => "u16",
        0x1_0000..=0xffff_ffff => "u32",
        _ => "u64",
    };
    let mut scope = Scope::default();
    let names = scope.claim_all(ty.cases.iter().map(|flag| &flag.name), Casing::Shouting, "flag");
    // `_` stands for bits that are known but have no name.
    let constant =
        |(flag, name): (&Case, _)| (if flag.name == "_" { "_".into() } else { name }, flag.number);
    ItemKind::Flags(integer, ty.cases.iter().zip(names).map(constant).collect())
}

/// The type that is written as the standard struct `name`.
fn of_std(name: &str) -> Option<RustType> {
    Some(match name {
        "builtins.range" => Constructor::Path("std::ops::Range").of([RustType::path("i64")]),
        "fury.Complex" => RustType::path("num_complex::Complex64"),
        "fury.IpAddress" => RustType::path("std::net::IpAddr"),
        "fury.Path" => RustType::path("std::path::PathBuf"),
        _ => return None,
    })
}

fn scalar(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Bool => "bool",
        Kind::Int8 => "i8",
        Kind::Int16 => "i16",
        Kind::Int32 | Kind::VarInt32 => "i32",
        Kind::Int64 | Kind::VarInt64 | Kind::SliInt64 => "i64",
        Kind::UInt8 => "u8",
        Kind::UInt16 => "u16",
        Kind::UInt32 | Kind::VarUInt32 => "u32",
        Kind::UInt64 | Kind::VarUInt64 | Kind::SliUInt64 => "u64",
        Kind::Float16 => "half::f16",
        Kind::BFloat16 => "half::bf16",
        Kind::Float32 => "f32",
        Kind::Float64 => "f64",
        Kind::String => "String",
        Kind::BigInt => "fury_core::value::BigInt",
        Kind::Decimal => "fury_core::value::Decimal",
        Kind::Uuid => "fury_core::value::Uuid",
        Kind::Duration => "fury_core::value::Duration",
        Kind::Timestamp => "fury_core::value::Timestamp",
        Kind::Date => "fury_core::value::Date",
        Kind::Time => "fury_core::value::Time",
        Kind::ArrowRecordBatch => "arrow_array::RecordBatch",
        Kind::ArrowTable => "fury_core::ArrowTable",
        _ => return None,
    })
}
