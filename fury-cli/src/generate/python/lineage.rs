//! What classes must agree on because one derives from another, or is part of a key.

use fury_core::__private::{Definition, Form, Kind, Model, Node, Sort};

use crate::generate::graph::Graph;

#[derive(Clone, Copy, PartialEq)]
pub enum Hashing {
    /// It is in no key.
    None,
    /// It is frozen, and so is all that it holds.
    ByValue,
    /// It is a key, but may hold what Python cannot hash, or itself.
    ByIdentity,
}

/// The structs among the bases of `ty`, root first. Any other base has no fields to give.
pub fn bases<'m>(model: &'m Model, ty: &'m Definition) -> impl DoubleEndedIterator<Item = usize> {
    ty.bases.iter().copied().filter(|&base| model.types[base].sort == Sort::Struct)
}

/// The graph in which each struct leads to its bases and its descendants.
pub fn kinship(model: &Model) -> Graph {
    let mut edges = vec![Vec::new(); model.types.len()];
    for (index, ty) in model.types.iter().enumerate() {
        for base in bases(model, ty) {
            edges[index].push(base);
            edges[base].push(index);
        }
    }
    Graph(edges)
}

/// How each type hashes.
pub fn hashing(model: &Model, kinship: &Graph) -> Vec<Hashing> {
    let uses =
        Vec::from_iter(model.types.iter().map(|ty| Vec::from_iter(ty.nodes().flat_map(walk))));
    let named = |index: usize| uses[index].iter().filter_map(|node| index_of(node));
    let holds =
        (0..uses.len()).map(|index| named(index).chain(kinship.0[index].iter().copied()).collect());
    let holds = Graph(holds.collect());
    let can_freeze = |index: usize| {
        let shared = uses[index].iter().filter(|node| node.shared).flat_map(|node| walk(node));
        uses[index].iter().all(|node| !is_unhashable(node))
            && !holds.reach(shared.filter_map(index_of)).contains(&index)
    };

    let can_freeze = Vec::from_iter((0..uses.len()).map(can_freeze));

    let all = uses.iter().flatten().copied().chain(model.root.iter().flat_map(walk));
    let keys = all.filter(|node| matches!(node.form, Form::Wire(Kind::Set | Kind::Map)));
    let mut pending = Vec::from_iter(keys.flat_map(|node| walk(&node.of[0])).filter_map(index_of));
    let mut hashing = vec![Hashing::None; uses.len()];
    while let Some(key) = pending.pop() {
        if hashing[key] != Hashing::None {
            continue;
        }
        let held = holds.reach([key]);
        if held.iter().all(|&index| can_freeze[index]) {
            held.into_iter().for_each(|index| hashing[index] = Hashing::ByValue);
            continue;
        }
        kinship.reach([key]).into_iter().for_each(|index| hashing[index] = Hashing::ByIdentity);
        // An alias has no class, so the key is what it stands for.
        if matches!(model.types[key].sort, Sort::Newtype | Sort::Tuple | Sort::Polymorphic) {
            pending.extend(named(key));
        }
    }
    hashing
}

/// Whether `node` has no immutable form, as a list has in a tuple.
pub fn is_unhashable(node: &Node) -> bool {
    use Kind::{ArrowRecordBatch, ArrowTable, Map, SparseTensor, Tensor};
    matches!(node.form, Form::Wire(kind) if kind.array_item().is_some()
        || matches!(kind, Map | Tensor | SparseTensor | ArrowRecordBatch | ArrowTable))
}

fn walk(node: &Node) -> Vec<&Node> {
    [node].into_iter().chain(node.of.iter().flat_map(walk)).collect()
}

fn index_of(node: &Node) -> Option<usize> {
    if let Form::Named(index) = node.form { Some(index) } else { None }
}
