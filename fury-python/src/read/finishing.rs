//! Running a class's `__post_init__`, or its like, on an instance that has been read.

use std::error::Error as _;

use fury_core::__private::error;
use fury_core::{Error, ErrorKind, Result};
use pyo3::prelude::*;
use smallvec::SmallVec;

use crate::cpython::Object;
use crate::plan::class::{Member, Members};
use crate::support::error::Carry;
use crate::support::imports::from_package;

/// An instance whose hook is still to run.
pub(super) struct Finishing<'t, 'py> {
    pub(super) members: &'t Members,
    pub(super) instance: Object<'py>,
    /// For each member, its value if the message had one.
    pub(super) read: SmallVec<[Option<Object<'py>>; 8]>,
}

impl Finishing<'_, '_> {
    /// The hook already ran before the instance was written. If it scales a field again, or draws
    /// a new id, the value would change, so the message's fields are restored afterwards.
    pub(super) fn run(&self) -> Result<()> {
        let Self { members, instance, read } = self;
        let hook = members.after_reading.as_ref().map(|hook| hook.bind(instance.py()));
        hook.map(|hook| hook.call1((instance,))).transpose().carry().map_err(with_remedy)?;

        let fields =
            || members.all.iter().zip(read).filter_map(|(m, value)| Some((m, value.as_ref()?)));
        let differs = |(member, value): (&Member, &Object<'_>)| {
            !member
                .attribute
                .get(instance)
                .is_ok_and(|now| now.is(value) || now.eq(value).unwrap_or(false))
        };
        if let Some(hook) = hook.filter(|_| fields().any(differs)) {
            let names: Vec<_> = fields().map(|(member, _)| &member.attribute.name).collect();
            let check = from_package(hook.py(), "_state", "check_derived");
            check.and_then(|check| check.call1((instance, hook, names))).carry()?;
        }
        for (member, value) in fields() {
            if !member.attribute.get(instance).is_ok_and(|now| now.is(value)) {
                member.attribute.set(instance, value.clone()).carry()?;
            }
        }
        Ok(())
    }
}

#[cold]
fn with_remedy(fault: Error) -> Error {
    if fault.kind() != ErrorKind::Custom {
        return fault;
    }
    let remedy = "if the hook cannot run twice on one value, write and read with Fury(exact=True)";
    let cause = fault.source().and_then(|cause| cause.downcast_ref::<PyErr>());
    match cause.map(|cause| Python::attach(|py| cause.clone_ref(py))) {
        Some(cause) => error!(Custom, "{}; {remedy}", fault.message()).caused_by(cause.into()),
        None => fault,
    }
}
