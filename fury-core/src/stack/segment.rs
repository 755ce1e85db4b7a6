//! Further stacks, of which each thread keeps one.
//!
//! Without that spare, each element of a collection that lies just where a stack ends would map and
//! unmap one of its own.

use std::cell::Cell;
use std::io;
use std::ops::Range;

use corosensei::stack::{DefaultStack, Stack};

use super::SEGMENT_UNIT;

#[path = "thread.rs"]
mod thread;

thread_local! {
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
    /// The lowest and the highest address of the segment in use.
    static BOUNDS: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// Those of the thread's own stack.
    static THREAD: (usize, usize) = thread::bounds().unwrap_or_default();
    #[cfg(test)]
    static MAPPED: Cell<usize> = const { Cell::new(0) };
}

/// How many bytes of the current stack are free. That is none on the stack of another library's
/// coroutine, whose end is not known.
#[inline]
pub fn remaining() -> usize {
    let pointer = thread::stack_pointer();
    let within =
        |(low, high): (usize, usize)| (low..high).contains(&pointer).then(|| pointer - low);
    within(BOUNDS.get()).or_else(|| within(THREAD.with(|bounds| *bounds))).unwrap_or(0)
}

/// Whether `address` lies on the stack that is in use.
pub fn is_current(address: usize) -> bool {
    let pointer = thread::stack_pointer();
    let holds_both =
        |(low, high): (usize, usize)| low <= pointer && (pointer..high).contains(&address);
    holds_both(BOUNDS.get()) || holds_both(THREAD.with(|bounds| *bounds))
}

/// Runs `body` on a stack of at least `size` bytes, and tells it the bounds.
pub fn run(size: usize, body: &mut dyn FnMut(Range<usize>)) -> io::Result<()> {
    struct Restore((usize, usize));

    impl Drop for Restore {
        fn drop(&mut self) {
            BOUNDS.set(self.0);
        }
    }

    let mut stack = match swap_spare(None) {
        Some(spare) if size_of_stack(&spare) >= size => spare,
        _ => {
            #[cfg(test)]
            MAPPED.set(MAPPED.get() + 1);
            DefaultStack::new(size)?
        }
    };
    let _restore = Restore(BOUNDS.replace((stack.limit().get(), stack.base().get())));
    // What is over a multiple of the unit is the guard page.
    let (top, usable) = (stack.base().get(), size_of_stack(&stack) / SEGMENT_UNIT * SEGMENT_UNIT);
    corosensei::on_stack(&mut stack, || body(top - usable..top));
    swap_spare(Some(stack));
    Ok(())
}

/// Gives back a spare that a raised `max_depth` has called for.
pub fn release_spare() {
    swap_spare(None);
}

/// While a thread exits there is nowhere to keep a spare, and it is dropped.
fn swap_spare(new: Option<DefaultStack>) -> Option<DefaultStack> {
    SPARE.try_with(|spare| spare.replace(new)).ok().flatten()
}

fn size_of_stack(stack: &DefaultStack) -> usize {
    stack.base().get() - stack.limit().get()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Fury, Value};

    /// How many stacks it takes to write and read lists that each hold `width` more, 8,000 deep.
    fn stacks_for(width: usize) -> usize {
        let count = move || {
            let comb = (0..8000).fold(Value::Null, |rest, _| {
                (0..width).map(|_| Value::from(vec![1])).chain([rest]).collect()
            });
            let fury = Fury::default();
            assert!(fury.decode::<Value>(&fury.encode(&comb).unwrap()).unwrap() == comb);
            MAPPED.get()
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(count).unwrap().join().unwrap()
    }

    #[test]
    fn a_wide_collection_where_the_stack_ends_takes_no_more_stacks_than_a_narrow_one() {
        let narrow = stacks_for(0);
        assert!(narrow > 0);
        assert_eq!(stacks_for(20), narrow);
    }

    #[test]
    fn only_a_stack_for_the_default_depth_is_kept() {
        let message = crate::to_vec(&"a".repeat(1 << 20)).unwrap();
        let keeps_spare = |fury: Fury| {
            fury.decode::<String>(&message).unwrap();
            swap_spare(None).is_some()
        };
        let check = || {
            assert!(keeps_spare(Fury::default()));
            assert!(!keeps_spare(Fury::builder().max_depth(1 << 20).build().unwrap()));
        };
        std::thread::scope(|scope| {
            std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, check).unwrap();
        });
    }
}
