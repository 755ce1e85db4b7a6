//! All that the source says about a type, beyond what the wire needs. Schema files are made of it.
//!
//! Nothing here is on the path of a message, and none of it is compiled unless a schema is exported.

use super::{Kind, Type, TypeKey, UserType};

/// The use of a type at one place. `R` refers to a user type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node<R = usize> {
    pub form: Form<R>,
    /// The element of a list or set, the key and value of a map, the elements of a tuple, or the
    /// item of a tensor if that is known.
    pub of: Vec<Node<R>>,
    /// The one length that a list, a packed array or bytes may have.
    pub length: Option<usize>,
    pub nullable: bool,
    /// An option inside an option. Our formats write the two as one, and others do not.
    pub nullable_twice: bool,
    pub shared: bool,
    /// A weak place is also nullable and shared.
    pub weak: bool,
    /// Whether a tuple declares its elements as tracked, which Python's do.
    pub tracks_elements: bool,
    /// The only values that it may have, apart from null. Empty if it may have all of its type.
    pub values: Vec<Literal>,
}

/// A constant in a schema file. What it means depends on the type of its place.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    /// A number, or the bits of flags.
    Int(i128),
    Float(f64),
    /// A string, the name of an enum's case, or the text of a scalar that JSON lacks.
    Text(String),
    /// A collection, a packed array or bytes with nothing in it.
    Empty,
    /// A list, a set, a tuple or bytes with something in it.
    List(Vec<Literal>),
}

/// JSON has no NaN.
impl Eq for Literal {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form<R = usize> {
    /// Every value of a wire type. OBJECT is anything, and TUPLE any number of one element type.
    Wire(Kind),
    /// Always null.
    Unit,
    Char,
    Int128,
    UInt128,
    /// One value for each of [`Node::of`].
    Tuple,
    Named(R),
}

impl<R> Node<R> {
    pub const fn new(form: Form<R>) -> Self {
        Self {
            form,
            of: Vec::new(),
            length: None,
            nullable: false,
            nullable_twice: false,
            shared: false,
            weak: false,
            tracks_elements: false,
            values: Vec::new(),
        }
    }

    pub fn holding(form: Form<R>, of: impl IntoIterator<Item = Self>) -> Self {
        Self { of: of.into_iter().collect(), ..Self::new(form) }
    }
}

/// The use of a Rust type.
pub type Outline = Node<Source>;

impl Outline {
    /// A built-in type. `of` counts only if it is a collection, which a slice of bytes is not.
    pub fn of_type(ty: &Type, of: &[fn() -> Outline]) -> Self {
        let of = of.iter().take(ty.children.len()).map(|outline| outline());
        let nullable = ty.nullable && ty.kind != Kind::Object;
        Self { nullable, shared: ty.shared, ..Self::holding(Form::Wire(ty.kind), of) }
    }

    pub fn tensor(kind: Kind, item: Option<Kind>) -> Self {
        Self::holding(Form::Wire(kind), item.map(|item| Self::new(Form::Wire(item))))
    }

    pub fn declared<T: ?Sized>(ty: &Type, declaration: &'static Declaration) -> Self {
        let (key, path) = (TypeKey::of::<T>(), std::any::type_name::<T>());
        Self::new(Form::Named(Source { key, path, user: ty.registrable(), declaration }))
    }
}

/// A derived type, or a trait object.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub key: TypeKey,
    /// With its modules and its generic arguments.
    pub path: &'static str,
    pub user: Option<UserType>,
    pub declaration: &'static Declaration,
}

/// What the [`Shape`](super::Shape) of a type leaves out.
#[derive(Debug)]
pub enum Declaration {
    Struct { parts: &'static [Part], flexible: bool },
    Newtype { parts: &'static [Part] },
    Tuple { parts: &'static [Part] },
    Enum { variants: &'static [Variant], flexible: bool },
    EnumByName { variants: &'static [Variant], flexible: bool },
    Union { variants: &'static [Variant], flexible: bool },
    Flags { names: fn() -> Vec<(&'static str, u64)>, flexible: bool },
    Ext,
    Polymorphic(&'static [fn() -> Outline]),
}

/// One written field.
#[derive(Debug)]
pub struct Part(pub fn() -> Outline, pub Fallback);

/// What a field is when the data lacks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    Required,
    /// The `Default` of the type that stands on the wire.
    Default,
    /// What code of the user's makes.
    Computed,
}

#[derive(Debug)]
pub struct Variant {
    pub name: &'static str,
    pub wire_name: &'static str,
    pub number: u32,
    /// Its discriminant, if the source gives those of the enum as plain numbers.
    pub value: Option<i64>,
    pub parts: &'static [Part],
    /// The struct of its fields, if they have names.
    pub shape: Option<&'static super::Shape>,
}

/// The bits of each flag. Those of `all` that have no name stand under `_`, as in the source.
pub fn flag_names<T>(
    named: impl Iterator<Item = (&'static str, T)>,
    all: T,
    bits: impl Fn(T) -> u64,
) -> Vec<(&'static str, u64)> {
    let mut names: Vec<_> = named.map(|(name, flag)| (name, bits(flag))).collect();
    let unnamed = names.iter().fold(bits(all), |left, (_, bits)| left & !bits);
    names.extend((unnamed != 0).then_some(("_", unnamed)));
    names
}
