//! Finding the def of a struct or a variant while its names pass by.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::error::{Result, error};
use crate::format::{FuryFormat, Structs};
use crate::schema::{FieldDef, FieldType, Format, Identity, Kind, Settings, TypeDef, TypeKey};

/// The number of hash buckets for the names of structs and variants.
const ROOTS: usize = 128;
/// A struct has a def for each combination of skipped fields, so the cache needs a limit.
const MAX_NODES: usize = 1 << 14;

/// The type of a value that has been written, packed so that it is returned in a register.
///
/// The low byte is the kind that a field holding the value is declared as. The rest is the number
/// in its type meta.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct ValueType(u64);

impl ValueType {
    pub const NULL: Self = Self::builtin(Kind::Object);

    #[inline(always)]
    pub const fn new(id: u32, declared: Kind) -> Self {
        Self((id as u64) << 8 | declared as u64)
    }

    #[inline(always)]
    pub const fn builtin(kind: Kind) -> Self {
        Self::new(FuryFormat::builtin_id(kind), kind)
    }

    #[inline(always)]
    pub const fn id(self) -> u32 {
        (self.0 >> 8) as u32
    }

    /// The same type, declared as OBJECT. Options and enums are, so that their struct has one def
    /// whatever they hold.
    #[inline(always)]
    pub fn as_object(self) -> Self {
        Self(self.0 & !0xff | Kind::Object as u64)
    }
}

/// A struct with one particular list of fields, or one variant of an enum.
struct Layout {
    def: Arc<TypeDef>,
    /// The runs of fields that are adjacent for serde and on the wire, in the order of the wire.
    runs: Vec<Range<usize>>,
}

/// A name and a kind. Names are compared by address, and equal ones at two addresses merely lead
/// to two equal defs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
struct Edge {
    address: usize,
    len_and_kind: usize,
}

impl Edge {
    #[inline(always)]
    fn new(name: &'static str, kind: u8) -> Self {
        Self { address: name.as_ptr().addr(), len_and_kind: name.len() << 8 | usize::from(kind) }
    }
}

/// A node of a trie. The path to it is the name of a struct, and then its fields so far.
///
/// Its pointers are null, or lead to nodes of the same [`Types`], which frees them all together.
#[derive(Default)]
pub struct Node {
    /// The edge that was taken last, and the node that it leads to. No name matches the default.
    likely: Cell<(Edge, *const Node)>,
    /// That of a struct or variant that ends here, once one has.
    layout: OnceCell<Layout>,
    /// Its type in the message of the call with this number.
    pub known: Cell<(u64, ValueType)>,
    /// Null for the name of a struct or variant.
    parent: *const Node,
    name: &'static str,
    kind: u8,
}

pub struct Types {
    roots: [Node; ROOTS],
    edges: RefCell<HashMap<(*const Node, Edge), Rc<Node>>>,
}

impl Default for Types {
    fn default() -> Self {
        Self { roots: std::array::from_fn(|_| Node::default()), edges: RefCell::default() }
    }
}

impl Types {
    pub fn is_too_large(&self) -> bool {
        self.edges.borrow().len() > MAX_NODES
    }

    /// The node of the struct called `name`, or of the variant if `kind` is ENUM or UNION.
    #[inline(always)]
    pub fn begin(&self, kind: Kind, name: &'static str) -> &Node {
        self.add_field(&self.roots[name.as_ptr().addr() % ROOTS], name, ValueType::new(0, kind))
    }

    #[inline(always)]
    pub fn add_field<'t>(&'t self, from: &'t Node, name: &'static str, ty: ValueType) -> &'t Node {
        let ((edge, mut next), kind) = (from.likely.get(), ty.0 as u8);
        if edge != Edge::new(name, kind) {
            next = self.take_other_edge(from, name, kind);
        }
        // SAFETY: an edge with a name leads to a node, which lives as long as `from`.
        unsafe { &*next }
    }

    #[cold]
    #[inline(never)]
    fn take_other_edge(&self, from: &Node, name: &'static str, kind: u8) -> *const Node {
        let (edge, mut edges) = (Edge::new(name, kind), self.edges.borrow_mut());
        let is_root = self.roots.as_ptr_range().contains(&ptr::from_ref(from));
        let parent = if is_root { ptr::null() } else { ptr::from_ref(from) };
        let new = || Rc::new(Node { parent, name, kind, ..Node::default() });
        let next = Rc::as_ptr(edges.entry((parent, edge)).or_insert_with(new));
        from.likely.set((edge, next));
        next
    }
}

impl Node {
    #[inline(always)]
    pub fn runs(&self) -> &[Range<usize>] {
        self.layout.get().map_or(&[], |layout| &layout.runs)
    }

    pub fn def(&self) -> Result<&Arc<TypeDef>> {
        if let Some(layout) = self.layout.get() {
            return Ok(&layout.def);
        }
        self.describe().map(|def| &self.layout.get_or_init(|| Layout::new(def)).def)
    }

    #[cold]
    fn describe(&self) -> Result<TypeDef> {
        // SAFETY: a parent lives as long as its child.
        let nodes = std::iter::successors(Some(self), |node| unsafe { node.parent.as_ref() });
        let mut path = Vec::from_iter(nodes.map(|node| (node.name, Kind::ALL[node.kind as usize])));
        path.reverse();
        let (key, (name, kind)) = (TypeKey::of_content(&path), path[0]);
        if kind != Kind::Struct {
            return Ok(TypeDef { key, ..TypeDef::of_case(kind, name) });
        }
        let field = |&(name, kind): &(&str, Kind)| FieldDef::new(name.into(), FieldType::of(kind));
        let def = TypeDef {
            key,
            name: name.into(),
            fields: path[1..].iter().map(field).collect(),
            ..TypeDef::foreign(Kind::Struct, true, Identity::Anonymous)
        };
        match def.repeated_key() {
            Some(key) => Err(error!(Unsupported, "{name} has the field {key} twice")),
            None => Ok(def),
        }
    }
}

impl Layout {
    fn new(def: TypeDef) -> Self {
        let fields = FuryFormat::arrange(&def, &Settings::of(Format::Fury));
        let runs = fields.chunk_by(|field, next| field.index + 1 == next.index);
        let runs = runs.map(|run| run[0].index..run[0].index + run.len()).collect();
        Self { def: def.into(), runs }
    }
}
