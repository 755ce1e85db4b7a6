//! Work that must wait while a cycle leaves objects unfinished.
//!
//! Once a reference has led back to an object that is still being read, anything read afterwards
//! may reach it. Hashing such a thing, or running its `__post_init__`, waits for the message's end.

use std::mem::take;

use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::Builder;
use super::finishing::Finishing;
use super::open_tuples::OpenTuples;
use super::waiting::{Waiting, tolerated};
use crate::cpython::Object;
use crate::support::error::Carry;

#[derive(Default)]
pub(super) struct Unfinished<'t, 'py> {
    pub(super) waiting: Waiting<'t, 'py>,
    pub(super) tuples: OpenTuples<'py>,
    finishers: Vec<Finishing<'t, 'py>>,
    /// The calls that give instances their state, each with its arguments.
    states: Vec<(Object<'py>, Bound<'py, PyTuple>)>,
}

/// A point in the message, for [`Builder::fill_now`].
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    collections: usize,
    states: usize,
}

fn give_all(states: &[(Object<'_>, Bound<'_, PyTuple>)]) -> Result<()> {
    states.iter().try_for_each(|(give, arguments)| give.call1(arguments).carry().map(drop))
}

impl<'t, 'py> Builder<'t, 'py> {
    #[inline(always)]
    pub(super) fn mark(&self) -> Mark {
        if !self.has_cycle {
            return Mark::default();
        }
        Mark { collections: self.unfinished.waiting.mark(), states: self.unfinished.states.len() }
    }

    /// Whether any set or dict has had to wait for its entries.
    #[inline(always)]
    pub(super) fn is_waiting(&self) -> bool {
        self.has_cycle && !self.unfinished.waiting.is_empty()
    }

    /// Runs a class's `__post_init__` or its like, as soon as that is safe.
    #[inline]
    pub(super) fn finish_instance(&mut self, finishing: Finishing<'t, 'py>) -> Result<()> {
        if self.has_cycle {
            self.unfinished.finishers.push(finishing);
            return Ok(());
        }
        finishing.run()
    }

    /// Calls `give`, which may look into the state among its `arguments`, once that is whole.
    pub(super) fn give_state(
        &mut self,
        give: &Object<'py>,
        arguments: Bound<'py, PyTuple>,
    ) -> Result<()> {
        if !self.is_waiting() {
            return give.call1(arguments).carry().map(drop);
        }
        self.unfinished.states.push((give.clone(), arguments));
        Ok(())
    }

    /// Before user code that may copy what was read since `mark`, and cannot wait. Gives each open
    /// instance the members that it has so far, which the order of fields makes all its scalars,
    /// and fills the sets and dicts.
    pub(super) fn fill_now(&mut self, mark: Mark) -> Result<()> {
        if !self.has_cycle {
            return Ok(());
        }
        for open in self.up_to_date..self.instances.len() {
            let (id, class, first) = self.instances[open];
            let instance = self.instance(Some(id), &class.class)?;
            let members = &self.cx.body(class)?.members;
            let fields = members.all.len() - usize::from(members.state.is_some());
            for (member, value) in members.all[..fields].iter().zip(&self.values[first..]) {
                value
                    .as_ref()
                    .map_or(Ok(()), |value| member.attribute.set(&instance, value.clone()))
                    .carry()?;
            }
        }
        self.up_to_date = self.instances.len().saturating_sub(1);
        self.fill_early(mark.collections)?;
        give_all(&self.unfinished.states.split_off(mark.states))
    }

    /// Does all that has waited.
    #[inline]
    pub(super) fn finish(&mut self) -> Result<()> {
        if self.has_cycle { self.finish_cycles() } else { Ok(()) }
    }

    #[inline(never)]
    fn finish_cycles(&mut self) -> Result<()> {
        let (finishers, states) =
            (take(&mut self.unfinished.finishers), take(&mut self.unfinished.states));
        let has_calls = !finishers.is_empty() || !states.is_empty();
        if let Some(fault) = self.fill_waiting()? {
            if !has_calls {
                return Err(fault);
            }
            // A hash may need what one of these sets. They run again once all is in place.
            for state in states.chunks(1) {
                tolerated(give_all(state))?;
            }
            for finishing in &finishers {
                tolerated(finishing.run())?;
            }
            self.fill_waiting()?.map_or(Ok(()), Err)?;
        }
        self.confirm_verdicts()?;
        if !has_calls {
            return Ok(());
        }
        give_all(&states)?;
        finishers.iter().try_for_each(Finishing::run)?;
        let fills = self.unfinished.waiting.fills;
        self.fill_waiting()?.map_or(Ok(()), Err)?;
        if self.unfinished.waiting.fills == fills { Ok(()) } else { give_all(&states) }
    }
}
