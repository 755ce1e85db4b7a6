//! Grows the stack for recursion that the core's depth limit does not count.
//!
//! A deep value is walked on extra stack segments. Two things must know of those: CPython 3.14, which
//! checks the bounds of its stack, and greenlet, which copies the thread's own and would crash.

use std::cell::Cell;
use std::ops::Range;

pub use fury_core::__private::with_room;
use fury_core::__private::{StackRules, error, free_stack};
use fury_core::Result;
use pyo3::prelude::*;

use crate::cpython::{CollectorPause, ExitGuard, NoPythonCode, StackBounds};
use crate::support::error::Carry;

/// Enough for a call's first levels, and for user code that calls the codec again.
const CALL: usize = if cfg!(debug_assertions) { 512 << 10 } else { 128 << 10 };
/// What a walk that stays on the thread's stack leaves free: enough for 16 levels and a hook.
const MARGIN: usize = if cfg!(debug_assertions) { 320 << 10 } else { 64 << 10 };

const REMEDY: &str = "use a thread with a larger stack (threading.stack_size, ulimit -s)";

thread_local! {
    /// Whether Python code is being refused. No greenlet can switch meanwhile.
    static REFUSES_CODE: Cell<bool> = const { Cell::new(false) };
}

pub fn install_rules() {
    StackRules { should_stay, enter }.install();
}

/// Runs a write, or one level of a recursion of ours.
#[inline(always)]
pub fn with_stack<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    with_preferred(CALL, body)
}

/// Runs a read of `len` bytes, which frees what it has built if it fails.
#[inline(always)]
pub fn for_reading<T>(len: usize, body: impl FnOnce() -> Result<T>) -> Result<T> {
    // Python 3.13 recurses through thousands of levels as it frees them, and others through 50.
    with_preferred(
        if cfg!(all(Py_3_13, not(Py_3_14))) && len > 1024 { 2 << 20 } else { CALL },
        body,
    )
}

#[inline(always)]
fn with_preferred<T>(bytes: usize, body: impl FnOnce() -> Result<T>) -> Result<T> {
    let free = free_stack();
    if bytes == CALL && free >= CALL || should_stay(free) { body() } else { with_room(bytes, body) }
}

#[inline(never)]
fn should_stay(free: usize) -> bool {
    free >= MARGIN
        && ExitGuard::is_active()
        && (!StackBounds::can_be_set() || Python::attach(|py| has_greenlet(py).unwrap_or(true)))
}

fn has_greenlet(py: Python<'_>) -> PyResult<bool> {
    crate::support::imports::Imports::get(py)?.modules.bind(py).contains("greenlet")
}

fn enter(bounds: Range<usize>, body: &mut dyn FnMut()) -> Result<()> {
    // The command's own work runs no Python code.
    if !ExitGuard::is_active() {
        body();
        return Ok(());
    }
    Python::attach(|py| {
        let _bounds = StackBounds::set(py, bounds.clone()).ok_or_else(|| {
            error!(
                Limit,
                "the value nests too deep for this thread's stack, and this Python cannot \
                           go on with another; upgrade it, or {REMEDY}"
            )
        })?;
        let mut run = || ExitGuard::on_stack(&bounds, body);
        if REFUSES_CODE.get() || !has_greenlet(py).carry()? {
            run();
            return Ok(());
        }
        without_python_code(py, run)
    })
}

/// Any Python code might switch greenlets. Built-in values and classes without hooks need none.
fn without_python_code(py: Python<'_>, run: impl FnOnce()) -> Result<()> {
    let message = format!(
        "the value nests too deep for this thread's stack, and with greenlet imported no Python \
         code can run on another; {REMEDY}"
    );
    let refusal = crate::support::imports::Imports::get(py).carry()?.limit_error.bind(py);
    let _pause = CollectorPause::new(py);
    let trap = NoPythonCode::new(refusal, &message).carry()?;
    let _trap = trap.ok_or_else(|| error!(Limit, "{message}"))?;
    REFUSES_CODE.set(true);
    run();
    REFUSES_CODE.set(false);
    Ok(())
}
