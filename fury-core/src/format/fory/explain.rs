//! The header and the type defs in words.

use super::envelope::OUT_OF_BAND;
use super::{ForyFormat, type_def};
use crate::format::{Explain, Notes};
use crate::schema::{Limits, Mode, TypeDef};
use crate::wire::Reader;

impl Explain for ForyFormat {
    fn explain_header(message: &[u8], own_mode: Mode, notes: &mut Notes<'_>) {
        let mut input = Reader::new(message);
        let Ok(header) = input.byte() else { return };
        let buffers = if header & OUT_OF_BAND != 0 { ", out-of-band buffers" } else { "" };
        let mode = if own_mode == Mode::Consistent { "same-schema" } else { "compatible" };
        notes.add(&input, format_args!("header: Fory format{buffers}; read in {mode} mode"));
    }

    fn explain_inline_def(
        mut input: Reader<'_>,
        def: &TypeDef,
        limits: &Limits,
        notes: &mut Notes<'_>,
    ) {
        // Only a def from a message keeps its order. A type id and the def's index come before it,
        // and are all there is from the second time on.
        if def.in_wire_order && input.uvar32().and_then(|_| input.uvar32()).is_ok() {
            notes.start_at(&input);
            let _ = type_def::explain(&mut input, limits, notes);
        }
    }
}
