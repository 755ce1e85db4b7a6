//! The limits that writing and reading count alike, so that what writes also reads back.

use std::cell::Cell;
use std::fmt;
use std::mem::ManuallyDrop;

use crate::error::{Error, Result, error};
use crate::stack::{spare_red_zones, try_with_stack};

/// Levels between two looks at the stack.
const CHECKPOINT_INTERVAL: usize = 16;

/// The highest `max_depth` that takes effect. A WebAssembly engine keeps the calls on a stack of its
/// own, which can be neither measured nor grown. That of Node.js holds twice as many levels.
pub const HIGHEST_MAX_DEPTH: usize = match (cfg!(target_family = "wasm"), cfg!(debug_assertions)) {
    (false, _) => usize::MAX,
    (true, false) => 500,
    (true, true) => 150,
};

/// How many structs, unions and collections lie around the current value.
#[derive(Clone, Copy)]
pub struct Depth {
    current: usize,
    /// The depth up to which the stack is known to last. It is at most `max`.
    checkpoint: usize,
    max: usize,
}

impl Depth {
    #[inline]
    pub fn new(max: usize) -> Self {
        Self { current: 0, checkpoint: CHECKPOINT_INTERVAL.min(max), max }
    }

    #[inline(always)]
    pub fn current(&self) -> usize {
        self.current
    }

    #[cfg(feature = "serde")]
    #[inline(always)]
    pub fn max(&self) -> usize {
        self.max
    }

    /// How many more levels the limit allows.
    #[cfg(feature = "serde")]
    #[inline(always)]
    pub fn left(&self) -> usize {
        self.max.saturating_sub(self.current)
    }

    /// Fails if one more level is too many. For a level with none below it, that is all it takes.
    #[inline(always)]
    pub fn check_leaf(&self) -> Result<()> {
        if self.allows_leaf() { Ok(()) } else { Err(too_deep(self.max)) }
    }

    #[inline(always)]
    pub fn allows_leaf(&self) -> bool {
        self.current < self.max
    }

    /// [`allows_leaf`](Self::allows_leaf) for a branch that is seldom taken.
    #[cold]
    #[inline(never)]
    fn is_below_limit(&self) -> bool {
        self.allows_leaf()
    }

    /// Whether one more level is within both the limit and the stack.
    #[inline(always)]
    pub fn allows_level(&self) -> bool {
        self.current < self.checkpoint
    }

    /// Goes down by `levels`, which is 0 or 1. The caller has seen that this is allowed.
    #[inline(always)]
    pub fn descend(&mut self, levels: usize) {
        self.current += levels;
    }

    #[inline(always)]
    pub fn ascend(&mut self, levels: usize) {
        self.current -= levels;
    }
}

/// An encoder or decoder.
pub trait Nesting: Sized {
    fn depth(&mut self) -> &mut Depth;

    /// Runs `body` one level deeper.
    #[inline(always)]
    fn nested<R>(&mut self, body: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.ensure_stack(move |owner| owner.one_level_down(body))
    }

    /// [`nested`](Self::nested) for a `body` whose values see to the stack themselves.
    #[inline(always)]
    fn one_level_down<R>(&mut self, body: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.depth().check_leaf()?;
        self.depth().descend(1);
        let result = body(self);
        self.depth().ascend(1);
        result
    }

    /// Runs `body` with the stack for one more level.
    ///
    /// This holds the only copy of `body`'s code: past a checkpoint it calls itself again.
    #[inline(never)]
    fn ensure_stack<R>(&mut self, body: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        if !self.depth().allows_level() && self.depth().is_below_limit() {
            return past_checkpoint(self, body);
        }
        body(self)
    }
}

/// This is compiled for each body, so it has no code to drop one: that would double its size.
#[cold]
#[inline(never)]
fn past_checkpoint<N: Nesting, R>(
    owner: &mut N,
    body: impl FnOnce(&mut N) -> Result<R>,
) -> Result<R> {
    let (mut body, mut result) = (ManuallyDrop::new(Some(body)), ManuallyDrop::new(None));
    run_past_checkpoint(owner, &mut |owner| {
        result = ManuallyDrop::new(body.take().map(|body| owner.ensure_stack(body)));
    })?;
    ManuallyDrop::into_inner(result).expect("the body has run")
}

