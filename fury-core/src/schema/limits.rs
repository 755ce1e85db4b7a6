//! The bounds on what one message may cost, and the options that they come from.

use std::time::Duration;

use crate::error::{Result, error};
use crate::limits::{Budget, HIGHEST_MAX_DEPTH};

/// Bounds on the work that one message can cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub max_depth: usize,
    pub max_empty_items: Budget,
    pub max_copied_bytes: Budget,
    pub max_type_defs: usize,
    pub max_fields: usize,
    pub max_cache_bytes: usize,
    pub max_frame_bytes: usize,
    /// It may grow with the length of the compressed block.
    pub max_block_bytes: Budget,
    /// What a reader's estimate of its memory may come to. With `None` it keeps no estimate.
    pub max_memory: Option<Budget>,
    /// How long a writer waits for each lock in a Rust value.
    pub lock_timeout: Duration,
}

const LOCK_TIMEOUT: Duration = Duration::from_secs(5);

#[allow(clippy::unnecessary_min_or_max, reason = "only WebAssembly has a highest depth")]
fn attainable(depth: usize) -> usize {
    depth.min(HIGHEST_MAX_DEPTH)
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_depth: attainable(10_000),
            max_empty_items: Budget::fixed(1 << 20),
            max_copied_bytes: Budget::fixed(64 << 20),
            max_type_defs: 1 << 16,
            max_fields: 4096,
            max_cache_bytes: 4 << 20,
            max_frame_bytes: u32::MAX as usize,
            max_block_bytes: Budget::fixed(1 << 30),
            max_memory: None,
            lock_timeout: LOCK_TIMEOUT,
        }
    }
}

impl Limits {
    /// A plan holds the index of a field in 16 bits.
    pub(crate) const HIGHEST_MAX_FIELDS: usize = u16::MAX as usize;

    const UNTRUSTED: Self = Self {
        max_depth: 1000,
        max_empty_items: Budget { base: 4096, per_byte: 1 },
        max_copied_bytes: Budget { base: 256 << 10, per_byte: 64 },
        max_type_defs: 4096,
        max_fields: 4096,
        max_cache_bytes: 1 << 20,
        max_frame_bytes: 256 << 20,
        max_block_bytes: Budget { base: 4 << 20, per_byte: 32 },
        // The promise is 1 MiB and 300. The rest is for what the estimate leaves out: the content
        // of strings and arrays, and the path of an error.
        max_memory: Some(Budget { base: 640 << 10, per_byte: 276 }),
        lock_timeout: LOCK_TIMEOUT,
    };

    /// Fails if a message may not describe or name so many types.
    #[inline]
    pub fn check_type_defs(&self, count: usize) -> Result<()> {
        let max = self.max_type_defs;
        if count > max {
            return Err(error!(Limit, "the message has more than max_type_defs = {max} types"));
        }
        Ok(())
    }

    /// Fails if a struct may not have so many fields.
    pub fn check_fields(&self, count: usize) -> Result<()> {
        let max = self.max_fields;
        if count > max {
            return Err(error!(Limit, "a struct has more than max_fields = {max} fields"));
        }
        Ok(())
    }
}

/// The limits as a user gives them, in any language. One that is given wins over the preset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LimitOptions {
    pub untrusted: bool,
    pub max_depth: Option<usize>,
    pub max_empty_items: Option<usize>,
    pub max_copied_bytes: Option<usize>,
    pub max_type_defs: Option<usize>,
    pub max_fields: Option<usize>,
    pub max_cache_bytes: Option<usize>,
    pub max_frame_bytes: Option<usize>,
    pub max_block_bytes: Option<usize>,
}

impl LimitOptions {
    /// The most memory that one empty item or one copied byte is estimated at.
    const MEMORY_PER_UNIT: usize = 512;

    #[inline]
    pub fn resolve(&self) -> Limits {
        let preset = if self.untrusted { Limits::UNTRUSTED } else { Limits::default() };
        // What the user has allowed must not then fail for the memory that it takes.
        let units =
            self.max_empty_items.unwrap_or(0).saturating_add(self.max_copied_bytes.unwrap_or(0));
        let widen = |budget: Budget| Budget {
            base: budget.base.saturating_add(units.saturating_mul(Self::MEMORY_PER_UNIT)),
            ..budget
        };
        Limits {
            max_depth: attainable(self.max_depth.unwrap_or(preset.max_depth)),
            max_empty_items: self.max_empty_items.map_or(preset.max_empty_items, Budget::fixed),
            max_copied_bytes: self.max_copied_bytes.map_or(preset.max_copied_bytes, Budget::fixed),
            max_type_defs: self.max_type_defs.unwrap_or(preset.max_type_defs),
            max_fields: self.max_fields.unwrap_or(preset.max_fields),
            max_cache_bytes: self.max_cache_bytes.unwrap_or(preset.max_cache_bytes),
            max_frame_bytes: self.max_frame_bytes.unwrap_or(preset.max_frame_bytes),
            max_block_bytes: self.max_block_bytes.map_or(preset.max_block_bytes, Budget::fixed),
            max_memory: preset.max_memory.map(widen),
            ..preset
        }
    }
}
