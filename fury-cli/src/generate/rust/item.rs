//! The Rust items that are to be written, and the types in them.

use fury_core::__private::Literal;
use fury_core::Identity;

use crate::generate::graph::Graph;

pub const VALUE: &str = "fury_core::Value";
pub const UNKNOWN_FIELDS: &str = "fury_core::UnknownFields";
pub const UNKNOWN_CASE: &str = "fury_core::UnknownCase";

pub struct Item {
    /// What the schema calls it.
    pub name: String,
    pub identifier: String,
    pub notes: Vec<String>,
    pub category: ItemKind,
    /// What goes inside `#[fury(...)]`.
    pub options: Vec<String>,
    pub identity: Identity,
    /// An enum's variants, or one for each member of a trait. Any other item has one at most.
    pub variants: Vec<Variant>,
}

#[derive(PartialEq)]
pub enum ItemKind {
    Struct,
    Enum,
    /// With the integer type, and each constant's name and bits.
    Flags(&'static str, Vec<(String, u64)>),
    Ext,
    /// If it stands for a base class, that is its first member.
    Trait {
        has_base: bool,
    },
    Alias,
}

#[derive(Default)]
pub struct Variant {
    /// What the schema calls it.
    pub name: String,
    pub identifier: String,
    pub options: Vec<String>,
    pub discriminant: Option<i32>,
    /// What the case stands for in the source, where no discriminant can say it.
    pub value: Option<String>,
    pub brackets: Brackets,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Brackets {
    #[default]
    None,
    Round,
    Curly,
}

pub struct Field {
    pub identifier: String,
    pub notes: Vec<String>,
    pub options: Vec<String>,
    pub ty: RustType,
    pub default: Option<Literal>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RustType {
    pub head: Constructor,
    pub of: Vec<RustType>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constructor {
    /// A type from elsewhere, by its path, that needs no special handling.
    Path(&'static str),
    /// One of the items, by its index. A trait stands for its object.
    Item(usize),
    Tuple,
    Array(usize),
    Vec,
    VecDeque,
    OpenTuple,
    HashSet,
    HashMap,
    Option,
    Box,
    Rc,
    Weak,
    RefCell,
    Fixed,
    Sli,
    Packed,
    ByBytes,
    ByAddress,
}

impl Constructor {
    pub fn of(self, of: impl IntoIterator<Item = RustType>) -> RustType {
        RustType { head: self, of: of.into_iter().collect() }
    }
}

impl RustType {
    pub fn path(path: &'static str) -> Self {
        Constructor::Path(path).of([])
    }

    pub fn item(&self) -> Option<usize> {
        if let Constructor::Item(index) = self.head { Some(index) } else { None }
    }

    pub fn wrap(&mut self, head: Constructor) {
        *self = head.of([self.clone()]);
    }

    /// This type and all that it is made of.
    pub fn walk(&self) -> Vec<&RustType> {
        [self].into_iter().chain(self.of.iter().flat_map(RustType::walk)).collect()
    }

    pub fn items(&self) -> impl Iterator<Item = usize> {
        self.walk().into_iter().filter_map(RustType::item)
    }
}

impl Variant {
    pub fn unnamed(types: impl IntoIterator<Item = RustType>) -> Self {
        let fields = types.into_iter().map(|ty| Field::new(String::new(), ty)).collect();
        Self { brackets: Brackets::Round, fields, ..Self::default() }
    }
}

impl Field {
    pub fn new(identifier: String, ty: RustType) -> Self {
        Self { identifier, notes: Vec::new(), options: Vec::new(), ty, default: None }
    }
}

impl Item {
    pub fn is_trait(&self) -> bool {
        matches!(self.category, ItemKind::Trait { .. })
    }

    pub fn types(&self) -> impl Iterator<Item = &RustType> {
        self.variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.ty)
    }

    pub fn fields_mut(&mut self) -> impl Iterator<Item = &mut Field> {
        self.variants.iter_mut().flat_map(|variant| &mut variant.fields)
    }
}

/// The graph in which an item leads to what `edges` finds in each of its types.
pub fn graph<'a, I: IntoIterator<Item = usize>>(
    items: &'a [Item],
    edges: impl Fn(&'a RustType) -> I,
) -> Graph {
    Graph(items.iter().map(|item| item.types().flat_map(&edges).collect()).collect())
}

/// A fixed point: each item begins at `start`, and `next` is applied until no value changes.
pub fn fixed_point<T: Copy + PartialEq>(
    items: &[Item],
    start: T,
    next: impl Fn(&Item, &[T]) -> T,
) -> Vec<T> {
    let (mut values, mut order) = (vec![start; items.len()], Vec::from_iter(0..items.len()));
    loop {
        let before = values.clone();
        order.iter().for_each(|&index| values[index] = next(&items[index], &values));
        if values == before {
            return values;
        }
        // A chain of items then converges in two passes, whichever way it runs.
        order.reverse();
    }
}
