//! A type and its attributes, as the user wrote them.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Expr, Generics, Ident, Member, Path, Type, WherePredicate};

use crate::case::Case;

/// An attribute that may be present: where it stands, and its value.
pub type Attr<T = ()> = Option<(Span, T)>;

pub struct Model {
    pub ident: Ident,
    pub generics: Generics,
    pub attrs: TypeAttrs,
    /// Whether its fields may be unaligned, so that they must be copied out.
    pub is_packed: bool,
    pub body: Body,
}

#[derive(Default)]
pub struct TypeAttrs {
    pub evolving: Attr<bool>,
    pub strict: Attr,
    pub by_name: Attr,
    pub ext: Attr,
    pub flags: Attr,
    pub unknown: Attr,
    pub rename_all: Attr<Case>,
    pub rename_all_fields: Attr<Case>,
    /// With no path, `Default::default`.
    pub default: Attr<Option<Path>>,
    pub transparent: Attr,
    pub repr: Attr,
    pub from: Attr<Type>,
    pub try_from: Attr<Type>,
    pub into: Attr<Type>,
    pub cyclic: Attr,
    pub crate_path: Attr<Path>,
    /// For `fury-core` alone: the name that one of the standard structs has in every codec.
    pub standard: Attr<String>,
    pub encode_bound: Attr<Vec<WherePredicate>>,
    pub decode_bound: Attr<Vec<WherePredicate>>,
}

pub enum Body {
    Struct(Fields),
    Enum(Vec<Variant>),
}

pub struct Variant {
    pub ident: Ident,
    pub fields: Fields,
    pub discriminant: Option<Expr>,
    pub attrs: VariantAttrs,
}

#[derive(Default)]
pub struct VariantAttrs {
    pub tag: Attr<u32>,
    pub rename: Attr<String>,
    pub aliases: Vec<(Span, String)>,
    pub rename_all: Attr<Case>,
    pub skip: Attr,
    pub unknown: Attr,
}

pub struct Fields {
    pub style: Style,
    pub all: Vec<Field>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Named,
    Unnamed,
    Unit,
}

pub struct Field {
    pub member: Member,
    pub ty: Type,
    pub attrs: FieldAttrs,
}

#[derive(Default)]
pub struct FieldAttrs {
    pub tag: Attr<u32>,
    pub rename: Attr<String>,
    pub aliases: Vec<(Span, String)>,
    pub skip: Attr,
    pub default: Attr<Fallback>,
    pub encoding: Attr<Encoding>,
    pub unknown: Attr,
}

/// What a field is when it is not read.
pub enum Fallback {
    Default,
    Call(Path),
    /// That field of the whole struct's default, which this expression makes.
    OfStruct(Box<Expr>),
}

/// How a type is written or read as another.
#[derive(Clone, Copy)]
pub enum Conversion<'a> {
    /// As the one written field among these.
    Transparent(&'a Fields, &'a Field),
    /// Through `ToRepr` or `FromRepr`.
    Repr,
    Infallible(&'a Type),
    Fallible(&'a Type),
}

/// How a field is written, if not in the way of its type.
pub enum Encoding {
    Fixed,
    Sli,
    Array,
    Any,
    With(Box<Type>),
}

/// What a field goes by on the wire.
#[derive(PartialEq, Eq, Hash)]
pub enum Key {
    Tag(u32),
    Name(String),
}

/// What a type is on the wire.
pub enum Form<'a> {
    Struct(&'a Fields),
    Newtype(&'a Fields),
    Tuple(&'a Fields),
    Enum(Cases<'a>),
    EnumByName(Cases<'a>),
    Union(Cases<'a>),
    Ext,
    Flags,
}

/// The variants of an enum.
pub struct Cases<'a> {
    /// Each with its ordinal or tag.
    pub known: Vec<(u32, &'a Variant)>,
    pub unknown: Option<&'a Variant>,
    pub skipped: Vec<&'a Variant>,
}

impl Model {
    pub fn name(&self) -> String {
        name_or(&self.attrs.standard, &self.ident)
    }

    pub fn written_as(&self) -> Option<Conversion<'_>> {
        self.attrs.into.as_ref().map(|(_, ty)| Conversion::Infallible(ty)).or(self.both_ways())
    }

    pub fn read_as(&self) -> Option<Conversion<'_>> {
        let from = self.attrs.from.as_ref().map(|(_, ty)| Conversion::Infallible(ty));
        let try_from = self.attrs.try_from.as_ref().map(|(_, ty)| Conversion::Fallible(ty));
        from.or(try_from).or(self.both_ways())
    }

    fn both_ways(&self) -> Option<Conversion<'_>> {
        match &self.body {
            Body::Struct(fields) if self.attrs.transparent.is_some() => {
                fields.written().next().map(|field| Conversion::Transparent(fields, field))
            }
            _ => self.attrs.repr.map(|_| Conversion::Repr),
        }
    }

    pub fn is_evolving(&self) -> bool {
        self.attrs.evolving.is_none_or(|(_, evolving)| evolving)
    }

    pub fn form(&self) -> Form<'_> {
        match &self.body {
            _ if self.attrs.ext.is_some() => Form::Ext,
            _ if self.attrs.flags.is_some() => Form::Flags,
            Body::Struct(fields) if fields.style != Style::Unnamed => Form::Struct(fields),
            Body::Struct(fields) if fields.written().count() == 1 => Form::Newtype(fields),
            Body::Struct(fields) => Form::Tuple(fields),
            Body::Enum(variants) => match Cases::of(variants) {
                cases if cases.have_data() => Form::Union(cases),
                cases if self.attrs.by_name.is_some() => Form::EnumByName(cases),
                cases => Form::Enum(cases),
            },
        }
    }

    /// The fields of the struct, or of each variant that is not skipped.
    pub fn field_lists(&self) -> Vec<&Fields> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum(variants) => {
                let written = variants.iter().filter(|variant| variant.attrs.skip.is_none());
                written.map(|variant| &variant.fields).collect()
            }
        }
    }
}

