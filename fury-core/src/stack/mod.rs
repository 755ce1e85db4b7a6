//! Keeping the stack large enough, whatever the thread and the input.

use std::cell::Cell;
use std::io;
use std::ops::Range;
use std::sync::OnceLock;

use crate::error::{Result, error};

#[cfg_attr(
    not(any(
        all(
            any(target_os = "linux", target_os = "android", target_vendor = "apple"),
            any(target_arch = "x86_64", target_arch = "aarch64")
        ),
        all(windows, target_arch = "x86_64")
    )),
    path = "portable.rs"
)]
mod segment;

/// Stack that is enough to get from one look at it to the next, in a debug build too.
const RED_ZONE: usize = 512 << 10;
/// Segments are multiples of this, so that most have one size.
const SEGMENT_UNIT: usize = 4 << 20;
/// The largest spare segment that outlasts its message: that of the default `max_depth`.
const MAX_IDLE: usize = 32 << 20;

/// Stack that is enough to drop, hash or compare one level of a recursive Rust type.
const RESERVE_PER_LEVEL: usize = if cfg!(debug_assertions) { 1024 } else { 512 };
const MAX_RESERVE: usize = 1 << 30;
/// Every thread has the stack for so many levels.
pub const SHALLOW: usize = 256;

thread_local! {
    /// What must stay free beyond the red zone. See [`with_room_to_drop`].
    static RESERVE: Cell<usize> = const { Cell::new(0) };
}

/// The rules of an interpreter whose code runs inside calls, and so on our stacks.
pub struct StackRules {
    /// Whether a walk with so many bytes left should go on where it is.
    pub should_stay: fn(usize) -> bool,
    /// Called on a new stack with its bounds. Runs the body, or refuses.
    pub enter: fn(Range<usize>, &mut dyn FnMut()) -> Result<()>,
}

static RULES: OnceLock<StackRules> = OnceLock::new();

impl StackRules {
    /// Makes these the rules of this copy of the library, unless it has some.
    pub fn install(self) {
        RULES.get_or_init(|| self);
    }
}

/// Runs `body`, which calls no interpreter, on another stack if this one is nearly used up.
#[inline]
pub fn with_stack<R>(body: impl FnOnce() -> R) -> R {
    if has_room() {
        return body();
    }
    once(|body| on_segment(&mut |_| body()), body).unwrap_or_else(|error| panic!("{error}"))
}

/// [`with_stack`] that is compiled once, follows the [`StackRules`], and does not panic.
pub fn try_with_stack(body: &mut dyn FnMut()) -> Result<()> {
    if has_room() || RULES.get().is_some_and(|rules| (rules.should_stay)(segment::remaining())) {
        body();
        return Ok(());
    }
    switch(body)
}

fn switch(body: &mut dyn FnMut()) -> Result<()> {
    let mut entered = Ok(());
    on_segment(&mut |bounds| match RULES.get() {
        Some(rules) => entered = (rules.enter)(bounds, body),
        None => body(),
    })?;
    entered
}

fn on_segment(body: &mut dyn FnMut(Range<usize>)) -> Result<()> {
    let size = segment_size(RESERVE.get());
    segment::run(size, body).map_err(|cause: io::Error| {
        error!(Limit, "a stack of {size} bytes, as max_depth calls for, cannot be had: {cause}")
    })
}

/// How many bytes of the current stack are free.
#[inline]
pub fn free_stack() -> usize {
    segment::remaining()
}

/// How many times the red zone fits into what is free, if `root` lies on the current stack.
pub fn spare_red_zones<T>(root: &T) -> usize {
    let free = segment::remaining().saturating_sub(RESERVE.get());
    if segment::is_current(std::ptr::from_ref(root).addr()) { free / RED_ZONE } else { 0 }
}

#[inline]
fn segment_size(reserve: usize) -> usize {
    (2 * (RED_ZONE + reserve)).next_multiple_of(SEGMENT_UNIT)
}

#[inline]
fn has_room() -> bool {
    segment::remaining() >= RED_ZONE + RESERVE.get()
}

/// Runs `read`, which builds a `T` of at most `levels` levels.
///
/// An error drops the finished parts wherever it passes them, and the `Drop` of a user's type
/// recurses without looking at the stack. So at every level there must be room for all the levels.
#[inline(always)]
pub fn with_room_to_drop<T>(levels: usize, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let is_deep = levels > SHALLOW && std::mem::needs_drop::<T>();
    let bytes = levels.saturating_mul(RESERVE_PER_LEVEL).min(MAX_RESERVE);
    let reserve = is_deep.then(|| Reserve::new(bytes));
    if reserve.is_none() || has_room() { read() } else { once(switch, read)? }
}

/// Runs `body` with `bytes` of stack, and keeps as much free at each of its levels.
///
/// Code that may run inside a call must use this, as no other library knows our stacks.
#[inline(always)]
pub fn with_room<T>(bytes: usize, body: impl FnOnce() -> Result<T>) -> Result<T> {
    if bytes <= RED_ZONE && segment::remaining() >= bytes {
        return body();
    }
    let _reserve = Reserve::new(bytes.saturating_sub(RED_ZONE));
    once(|body| if has_room() { try_with_stack(body) } else { switch(body) }, body)?
}

/// Sets [`RESERVE`] while it lives.
struct Reserve {
    before: usize,
}

impl Reserve {
    #[inline]
    fn new(bytes: usize) -> Self {
        Self { before: RESERVE.replace(bytes) }
    }
}

impl Drop for Reserve {
    #[inline]
    fn drop(&mut self) {
        if segment_size(RESERVE.replace(self.before)) > MAX_IDLE {
            segment::release_spare();
        }
    }
}

/// Has `run` call a `body` with a result. Only this shim is compiled for each caller.
#[inline(never)]
fn once<R>(run: fn(&mut dyn FnMut()) -> Result<()>, body: impl FnOnce() -> R) -> Result<R> {
    let (mut body, mut result) = (Some(body), None);
    run(&mut || result = body.take().map(|body| body()))?;
    Ok(result.expect("the body has run"))
}
