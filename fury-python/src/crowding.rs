//! A model of a dict's table as it grows, which counts the jumps that its keys take.
//!
//! It serves where the real table tells nothing: for a writer, whose dict has done its growing, and
//! for a reader that does not know the interpreter's layouts.

use crate::cpython::steps_until;

/// A dict with no more keys cannot cost much more than its bytes allow.
pub const SMALL_DICT: usize = 2048;

/// The jumps through a table that chance explains.
pub const FREE_JUMPS: usize = 64;

#[derive(Default)]
pub struct Crowding {
    hashes: Vec<isize>,
    /// A bit for each slot.
    taken: Vec<u64>,
}

impl Crowding {
    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    /// Adds a key. Returns the jumps beyond chance that this takes, and stops soon after `most`.
    #[inline]
    pub fn add(&mut self, hash: isize, most: usize) -> usize {
        self.hashes.push(hash);
        // A table doubles when two thirds of it are taken.
        let slots = 64 * self.taken.len();
        if 3 * self.hashes.len() <= 2 * slots {
            return take_slot(&mut self.taken, hash);
        }
        self.taken = vec![0; (2 * slots).max(SMALL_DICT) / 64];
        let mut jumps = 0;
        for hash in &self.hashes {
            jumps += take_slot(&mut self.taken, *hash);
            if jumps > most {
                break;
            }
        }
        jumps
    }
}

#[inline(always)]
fn take_slot(taken: &mut [u64], hash: isize) -> usize {
    let (steps, slot) =
        steps_until(hash, 64 * taken.len(), |slot| taken[slot / 64] & 1 << (slot % 64) == 0);
    taken[slot / 64] |= 1 << (slot % 64);
    steps.saturating_sub(FREE_JUMPS)
}