impl<'a> Cases<'a> {
    fn of(variants: &'a [Variant]) -> Self {
        // A skipped variant keeps its position, so that skipping one moves no other.
        let numbered = variants.iter().filter(|variant| variant.attrs.unknown.is_none()).zip(0..);
        let known = numbered.filter(|(variant, _)| variant.attrs.skip.is_none());
        let number = |(variant, ordinal): (&'a Variant, u32)| {
            (variant.attrs.tag.map_or(ordinal, |(_, tag)| tag), variant)
        };
        Self {
            known: known.map(number).collect(),
            unknown: variants.iter().find(|variant| variant.attrs.unknown.is_some()),
            skipped: variants.iter().filter(|variant| variant.attrs.skip.is_some()).collect(),
        }
    }

    fn have_data(&self) -> bool {
        self.known.iter().any(|(_, variant)| variant.fields.style != Style::Unit)
    }
}

impl Variant {
    /// What the case goes by under `by_name`.
    pub fn name(&self) -> String {
        name_or(&self.attrs.rename, &self.ident)
    }

    /// All that it is read from under `by_name`.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let aliases = self.attrs.aliases.iter().map(|(_, alias)| alias.clone());
        [self.name()].into_iter().chain(aliases)
    }
}

fn name_or(given: &Attr<String>, ident: &Ident) -> String {
    given.as_ref().map_or_else(|| ident.unraw().to_string(), |(_, name)| name.clone())
}

impl Fields {
    /// The fields that stand on the wire, in declaration order.
    pub fn written(&self) -> impl Iterator<Item = &Field> + Clone {
        self.all.iter().filter(|field| field.is_written())
    }

    /// Whether values may differ in a skipped field that reads back the same for all.
    pub fn loses_data(&self) -> bool {
        let is_lost = |Field { attrs, .. }: &Field| {
            attrs.skip.is_some() && !matches!(attrs.default, Some((_, Fallback::Call(_))))
        };
        self.all.iter().any(is_lost)
    }

    pub fn unknown(&self) -> Option<&Field> {
        self.all.iter().find(|field| field.attrs.unknown.is_some())
    }
}

impl Field {
    pub fn is_written(&self) -> bool {
        self.attrs.skip.is_none() && self.attrs.unknown.is_none()
    }

    /// The name in the source.
    pub fn name(&self) -> String {
        match &self.member {
            Member::Named(ident) => ident.unraw().to_string(),
            Member::Unnamed(index) => index.index.to_string(),
        }
    }

    /// `position` counts the written fields.
    pub fn key(&self, position: usize) -> Key {
        match (&self.attrs.tag, &self.attrs.rename, &self.member) {
            (Some((_, tag)), ..) => Key::Tag(*tag),
            (_, Some((_, name)), _) => Key::Name(name.clone()),
            (.., Member::Named(_)) => Key::Name(self.name()),
            (.., Member::Unnamed(_)) => Key::Tag(position as u32),
        }
    }
}
