//! The defs of a meta section that is being written (section 11).

use crate::schema::TypeKey;

/// A def as a meta section lists it.
pub struct ListedDef {
    /// Equal keys mean equal bytes.
    key: TypeKey,
    pub(super) bytes: Vec<u8>,
}

impl ListedDef {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { key: TypeKey::unique(), bytes }
    }
}

/// It outlasts its message, since the next one most often lists the same defs again.
#[derive(Default)]
pub(super) struct Section {
    bytes: Vec<u8>,
    /// Each def's key, and where it ends.
    defs: Vec<(TypeKey, usize)>,
}

impl Section {
    /// Makes `def` the one that follows the first `count`.
    #[inline(always)]
    pub(super) fn list(&mut self, count: u32, def: &ListedDef) {
        if self.defs.get(count as usize).is_none_or(|(key, _)| *key != def.key) {
            self.replace_from(count, def);
        }
    }

    #[cold]
    fn replace_from(&mut self, count: u32, def: &ListedDef) {
        self.bytes.truncate(self.first(count).len());
        self.bytes.extend_from_slice(&def.bytes);
        self.defs.truncate(count as usize);
        self.defs.push((def.key, self.bytes.len()));
    }

    /// The bytes of the first `count` defs.
    #[inline(always)]
    pub(super) fn first(&self, count: u32) -> &[u8] {
        let last = self.defs.get((count as usize).wrapping_sub(1));
        &self.bytes[..last.map_or(0, |(_, end)| *end)]
    }
}
