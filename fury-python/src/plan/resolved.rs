//! A cache of the class that a hint resolves to, since choosing among a union's options is slow.

use fury_core::__private::TypeKey;

use super::Context;
use super::class::Class;
use super::hint::{Form, Hint};

/// Messages bring any number of defs, so the cache starts afresh at this size.
const MAX_ENTRIES: usize = 1 << 12;

/// What a hint is resolved for.
#[derive(Clone, Copy)]
pub enum Subject {
    /// An object whose class has this address. The codec's plan of that class keeps it alive.
    Instance(usize),
    /// A value in a message whose def has this key.
    Def(TypeKey),
}

impl Subject {
    /// The table and the key. Only the codec's own hints are entered, whose addresses are stable.
    #[inline(always)]
    fn key(self, hint: &Hint) -> (usize, (usize, u64)) {
        let hint = if hint.form == Form::Any { 0 } else { std::ptr::from_ref(hint).addr() };
        match self {
            Self::Instance(class) => (0, (hint, class as u64)),
            Self::Def(key) => (1, (hint, key.bits())),
        }
    }
}

impl<'t> Context<'t, '_> {
    #[inline(always)]
    pub fn resolved_before(self, hint: &Hint, subject: Subject) -> Option<&'t Class> {
        let (table, key) = subject.key(hint);
        let index = *self.index().resolved[table].get(&key)?;
        Some(self.class(index))
    }

    #[inline(never)]
    pub fn note_resolved(self, hint: &Hint, subject: Subject, class: &Class) {
        let ((table, key), mut index) = (subject.key(hint), self.index());
        if index.resolved[table].len() >= MAX_ENTRIES {
            index.resolved[table].clear();
        }
        index.resolved[table].insert(key, class.index);
    }
}
