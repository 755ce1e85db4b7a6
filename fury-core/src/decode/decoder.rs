//! The state of one message that is being read.

use std::fmt::Display;

use super::plan::Plans;
use super::refs::Refs;
use crate::error::{Error, Result, error};
use crate::format::{Buffers, DefTable, Slot, WireFormat, WireType};
use crate::limits::{Depth, EmptyItems, FREE_PER_REPEAT, Nesting};
use crate::schema::{Catalog, Identity, Kind, Limits, Mode, Settings, TypeDef, UserType};
use crate::wire::Reader;

/// Memory that may be reserved ahead for each byte of input. Past that, collections grow as their
/// elements arrive, so that a claimed length alone allocates nothing.
const RESERVE_PER_INPUT_BYTE: usize = 32;
/// Where memory is counted, the count has made room for items of up to this size: two `Value`s.
const COUNTED_ITEM: usize = 80;

/// What one thread keeps between the messages that it reads with one codec.
pub struct DecodeScratch<F: WireFormat> {
    pub(crate) defs: DefTable,
    pub(super) plans: Plans,
    pub(crate) format: F::ReadState,
    pub(super) refs: Refs,
}

impl<F: WireFormat> DecodeScratch<F> {
    pub(crate) fn new(limits: Limits) -> Self {
        let (plans, format, refs) = Default::default();
        Self { defs: DefTable::new(limits), plans, format, refs }
    }

    /// Drops the defs and plans if they have outgrown their limit. No message may be open.
    #[inline(always)]
    pub(crate) fn trim(&mut self) {
        if self.defs.is_overgrown() {
            self.evict();
        }
        self.defs.end_message();
    }

    #[cold]
    fn evict(&mut self) {
        *self = Self::new(self.defs.limits);
    }
}

/// Reads one message that lives for `'de`.
pub struct Decoder<'de, 'a, F: WireFormat> {
    pub input: Reader<'de>,
    pub settings: &'a Settings,
    pub catalog: &'a dyn Catalog,
    /// The message's mode, which need not be the codec's.
    pub(super) mode: Mode,
    pub(super) scratch: &'a mut DecodeScratch<F>,
    pub(super) empty_items: EmptyItems,
    pub(crate) outside: Option<&'a mut Buffers<'de>>,
    /// The message, while a null is read in place of the value that an enum's case lacks.
    pub(super) suspended: Option<Reader<'de>>,
    pub(super) depth: Depth,
    reservable: usize,
    /// The bytes that count towards `max_copied_bytes`.
    copied: usize,
    pub(super) message_len: usize,
    /// The estimate that counts towards `max_memory`.
    pub(super) memory: usize,
    /// How many containers around the current value serde is reading with no type to go by.
    #[cfg(feature = "serde")]
    pub(crate) untyped_depth: u8,
    /// Set if the end of a value that serde was reading could not be found.
    #[cfg(feature = "serde")]
    pub(crate) is_lost: bool,
}

impl<F: WireFormat> Nesting for Decoder<'_, '_, F> {
    #[inline]
    fn depth(&mut self) -> &mut Depth {
        &mut self.depth
    }
}

impl<'de, 'a, F: WireFormat> Decoder<'de, 'a, F> {
    #[inline(always)]
    pub fn new(
        message: &'de [u8],
        scratch: &'a mut DecodeScratch<F>,
        settings: &'a Settings,
        catalog: &'a dyn Catalog,
    ) -> Self {
        Self {
            input: Reader::new(message),
            settings,
            catalog,
            mode: settings.mode,
            scratch,
            empty_items: EmptyItems::new(settings.limits.max_empty_items),
            suspended: None,
            outside: None,
            depth: Depth::new(settings.limits.max_depth),
            reservable: message.len().saturating_mul(RESERVE_PER_INPUT_BYTE),
            copied: 0,
            message_len: message.len(),
            memory: 0,
            #[cfg(feature = "serde")]
            untyped_depth: 0,
            #[cfg(feature = "serde")]
            is_lost: false,
        }
    }

    /// Reads the message. `root` reads its value, at [`Slot::ANY`].
    #[inline(always)]
    pub fn message<T>(mut self, root: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Err(error) = self.open() {
            return Err(self.fail(error));
        }
        // The value is not moved again, which for a small one would cost as much as reading it.
        let result = root(&mut self);
        let fault = match result {
            Ok(_) => match self.input.expect_end().and_then(|()| self.scratch.refs.check()) {
                Ok(()) => {
                    self.clean_up(true);
                    return result;
                }
                // The value goes first, while the ref table keeps its drop from recursing.
                Err(error) => {
                    drop(result);
                    error
                }
            },
            Err(error) => error,
        };
        Err(self.fail(fault))
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.clean_up(false);
        error.at(self.input.position())
    }

