//! A type and its attributes, as the user wrote them.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Generics, Ident, Member, Path, Type, WherePredicate};

/// An attribute that may be present: where it stands, and its value.
pub type Attr<T = ()> = Option<(Span, T)>;

pub struct Model {
    pub ident: Ident,
    pub generics: Generics,
    pub attrs: TypeAttrs,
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
    pub discriminant: Option<syn::Expr>,
    pub tag: Attr<u32>,
    pub rename: Attr<String>,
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
    pub skip: Attr,
    /// With no path, `Default::default`.
    pub default: Attr<Option<Path>>,
    pub encoding: Attr<Encoding>,
    pub unknown: Attr,
}

/// How a field is written, if not in the way of its type.
pub enum Encoding {
    Fixed,
    Sli,
    Array,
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
}

impl Model {
    pub fn name(&self) -> String {
        self.ident.unraw().to_string()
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

    /// The fields of the struct, or of each variant.
    pub fn field_lists(&self) -> Vec<&Fields> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum(variants) => variants.iter().map(|variant| &variant.fields).collect(),
        }
    }
}

impl<'a> Cases<'a> {
    fn of(variants: &'a [Variant]) -> Self {
        let known = variants.iter().filter(|variant| variant.unknown.is_none()).zip(0..);
        let number = |(variant, ordinal): (&'a Variant, u32)| {
            (variant.tag.map_or(ordinal, |(_, tag)| tag), variant)
        };
        let unknown = variants.iter().find(|variant| variant.unknown.is_some());
        Self { known: known.map(number).collect(), unknown }
    }

    fn have_data(&self) -> bool {
        self.known.iter().any(|(_, variant)| variant.fields.style != Style::Unit)
    }
}

impl Variant {
    /// What the case goes by under `by_name`.
    pub fn name(&self) -> String {
        self.rename
            .as_ref()
            .map_or_else(|| self.ident.unraw().to_string(), |(_, name)| name.clone())
    }
}

impl Fields {
    /// The fields that stand on the wire, in declaration order.
    pub fn written(&self) -> impl Iterator<Item = &Field> + Clone {
        self.all.iter().filter(|field| field.is_written())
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
