//! The C type of each type in a schema, or the reason why it has none.

use std::collections::{BTreeSet, HashMap, HashSet};

use fury_core::__private::{
    self as model, Category, Definition, Form, Kind, Literal, Model, Node, builtin_name, with_stack,
};
use fury_core::value::FieldKey;

use crate::failure::{Failure, Result};
use crate::generate::inexpressible;
use crate::generate::names::{Casing, Scope};

/// What no member may be called: keywords, the types that members have, and common macros.
const RESERVED: &[&str] = &[
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
     char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
     constinit continue decltype default delete do double dynamic_cast else enum explicit export
     extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
     nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
     return short signed sizeof static static_assert static_cast struct switch template this
     thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
     virtual void volatile wchar_t while xor xor_eq",
    "int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t fury_string fury_bytes
     fury_handle fury_date fury_time fury_duration fury_timestamp fury_uuid fury_decimal",
    "complex errno h_addr h_errno i386 imaginary linux noreturn sa_handler st_atime st_ctime
     st_mtime stderr stdin stdout unix",
];

/// The longest string literal that every C compiler takes.
const MAX_LITERAL: usize = 4095;
/// The name of a collection spells out what is in it, up to this length.
const MAX_SPELLED: usize = 80;

pub struct Layout<'m> {
    pub types: Vec<CType<'m>>,
    pub root: Option<usize>,
}

pub struct CType<'m> {
    /// What the names of other types call it: `Package`, `VarInt32`, `PackageRefList`.
    pub word: String,
    /// What C calls it.
    pub spelling: String,
    pub kind: Kind,
    pub definition: Option<&'m Definition>,
    pub length: Option<usize>,
    pub tracks_elements: bool,
    /// The fields, the cases, the element, or the key and the value.
    pub members: Vec<Member<'m>>,
}

#[derive(Default)]
pub struct Member<'m> {
    pub identifier: String,
    /// `None` for a case with no data.
    pub place: Option<Place>,
    pub field: Option<&'m model::Member>,
    pub case: Option<&'m model::Case>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub ty: usize,
    pub is_pointer: bool,
    pub nullable: bool,
    pub shared: bool,
    pub weak: bool,
}

impl CType<'_> {
    pub fn is_collection(&self) -> bool {
        self.kind.is_list() && self.kind != Kind::Tuple
            || self.kind == Kind::Map
            || self.kind.array_item().is_some()
    }

    pub fn is(&self, category: Category) -> bool {
        self.definition.is_some_and(|definition| definition.category == category)
    }

    /// The types that lie inside a value of this one.
    pub fn inline_types(&self) -> impl Iterator<Item = usize> {
        let places = self.members.iter().filter_map(|member| member.place);
        places.filter(|place| !place.is_pointer && !self.is_collection()).map(|place| place.ty)
    }
}

/// The C type of a wire type that needs no declaration.
pub fn scalar(kind: Kind) -> Option<String> {
    Some(match kind {
        Kind::Bool => "bool".into(),
        Kind::Float32 => "float".into(),
        Kind::Float64 => "double".into(),
        Kind::String => "fury_string".into(),
        Kind::Binary => "fury_bytes".into(),
        Kind::Handle => "fury_handle".into(),
        Kind::Date | Kind::Time | Kind::Duration | Kind::Timestamp | Kind::Uuid | Kind::Decimal => {
            format!("fury_{}", kind.name().to_lowercase())
        }
        _ if !kind.is_primitive() || kind.is_float() => return None,
        _ => format!("{}int{}_t", if kind.holds(-1) { "" } else { "u" }, 8 * kind.width()),
    })
}

/// `wanted` has the index of each type to declare, and of all that those and `root` use.
pub fn of<'m>(
    model: &'m Model,
    wanted: &BTreeSet<usize>,
    root: Option<&'m Node>,
    prefix: &str,
) -> Result<Layout<'m>> {
    let mut builder = Builder {
        model,
        prefix,
        types: Vec::new(),
        words: Scope::default(),
        named: HashMap::new(),
        built_in: HashMap::new(),
    };
    // The schema's own types choose their names first, and may refer to each other in any order.
    let declared: Vec<_> = (wanted.iter().map(|&index| (index, &model.types[index])))
        .filter(|(_, ty)| ty.category != Category::Newtype)
        .map(|(index, ty)| check(ty).map(|kind| (index, ty, kind)))
        .collect::<Result<_>>()?;
    let names = declared.iter().map(|(_, ty, _)| &ty.name);
    let words = builder.words.claim_all(names, Casing::Camel, "type");
    for ((index, definition, kind), word) in declared.iter().zip(words) {
        let ty = builder.add(word, *kind, Vec::new());
        builder.types[ty].definition = Some(definition);
        builder.named.insert(*index, Some(Place { ty, ..Place::default() }));
    }
    for (ty, (_, definition, _)) in declared.iter().enumerate() {
        builder.types[ty].members = builder.members(definition)?;
    }
    let root = root.map(|root| builder.place(root, "root")).transpose()?;
    box_recursive_cases(&mut builder.types);
    Ok(Layout { types: builder.types, root: root.map(|root| root.ty) })
}

