//! The tree that stands between serde and a message.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::variant::CaseName;
use crate::format::number::Number;
use crate::schema::{BigInt, Kind, TypeDef};
use crate::stack::with_stack;

/// A value in serde's data model. Unlike a `Value` it borrows text and shares nothing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node<'a> {
    Null,
    Bool(bool),
    Signed(Kind, i64),
    Unsigned(Kind, u64),
    Big(Box<BigInt>),
    /// The bits of an `f64`.
    Float(Kind, u64),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    List(Kind, Nodes<'a>),
    /// Keys and values in turn.
    Map(Nodes<'a>),
    /// A value for each field of the def.
    Record(Def, Nodes<'a>),
    Enum(u32, CaseName),
    Union(u32, CaseName, Nodes<'a>),
    // The last two are errors only once they are asked for: a struct may ignore them.
    /// A value of a type that serde lacks, with its position in the message.
    Foreign(Kind, usize),
    /// A reference to a value around this one, by its id.
    Cycle(usize),
}

impl<'a> Node<'a> {
    /// A number that the wire type `kind` holds.
    pub fn number(kind: Kind, number: Number) -> Self {
        match number {
            Number::Float(float) => Node::Float(kind, float.to_bits()),
            Number::Big(int) => Node::Big(int.into()),
            Number::Int(int) => (int.try_into().map(|int| Node::Unsigned(kind, int)))
                .or_else(|_| int.try_into().map(|int| Node::Signed(kind, int)))
                .unwrap_or_else(|_| Node::Big(Box::new(int.into()))),
        }
    }

    pub fn union(case: u32, name: CaseName, value: Self) -> Self {
        Node::Union(case, name, vec![value].into())
    }

    pub fn as_number(&self) -> Option<Number> {
        Some(match self {
            Node::Signed(_, int) => Number::Int((*int).into()),
            Node::Unsigned(_, int) => Number::Int((*int).into()),
            Node::Big(int) => BigInt::clone(int).into(),
            Node::Float(_, bits) => Number::Float(f64::from_bits(*bits)),
            _ => return None,
        })
    }

    /// The wire type; `None` for null and for a cycle.
    pub fn kind(&self) -> Option<Kind> {
        Some(match self {
            Node::Null | Node::Cycle(_) => return None,
            Node::Signed(kind, _) | Node::Unsigned(kind, _) | Node::Float(kind, _) => *kind,
            Node::List(kind, _) | Node::Foreign(kind, _) => *kind,
            Node::Bool(_) => Kind::Bool,
            Node::Big(_) => Kind::BigInt,
            Node::Text(_) => Kind::String,
            Node::Bytes(_) => Kind::Binary,
            Node::Map(_) => Kind::Map,
            Node::Record(..) => Kind::Struct,
            Node::Enum(..) => Kind::Enum,
            Node::Union(..) => Kind::Union,
        })
    }

    /// How the path of an error shows this as a map's key.
    pub fn key_label(&self) -> Option<String> {
        match self {
            Node::Text(text) => Some(format!("{text:?}")),
            _ => self.as_number().map(|number| number.to_string()),
        }
    }

    /// Takes the name out of each case in the tree, and gives the names in sorted order.
    pub fn take_case_names(&mut self) -> Vec<CaseName> {
        let (mut pending, mut names) = (vec![self], Vec::new());
        while let Some(node) = pending.pop() {
            match node {
                Node::Enum(_, name) => names.push(std::mem::take(name)),
                Node::Union(_, name, data) => {
                    names.push(std::mem::take(name));
                    pending.extend(&mut data.0);
                }
                Node::List(_, nodes) | Node::Map(nodes) | Node::Record(_, nodes) => {
                    pending.extend(&mut nodes.0);
                }
                _ => {}
            }
        }
        names.sort_by(|one, other| one.get().cmp(&other.get()));
        names
    }

    pub fn into_owned(self) -> Node<'static> {
        let owned = |nodes: Nodes<'a>| {
            with_stack(|| Nodes(nodes.into_vec().into_iter().map(Self::into_owned).collect()))
        };
        match self {
            Node::Null => Node::Null,
            Node::Bool(value) => Node::Bool(value),
            Node::Signed(kind, int) => Node::Signed(kind, int),
            Node::Unsigned(kind, int) => Node::Unsigned(kind, int),
            Node::Big(int) => Node::Big(int),
            Node::Float(kind, bits) => Node::Float(kind, bits),
            Node::Text(text) => Node::Text(text.into_owned().into()),
            Node::Bytes(bytes) => Node::Bytes(bytes.into_owned().into()),
            Node::List(kind, items) => Node::List(kind, owned(items)),
            Node::Map(entries) => Node::Map(owned(entries)),
            Node::Record(def, values) => Node::Record(def, owned(values)),
            Node::Enum(case, name) => Node::Enum(case, name),
            Node::Union(case, name, value) => Node::Union(case, name, owned(value)),
            Node::Foreign(kind, position) => Node::Foreign(kind, position),
            Node::Cycle(id) => Node::Cycle(id),
        }
    }
}

/// The position of the first of `keys` that equals an earlier one, whatever a number's width.
pub(super) fn repeated<'n, 'a: 'n>(keys: impl Iterator<Item = &'n Node<'a>>) -> Option<usize> {
    #[derive(PartialEq, Eq, Hash)]
    enum Key<'n, 'a> {
        Int(i128),
        Float(u64),
        Other(&'n Node<'a>),
    }
    let mut seen = HashSet::with_capacity(keys.size_hint().0);
    keys.map(|key| match (key, key.as_number().and_then(|number| number.to_i128())) {
        (_, Some(int)) => Key::Int(int),
        (Node::Float(_, bits), _) => Key::Float(*bits),
        _ => Key::Other(key),
    })
    .position(|key| !seen.insert(key))
}

/// The children of a node, which can be compared and dropped at any depth.
#[derive(Default, Eq)]
pub(super) struct Nodes<'a>(pub Box<[Node<'a>]>);

impl<'a> Nodes<'a> {
    pub fn into_vec(mut self) -> Vec<Node<'a>> {
        std::mem::take(&mut self.0).into_vec()
    }

    /// The keys of a map.
    pub fn keys(&self) -> impl Iterator<Item = &Node<'a>> {
        self.0.iter().step_by(2)
    }
}

impl<'a> From<Vec<Node<'a>>> for Nodes<'a> {
    fn from(nodes: Vec<Node<'a>>) -> Self {
        Self(nodes.into())
    }
}

impl Clone for Nodes<'_> {
    fn clone(&self) -> Self {
        with_stack(|| Self(self.0.clone()))
    }
}

impl Drop for Nodes<'_> {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            with_stack(|| self.0 = Box::default());
        }
    }
}

impl PartialEq for Nodes<'_> {
    fn eq(&self, other: &Self) -> bool {
        with_stack(|| self.0 == other.0)
    }
}

impl Hash for Nodes<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| self.0.hash(state));
    }
}

/// A struct's definition. To serde, two are the same if their fields have the same keys.
#[derive(Clone)]
pub(super) struct Def(pub Arc<TypeDef>);

impl PartialEq for Def {
    fn eq(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|def| def.0.fields.iter().map(|field| &field.key));
        own.eq(other)
    }
}

impl Eq for Def {}

impl Hash for Def {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fields.iter().for_each(|field| field.key.hash(state));
    }
}
