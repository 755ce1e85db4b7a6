//! Taking the locks inside a value without ever hanging.
//!
//! A lock stays held while the values under it are written. Waiting for another without end could
//! deadlock with a thread that takes the two in the other order, or with the caller's own guard.

use std::ops::Deref;
use std::sync::{TryLockError, TryLockResult};
use std::time::{Duration, Instant};

use super::Encoder;
use super::refs::untracked_cycle;
use crate::error::{Result, error};
use crate::format::WireFormat;

const PAUSE: Duration = Duration::from_micros(50);

impl<F: WireFormat> Encoder<'_, F> {
    /// Runs `body` on the content of `lock`, with the guard that `try_lock` gives.
    #[inline]
    pub fn with_lock<G: Deref, R>(
        &mut self,
        lock: &impl Sized,
        try_lock: impl Fn() -> TryLockResult<G>,
        body: impl FnOnce(&mut Self, &G::Target) -> Result<R>,
    ) -> Result<R> {
        let address = std::ptr::from_ref(lock).addr();
        let guard = match try_lock() {
            Ok(guard) => guard,
            Err(_) => self.wait_for_lock(address, &try_lock)?,
        };
        self.scratch.refs.locks.push(address);
        let result = self.with_temporary(|e| body(e, &guard));
        self.scratch.refs.locks.pop();
        result
    }

    #[cold]
    fn wait_for_lock<G>(
        &self,
        address: usize,
        try_lock: &dyn Fn() -> TryLockResult<G>,
    ) -> Result<G> {
        if self.scratch.refs.locks.contains(&address) {
            return Err(untracked_cycle());
        }
        if cfg!(target_family = "wasm") {
            // There is no clock to wait by, and as a rule no other thread to wait for.
            return Err(error!(Unsupported, "a lock in the value is held, or poisoned"));
        }
        let (start, timeout) = (Instant::now(), self.settings.limits.lock_timeout);
        loop {
            match try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(_)) => {
                    return Err(error!(Unsupported, "a lock in the value is poisoned"));
                }
                Err(TryLockError::WouldBlock) if start.elapsed() >= timeout => {
                    return Err(error!(
                        Unsupported,
                        "a lock in the value stayed held for lock_timeout = {timeout:?}"
                    ));
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
            }
        }
    }
}
