//! Reading enums, unions, bit flags and exts.

use std::borrow::Cow;
use std::fmt::Debug;

use super::Decoder;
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
        if ty != WireType::of(Kind::Enum) {
            if ty.kind == Kind::Union {
                return self.read_case(ty, Some(user), |d, case, slot| {
                    d.read_no_data(slot).map(|()| case)
                });
            }
            self.plan(ty, Some(user))?;
        }
        self.input.uvar32()
    }

    /// Reads a union, or an enum as a union whose cases hold null. `read` gets the case and where
    /// its value stands.
    #[inline]
    pub fn read_case<T>(
        &mut self,
        ty: WireType,
        reader: Option<UserType>,
        read: impl FnOnce(&mut Self, u32, Slot) -> Result<T>,
    ) -> Result<T> {
        let is_anonymous = ty == WireType::of(Kind::Union) || ty == WireType::of(Kind::Enum);
        if reader.is_some() && !is_anonymous {
            self.plan(ty, reader)?;
        }
        let (start, case) = (self.input.position(), self.input.uvar32()?);
        let resume = (ty.kind == Kind::Enum)
            .then(|| std::mem::replace(&mut self.input, Reader::new(Flag::NULL_VALUE)));
        let slot = match F::is_at_declared_case(&self.input) {
            true => self.case_slot(reader.or_else(|| self.known_union(ty)), case)?,
            false => Slot::ANY,
        };
        let result = self.nested_if(resume.is_none(), |d| read(d, case, slot));
        match resume {
            Some(input) => {
                self.input = input;
                result.map_err(|error| error.moved_to(start))
            }
            None => result.map_err(|error| error.at(start)),
        }
    }

    /// Reads the value of a case that holds none.
    #[inline]
    pub fn read_no_data(&mut self, slot: Slot) -> Result<()> {
        if self.read_null(slot) {
            return Ok(());
        }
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
