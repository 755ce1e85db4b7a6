//! Work that must wait while a cycle leaves objects unfinished.
//!
//! Once a reference has led back to an object that is still being read, anything read afterwards
//! may reach it. Hashing such a thing, or running its `__post_init__`, waits for the message's end.

use std::mem::take;

use fury_core::Result;

use super::Builder;
use super::finishing::Finishing;
use super::open_tuples::OpenTuples;
use super::waiting::Waiting;
use crate::class::Class;
use crate::error::Carry;

#[derive(Default)]
pub(super) struct Unfinished<'t, 'py> {
    pub(super) has_cycle: bool,
    /// The tracked instances that are being read: the id, the class, and where the members start in
    /// `values`.
    pub(super) instances: Vec<(usize, &'t Class, usize)>,
    /// How many of those have been given the members that they have so far.
    pub(super) up_to_date: usize,
    pub(super) waiting: Waiting<'t, 'py>,
    pub(super) tuples: OpenTuples<'py>,
    finishers: Vec<Finishing<'t, 'py>>,
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Runs a class's `__post_init__` or its like, as soon as that is safe.
    #[inline]
    pub(super) fn finish_instance(&mut self, finishing: Finishing<'t, 'py>) -> Result<()> {
        if self.unfinished.has_cycle {
            self.unfinished.finishers.push(finishing);
            return Ok(());
        }
        finishing.run()
    }

    /// Before user code that may copy what was read since `mark`, and cannot wait. Gives each open
    /// instance the members that it has so far, which the order of fields makes all its scalars,
    /// and fills the sets and dicts.
    pub(super) fn fill_now(&mut self, mark: usize) -> Result<()> {
        if !self.unfinished.has_cycle {
            return Ok(());
        }
        for open in self.unfinished.up_to_date..self.unfinished.instances.len() {
            let (id, class, first) = self.unfinished.instances[open];
            let instance = self.instance(Some(id), &class.class)?;
            for (member, value) in
                self.cx.body(class)?.members.all.iter().zip(&self.values[first..])
            {
                value
                    .as_ref()
                    .map_or(Ok(()), |value| member.attribute.set(&instance, value.clone()))
                    .carry()?;
            }
        }
        self.unfinished.up_to_date = self.unfinished.instances.len().saturating_sub(1);
        self.fill_early(mark)
    }

    /// Does all that has waited.
    #[inline]
    pub(super) fn finish(&mut self) -> Result<()> {
        if self.unfinished.has_cycle { self.finish_cycles() } else { Ok(()) }
    }

    #[inline(never)]
    fn finish_cycles(&mut self) -> Result<()> {
        let finishers = take(&mut self.unfinished.finishers);
        if let Some(fault) = self.fill_waiting()? {
            if finishers.is_empty() {
                return Err(fault);
            }
            // A hash may need what a hook sets. The hooks run again once all is in place.
            for finishing in &finishers {
                super::waiting::tolerated(finishing.run())?;
            }
            self.fill_waiting()?.map_or(Ok(()), Err)?;
        }
        self.confirm_verdicts()?;
        if finishers.is_empty() {
            return Ok(());
        }
        finishers.iter().try_for_each(Finishing::run)?;
        self.fill_waiting()?.map_or(Ok(()), Err)
    }
}
