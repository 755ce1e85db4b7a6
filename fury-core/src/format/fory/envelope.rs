//! The message header.

use super::ForyFormat;
use super::names::KnownNames;
use super::type_def::KnownDefs;
use super::type_meta::KnownTypes;
use crate::error::Result;
use crate::format::{DefTable, Envelope};
use crate::schema::Mode;
use crate::wire::{Reader, Writer};

const XLANG: u8 = 0x01;
pub(super) const OUT_OF_BAND: u8 = 0x02;

#[derive(Default)]
pub struct WriteState {
    /// The type defs, or the pairs of names, that the message has so far.
    pub(super) introduced: u32,
}

#[derive(Default)]
pub struct ReadState {
    /// The header does not say, so this is the reader's own.
    pub(super) same_schema: bool,
    pub(super) out_of_band: bool,
    pub(super) defs: KnownDefs,
    pub(super) names: KnownNames,
    pub(super) types: KnownTypes,
}

impl Envelope for ForyFormat {
    type WriteState = WriteState;
    type ReadState = ReadState;

    #[inline]
    fn is_header(byte: u8) -> bool {
        byte & !OUT_OF_BAND == XLANG
    }

    #[inline]
    fn begin_message(out: &mut Writer<'_>, state: &mut WriteState, _: Mode) {
        state.introduced = 0;
        out.byte(XLANG);
    }

    #[inline]
    fn finish_message(_: &mut Writer<'_>, _: &WriteState, _: Mode) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn open_message(
        input: &mut Reader<'_>,
        state: &mut ReadState,
        _: &mut DefTable,
        own_mode: Mode,
    ) -> Result<Mode> {
        state.out_of_band = input.byte()? & OUT_OF_BAND != 0;
        state.same_schema = own_mode == Mode::Consistent;
        state.defs.begin_message();
        state.names.begin_message();
        state.types.begin_message();
        Ok(if state.same_schema { Mode::Consistent } else { Mode::MetaShare })
    }
}
