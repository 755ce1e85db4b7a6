//! Surviving the interpreter's exit while a daemon thread is inside a call.
//!
//! Before 3.14, a daemon thread that asks for the GIL during shutdown is ended by `pthread_exit`.
//! glibc does that by unwinding, which aborts the process at the first Rust frame. So a cleanup
//! handler parks such a thread before any frame is unwound, as later versions of CPython do.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;

/// Space for glibc's `_pthread_cleanup_buffer`.
type Handler = [usize; 4];

struct Thread {
    /// How many calls are under way. Greenlets end them in any order, so all share one handler.
    calls: Cell<usize>,
    /// glibc runs a handler once unwinding has passed its address. One that lies outside the
    /// thread's stack counts as passed from the start.
    handler: Box<Cell<Handler>>,
}

thread_local! {
    static THREAD: Thread = Thread { calls: Cell::new(0), handler: Box::default() };
}

/// Lives while a call may run Python code. It keeps the address of its thread's state, as finding
/// that is a call in a shared library.
pub struct ExitGuard(Option<NonNull<Thread>>);

impl ExitGuard {
    #[inline]
    pub fn new() -> Self {
        // A thread whose locals are gone is ending by itself.
        let thread = THREAD.try_with(|thread| {
            if thread.calls.replace(thread.calls.get() + 1) == 0 {
                // SAFETY: the room lasts as long as the thread, and is not in the list.
                unsafe { handlers::push(thread.handler.as_ptr()) };
            }
            NonNull::from(thread)
        });
        Self(thread.ok())
    }

    /// Whether this thread is inside a call.
    pub fn is_active() -> bool {
        THREAD.try_with(|thread| thread.calls.get() != 0).unwrap_or(false)
    }

    /// Runs `body` on the stack segment that is in use, whose lowest bytes take a handler.
    pub fn on_stack(bounds: &Range<usize>, body: &mut dyn FnMut()) {
        struct Pop(*mut Handler);

        impl Drop for Pop {
            fn drop(&mut self) {
                // SAFETY: nothing leaves a stack segment out of order, so this is the last handler.
                unsafe { handlers::pop(self.0) };
            }
        }

        // The margin keeps clear of the guard page where the bounds are only an estimate.
        let lowest = (bounds.start + 256).next_multiple_of(align_of::<Handler>());
        let handler = Pop(std::ptr::with_exposed_provenance_mut(lowest));
        // SAFETY: only a frame that overflows the stack would come as far as these bytes.
        unsafe { handlers::push(handler.0) };
        body();
    }
}

impl Drop for ExitGuard {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: a guard is a local of its thread, so the state outlives it. The first call has
        // pushed the handler.
        unsafe {
            if let Some(thread) = self.0.map(|thread| thread.as_ref())
                && thread.calls.replace(thread.calls.get() - 1) == 1
            {
                handlers::pop(thread.handler.as_ptr());
            }
        }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu", not(Py_3_14)))]
mod handlers {
    use std::ffi::{c_int, c_void};

    use super::Handler;

    unsafe extern "C" {
        fn _pthread_cleanup_push(
            room: *mut Handler,
            routine: extern "C" fn(*mut c_void),
            argument: *mut c_void,
        );
        fn _pthread_cleanup_pop(room: *mut Handler, execute: c_int);
    }

    extern "C" fn park(_: *mut c_void) {
        loop {
            std::thread::sleep(std::time::Duration::MAX);
        }
    }

    #[inline]
    pub unsafe fn push(room: *mut Handler) {
        // SAFETY: the caller keeps the room until it pops the handler.
        unsafe { _pthread_cleanup_push(room, park, std::ptr::null_mut()) }
    }

    #[inline]
    pub unsafe fn pop(room: *mut Handler) {
        // SAFETY: the caller has pushed it.
        unsafe { _pthread_cleanup_pop(room, 0) }
    }
}

/// Elsewhere a thread ends without unwinding, or is parked by the interpreter.
#[cfg(not(all(target_os = "linux", target_env = "gnu", not(Py_3_14))))]
mod handlers {
    pub unsafe fn push(_: *mut super::Handler) {}
    pub unsafe fn pop(_: *mut super::Handler) {}
}
