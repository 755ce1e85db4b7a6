//! Which shared values a message holds already.

use std::any::Any;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::keys::{KeyTraits, inspected_cycle};
use super::{Encoder, Place};
use crate::error::{Error, Result, error};
use crate::format::{Flag, WireFormat};
use crate::limits::worth_keeping;

/// In place of an id: the value was written where nothing can refer back to it.
const NO_ID: u32 = u32::MAX;
/// With tracking off, only values below this depth are watched. Every cycle gets there.
const WATCHED_DEPTH: usize = 32;

#[derive(Default)]
pub(super) struct Refs {
    /// By address. With tracking off, the watched values that are being written.
    seen: HashMap<usize, Seen>,
    next_id: u32,
    /// By id.
    states: Vec<State>,
    /// How many values only weak pointers have led to.
    unowned: usize,
    /// Above zero inside a lock or a temporary, whose pointers may die before the message ends.
    pub(super) transient: usize,
    /// Those pointers. An address that came free could be taken for a value seen before.
    kept: Vec<Box<dyn Any>>,
    /// The addresses of the locks that are held.
    pub(super) locks: Vec<usize>,
    /// Whether a key or an adapted field is being written, outside any pointer in it.
    pub(super) is_inspected: bool,
    pub(super) key_traits: KeyTraits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Finished,
    /// It is being written, and a strong cycle can be closed on it.
    OpenCell,
    /// It is being written, and only a weak pointer may lead back to it.
    OpenRigid,
}

struct Seen {
    id: u32,
    owned: bool,
    /// See [`Pointer::hides_identity`].
    anonymous: bool,
}

/// A Rust pointer to a shared value.
#[derive(Clone, Copy)]
pub struct Pointer {
    pub address: usize,
    pub weak: bool,
    /// Whether a reader can close a strong cycle on the target.
    pub closes_cycles: bool,
    pub target_is_null: bool,
    /// Whether the target is a user type that this place declares and writes with no identity.
    pub hides_identity: bool,
    /// Whether a reader has nothing but the target's identity to tell its type by.
    pub needs_identity: bool,
}

impl Refs {
    #[inline]
    pub(super) fn reset(&mut self) {
        if self.next_id != 0 || !self.seen.is_empty() {
            self.clear();
        }
    }

    fn clear(&mut self) {
        if !worth_keeping(self.seen.capacity().max(self.states.capacity()), self.next_id as usize) {
            *self = Self::default();
        }
        self.seen.clear();
        self.states.clear();
        self.kept = Vec::new();
        (self.next_id, self.unowned) = (0, 0);
    }

    #[inline]
    pub(super) fn check_owners(&self) -> Result<()> {
        if self.unowned != 0 {
            return Err(error!(
                Reference,
                "a `Weak` points to a value that nothing in the message owns, so it would come \
                 back empty; encode from the owner, or skip the field"
            ));
        }
        Ok(())
    }

    /// For a message that is never read.
    pub(super) fn forget_owners(&mut self) {
        self.unowned = 0;
    }

