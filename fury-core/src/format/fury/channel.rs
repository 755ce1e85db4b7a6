//! The type defs that carry over from one message of a channel to the next (section 11).

use hashbrown::HashMap;

use super::envelope::{ReadState, read_def_count};
use crate::error::{Result, error};
use crate::format::DefTable;
use crate::schema::TypeKey;
use crate::wire::{Reader, Writer};

/// Past so many bytes of defs a writer starts again, so that neither end keeps every type of a
/// program that makes them on the fly.
const MAX_SENT_BYTES: usize = 256 << 10;
/// A reader lets no message build on more than this, for writers that never start again. The
/// thread's cache keeps them beyond its own limit.
const MAX_HELD_BYTES: usize = 1 << 20;

/// The check of some defs, followed by `more`.
fn extend_check(check: u32, more: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(check);
    hasher.update(more);
    hasher.finalize()
}

/// What the writing end of a channel knows its reader to hold.
#[derive(Debug, Default)]
pub struct SentDefs {
    /// Those from `count` on belong to the message that is being written.
    indexes: HashMap<Vec<u8>, u32>,
    count: u32,
    bytes: usize,
    check: u32,
}

impl SentDefs {
    /// The index of `def`, and whether the message must list it.
    #[inline(never)]
    pub(super) fn index_of(&mut self, def: &[u8]) -> (u32, bool) {
        let next = self.indexes.len() as u32;
        let index = *self.indexes.entry_ref(def).or_insert(next);
        (index, index == next)
    }

    #[inline(never)]
    pub(super) fn write_first_index(&self, out: &mut Writer<'_>) {
        out.uvar32(self.count);
        if self.count != 0 {
            out.array(self.check.to_le_bytes());
        }
    }

    /// Counts the `listed` defs of a finished message as sent.
    pub(super) fn commit(&mut self, listed: &[u8]) {
        if self.bytes + listed.len() > MAX_SENT_BYTES {
            *self = Self::default();
        } else if !listed.is_empty() {
            self.count = self.indexes.len() as u32;
            self.bytes += listed.len();
            self.check = extend_check(self.check, listed);
        }
    }

    pub(super) fn take_back(&mut self) {
        self.indexes.retain(|_, index| *index < self.count);
    }
}

/// The defs that the reading end of a channel holds. They are kept as bytes, because the scratch
/// space that knows their meaning belongs to a thread and may be evicted.
#[derive(Debug, Default)]
pub struct HeldDefs {
    bytes: Vec<u8>,
    /// For each def: where it ends, and the check of all up to there.
    marks: Vec<(usize, u32)>,
    /// Changes whenever the defs do.
    version: TypeKey,
}

impl HeldDefs {
    /// Reads a meta section, and leaves `state` knowing each def by its index.
    pub(super) fn take_in(
        &mut self,
        mut input: Reader<'_>,
        state: &mut ReadState,
        defs: &mut DefTable,
    ) -> Result<()> {
        let start = input.position();
        let kept = self.read_first_index(&mut input).map_err(|error| error.at(start))?;
        let (end, mut check) = kept.checked_sub(1).map_or((0, 0), |last| self.marks[last]);
        let count = read_def_count(&mut input, defs)?;

        if state.channel.take() != Some(self.version) {
            state.indexed.clear();
            let mut held = Reader::new(&self.bytes[..end]);
            for _ in 0..kept {
                state.indexed.push(state.known_defs.read(&mut held, defs)?);
            }
        }
        defs.build_on(end);
        if count != 0 || kept != self.marks.len() {
            self.version = TypeKey::unique();
        }
        state.indexed.truncate(kept);
        self.marks.truncate(kept);
        self.bytes.truncate(end);

        for _ in 0..count {
            let start = input.position();
            let ty = state.known_defs.read(&mut input, defs).map_err(|error| error.at(start))?;
            state.indexed.push(ty);
            self.bytes.extend_from_slice(input.since(start));
            check = extend_check(check, input.since(start));
            self.marks.push((self.bytes.len(), check));
        }
        state.channel = Some(self.version);
        input.expect_end()
    }

    /// How many of the defs the message builds on.
    fn read_first_index(&self, input: &mut Reader<'_>) -> Result<usize> {
        let needed = input.uvar32()? as usize;
        let Some(last) = needed.checked_sub(1) else { return Ok(0) };
        let (claimed, held) = (u32::from_le_bytes(input.array()?), self.marks.len());
        match self.marks.get(last) {
            None => Err(error!(
                LostDefs,
                "an earlier message of the channel is missing: this one needs {needed} type defs, \
                 and {held} have arrived"
            )),
            Some((_, check)) if *check != claimed => Err(error!(
                LostDefs,
                "an earlier message of the channel is missing: this one needs other type defs \
                 than those that have arrived"
            )),
            Some((end, _)) if *end > MAX_HELD_BYTES => {
                Err(error!(Limit, "the channel has more than {MAX_HELD_BYTES} bytes of type defs"))
            }
            Some(_) => Ok(needed),
        }
    }
}
