//! File descriptors: finding them in a value, accounting for those of a message, and closing them.

use std::cell::RefCell;
use std::os::fd::{FromRawFd, OwnedFd};
use std::sync::Arc;

use fury_core::__private::{
    Catalog, FieldType, Kind, Measure, Registry, TypeDef, TypeKey, UserType, error,
};
use fury_core::{Identity, Result};
use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};

use crate::abi::Handle;
use crate::object::{Content, Object};
use crate::types::Leaf;
use crate::walk::{Event, walk};

/// The descriptors in a value, each once.
pub fn held_by(root: Object<'_>) -> Vec<Handle> {
    let mut handles = Vec::new();
    walk(root, |event| {
        if let Event::Enter(ty, Ok(Content::Leaf(Leaf::Bits(bits))), _) = event
            && ty.kind == Kind::Handle
        {
            handles.push(*bits as Handle);
        }
    });
    distinct(handles)
}

fn distinct(mut handles: Vec<Handle>) -> Vec<Handle> {
    handles.retain(|handle| *handle >= 0);
    handles.sort_unstable();
    handles.dedup();
    handles
}

/// Closes each descriptor once, even if it is listed twice.
///
/// # Safety
///
/// Those that are not negative must be open, and the caller's to give away.
pub unsafe fn close(handles: Vec<Handle>) {
    for handle in distinct(handles) {
        // SAFETY: the caller's promise.
        drop(unsafe { OwnedFd::from_raw_fd(handle) });
    }
}

/// Descriptors that can travel beside one message.
#[derive(Default)]
pub struct Listed {
    pub in_order: Vec<Handle>,
    known: HashSet<Handle>,
}

impl Listed {
    /// Returns the index of `handle`.
    pub fn add(&mut self, handle: Handle) -> Result<u32> {
        if handle < 0 {
            return Err(error!(Malformed, "{handle} is no file descriptor"));
        }
        if !self.known.insert(handle) {
            return Err(error!(Malformed, "the file descriptor {handle} stands twice"));
        }
        self.in_order.push(handle);
        Ok(self.in_order.len() as u32 - 1)
    }
}

/// Which of the handles beside a message it refers to. As the catalog of the decoder, it also
/// hears of those in skipped values.
pub struct Claims<'a> {
    registry: &'a Registry,
    count: usize,
    /// By index: where it stands in the message, and whether a field has taken it.
    claims: RefCell<HashMap<u32, (usize, bool)>>,
}

impl<'a> Claims<'a> {
    pub fn new(registry: &'a Registry, count: usize) -> Self {
        Self { registry, count, claims: RefCell::default() }
    }

    /// The same bytes may be skipped many times, and be read when something refers back to them.
    pub fn claim(&self, index: u32, position: usize, takes: bool) -> Result<()> {
        let count = self.count;
        let fault = match self.claims.borrow_mut().entry(index) {
            _ if index as usize >= count => {
                error!(Malformed, "the message refers to handle {index}, and has {count} beside it")
            }
            Entry::Vacant(unclaimed) => {
                unclaimed.insert((position, takes));
                return Ok(());
            }
            Entry::Occupied(claim) => match claim.into_mut() {
                (first, _) if *first != position => {
                    error!(Malformed, "the message refers to handle {index} twice")
                }
                (_, true) if takes => {
                    error!(
                        Reference,
                        "handle {index} is shared, and cannot be copied to this place"
                    )
                }
                (_, taken) => {
                    *taken |= takes;
                    return Ok(());
                }
            },
        };
        Err(fault.at(position))
    }

    /// The indexes that were only skipped. Fails unless the message has referred to every handle.
    pub fn finish(self) -> Result<Vec<u32>> {
        let (count, claims) = (self.count, self.claims.into_inner());
        match claims.len() {
            used if used < count => {
                Err(error!(Malformed, "the message refers to {used} of its {count} handles"))
            }
            _ => {
                Ok(claims.into_iter().filter(|(_, (_, taken))| !taken).map(|(at, _)| at).collect())
            }
        }
    }
}

impl Catalog for Claims<'_> {
    fn identity(&self, key: TypeKey) -> Identity {
        self.registry.identity(key)
    }

    fn find(&self, identity: &Identity) -> Option<(UserType, Kind)> {
        self.registry.find(identity)
    }

    fn describe(&self, user: UserType) -> Result<Arc<TypeDef>> {
        self.registry.describe(user)
    }

    fn case_type(&self, union: UserType, case: u32) -> Result<Option<FieldType>> {
        self.registry.case_type(union, case)
    }

    fn measure(&self, ext: UserType) -> Option<Measure<'_>> {
        self.registry.measure(ext)
    }

    fn skip_handle(&self, index: u32, position: usize) -> Result<()> {
        self.claim(index, position, false)
    }
}
