//! Removing a file when Ctrl-C, or another signal, ends the process.

#[cfg(unix)]
pub use unix::RemovalOnSignal;

/// Elsewhere an interrupted command leaves its temporary file behind.
#[cfg(not(unix))]
pub struct RemovalOnSignal;

#[cfg(not(unix))]
impl RemovalOnSignal {
    pub fn of(_: &std::path::Path) -> Self {
        Self
    }
}

#[cfg(unix)]
mod unix {
    use std::ffi::{CString, c_char, c_int};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::sync::atomic::{AtomicPtr, Ordering};
    use std::{mem, ptr};

    /// Null, or a string that is never freed: a handler on another thread may be reading it.
    static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

    /// In force until it is dropped, for one file at a time.
    pub struct RemovalOnSignal;

    impl RemovalOnSignal {
        pub fn of(path: &Path) -> Self {
            let path = CString::new(path.as_os_str().as_bytes());
            DOOMED.store(path.map_or(ptr::null_mut(), CString::into_raw), Ordering::SeqCst);
            [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().for_each(catch_if_fatal);
            Self
        }
    }

    impl Drop for RemovalOnSignal {
        fn drop(&mut self) {
            DOOMED.store(ptr::null_mut(), Ordering::SeqCst);
        }
    }

    /// A signal that is ignored, as under `nohup`, or that a host program handles, stays so.
    fn catch_if_fatal(signal: c_int) {
        // SAFETY: zeros are a valid `sigaction`, and the handler does only what a handler may.
        unsafe {
            let mut old: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut old);
            if old.sa_sigaction == libc::SIG_DFL {
                libc::signal(signal, remove_and_die as extern "C" fn(c_int) as libc::sighandler_t);
            }
        }
    }

    extern "C" fn remove_and_die(signal: c_int) {
        let path = DOOMED.load(Ordering::SeqCst);
        // SAFETY: the path is a C string that lives for good, and all three are async-signal-safe.
        unsafe {
            if !path.is_null() {
                libc::unlink(path);
            }
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
