//! Keeping the work of filling sets and dicts linear in the message.
//!
//! Only strings and bytes have a secret hash. Other keys can be made to share theirs, or to crowd
//! one stretch of a table, and a few bytes can stand for a huge key. So that work is charged to a
//! budget. Small keys are sampled at random, which no message can foresee: each is hashed a
//! second time only once two samples have collided.

use std::hash::{BuildHasher, RandomState};

use fury_core::__private::error;
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cpython::{Builtin, Builtins, Object, knows_layout, search_length};
use crate::keys::cost::{CostMeter, KeyCost, Task};
use crate::keys::probing::{FREE_PROBES, ProbeModel, SMALL_DICT};
use crate::plan::Context;
use crate::support::error::Carry;

/// The default of `max_hashed_bytes`.
pub const MAX_HASHED_BYTES: usize = 1 << 30;
/// Its value under `untrusted`.
pub const UNTRUSTED_HASHED_BYTES: usize = 16 << 20;
/// What each byte of a message adds to that.
const PER_MESSAGE_BYTE: usize = 1024;

/// One in about so many light keys is sampled. In a table that has no more, none is.
pub const SAMPLE_GAP: usize = 32;
const LIGHT: usize = 1024;
/// The cost of each probe beyond [`FREE_PROBES`].
const PROBE: usize = 8;
/// What a hash costs that may raise an exception.
const TRIAL: usize = 1024;

/// All that the keys of a message may cost, in the unit of [`KeyCost`].
#[derive(Clone, Copy)]
pub struct HashBudget(usize);

impl HashBudget {
    #[inline]
    pub fn for_reading(cx: Context<'_, '_>, message_len: usize) -> Self {
        let backed = message_len.saturating_mul(PER_MESSAGE_BYTE);
        Self(cx.types.options.max_hashed_bytes.saturating_add(backed))
    }

    /// Half the reader's, so that a message can be read whichever keys the reader samples.
    pub fn for_writing(cx: Context<'_, '_>, written: usize) -> Self {
        Self(Self::for_reading(cx, written).0 / 2)
    }
}

/// Identifies one set or dict. Its address would not do, as that may be reused.
#[derive(Clone, Copy)]
pub struct Table {
    number: usize,
    len: usize,
}

#[derive(Clone, Copy)]
pub struct Lookup<'a, 'py> {
    pub table: Table,
    pub collection: &'a Object<'py>,
    pub key: &'a Object<'py>,
    pub budget: HashBudget,
}

#[derive(Default)]
pub struct KeyGuard<'t> {
    spent: usize,
    tables: usize,
    until_sample: usize,
    meter: CostMeter<'t>,
    /// How many of the keys that were counted have each table and hash.
    counts: Option<HashMap<(usize, isize), usize>>,
    has_collision: bool,
    /// The large dicts that are being filled, by their tables' numbers, if they must be modelled.
    models: Option<HashMap<usize, ProbeModel>>,
}

impl<'t> KeyGuard<'t> {
    /// For a collection that has, or is to get, `len` keys.
    #[inline(always)]
    pub fn table(&mut self, len: usize) -> Table {
        self.tables += 1;
        Table { number: self.tables, len }
    }