#[inline(never)]
fn run_past_checkpoint<N: Nesting>(owner: &mut N, body: &mut dyn FnMut(&mut N)) -> Result<()> {
    let before = *owner.depth();
    let known = CHECKPOINT_INTERVAL * spare_red_zones(owner);
    owner.depth().checkpoint = before.max.min(before.current + known.max(CHECKPOINT_INTERVAL));
    let outcome = try_with_stack(&mut || body(owner));
    // What is free here is free all the way up, so the rest of a tree need not ask again.
    *owner.depth() = Depth { checkpoint: known.clamp(before.checkpoint, before.max), ..before };
    outcome
}

#[cold]
fn too_deep(max: usize) -> Error {
    let cause =
        if max == HIGHEST_MAX_DEPTH { ", the most that WebAssembly has room for" } else { "" };
    error!(Limit, "the value nests deeper than max_depth = {max}{cause}")
}

/// An allowance that may grow with the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    pub base: usize,
    pub per_byte: usize,
}

impl Budget {
    pub const fn fixed(base: usize) -> Self {
        Self { base, per_byte: 0 }
    }

    /// The allowance of a message of `len` bytes.
    #[inline]
    pub fn of(self, len: usize) -> usize {
        self.base.saturating_add(self.per_byte.saturating_mul(len))
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.per_byte {
            0 => write!(f, "{}", self.base),
            more => write!(f, "{} (plus {more} for each byte of the message)", self.base),
        }
    }
}

/// Counts the elements that take no bytes, of which a short message could claim billions.
///
/// A writer gives as `message_len` what it has written so far, so it never allows more than a reader.
#[derive(Clone, Copy)]
pub struct EmptyItems {
    used: usize,
    max: Budget,
}

impl EmptyItems {
    #[inline]
    pub fn new(max: Budget) -> Self {
        Self { used: 0, max }
    }

    /// Whether `len` elements in `bytes` bytes are within the limit.
    #[inline]
    pub fn allows(&self, len: usize, bytes: usize, message_len: usize) -> bool {
        len <= bytes || self.used.saturating_add(len - bytes) <= self.max.of(message_len)
    }

    /// Records a collection of `len` elements that took `bytes` bytes.
    #[inline]
    pub fn charge(&mut self, len: usize, bytes: usize, message_len: usize) -> Result<()> {
        if len > bytes { self.add(len - bytes, message_len) } else { Ok(()) }
    }

    #[inline(never)]
    fn add(&mut self, count: usize, message_len: usize) -> Result<()> {
        self.used = self.used.saturating_add(count);
        if self.used > self.max.of(message_len) { Err(self.exceeded()) } else { Ok(()) }
    }

    #[cold]
    pub fn exceeded(&self) -> Error {
        error!(Limit, "more than max_empty_items = {} elements take no bytes", self.max)
    }
}

/// So much of a shared key or a type's name is free each time, as ordinary data repeats those.
pub const FREE_PER_REPEAT: usize = 256;

thread_local! {
    /// What hashing and comparing `Value`s may still cost, while a decoder puts a key into a table.
    static KEY_FUEL: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `insert`, and gives what its hashing and comparing of `Value`s have cost, which is at most `fuel`.
///
/// A `Value` hashes only its first parts, so that keys can be made to collide. A table gives no way
/// to see that, or to stop a comparison.
#[inline]
pub fn with_key_fuel<R>(fuel: usize, insert: impl FnOnce() -> R) -> (R, usize) {
    struct Restore(Option<usize>);

    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            KEY_FUEL.set(self.0);
        }
    }

    let _restore = Restore(KEY_FUEL.replace(Some(fuel)));
    (insert(), fuel - KEY_FUEL.get().unwrap_or(0))
}

/// Takes `cost` from the fuel, if there is any. `false` once it has run out.
#[inline]
pub fn spend_key_fuel(cost: usize) -> bool {
    let left = KEY_FUEL.get().map(|fuel| fuel.saturating_sub(cost));
    KEY_FUEL.set(left);
    left != Some(0)
}

/// Whether scratch space of `capacity` entries is worth keeping after a message that used `used`.
#[inline]
pub fn worth_keeping(capacity: usize, used: usize) -> bool {
    capacity <= 1 << 10 || capacity <= 1 << 18 && capacity <= used * 8
}
