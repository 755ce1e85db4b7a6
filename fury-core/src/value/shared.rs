//! Values that stand in several places, and cycles that are freed all the same.
//!
//! A graph owns its nodes, and every handle outside the graph owns the graph. A handle that is
//! stored in one of the graph's own nodes owns nothing, so a cycle keeps nothing alive.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use super::Value;
use crate::error::{Result, error};
use crate::stack::with_stack;

type Node = OnceLock<Value>;

/// Nodes are added and never taken out, which [`Shared::node`] relies on.
#[derive(Default)]
struct Nodes(Mutex<Vec<Arc<Node>>>);

impl Drop for Nodes {
    fn drop(&mut self) {
        // The nodes may hold the last handles to other graphs, and so on.
        let nodes = std::mem::take(self.0.get_mut().unwrap_or_else(PoisonError::into_inner));
        with_stack(|| drop(nodes));
    }
}

/// Shared values that may refer to each other in cycles. They are freed together, when the last
/// handle to any of them is dropped.
///
/// ```
/// use fury_core::Value;
/// use fury_core::value::{Graph, Record};
///
/// let node = Graph::new().add();
/// node.set(Record::new("Node").with("next", node.clone()))?;
/// assert_eq!(Value::from(node).to_string(), "&1 Node { next: *1 }");
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Graph(Arc<Nodes>);

impl Graph {
    /// A graph with no values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a value that is null until it is [`set`](Shared::set).
    pub fn add(&self) -> Shared {
        let node = Arc::new(Node::new());
        let shared = Shared { node: Arc::downgrade(&node), graph: Link::Outside(self.0.clone()) };
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner).push(node);
        shared
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph").finish_non_exhaustive()
    }
}

/// A handle to a shared value. Its clones are written as one value and back-references to it.
pub struct Shared {
    node: Weak<Node>,
    graph: Link,
}

enum Link {
    Outside(Arc<Nodes>),
    /// Made by [`Shared::set`] alone, and only in a value that it then stores in this graph.
    Inside(Weak<Nodes>),
}

impl Shared {
    /// Shares `value`. For a cycle, start with a [`Graph`].
    pub fn new(value: impl Into<Value>) -> Self {
        match value.into() {
            Value::Shared(shared) => shared,
            value => {
                let shared = Graph::new().add();
                shared.node().get_or_init(|| value);
                shared
            }
        }
    }

    /// The value, which is never itself a [`Value::Shared`].
    pub fn get(&self) -> &Value {
        static UNSET: Value = Value::Null;
        self.node().get().unwrap_or(&UNSET)
    }

    /// Gives a value from [`Graph::add`] its content.
    ///
    /// # Errors
    ///
    /// [`Reference`](crate::ErrorKind::Reference) if it has content already, or if `value` is
    /// itself a [`Value::Shared`].
    pub fn set(&self, value: impl Into<Value>) -> Result<()> {
        let mut value = value.into();
        if matches!(value, Value::Shared(_)) {
            return Err(error!(Reference, "a shared value cannot be set to another shared value"));
        }
        let graph = self.owner();
        let mut pending = Vec::from_iter(value.children_mut());
        while let Some(children) = pending.pop() {
            for child in children {
                if let Value::Shared(shared) = child {
                    if matches!(&shared.graph, Link::Outside(other) if Arc::ptr_eq(other, &graph)) {
                        shared.graph = Link::Inside(Arc::downgrade(&graph));
                    }
                } else {
                    pending.extend(child.children_mut().filter(|items| !items.is_empty()));
                }
            }
        }
        self.node().set(value).map_err(|_| error!(Reference, "the shared value is set already"))
    }

    /// Whether both are handles to the same value.
    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.node.ptr_eq(&other.node)
    }

    pub(super) fn address(&self) -> usize {
        self.node.as_ptr().addr()
    }

    fn node(&self) -> &Node {
        // SAFETY: the graph keeps the node alive, and is alive while `self` is borrowed. Either
        // this handle owns the graph, or it lies in one of the graph's nodes. Those give out only
        // shared borrows, through this function, and no code looks at them while they are dropped.
        unsafe { &*self.node.as_ptr() }
    }

    fn owner(&self) -> Arc<Nodes> {
        match &self.graph {
            Link::Outside(graph) => graph.clone(),
            Link::Inside(graph) => graph.upgrade().expect("a graph outlives borrows of its nodes"),
        }
    }
}

impl Clone for Shared {
    fn clone(&self) -> Self {
        Self { node: self.node.clone(), graph: Link::Outside(self.owner()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_lives_exactly_as_long_as_a_handle_to_any_part_of_it() {
        let graph = Graph::new();
        let alive = Arc::downgrade(&graph.0);
        let (first, second) = (graph.add(), graph.add());
        first.set(vec![second.clone()]).unwrap();
        second.set(vec![first.clone()]).unwrap();

        let part = first.get()[0].clone();
        drop((graph, first, second));
        assert!(part[0][0].as_shared().unwrap().ptr_eq(part.as_shared().unwrap()));
        drop(part);
        assert!(alive.upgrade().is_none());
    }
}
