//! What the interpreter must be told while a call runs on an extra stack segment.

use std::ffi::c_int;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

pub use self::bounds::StackBounds;

/// While this lives, each Python function that this thread calls raises instead of running.
pub struct NoPythonCode<'py>(Python<'py>);

impl<'py> NoPythonCode<'py> {
    /// `None` if a profiler is at work, whose hook this would take.
    pub fn new(error: &Bound<'py, PyType>, message: &str) -> PyResult<Option<Self>> {
        let py = error.py();
        // SAFETY: the thread is attached, and the result is null or borrowed from `sys`.
        let get_profile = unsafe {
            Bound::from_borrowed_ptr_or_opt(py, ffi::PySys_GetObject(c"getprofile".as_ptr()))
        };
        if !get_profile.map(|get| get.call0()).transpose()?.is_some_and(|hook| hook.is_none()) {
            return Ok(None);
        }
        let refusal: Bound<'_, PyTuple> = (error, message).into_pyobject(py)?;
        // SAFETY: the thread is attached, and takes a reference to the tuple of its own.
        unsafe { ffi::PyEval_SetProfile(Some(refuse), refusal.as_ptr()) };
        Ok(Some(Self(py)))
    }
}

impl Drop for NoPythonCode<'_> {
    fn drop(&mut self) {
        // SAFETY: the thread is attached.
        unsafe { ffi::PyEval_SetProfile(None, std::ptr::null_mut()) };
    }
}

unsafe extern "C" fn refuse(
    refusal: *mut ffi::PyObject,
    _: *mut ffi::PyFrameObject,
    event: c_int,
    _: *mut ffi::PyObject,
) -> c_int {
    if event != ffi::PyTrace_CALL {
        return 0;
    }
    // SAFETY: the interpreter passes the tuple of a class and a message that it was given.
    unsafe {
        ffi::PyErr_SetObject(ffi::PyTuple_GET_ITEM(refusal, 0), ffi::PyTuple_GET_ITEM(refusal, 1));
    }
    -1
}

/// Since 3.14 the interpreter finds a stack overflow by the bounds of the stack.
#[cfg(Py_3_14)]
mod bounds {
    use std::cell::Cell;
    use std::ffi::{CStr, c_int, c_void};
    use std::ops::Range;

    use pyo3::ffi::{self, PyThreadState};
    use pyo3::prelude::*;

    type Set = unsafe extern "C" fn(*mut PyThreadState, usize, usize) -> c_int;
    type Reset = unsafe extern "C" fn(*mut PyThreadState);

    thread_local! {
        /// The start and the size of the stack segment in use.
        static CURRENT: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    }

    /// They came with 3.14.1, so linking to them would keep 3.14.0 from importing the module.
    fn functions() -> Option<(Set, Reset)> {
        let set = find(c"PyUnstable_ThreadState_SetStackProtection")?;
        let reset = find(c"PyUnstable_ThreadState_ResetStackProtection")?;
        // SAFETY: these are the signatures in `cpython/pystate.h`.
        Some(unsafe {
            (
                std::mem::transmute::<*mut c_void, Set>(set),
                std::mem::transmute::<*mut c_void, Reset>(reset),
            )
        })
    }

    #[cfg(unix)]
    fn find(name: &CStr) -> Option<*mut c_void> {
        unsafe extern "C" {
            fn dlsym(library: *mut c_void, name: *const std::ffi::c_char) -> *mut c_void;
        }
        // RTLD_DEFAULT.
        let everywhere = if cfg!(target_os = "linux") { 0 } else { -2_isize } as *mut c_void;
        // SAFETY: the name ends in a zero.
        Some(unsafe { dlsym(everywhere, name.as_ptr()) }).filter(|at| !at.is_null())
    }

    #[cfg(not(unix))]
    fn find(_: &CStr) -> Option<*mut c_void> {
        None
    }

    /// Has the interpreter go by other bounds while it lives.
    pub struct StackBounds<'py> {
        before: Option<(usize, usize)>,
        functions: (Set, Reset),
        _attached: Python<'py>,
    }

    impl<'py> StackBounds<'py> {
        pub fn can_be_set() -> bool {
            functions().is_some()
        }

        pub fn set(py: Python<'py>, bounds: Range<usize>) -> Option<Self> {
            let this = Self { before: CURRENT.get(), functions: functions()?, _attached: py };
            this.apply(Some((bounds.start, bounds.len())));
            Some(this)
        }

        fn apply(&self, bounds: Option<(usize, usize)>) {
            let (set, reset) = self.functions;
            CURRENT.set(bounds);
            // SAFETY: the thread is attached. Only a stack of a few kilobytes would be refused.
            unsafe {
                match bounds {
                    Some((start, size)) => drop(set(ffi::PyThreadState_Get(), start, size)),
                    None => reset(ffi::PyThreadState_Get()),
                }
            }
        }
    }

    impl Drop for StackBounds<'_> {
        fn drop(&mut self) {
            self.apply(self.before);
        }
    }
}

/// Earlier versions count their levels, and need not be told.
#[cfg(not(Py_3_14))]
mod bounds {
    pub struct StackBounds;

    impl StackBounds {
        pub fn can_be_set() -> bool {
            true
        }

        pub fn set(_: pyo3::Python<'_>, _: std::ops::Range<usize>) -> Option<Self> {
            Some(Self)
        }
    }
}
