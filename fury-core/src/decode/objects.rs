//! The Rust pointers that tracked values were read into, so that back-references share them.

use std::any::{Any, TypeId};
use std::ptr;

use crate::error::{Result, error};

/// All the pointers of one type. Keeping them by type saves a box for each.
struct Pool<P> {
    pointers: Vec<P>,
    /// Empties the target of a pointer, so that its cycles can be freed.
    abandon: fn(&P),
}

trait AnyPool {
    fn abandon(&self);

    /// Drops the pointers from `first` on, the last one first.
    fn drop_from(&mut self, first: usize);
}

impl<P: 'static> AnyPool for Pool<P> {
    fn abandon(&self) {
        self.pointers.iter().for_each(self.abandon);
    }

    fn drop_from(&mut self, first: usize) {
        while self.pointers.len() > first {
            self.pointers.pop();
        }
    }
}

/// Whether something other than the decoder owns the value with this id.
type OwnerCheck = fn(&Objects, usize) -> bool;

/// Where the pointer of one tracked value is. It is small, as each back-reference loads one.
#[derive(Clone, Copy)]
struct Location {
    pool: u16,
    /// Whether the pointer's target has been read to its end.
    finished: bool,
    index: u32,
}

impl Location {
    const NONE: Location = Location { pool: u16::MAX, finished: false, index: 0 };
}

#[derive(Default)]
pub struct Objects {
    /// By ref id.
    locations: Vec<Location>,
    /// Each with the type of its pointers.
    pools: Vec<(TypeId, Box<dyn AnyPool>)>,
    /// The first of each run of pointers that were put into one pool.
    runs: Vec<Location>,
    /// The values that a weak pointer was first to read.
    needing_owners: Vec<(usize, OwnerCheck)>,
    /// State of other layers that lasts for one message.
    attachment: Option<Box<dyn Any>>,
    /// Counts strong pointers to values that are not filled in yet, outside any other pointer.
    pub unfinished: usize,
    /// Whether a key is being read, outside any pointer in it.
    pub is_in_key: bool,
}

impl Objects {
    /// Whether the value was read into a pointer of any type.
    #[inline]
    pub fn contains(&self, id: usize) -> bool {
        self.locations.get(id).is_some_and(|location| location.pool != Location::NONE.pool)
    }

    /// The pointer that the value was read into, if that is a `P`.
    #[inline(always)]
    pub fn get<P: 'static>(&self, id: usize) -> Option<&P> {
        let location = self.locations.get(id)?;
        let (held, pool) = self.pools.get(usize::from(location.pool))?;
        // SAFETY: a pool is stored with the type of its pointers. `Any` would ask it once more,
        // by a virtual call, for each back-reference.
        let pool = (*held == TypeId::of::<P>())
            .then(|| unsafe { &*ptr::from_ref(&**pool).cast::<Pool<P>>() });
        pool?.pointers.get(location.index as usize)
    }

    /// [`get`](Self::get), if [`finish`](Self::finish) has been called for the value.
    #[inline(always)]
    pub fn get_finished<P: 'static>(&self, id: usize) -> Option<&P> {
        self.locations.get(id)?.finished.then_some(())?;
        self.get(id)
    }

    #[inline]
    pub fn finish(&mut self, id: usize) {
        self.locations[id].finished = true;
    }

    /// Records `pointer` for the value. If the message fails, `abandon` is called on it.
    #[inline]
    pub fn insert<P: 'static>(&mut self, id: usize, pointer: P, abandon: fn(&P)) {
        let location = self.store(id, pointer, abandon);
        if self.runs.last().is_none_or(|run| run.pool != location.pool) {
            self.runs.push(location);
        }
    }

    /// Records a weak pointer for a value that is being read, until [`take_back`](Self::take_back).
    /// Values end in the reverse order of their starts, so the pool of those is a stack.
    #[inline]
    pub fn lend<P: 'static>(&mut self, id: usize, weak: P) {
        self.store(id, weak, |_| {});
    }

    #[inline]
    pub fn take_back<P: 'static>(&mut self, id: usize) {
        self.pool::<P>(|_| {}).1.pointers.pop();
        self.locations[id] = Location::NONE;
    }

    #[inline(always)]
    fn store<P: 'static>(&mut self, id: usize, pointer: P, abandon: fn(&P)) -> Location {
        let (pool, Pool { pointers, .. }) = self.pool(abandon);
        let location = Location { pool, finished: false, index: pointers.len() as u32 };
        pointers.push(pointer);
        while self.locations.len() <= id {
            self.locations.push(Location::NONE);
        }
        self.locations[id] = location;
        location
    }

    /// The pool for pointers of type `P`, and its number.
    #[inline(always)]
    fn pool<P: 'static>(&mut self, abandon: fn(&P)) -> (u16, &mut Pool<P>) {
        let known = self.pools.iter().position(|(held, _)| *held == TypeId::of::<P>());
        let index = known.unwrap_or_else(|| self.add_pool(abandon));
        // SAFETY: the pool at `index` is stored with the type `P`, so it is a `Pool<P>`.
        let pool = unsafe { &mut *ptr::from_mut(&mut *self.pools[index].1).cast::<Pool<P>>() };
        (index as u16, pool)
    }

    #[cold]
    fn add_pool<P: 'static>(&mut self, abandon: fn(&P)) -> usize {
        self.pools.push((TypeId::of::<P>(), Box::new(Pool { pointers: Vec::new(), abandon })));
        self.pools.len() - 1
    }

    /// Makes the message fail unless `is_owned` holds at its end.
    pub fn require_owner(&mut self, id: usize, is_owned: OwnerCheck) {
        self.needing_owners.push((id, is_owned));
    }

    /// A value of type `A` that is dropped with the message. There can be one such type.
    pub fn attachment<A: Default + 'static>(&mut self) -> Option<&mut A> {
        self.attachment.get_or_insert_with(|| Box::new(A::default())).downcast_mut()
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.needing_owners.iter().any(|(id, is_owned)| !is_owned(self, *id)) {
            return Err(unowned_target());
        }
        Ok(())
    }

    pub(super) fn clear(&mut self, succeeded: bool) {
        if !succeeded {
            self.pools.iter().for_each(|(_, pool)| pool.abandon());
        }
        // A pointer comes after those that its target holds, whatever their types. Dropping it
        // before them keeps a long chain from recursing.
        while let Some(run) = self.runs.pop() {
            self.pools[usize::from(run.pool)].1.drop_from(run.index as usize);
        }
        self.locations.clear();
        self.needing_owners.clear();
        (self.attachment, self.unfinished) = (None, 0);
    }
}

#[cold]
pub fn unowned_target() -> crate::Error {
    error!(Reference, "a `Weak` points to a value that no `Rc` or `Arc` in the result would own")
}
