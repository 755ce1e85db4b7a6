//! Which values can lie on a cycle.

use hashbrown::HashSet;

use crate::schema::{Definition, Model, Node};

/// Whether a value that stands at `place` can lead back to itself.
pub fn may_be_cyclic(model: &Model, place: &Node) -> bool {
    let subclasses = Vec::from_iter(model.types.iter().filter(|ty| !ty.bases.is_empty()));
    let types = Types { model, subclasses };
    let start = model.content(place);
    let members = model.definition(start).into_iter().flat_map(|ty| &ty.members);
    let declared = members.map(|member| model.content(member)).chain([start]);
    let mut held = declared.flat_map(|node| types.subclasses_of(node).chain([node]));
    held.any(|node| types.leads_back(node))
}

struct Types<'m> {
    model: &'m Model,
    subclasses: Vec<&'m Definition>,
}

impl<'m> Types<'m> {
    fn subclasses_of(&self, node: &Node) -> impl Iterator<Item = &'m Node> {
        let base = self.model.definition(node);
        let descends = move |ty: &&&Definition| base.is_some_and(|base| ty.descends_from(base));
        self.subclasses.iter().filter(descends).map(|ty| &ty.node)
    }

    fn leads_back(&self, start: &'m Node) -> bool {
        let own = self.model.definition(start).into_iter().flat_map(Definition::nodes);
        let (mut pending, mut seen) = (Vec::from_iter(own.chain(&start.of)), HashSet::new());
        while let Some(node) = pending.pop() {
            if node.holds_alike(start) {
                return true;
            }
            pending.extend(&node.of);
            if let Some(ty) = self.model.definition(node).filter(|ty| seen.insert(ty.key)) {
                pending.extend(ty.nodes().chain(self.subclasses_of(node)));
            }
        }
        false
    }
}
