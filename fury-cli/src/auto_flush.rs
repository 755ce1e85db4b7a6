//! Flushing output before the command waits for more input, as from a pipe that stays open.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// How long output may be held back while the input is slow. Each flush ends a compressed block,
/// so an input that only stutters should not cause one.
const PATIENCE: Duration = Duration::from_millis(100);

type Flush = Box<dyn FnMut() -> io::Result<()>>;

/// What the inputs and the output of one run share.
#[derive(Clone, Default)]
pub struct AutoFlush(Rc<Shared>);

#[derive(Default)]
struct Shared {
    flush: RefCell<Option<Flush>>,
    /// The first read since the last flush.
    held_since: Cell<Option<Instant>>,
}

impl AutoFlush {
    /// Sets the function that flushes the output.
    pub fn set_flush(&self, flush: impl FnMut() -> io::Result<()> + 'static) {
        self.0.flush.replace(Some(Box::new(flush)));
    }

    pub fn has_flush(&self) -> bool {
        self.0.flush.borrow().is_some()
    }

    /// Flushes unless `is_ready` says that input comes within the time that it is given.
    pub fn before_reading(&self, is_ready: impl FnOnce(Duration) -> bool) -> io::Result<()> {
        let Some(flush) = &mut *self.0.flush.borrow_mut() else { return Ok(()) };
        let since = self.0.held_since.take().unwrap_or_else(Instant::now);
        if is_ready(PATIENCE.saturating_sub(since.elapsed())) {
            self.0.held_since.set(Some(since));
            return Ok(());
        }
        flush()
    }
}

#[cfg(unix)]
pub fn is_readable(input: &impl std::os::fd::AsRawFd, within: Duration) -> bool {
    let mut asked = libc::pollfd { fd: input.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one `pollfd`, which outlives the call.
    unsafe { libc::poll(&mut asked, 1, within.as_millis() as libc::c_int) > 0 }
}

/// Without `poll`, any read may block.
#[cfg(not(unix))]
pub fn is_readable<T>(_: &T, _: Duration) -> bool {
    false
}