    #[inline]
    fn take_id(next_id: &mut u32) -> Result<u32> {
        let id = *next_id;
        *next_id = id.checked_add(1).ok_or_else(|| error!(Limit, "too many tracked values"))?;
        Ok(id)
    }
}

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes the ref flag of the value at `address`, which must stay alive until the message ends.
    /// Returns whether this is its first sight, so that the value has to follow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn track(&mut self, address: usize) -> Result<bool> {
        let refs = &mut self.scratch.refs;
        match refs.seen.entry(address) {
            Entry::Occupied(seen) => {
                Flag::Back(seen.get().id).write(&mut self.out);
                Ok(false)
            }
            Entry::Vacant(unseen) => {
                unseen.insert(Seen {
                    id: Refs::take_id(&mut refs.next_id)?,
                    owned: true,
                    anonymous: false,
                });
                Flag::Tracked.write(&mut self.out);
                Ok(true)
            }
        }
    }

    /// [`track`](Self::track) for a value with one owner, which cannot come up again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn track_unshared(&mut self) -> Result<()> {
        Refs::take_id(&mut self.scratch.refs.next_id)?;
        Flag::Tracked.write(&mut self.out);
        Ok(())
    }

    /// Whether the value at `address` would be written as a back-reference.
    #[inline]
    pub fn has_seen(&self, address: usize) -> bool {
        self.settings.tracking
            && self.scratch.refs.seen.get(&address).is_some_and(|seen| seen.id != NO_ID)
    }

    /// Fails if the value at `address`, which has no placeholder, is being written.
    pub fn refuse_cycle_without_placeholder(&self, address: usize) -> Result<()> {
        let refs = &self.scratch.refs;
        match refs.seen.get(&address).and_then(|seen| refs.states.get(seen.id as usize)) {
            Some(State::OpenCell | State::OpenRigid) if !self.is_for_comparing() => {
                Err(cycle_without_placeholder())
            }
            _ => Ok(()),
        }
    }

    /// Runs `body`, which writes the value at `address`. If it `is_untracked` because tracking is
    /// off, fails when the value is inside itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn refusing_cycles_if(
        &mut self,
        is_untracked: bool,
        address: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let watched = is_untracked && self.depth.current() >= WATCHED_DEPTH;
        if watched && !self.watch(address) {
            return Err(untracked_cycle());
        }
        body(self)?;
        if watched {
            self.scratch.refs.seen.remove(&address);
        }
        Ok(())
    }

    #[cold]
    fn watch(&mut self, address: usize) -> bool {
        self.scratch
            .refs
            .seen
            .insert(address, Seen { id: NO_ID, owned: true, anonymous: false })
            .is_none()
    }

    /// Writes a back-reference to what `pointer` points to, or has `target` write it.
    /// `keep` gives a clone of the pointer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_shared(
        &mut self,
        pointer: Pointer,
        place: Place,
        keep: impl FnOnce() -> Box<dyn Any>,
        target: impl FnOnce(&mut Self, Place) -> Result<()>,
    ) -> Result<()> {
        self.scratch.refs.key_traits.has_pointer = true;
        if !self.settings.tracking {
            if pointer.weak {
                return Err(error!(Reference, "a `Weak` cannot be written with tracking off"));
            }
            return self.refusing_cycles_if(true, pointer.address, |e| target(e, place));
        }
        let Some(id) = self.sight(pointer, place)? else { return Ok(()) };
        let refs = &mut self.scratch.refs;
        if refs.transient != 0 {
            refs.kept.push(keep());
        }
        let was_inspected = refs.is_inspected;
        if id != NO_ID {
            while refs.states.len() < id as usize {
                refs.states.push(State::Finished);
            }
            refs.states.push(if pointer.closes_cycles {
                State::OpenCell
            } else {
                State::OpenRigid
            });
            refs.is_inspected = false;
        }
        target(self, if id == NO_ID { place } else { place.after_flag() })?;
        let refs = &mut self.scratch.refs;
        if let Some(state) = refs.states.get_mut(id as usize) {
            *state = State::Finished;
        }
        refs.is_inspected = was_inspected;
        Ok(())
    }

    /// Writes the ref flag, if the pointer can have one. Returns its id if the target must follow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sight(&mut self, pointer: Pointer, place: Place) -> Result<Option<u32>> {
        let refs = &mut self.scratch.refs;
        let has_flag = place.framing.flagged && place.tracks && !pointer.target_is_null;
        match refs.seen.entry(pointer.address) {
            Entry::Vacant(unseen) => {
                let id = if has_flag { Refs::take_id(&mut refs.next_id)? } else { NO_ID };
                unseen.insert(Seen { id, owned: !pointer.weak, anonymous: pointer.hides_identity });
                refs.unowned += usize::from(pointer.weak);
                if has_flag {
                    Flag::Tracked.write(&mut self.out);
                }
                Ok(Some(id))
            }
            Entry::Occupied(mut seen) => {
                let seen = seen.get_mut();
                if !has_flag || seen.id == NO_ID {
                    return Err(sharing_lost());
                }
                if pointer.needs_identity && seen.anonymous {
                    return Err(identity_lost());
                }
                if !pointer.weak {
                    match refs.states.get(seen.id as usize) {
                        Some(State::OpenRigid) => return Err(rigid_cycle()),
                        Some(State::OpenCell) if refs.is_inspected => return Err(inspected_cycle()),
                        _ => {}
                    }
                    if !seen.owned {
                        seen.owned = true;
                        refs.unowned -= 1;
                    }
                }
                Flag::Back(seen.id).write(&mut self.out);
                Ok(None)
            }
        }
    }

    /// Runs `body`, which writes a temporary value.
    #[inline]
    pub fn with_temporary<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        self.scratch.refs.transient += 1;
        let result = body(self);
        self.scratch.refs.transient -= 1;
        result
    }
}

#[cold]
pub(super) fn untracked_cycle() -> Error {
    error!(Reference, "the value contains itself, and tracking is off; turn `refs` on")
}

#[cold]
fn sharing_lost() -> Error {
    error!(
        Reference,
        "the value would come back unshared: it is a shared null, a shared pointer directly inside \
         another (put those in a struct), or at a place that is not declared as tracked"
    )
}

#[cold]
fn identity_lost() -> Error {
    error!(
        Reference,
        "this trait object is shared with a field that wrote it without its identity, so a reader \
         could not tell its type; make it a struct with named fields"
    )
}

#[cold]
fn rigid_cycle() -> Error {
    error!(
        Reference,
        "this cycle could not be read back: a strong pointer may lead to a value around it only \
         if it points straight at a RefCell, Mutex or RwLock"
    )
}

#[cold]
fn cycle_without_placeholder() -> Error {
    error!(
        Reference,
        "this cycle could not be read back: a reader has to make the value that it leads back to \
         before its content, and cannot; give its fields with custom serializers or conversions, \
         and any pointer that it cannot do without, a `#[fury(default)]` or `#[fury(default = path)]`, or make them optional"
    )
}
