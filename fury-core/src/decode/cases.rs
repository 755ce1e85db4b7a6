//! Reading enums, unions, bit flags and exts.

use std::borrow::Cow;
use std::fmt::Debug;
use std::mem::replace;

use super::{Decode, Decoder};
use crate::error::{Error, Result, error};
use crate::format::number::Number;
use crate::format::{Flag, Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{Kind, UserType};
use crate::wire::Reader;

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the ordinal or tag of the enum `user`. A union's case with no data reads the same.
    #[inline]
    pub fn read_enum(&mut self, ty: WireType, user: UserType) -> Result<u32> {
        if ty == WireType::of(Kind::Enum) {
            self.input.uvar32()
        } else {
            self.read_other_enum(ty, user)
        }
    }

    #[inline(never)]
    pub(crate) fn read_other_enum(&mut self, ty: WireType, user: UserType) -> Result<u32> {
        if ty.kind == Kind::Union {
            return self
                .read_case(ty, Some(user), |d, case, slot| d.read_no_data(slot).map(|()| case));
        }
        self.plan(ty, Some(user))?;
        self.input.uvar32()
    }

    /// Reads a union, or an enum as a union whose cases hold null. `read` gets the case and where
    /// its value stands.
    #[inline(always)]
    pub fn read_case<T>(
        &mut self,
        ty: WireType,
        reader: Option<UserType>,
        read: impl FnOnce(&mut Self, u32, Slot) -> Result<T>,
    ) -> Result<T> {
        self.ensure_stack(move |d| d.read_case_here(ty, || reader, read))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_case_here<T>(
        &mut self,
        ty: WireType,
        reader: impl Fn() -> Option<UserType>,
        read: impl FnOnce(&mut Self, u32, Slot) -> Result<T>,
    ) -> Result<T> {
        let start = self.input.position();
        let case = match ty == WireType::of(Kind::Union) && self.depth.allows_leaf() {
            true => self.input.uvar32()?,
            false => self.open_other_case(ty, reader())?,
        };
        let slot = match F::is_at_declared_case(&self.input) {
            true => self.case_slot(reader().or_else(|| self.known_union(ty)), case)?,
            false => Slot::ANY,
        };
        // An enum is no level, but its null looks at none.
        self.depth.descend(1);
        let result = read(self, case, slot).map_err(|error| in_case(error, ty.kind, start));
        self.depth.ascend(1);
        if ty.kind == Kind::Enum {
            self.resume_message();
        }
        result
    }

    /// Reads the case of a union that has an identity, or of an enum.
    #[inline(never)]
    pub(crate) fn open_other_case(
        &mut self,
        ty: WireType,
        reader: Option<UserType>,
    ) -> Result<u32> {
        if reader.is_some() && ty != WireType::of(Kind::Union) && ty != WireType::of(Kind::Enum) {
            self.plan(ty, reader)?;
        }
        let (start, case) = (self.input.position(), self.input.uvar32()?);
        match ty.kind {
            Kind::Enum => {
                self.suspended = Some(replace(&mut self.input, Reader::new(Flag::NULL_VALUE)));
            }
            _ => self.depth.check_leaf().map_err(|error| error.at(start))?,
        }
        Ok(case)
    }

    #[inline(never)]
    pub(crate) fn resume_message(&mut self) {
        if let Some(message) = self.suspended.take() {
            self.input = message;
        }
    }

    /// Reads the value of a case that holds none.
    #[inline]
    pub fn read_no_data(&mut self, slot: Slot) -> Result<()> {
        if self.read_null(slot) { Ok(()) } else { self.refuse_data(slot) }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn refuse_data(&mut self, slot: Slot) -> Result<()> {
        let start = self.input.position();
        self.read_head(slot)?;
        Err(error!(TypeMismatch, "expected no data, found a value").at(start))
    }

    /// Reads the bytes of the ext `user`.
    pub fn read_ext(&mut self, ty: WireType, user: UserType) -> Result<&'de [u8]> {
        self.expect_ext(ty, user)?;
        self.ext_bytes(Some(user))
    }

    /// Fails unless `ty` may be read as the ext `user`.
    pub fn expect_ext(&mut self, ty: WireType, user: UserType) -> Result<()> {
        if ty == WireType::of(Kind::Ext) { Ok(()) } else { self.plan(ty, Some(user)).map(drop) }
    }

    /// Reads the bytes of an ext that the reader does not declare.
    pub fn read_foreign_ext(&mut self, ty: WireType) -> Result<&'de [u8]> {
        self.ext_bytes(F::HAS_BARE_EXTS.then(|| self.registered_as(ty)).flatten())
    }

    fn ext_bytes(&mut self, user: Option<UserType>) -> Result<&'de [u8]> {
        match user.filter(|_| F::HAS_BARE_EXTS).and_then(|user| self.catalog.measure(user)) {
            Some(measure) => self.input.bytes(measure(self.input.rest())? as u64),
            None => F::read_ext(&mut self.input),
        }
    }

    /// Reads a case of `user`, an enum that goes by name.
    pub fn read_case_name(&mut self, ty: WireType, user: UserType) -> Result<Cow<'de, str>> {
        match ty.kind {
            Kind::String => self.input.str(),
            _ => self.inside_ext(ty, user, Reader::str),
        }
    }

    /// Reads the bits of `user`, a set of flags.
    pub fn read_flags(&mut self, ty: WireType, user: UserType) -> Result<u64> {
        if ty.kind.is_user() {
            return self.inside_ext(ty, user, Reader::uvar64);
        }
        self.read_number(ty, Kind::VarUInt64, "bit flags", |number: &Number| {
            number.to_i128()?.try_into().ok()
        })
    }

    fn inside_ext<T>(
        &mut self,
        ty: WireType,
        user: UserType,
        read: impl FnOnce(&mut Reader<'de>) -> Result<T>,
    ) -> Result<T> {
        let start = self.input.position();
        let mut content = Reader::new(self.read_ext(ty, user)?);
        let value = read(&mut content).and_then(|value| content.expect_end().map(|()| value));
        value.map_err(|error| error.moved_to(start))
    }
}

/// [`Decoder::read_case`] for a derived enum.
#[inline(always)]
pub fn decode_union<'de, 'a, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    ty: WireType,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, u32, Slot) -> Result<T>,
) -> Result<T> {
    d.ensure_stack(move |d| d.read_case_here(ty, || T::TYPE.user.map(|user| user()), read))
}

/// An enum's null stands in no message, so an offset into it would mean nothing.
#[cold]
#[inline(never)]
fn in_case(error: Error, kind: Kind, start: usize) -> Error {
    if kind == Kind::Enum { error.moved_to(start) } else { error.at(start) }
}

/// The error for a case that the strict enum `owner` lacks.
#[cold]
pub fn unknown_case(owner: &str, case: &dyn Debug) -> Error {
    error!(Unknown, "{owner} has no case {case:?}")
}

/// The error for bits that the strict flags `owner` lack.
#[cold]
pub fn unknown_flags(owner: &str, bits: u64) -> Error {
    error!(Unknown, "{owner} does not know every flag of {bits:#x}")
}
