//! Writing enums, unions and bit flags.

use super::{Encoder, Place};
use crate::error::{Error, Result, error};
use crate::format::WireFormat;
use crate::limits::Nesting;
use crate::schema::{Identity, Kind, Peer};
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
        self.nested(move |e| {
            // One look at the room serves the case, and the head of most values.
            e.out.reserve(16);
            e.out.uvar32(case);
            value(e, Place::ANY)
        })
    }

    /// Where a union's value stands if its case declares it as a `kind`.
    #[inline]
    pub fn case_place(&self, place: Place, kind: Kind) -> Place {
        // Java knows the element type of no set here.
        let declared = F::DECLARES_CASES && matches!(kind, Kind::List | Kind::Tuple | Kind::Map);
        Place { declared, tracks: F::tracks_kind(self.peer(), kind), ..place }
    }

    /// Fails if the peer would misread the value of a case that nothing declares: a list or a map
    /// with an `element` of this kind.
    pub fn check_undeclared_case(&self, element: Kind) -> Result<()> {
        if self.peer() == Some(Peer::Java) && !matches!(element, Kind::Struct | Kind::Ext) {
            return Err(error!(
                Unsupported,
                "Java would misread a list or map in a case of a union that is not declared here; \
                 declare the union"
            ));
        }
        Ok(())
    }

    /// Writes the bytes of an ext. One that `has_own_layout` can tell its own end.
    #[inline]
    pub fn write_ext(&mut self, bytes: &[u8], has_own_layout: bool) -> Result<()> {
        if F::HAS_BARE_EXTS && has_own_layout {
            self.out.bytes(bytes);
            return Ok(());
        }
        F::write_ext(&mut self.out, bytes)
    }

    /// Writes the bytes of an ext that is known by its `identity` alone.
    pub fn write_foreign_ext(&mut self, identity: &Identity, bytes: &[u8]) -> Result<()> {
        let user = F::HAS_BARE_EXTS.then(|| self.catalog.find(identity)).flatten();
        self.write_ext(bytes, user.is_some_and(|(user, _)| self.catalog.measure(user).is_some()))
    }

    /// Writes a case of an enum that goes by name. As an ext, it keeps the enum's identity.
    pub fn write_case_name(&mut self, name: &str, as_ext: bool) -> Result<()> {
        let peer = self.peer();
        self.plain_or_ext(as_ext, |out| F::write_str(out, name, peer))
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

#[cold]
pub fn skipped_variant(owner: &str, variant: &str) -> Error {
    error!(Unsupported, "{owner}::{variant} is marked `skip`, and cannot be written")
}
