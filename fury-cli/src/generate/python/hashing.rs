//! How classes hash. Those that descend from each other, or are parts of one key, must agree.

use fury_core::__private::{Category, Form, Kind, Model, Node};

use crate::generate::graph::{Graph, named_in, walk};

#[derive(Clone, Copy, PartialEq)]
pub enum Hashing {
    /// It is never part of a key.
    None,
    /// It is frozen, and so is all that it holds.
    ByValue,
    /// It is a key, but may hold what Python cannot hash, or itself.
    ByIdentity,
}

/// How each type hashes.
pub fn of_types(model: &Model, inheritance: &Graph) -> Vec<Hashing> {
    let uses =
        Vec::from_iter(model.types.iter().map(|ty| Vec::from_iter(ty.nodes().flat_map(walk))));
    let holds = Graph::of_uses(model);
    let can_freeze = |index: usize| {
        let shared = uses[index].iter().filter(|node| node.shared);
        uses[index].iter().all(|node| !is_unhashable(node))
            && !holds.reach(shared.flat_map(|node| named_in(node))).contains(&index)
    };
    let can_freeze = Vec::from_iter((0..uses.len()).map(can_freeze));

    let all = uses.iter().flatten().copied().chain(model.root.iter().flat_map(walk));
    let keys = all.filter(|node| matches!(node.form, Form::Wire(Kind::Set | Kind::Map)));
    let mut pending = Vec::from_iter(keys.flat_map(|node| named_in(&node.of[0])));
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
        inheritance.reach([key]).into_iter().for_each(|index| hashing[index] = Hashing::ByIdentity);
        // An alias has no class, so the key is what it stands for.
        if matches!(
            model.types[key].category,
            Category::Newtype | Category::Tuple | Category::Polymorphic
        ) {
            pending.extend(model.types[key].nodes().flat_map(named_in));
        }
    }
    hashing
}

/// Whether `node` has no hashable form. A list has one: a tuple.
pub fn is_unhashable(node: &Node) -> bool {
    use Kind::{ArrowRecordBatch, ArrowTable, Map, SparseTensor, Tensor};
    matches!(node.form, Form::Wire(kind) if kind.array_item().is_some()
        || matches!(kind, Map | Tensor | SparseTensor | ArrowRecordBatch | ArrowTable))
}
