//! What a trace needs to see of a decoder's state.

use super::Decoder;
use crate::format::WireFormat;
use crate::schema::Mode;

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// The message's mode, which need not be the codec's.
    pub(crate) fn message_mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn format_state(&self) -> &F::ReadState {
        &self.scratch.format
    }
}
