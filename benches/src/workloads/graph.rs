//! Shared nodes, which must come back shared.
//!
//! A node's id is its place in the graph's list, and its edges lead to earlier nodes. With no
//! cycles, dropping the list frees everything.

use std::collections::HashMap;
use std::rc::Rc;

use fury_core::{Decode, Encode};

use super::{FORY_FORMAT, Workload, keep, lineup, random};
use crate::codecs::Fory;
use crate::entry::Entry;

pub const WORKLOAD: Workload = Workload {
    name: "graph",
    description: "10,000 `Rc` nodes, 4 shared edges each",
    entries: |factor| {
        let value = keep(graph(10_000 * factor as u32));
        let fory = Fory::tracked().register::<Graph>(1)?.register::<Node>(2)?;
        let unable = ["prost", "bincode", "postcard", "bitcode", "rmp-serde"]
            .map(|name| Entry::unable(name, "cannot keep sharing"));
        let ours = Entry::round_trip(FORY_FORMAT, fory.ours()?, value);
        let peers = [ours, Entry::round_trip("fory", fory, value)].into_iter().chain(unable);
        lineup::<_, later::Graph>(value, peers)
    },
};

#[derive(Encode, Decode, fory::ForyStruct)]
struct Graph {
    nodes: Vec<Rc<Node>>,
}

#[derive(Encode, Decode, fory::ForyStruct)]
struct Node {
    id: u32,
    edges: Vec<Rc<Node>>,
}

fn graph(size: u32) -> Graph {
    let mut rng = random::seeded();
    let mut nodes = vec![Rc::new(Node { id: 0, edges: Vec::new() })];
    for id in 1..size {
        let edges = (0..4).map(|_| Rc::clone(&nodes[rng.usize(..nodes.len())])).collect();
        nodes.push(Rc::new(Node { id, edges }));
    }
    Graph { nodes }
}

impl Graph {
    /// New nodes, joined as these are.
    fn rebuild<N>(&self, new_node: impl Fn(u32, Vec<Rc<N>>) -> N) -> Vec<Rc<N>> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let edges = node.edges.iter().map(|edge| Rc::clone(&nodes[edge.id as usize])).collect();
            nodes.push(Rc::new(new_node(node.id, edges)));
        }
        nodes
    }
}

/// A deep copy, as a decode makes.
impl Clone for Graph {
    fn clone(&self) -> Self {
        Self { nodes: self.rebuild(|id, edges| Node { id, edges }) }
    }
}

/// Each node's fields, and where in `nodes` its edges lead. An edge to a copy leads nowhere.
fn outline<N, Fields>(
    nodes: &[Rc<N>],
    parts: impl Fn(&N) -> (Fields, &[Rc<N>]),
) -> Vec<(Fields, Vec<Option<usize>>)> {
    let places: HashMap<_, _> = nodes.iter().map(Rc::as_ptr).zip(0..).collect();
    let place = |edge| places.get(&Rc::as_ptr(edge)).copied();
    let nodes = nodes.iter().map(|node| parts(node));
    nodes.map(|(fields, edges)| (fields, edges.iter().map(place).collect())).collect()
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        let of = |graph: &Self| outline(&graph.nodes, |node| (node.id, &node.edges));
        of(self) == of(other)
    }
}

mod later {
    use std::rc::Rc;

    use fury_core::{Decode, Encode};

    #[derive(Encode, Decode)]
    pub(super) struct Graph {
        nodes: Vec<Rc<Node>>,
    }

    #[derive(Encode, Decode)]
    struct Node {
        id: u64,
        edges: Vec<Rc<Node>>,
        #[fury(default)]
        added: i64,
    }

    impl From<&super::Graph> for Graph {
        fn from(old: &super::Graph) -> Self {
            Self { nodes: old.rebuild(|id, edges| Node { id: id.into(), edges, added: 0 }) }
        }
    }

    impl PartialEq for Graph {
        fn eq(&self, other: &Self) -> bool {
            let of = |graph: &Self| {
                super::outline(&graph.nodes, |node| ((node.id, node.added), &node.edges))
            };
            of(self) == of(other)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graph_that_lost_its_sharing_differs() {
        let shared = graph(5);
        let read_back = |refs| {
            let fury = fury_core::Fury::builder().refs(refs).build().unwrap();
            fury.decode::<Graph>(&fury.encode(&shared).unwrap()).unwrap()
        };
        assert!(read_back(true) == shared);
        assert!(read_back(false) != shared);
    }
}