fn unsupported(at: &str, what: impl std::fmt::Display) -> Failure {
    inexpressible(at.escape_debug(), format_args!("C does not support {what}"))
}

/// The kind that the tables give `ty`, if C supports it.
fn check(ty: &Definition) -> Result<Kind> {
    let identity = ty.identity.to_string();
    let fields = ty.fields.iter().flat_map(|field| {
        let wire_name = if let FieldKey::Name(name) = &field.key { &name[..] } else { "" };
        let default = if let Some(Literal::Text(text)) = &field.default { &text[..] } else { "" };
        [&field.name, wire_name, default]
    });
    let cases = ty.cases.iter().flat_map(|case| [&case.name[..], &case.wire_name]);
    let mut texts = fields.chain(cases).chain([&ty.name[..], &identity]);
    let what = match ty.category {
        _ if texts.any(|text| text.len() > MAX_LITERAL) => "a name or a default over 4095 bytes",
        Category::Struct if !ty.bases.is_empty() => "a struct with bases",
        Category::Struct if ty.flexible => "a flexible struct, whose unknown fields it would lose",
        Category::Struct | Category::CaseFields | Category::Enum | Category::Union => {
            return Ok(ty.own_kind());
        }
        Category::Newtype | Category::Tuple if ty.identity.is_anonymous() => {
            return Ok(Kind::Tuple);
        }
        Category::Newtype | Category::Tuple => "a registered newtype or tuple",
        Category::EnumByName | Category::Flags => return Ok(Kind::Enum),
        Category::Ext => "an ext",
        Category::Polymorphic => "a polymorphic type",
    };
    Err(unsupported(&ty.name, what))
}

struct Builder<'m, 'p> {
    model: &'m Model,
    prefix: &'p str,
    types: Vec<CType<'m>>,
    words: Scope,
    /// By index in the model. `None` while a newtype is being looked through.
    named: HashMap<usize, Option<Place>>,
    /// Equal types are one C type, so that one shared value can stand in all their places.
    built_in: HashMap<(Kind, Option<usize>, bool, Vec<Place>), usize>,
}

