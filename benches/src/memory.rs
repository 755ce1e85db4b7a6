//! How much memory a call needs at its peak.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

#[derive(Clone, Copy)]
pub struct Usage {
    /// Bytes allocated less bytes freed.
    pub net: isize,
    pub peak: isize,
}

thread_local!(static WATCHED: Cell<Option<Usage>> = const { Cell::new(None) });

/// Runs `call`, and tells what it allocated.
pub fn watch<T>(call: impl FnOnce() -> T) -> (T, Usage) {
    WATCHED.set(Some(Usage { net: 0, peak: 0 }));
    let result = call();
    (result, WATCHED.take().expect("watches do not nest"))
}

#[inline]
fn count(freed: usize, allocated: usize) {
    if let Some(Usage { net, peak }) = WATCHED.get() {
        let net = net - freed as isize + allocated as isize;
        WATCHED.set(Some(Usage { net, peak: peak.max(net) }));
    }
}

/// The system's allocator. Outside [`watch`] it costs every codec the same one test.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: as for `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_temporary_counts_for_the_peak_alone() {
        let (_, usage) = super::watch(|| std::hint::black_box(vec![1u8; 700])[..300].to_vec());
        assert_eq!((usage.net, usage.peak), (300, 1000));
    }
}
