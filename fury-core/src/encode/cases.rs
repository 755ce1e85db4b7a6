//! Writing enums, unions and bit flags.

use super::{Encoder, Place};
use crate::error::Result;
use crate::format::WireFormat;
use crate::limits::Nesting;
use crate::wire::{Writer, collect_bytes};

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes an enum's ordinal or tag.
    #[inline]
    pub fn write_enum(&mut self, case: u32) -> Result<()> {
        self.out.uvar32(case);
        Ok(())
    }

    /// Writes a union's case, then has `value` write what it holds.
    #[inline]
    pub fn write_union(
        &mut self,
        case: u32,
        value: impl FnOnce(&mut Self, Place) -> Result<()>,
    ) -> Result<()> {
        self.out.uvar32(case);
        self.nested(|e| value(e, Place::ANY))
    }

    /// Writes a case of an enum that goes by name. As an ext, it keeps the enum's identity.
    pub fn write_case_name(&mut self, name: &str, as_ext: bool) -> Result<()> {
        self.plain_or_ext(as_ext, |out| out.str(name))
    }

    /// Writes bit flags. As an ext, they keep the identity of their type.
    pub fn write_flags(&mut self, bits: u64, as_ext: bool) -> Result<()> {
        self.plain_or_ext(as_ext, |out| out.uvar64(bits))
    }

    #[inline]
    fn plain_or_ext(&mut self, as_ext: bool, write: impl FnOnce(&mut Writer<'_>)) -> Result<()> {
        if as_ext {
            return F::write_ext(&mut self.out, &collect_bytes(write));
        }
        write(&mut self.out);
        Ok(())
    }
}