    /// Runs `look_up`, unless that would cost too much.
    #[inline(always)]
    pub fn admit<'py, R>(
        &mut self,
        cx: Context<'t, 'py>,
        lookup: Lookup<'_, 'py>,
        look_up: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let is_free = match Builtin::of(lookup.key) {
            Builtin::Str => true,
            class => class.is_in(Builtins::PRIMITIVES) && lookup.table.len <= SAMPLE_GAP,
        };
        if is_free {
            return look_up();
        }
        self.admit_other(cx, lookup, look_up)
    }

    #[inline(never)]
    fn admit_other<'py, R>(
        &mut self,
        cx: Context<'t, 'py>,
        lookup: Lookup<'_, 'py>,
        look_up: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let mut size = KeyCost::PLAIN;
        if !Builtin::is_primitive(lookup.key) {
            size = self.charge_for(cx, lookup, Task::Hashing, 1)?;
        }
        let is_heavy = size.hides_more || size.bytes > LIGHT;
        let is_large = lookup.table.len > SAMPLE_GAP;
        let is_sample = is_large && self.is_due();
        if is_sample || is_large && self.has_collision || is_heavy && lookup.table.len > 1 {
            size = self.count(cx, lookup, size, is_sample)?;
        }
        if !knows_layout() && lookup.table.len > SMALL_DICT {
            self.model(cx, lookup, size)?;
        }
        size.with_stack(look_up)
    }

    /// Charges a key that is about to be put into a dict for its probes in a simulated table.
    #[inline(never)]
    fn model(&mut self, cx: Context<'_, '_>, lookup: Lookup<'_, '_>, size: KeyCost) -> Result<()> {
        let Ok(dict) = lookup.collection.cast::<PyDict>() else { return Ok(()) };
        if dict.len() >= lookup.table.len {
            return Ok(());
        }
        let (hash, most) =
            (size.with_stack(|| lookup.key.hash().carry())?, self.probes_left(lookup.budget));
        let models = self.models.get_or_insert_default();
        let model = models.entry(lookup.table.number).or_default();
        // Strings pass by the guard. Their hashes are secret, so any that are well spread will do.
        let mut probes = 0;
        while model.len() < dict.len() {
            probes += model.add(RandomState::new().hash_one(()) as isize, most);
        }
        probes += model.add(hash, most);
        if model.len() == lookup.table.len {
            models.remove(&lookup.table.number);
        }
        self.charge_for_probes(cx, probes, lookup.budget)
    }

    pub fn probes_left(&self, budget: HashBudget) -> usize {
        budget.0.saturating_sub(self.spent) / PROBE
    }

    #[inline]
    pub fn charge_for_probes(
        &mut self,
        cx: Context<'_, '_>,
        probes: usize,
        budget: HashBudget,
    ) -> Result<()> {
        if probes == 0 { Ok(()) } else { self.charge(cx, probes.saturating_mul(PROBE), budget) }
    }

    #[inline(always)]
    fn is_due(&mut self) -> bool {
        let is_due = self.until_sample == 0;
        self.until_sample = if is_due { random_gap() } else { self.until_sample - 1 };
        is_due
    }

    /// Charges for the keys that this one will be compared with, and returns its size for that.
    #[inline(never)]
    fn count<'py>(
        &mut self,
        cx: Context<'t, 'py>,
        lookup: Lookup<'_, 'py>,
        size: KeyCost,
        is_sample: bool,
    ) -> Result<KeyCost> {
        let hash = size.with_stack(|| lookup.key.hash().carry())?;
        if is_sample {
            self.charge_for_search(cx, lookup, hash)?;
        }
        let count = self.counts.get_or_insert_default().entry((lookup.table.number, hash));
        let count = count.or_default();
        let collisions = std::mem::replace(count, *count + 1);
        if collisions == 0 {
            return Ok(size);
        }
        self.has_collision = true;
        self.charge_for(cx, lookup, Task::Comparing, collisions)
    }

    /// Charges for the probes of one sampled key, which stands for [`SAMPLE_GAP`] keys.
    pub fn charge_for_search(
        &mut self,
        cx: Context<'_, '_>,
        lookup: Lookup<'_, '_>,
        hash: isize,
    ) -> Result<()> {
        let probes = search_length(lookup.collection, hash).saturating_sub(FREE_PROBES);
        self.charge_for_probes(cx, probes.saturating_mul(SAMPLE_GAP), lookup.budget)
    }

    /// Charges for trying whether a key has a hash.
    pub fn charge_for_trial(&mut self, cx: Context<'_, '_>, budget: HashBudget) -> Result<()> {
        self.charge(cx, TRIAL, budget)
    }

    #[inline]
    fn charge_for<'py>(
        &mut self,
        cx: Context<'t, 'py>,
        lookup: Lookup<'_, 'py>,
        task: Task,
        times: usize,
    ) -> Result<KeyCost> {
        let left = lookup.budget.0.saturating_sub(self.spent);
        let size = self.meter.measure(cx, lookup.key, task, left)?;
        self.charge(cx, size.bytes.saturating_mul(times), lookup.budget).map(|()| size)
    }

    #[inline]
    fn charge(&mut self, cx: Context<'_, '_>, bytes: usize, budget: HashBudget) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= budget.0 {
            return Ok(());
        }
        let max = cx.types.options.max_hashed_bytes;
        Err(error!(
            Limit,
            "keys that collide, or that share much, cost more than max_hashed_bytes = {max}"
        ))
    }
}

#[cold]
fn random_gap() -> usize {
    RandomState::new().hash_one(()) as usize % (2 * SAMPLE_GAP)
}
