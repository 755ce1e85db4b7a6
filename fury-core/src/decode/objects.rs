//! The Rust pointers that tracked values were read into, so that back-references share them.

use std::any::{Any, TypeId};

use crate::error::{Result, error};

/// All the pointers of one type. Keeping them by type saves a box for each.
struct Shelf<P> {
    pointers: Vec<P>,
    /// Empties the target of a pointer, so that its cycles can be freed.
    abandon: fn(&P),
}

trait AnyShelf: Any {
    fn clear(&mut self, succeeded: bool);
}

impl<P: 'static> AnyShelf for Shelf<P> {
    fn clear(&mut self, succeeded: bool) {
        if !succeeded {
            self.pointers.iter().for_each(self.abandon);
        }
        // Parents finish last. Dropping them first keeps a long chain from recursing.
        while self.pointers.pop().is_some() {}
    }
}

/// Whether something other than the decoder owns the value with this id.
type OwnerCheck = fn(&Objects, usize) -> bool;

#[derive(Default)]
pub struct Objects {
    /// By ref id: the shelf, and the place on it.
    places: Vec<Option<(u32, u32)>>,
    shelves: Vec<(TypeId, Box<dyn AnyShelf>)>,
    /// The values that a weak pointer was first to read.
    needing_owners: Vec<(usize, OwnerCheck)>,
    /// State of other layers that lasts for one message.
    attachment: Option<Box<dyn Any>>,
    /// Counts strong pointers to values that are not filled in yet, outside any other pointer.
    pub unfinished: usize,
}

impl Objects {
    /// Whether the value was read into a pointer of any type.
    #[inline]
    pub fn contains(&self, id: usize) -> bool {
        matches!(self.places.get(id), Some(Some(_)))
    }

    /// The pointer that the value was read into, if that is a `P`.
    #[inline]
    pub fn get<P: 'static>(&self, id: usize) -> Option<&P> {
        let (shelf, place) = (*self.places.get(id)?)?;
        let shelf: &dyn Any = &*self.shelves[shelf as usize].1;
        shelf.downcast_ref::<Shelf<P>>()?.pointers.get(place as usize)
    }

    /// Records `pointer` for the value. If the message fails, `abandon` is called on it.
    #[inline]
    pub fn insert<P: 'static>(&mut self, id: usize, pointer: P, abandon: fn(&P)) {
        let known = self.shelves.iter().position(|(held, _)| *held == TypeId::of::<P>());
        let index = known.unwrap_or_else(|| {
            self.shelves
                .push((TypeId::of::<P>(), Box::new(Shelf { pointers: Vec::new(), abandon })));
            self.shelves.len() - 1
        });
        let shelf: &mut dyn Any = &mut *self.shelves[index].1;
        let Some(Shelf { pointers, .. }) = shelf.downcast_mut::<Shelf<P>>() else { return };
        if self.places.len() <= id {
            self.places.resize(id + 1, None);
        }
        self.places[id] = Some((index as u32, pointers.len() as u32));
        pointers.push(pointer);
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
        self.shelves.iter_mut().for_each(|(_, shelf)| shelf.clear(succeeded));
        self.places.clear();
        self.needing_owners.clear();
        (self.attachment, self.unfinished) = (None, 0);
    }
}

#[cold]
pub fn unowned_target() -> crate::Error {
    error!(Reference, "a `Weak` points to a value that no `Rc` or `Arc` in the result would own")
}
