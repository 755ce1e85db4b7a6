//! Noticing that a class was changed in place after its plan was made, as by a reloader.

use std::sync::atomic::Ordering::Relaxed;

use fury_core::__private::error;
use fury_core::Result;
use pyo3::prelude::*;

use super::Context;
use crate::cpython::class_version;
use crate::plan::class::{Body, Class};
use crate::support::error::Carry;

impl Context<'_, '_> {
    #[inline(always)]
    pub(super) fn check_unchanged(self, class: &Class, body: &Body) -> Result<()> {
        let version = class_version(&class.class);
        if version != 0 && version == class.version.load(Relaxed) {
            return Ok(());
        }
        self.compare_definition(class, body)
    }

    /// Runs at most once a call, since a class with a counter attribute changes all the time.
    #[inline(never)]
    fn compare_definition(self, class: &Class, body: &Body) -> Result<()> {
        let call = self.types.calls.load(Relaxed);
        if class.checked_in.load(Relaxed) == call {
            return Ok(());
        }
        if let Some(is_current) = &body.members.definition
            && !is_current.bind(self.py).call0().and_then(|same| same.is_truthy()).carry()?
        {
            self.types.is_outdated.store(true, Relaxed);
            let name = &class.name;
            return Err(error!(
                Config,
                "the fields of {name} have changed since its first use; call again"
            ));
        }
        class.checked_in.store(call, Relaxed);
        class.version.store(class_version(&class.class), Relaxed);
        Ok(())
    }
}
