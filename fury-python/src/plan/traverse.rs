//! Showing the cycle collector what a codec holds, so that one which its classes refer to is freed.
//!
//! A reference that is left out only keeps a cycle alive. One that is shown twice would have live
//! objects freed, so nothing here looks behind an `Arc`: each `Py` has exactly one owner.

use pyo3::{PyTraverseError, PyVisit};

use crate::plan::class::{Body, Class, Registration, Serializer};
use crate::plan::hint::Hint;

pub type Visited = Result<(), PyTraverseError>;

/// Something that owns references to Python objects.
pub trait Traverse {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited;
}

pub fn each<'a, T: Traverse + 'a>(
    owners: impl IntoIterator<Item = &'a T>,
    visit: &PyVisit<'_>,
) -> Visited {
    owners.into_iter().try_for_each(|owner| owner.traverse(visit))
}

impl Traverse for Registration {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class)?;
        each(&self.serializer, visit)
    }
}

impl Traverse for Serializer {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.to_bytes)?;
        visit.call(&self.from_bytes)
    }
}

impl Traverse for Class {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.target)?;
        visit.call(&self.class)?;
        each(&self.serializer, visit)?;
        visit.call(&self.choice)?;
        visit.call(self.base_check.get().and_then(Option::as_ref))?;
        self.hashed.get().into_iter().flatten().try_for_each(|each| visit.call(each.class()))?;
        each(self.body.get(), visit)
    }
}

impl Traverse for Body {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        for member in &self.members.all {
            visit.call(member.attribute.class())?;
            visit.call(&member.default)?;
        }
        visit.call(&self.members.before_writing)?;
        visit.call(&self.members.after_reading)?;
        visit.call(&self.members.definition)?;
        if let Some(state) = &self.members.state {
            visit.call(&state.get)?;
            visit.call(&state.set)?;
        }
        if let Some(reducer) = &self.reducer {
            [
                Some(&reducer.take),
                Some(&reducer.make),
                reducer.fill.as_ref(),
                reducer.order.as_ref(),
            ]
            .into_iter()
            .try_for_each(|function| visit.call(function))?;
            if let Some(plain) = &reducer.plain {
                plain.slots.iter().try_for_each(|slot| visit.call(slot.class()))?;
                visit.call(&plain.get_state)?;
                visit.call(&plain.set_state)?;
            }
        }
        each(&self.members.hints, visit)?;
        self.cases.all().iter().try_for_each(|case| visit.call(&case.value))
    }
}

impl Traverse for Hint {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        if let Some(conversion) = &self.conversion {
            visit.call(&conversion.cls)?;
            visit.call(&conversion.to_repr)?;
            visit.call(&conversion.from_repr)?;
            visit.call(&conversion.refill)?;
            visit.call(&conversion.values)?;
        }
        visit.call(self.deferred.as_ref().map(|deferred| &deferred.description))?;
        each(&self.args, visit)
    }
}
