//! What a trace needs to see of a decoder's state.

use super::{Decoder, Step};
use crate::format::WireFormat;
use crate::schema::{FieldDef, Mode};

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// The message's mode, which need not be the codec's.
    pub(crate) fn message_mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn format_state(&self) -> &F::ReadState {
        &self.scratch.format
    }

    /// The field that `step` reads.
    pub(crate) fn field_of(&self, step: Step) -> &FieldDef {
        &self.scratch.plans.fields[step.field as usize]
    }
}
