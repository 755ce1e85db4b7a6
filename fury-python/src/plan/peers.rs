//! What marks of tracking and a codec's peer change in a hint, and the warning for want of a peer.

use std::sync::atomic::Ordering::Relaxed;

use fury_core::__private::{Format, Kind, Peer, case_risk, error};
use fury_core::Result;

use super::Context;
use crate::cpython::Builtins;
use crate::plan::class::{Body, Category};
use crate::plan::hint::{Form, Hint};

pub const PEERS: &[(&str, Peer)] =
    &[("pyfory", Peer::Pyfory), ("java", Peer::Java), ("rust", Peer::Rust)];

/// The name that Python gives to `value`, in a table such as [`PEERS`].
pub fn name_of<T: PartialEq>(known: &[(&'static str, T)], value: T) -> Option<&'static str> {
    known.iter().find(|(_, known)| *known == value).map(|(name, _)| *name)
}

impl Context<'_, '_> {
    pub fn peer(self) -> Option<Peer> {
        self.types.engine.settings.peer
    }

    /// What the package's Python modules call the peer.
    pub(super) fn peer_name(self) -> Option<&'static str> {
        name_of(PEERS, self.peer()?)
    }

    /// Declares `hint` as Fory's libraries do. `how` is what `_peers.py` has found.
    pub(super) fn declare_for_fory(self, hint: &mut Hint, how: &str) {
        let (ty, first) = (&mut hint.ty, hint.args.first().map(|first| first.ty.clone()));
        match (hint.form, how, first) {
            _ if self.types.engine.settings.format != Format::Fory => {}
            (Form::OpenTuple, _, Some(first)) | (Form::Tuple, "uniform", Some(first)) => {
                ty.children[0].content = Some(first.into());
            }
            (Form::OneOf, "content", Some(first)) => ty.content = Some(first.into()),
            (Form::OneOf, "as first", Some(first)) => *ty = first,
            _ => {}
        }
    }

    /// Applies `Field(ref=...)`, or its absence.
    pub(super) fn mark(self, hint: &mut Hint, mark: Option<bool>, is_field: bool) -> Result<()> {
        let ty = &mut hint.ty;
        let has_identity = ty.tracked || ty.copied || is_field && !ty.kind.is_primitive();
        if mark == Some(true) && !has_identity && ty.kind != Kind::Binary {
            let name = self.name_of(hint);
            return Err(error!(
                Config,
                "ref=True cannot stand here: {name} has no identity to keep"
            ));
        }
        let usual = ty.tracked;
        ty.tracked_by_default = usual && mark.is_none();
        (ty.tracked, ty.copied) = (mark.unwrap_or(usual), mark == Some(false));
        hint.note_tracking(usual);
        // The place of a tuple's element knows of no mark.
        if hint.ty.copied && !is_field && self.types.engine.settings.tracking {
            hint.writes = hint.writes.without(Builtins::CONTAINERS);
        }
        Ok(())
    }

    /// How pyfory would misread the struct that a case with these `values` holds.
    pub(super) fn case_risk(self, values: &[Hint]) -> Result<Option<String>> {
        let settings = &self.types.engine.settings;
        let [Hint { form: Form::Class(index), .. }] = values else { return Ok(None) };
        let class = self.class(*index);
        if settings.format != Format::Fory || class.category != Category::Struct {
            return Ok(None);
        }
        Ok(case_risk(&self.body(class)?.def, settings))
    }

    /// Warns, once, if some peer would misread the class and the codec names none.
    #[inline]
    pub fn warn_of_risks(self, body: &Body) -> Result<()> {
        if body.risks.is_empty() || body.has_warned.load(Relaxed) {
            return Ok(());
        }
        self.ask("_peers", "warn", (&body.risks,))?;
        body.has_warned.store(true, Relaxed);
        Ok(())
    }
}
