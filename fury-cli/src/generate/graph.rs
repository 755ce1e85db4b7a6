//! Which types lead to which.

use fury_core::__private::{Category, Definition, Form, Model, Node};

/// For each type, by its index, the types that it names.
pub struct Graph(pub Vec<Vec<usize>>);

impl Graph {
    /// Each struct leads to its bases and its descendants.
    pub fn of_inheritance(model: &Model) -> Self {
        let mut edges = vec![Vec::new(); model.types.len()];
        for (index, ty) in model.types.iter().enumerate() {
            for base in bases(model, ty) {
                edges[index].push(base);
                edges[base].push(index);
            }
        }
        Self(edges)
    }

    /// Each type leads to its bases and descendants, and to the types that it holds.
    pub fn of_uses(model: &Model) -> Self {
        let Self(mut edges) = Self::of_inheritance(model);
        for (edges, ty) in edges.iter_mut().zip(&model.types) {
            edges.extend(ty.nodes().flat_map(named_in));
        }
        Self(edges)
    }

    /// `starts`, and each type that they lead to.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut is_seen, mut found) = (vec![false; self.0.len()], Vec::new());
        let mut pending = Vec::from_iter(starts);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_seen[index], true) {
                found.push(index);
                pending.extend(&self.0[index]);
            }
        }
        found
    }
}

/// The structs among the bases of `ty`, root first. Any other base has no fields to give.
pub fn bases<'m>(model: &'m Model, ty: &'m Definition) -> impl DoubleEndedIterator<Item = usize> {
    ty.bases.iter().copied().filter(|&base| model.types[base].category == Category::Struct)
}

/// `node` and all that it is made of.
pub fn walk(node: &Node) -> Vec<&Node> {
    [node].into_iter().chain(node.of.iter().flat_map(walk)).collect()
}

/// The named types that `node` is made of.
pub fn named_in(node: &Node) -> impl Iterator<Item = usize> {
    let index = |node: &Node| if let Form::Named(index) = node.form { Some(index) } else { None };
    walk(node).into_iter().filter_map(index)
}
