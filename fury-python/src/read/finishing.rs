//! Running a class's `__post_init__`, or its like, on an instance that has been read.

use fury_core::Result;
use pyo3::prelude::*;
use smallvec::SmallVec;

use crate::class::Members;
use crate::cpython::Object;
use crate::error::Carry;

/// An instance whose hook is still to run.
pub(super) struct Finishing<'t, 'py> {
    pub(super) members: &'t Members,
    pub(super) instance: Object<'py>,
    /// For each member, its value if the message had one.
    pub(super) read: SmallVec<[Option<Object<'py>>; 8]>,
}

impl Finishing<'_, '_> {
    /// The hook had its say before the instance was written. To let it scale a field again, or draw
    /// a new id, would change the value, so what the message had is put back afterwards.
    pub(super) fn run(&self) -> Result<()> {
        let Self { members, instance, read } = self;
        if let Some(hook) = &members.after_reading {
            hook.bind(instance.py()).call1((instance,)).carry()?;
        }
        for (member, value) in members.all.iter().zip(read) {
            if let Some(value) = value
                && !member.attribute.get(instance).is_ok_and(|now| now.is(value))
            {
                member.attribute.set(instance, value.clone()).carry()?;
            }
        }
        Ok(())
    }
}