    #[inline(always)]
    fn clean_up(&mut self, succeeded: bool) {
        self.scratch.refs.reset(succeeded);
        self.scratch.trim();
    }

    #[inline(always)]
    fn open(&mut self) -> Result<()> {
        let DecodeScratch { format, defs, .. } = &mut *self.scratch;
        self.mode = F::open_message(&mut self.input, format, defs, self.settings.mode)?;
        if !F::repeats_types(format) {
            self.scratch.plans.direct.clear();
        }
        Ok(())
    }

    #[inline(always)]
    pub fn read_type(&mut self) -> Result<WireType> {
        let DecodeScratch { format, defs, .. } = &mut *self.scratch;
        F::read_type(&mut self.input, format, defs, self.catalog)
    }

    /// Most declared values have no type meta, so reading it stays out of their code.
    #[inline(never)]
    fn read_type_outlined(&mut self) -> Result<WireType> {
        self.read_type()
    }

    /// The type of a value at `slot` whose ref flag has been read.
    #[inline(always)]
    pub(super) fn type_at(&mut self, slot: Slot) -> Result<WireType> {
        if slot.framing.typed {
            self.read_type_outlined().map(|ty| slot.refine::<F>(ty))
        } else {
            Ok(slot.ty())
        }
    }

    /// The def of a user type, unless it is an anonymous enum, union or ext.
    #[inline]
    pub fn def(&self, ty: WireType) -> Option<&TypeDef> {
        self.scratch.defs.get(ty).map(|def| &**def)
    }

    pub fn identity(&self, ty: WireType) -> &Identity {
        self.def(ty).map_or(&Identity::Anonymous, TypeDef::identity)
    }

    /// The type of this program that is registered under the identity of `ty`.
    #[inline]
    pub fn registered_as(&self, ty: WireType) -> Option<UserType> {
        let identity = Some(self.identity(ty)).filter(|identity| !identity.is_anonymous())?;
        self.catalog.find(identity).map(|(user, _)| user)
    }

    /// How many items of `item_size` bytes to make room for, when the input claims `len`.
    #[inline]
    pub fn capacity_for(&mut self, len: usize, item_size: usize) -> usize {
        match self.reservable.checked_sub(len.saturating_mul(item_size)) {
            Some(left) => {
                self.reservable = left;
                len
            }
            None if self.counts_memory() && item_size <= COUNTED_ITEM => len,
            None => 0,
        }
    }

    /// How many more bytes may be read again.
    #[inline]
    pub(super) fn copies_left(&self) -> usize {
        let max = self.settings.limits.max_copied_bytes.of(self.message_len);
        // Reading each skipped byte once is no copy, so the message's own length is free.
        max.saturating_add(self.message_len).saturating_sub(self.copied)
    }

    /// Counts `len` bytes that are read again.
    pub(crate) fn charge_copy(&mut self, len: usize) -> Result<()> {
        if len > self.copies_left() {
            let max = self.settings.limits.max_copied_bytes;
            return Err(error!(
                Limit,
                "back-references and keys copy, hash or compare more than max_copied_bytes = {max}"
            ));
        }
        self.copied += len;
        Ok(())
    }

    /// Counts a key or a name of `len` bytes that is hashed or copied, where the input merely
    /// refers to it.
    #[inline]
    pub fn charge_repeat(&mut self, len: usize) -> Result<()> {
        if len > FREE_PER_REPEAT { self.charge_copy(len - FREE_PER_REPEAT) } else { Ok(()) }
    }

    /// The error for a `found` that is about to be read where the reader has an `expected`.
    #[cold]
    pub fn mismatch(&self, expected: &dyn Display, found: WireType) -> Error {
        let error = match self.identity(found) {
            Identity::Anonymous => {
                error!(TypeMismatch, "expected {expected}, found {}", found.kind)
            }
            identity => error!(TypeMismatch, "expected {expected}, found the type {identity}"),
        };
        error.at(self.input.position())
    }

    /// Fails unless `ty` is a `kind`.
    #[inline]
    pub fn expect(&self, kind: Kind, ty: WireType) -> Result<()> {
        if ty.kind == kind { Ok(()) } else { Err(self.mismatch(&kind, ty)) }
    }
}
