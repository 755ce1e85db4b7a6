//! Simulates a dict's hash table as it grows, to count the probes that its keys need.
//!
//! It is used where the real table cannot be inspected: by the writer, whose dict has already grown,
//! and by a reader that does not know the interpreter's layouts.

use crate::cpython::steps_until;

/// A dict with no more keys cannot cost much more than its bytes allow.
pub const SMALL_DICT: usize = 2048;

/// Up to this many probes for one key can happen by chance.
pub const FREE_PROBES: usize = 64;

#[derive(Default)]
pub struct ProbeModel {
    hashes: Vec<isize>,
    /// A bit for each slot.
    taken: Vec<u64>,
}

impl ProbeModel {
    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    /// Adds a key. Returns the probes that it needs beyond [`FREE_PROBES`], and stops soon after `most`.
    #[inline]
    pub fn add(&mut self, hash: isize, most: usize) -> usize {
        self.hashes.push(hash);
        // A table doubles when two thirds of it are taken.
        let slots = 64 * self.taken.len();
        if 3 * self.hashes.len() <= 2 * slots {
            return take_slot(&mut self.taken, hash);
        }
        self.taken = vec![0; (2 * slots).max(SMALL_DICT) / 64];
        let mut probes = 0;
        for hash in &self.hashes {
            probes += take_slot(&mut self.taken, *hash);
            if probes > most {
                break;
            }
        }
        probes
    }
}

#[inline(always)]
fn take_slot(taken: &mut [u64], hash: isize) -> usize {
    let (steps, slot) =
        steps_until(hash, 64 * taken.len(), |slot| taken[slot / 64] & 1 << (slot % 64) == 0);
    taken[slot / 64] |= 1 << (slot % 64);
    steps.saturating_sub(FREE_PROBES)
}