impl<'m> Builder<'m, '_> {
    fn add(&mut self, word: String, kind: Kind, members: Vec<Member<'m>>) -> usize {
        let spelling = scalar(kind).unwrap_or_else(|| format!("{}_{word}", self.prefix));
        let (definition, length, tracks_elements) = (None, None, false);
        self.types.push(CType {
            word,
            spelling,
            kind,
            definition,
            length,
            tracks_elements,
            members,
        });
        self.types.len() - 1
    }

    fn members(&mut self, ty: &'m Definition) -> Result<Vec<Member<'m>>> {
        let names = ty.fields.iter().map(|field| &field.name);
        let names = names.chain(ty.cases.iter().map(|case| &case.name));
        let mut identifiers =
            Scope::new(RESERVED).claim_all(names, Casing::Snake, "item").into_iter();
        let mut members = Vec::new();
        for (field, identifier) in ty.fields.iter().zip(&mut identifiers) {
            let place = Some(self.place(&field.ty, &format!("{}.{}", ty.name, field.name))?);
            members.push(Member { identifier, place, field: Some(field), case: None });
        }
        for (case, identifier) in ty.cases.iter().zip(identifiers) {
            let at = format!("{}.{}", ty.name, case.name);
            let place = (case.payload.form != Form::Unit).then(|| self.place(&case.payload, &at));
            members.push(Member {
                identifier,
                place: place.transpose()?,
                field: None,
                case: Some(case),
            });
        }
        Ok(members)
    }

    /// `at` names the place in errors.
    fn place(&mut self, node: &'m Node, at: &str) -> Result<Place> {
        let inner = match node.form {
            Form::Named(index) => with_stack(|| self.named(index))?,
            _ => Place { ty: self.built_in(node, at)?, ..Place::default() },
        };
        let (nullable, shared) = (node.nullable || inner.nullable, node.shared || inner.shared);
        let weak = node.weak || inner.weak;
        Ok(Place { ty: inner.ty, is_pointer: nullable || shared, nullable, shared, weak })
    }

    /// A newtype is what it holds, as on the wire.
    fn named(&mut self, index: usize) -> Result<Place> {
        let ty = &self.model.types[index];
        if let Some(known) = self.named.get(&index) {
            return known.ok_or_else(|| unsupported(&ty.name, "a newtype that contains itself"));
        }
        check(ty)?;
        self.named.insert(index, None);
        let place = self.place(&ty.fields[0].ty, &ty.name)?;
        self.named.insert(index, Some(place));
        Ok(place)
    }

    fn built_in(&mut self, node: &'m Node, at: &str) -> Result<usize> {
        let is_scalar = |kind| scalar(kind).is_some();
        let kind = match node.form {
            Form::Tuple => Kind::Tuple,
            Form::Wire(kind @ (Kind::List | Kind::Set | Kind::Jagged | Kind::Map)) => kind,
            Form::Wire(kind) if is_scalar(kind.array_item().unwrap_or(kind)) => kind,
            form => {
                let name = builtin_name(&form).expect("the type is built in");
                return Err(unsupported(at, format_args!("the type {name}")));
            }
        };
        let mut of = node.of.iter().map(|node| self.place(node, at)).collect::<Result<Vec<_>>>()?;
        if let Some(item) = kind.array_item() {
            of.push(Place { ty: self.intern((item, None, false, Vec::new())), ..Place::default() });
        }
        if let (Kind::Map | Kind::Set, Some(key)) = (kind, of.first()) {
            let CType { kind, word, .. } = &self.types[key.ty];
            let is_whole = is_scalar(*kind) && !kind.is_float() && *kind != Kind::Handle;
            if !is_whole && *kind != Kind::Enum {
                return Err(unsupported(at, format_args!("{word} as a key or a set's element")));
            }
        }
        Ok(self.intern((kind, node.length, node.tracks_elements, of)))
    }

    fn intern(&mut self, key: (Kind, Option<usize>, bool, Vec<Place>)) -> usize {
        if let Some(known) = self.built_in.get(&key) {
            return *known;
        }
        let (kind, length, tracks_elements, ref of) = key;
        let parts = of.iter().filter(|_| kind.array_item().is_none());
        let mut name: String = parts.map(|place| self.spell(place)).collect();
        name.truncate(MAX_SPELLED);
        name.extend([" ", kind.name()]);
        name.extend(length.map(|length| format!(" of{length}")));
        let word = match scalar(kind) {
            Some(_) => Casing::Camel.apply(&name, "type"),
            None => self.words.claim(&name, Casing::Camel, "type"),
        };
        let members = of.iter().enumerate().map(|(index, place)| Member {
            identifier: match kind {
                Kind::Map => ["key", "value"][index].into(),
                _ => format!("item_{index}"),
            },
            place: Some(*place),
            ..Member::default()
        });
        let ty = self.add(word, kind, members.collect());
        (self.types[ty].length, self.types[ty].tracks_elements) = (length, tracks_elements);
        self.built_in.insert(key, ty);
        ty
    }

    fn spell(&self, place: &Place) -> String {
        let suffix = match (place.nullable, place.shared) {
            _ if place.weak => "Weak",
            (true, true) => "OptRef",
            (true, false) => "Opt",
            (false, true) => "Ref",
            (false, false) => "",
        };
        format!("{}{suffix}", self.types[place.ty].word)
    }
}

/// A schema does not show Rust's `Box`. A type can contain itself only by way of a union's case, so
/// each case that leads back to its union becomes a pointer.
fn box_recursive_cases(types: &mut [CType<'_>]) {
    let contains = |outer: usize, wanted: usize| {
        let (mut seen, mut open) = (HashSet::from([outer]), vec![outer]);
        while let Some(ty) = open.pop() {
            open.extend(types[ty].inline_types().filter(|inner| seen.insert(*inner)));
        }
        seen.contains(&wanted)
    };
    let unions = (0..types.len()).filter(|ty| types[*ty].kind == Kind::Union);
    let recursive: HashSet<_> = unions
        .flat_map(|union| types[union].inline_types().map(move |data| (union, data)))
        .filter(|(union, data)| contains(*data, *union))
        .collect();
    for (index, ty) in types.iter_mut().enumerate() {
        for place in ty.members.iter_mut().filter_map(|member| member.place.as_mut()) {
            place.is_pointer |= recursive.contains(&(index, place.ty));
        }
    }
}
