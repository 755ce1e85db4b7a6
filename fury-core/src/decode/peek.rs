//! Looks at a decoder's state and at what comes next, which consume nothing.

use super::Decoder;
use crate::format::{ElementTypes, Flag, WireFormat};
use crate::schema::{Kind, Mode};

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// The message's mode, which need not be the codec's.
    pub(crate) fn message_mode(&self) -> Mode {
        self.mode
    }

    /// The kind of the union's value that comes next, and those of its elements, or of its keys and
    /// values, if it says that they all have one.
    pub fn peek_case(&mut self) -> Option<(Kind, [Option<Kind>; 2])> {
        let start = self.input.position();
        let kinds = self.read_case_kinds();
        self.input.seek(start);
        kinds
    }

    fn read_case_kinds(&mut self) -> Option<(Kind, [Option<Kind>; 2])> {
        let (Flag::Tracked | Flag::Untracked) = Flag::read(&mut self.input).ok()? else {
            return None;
        };
        let kind = self.read_type().ok()?.kind;
        let len = if kind.is_list() || kind == Kind::Map { self.input.uvar32().ok()? } else { 0 };
        let sides = match len as usize {
            0 => [ElementTypes::Mixed; 2],
            len if kind == Kind::Map => {
                let chunk = F::read_chunk_header(&mut self.input, &self.scratch.format, len);
                let (size, sides) = chunk.ok()?;
                (size == len.min(F::MAX_CHUNK)).then_some(sides.map(|(types, _)| types))?
            }
            _ => [F::read_list_header(&mut self.input).ok()?.0, ElementTypes::Mixed],
        };
        let mut side =
            |types| Some((types == ElementTypes::Same).then(|| self.read_type())?.ok()?.kind);
        Some((kind, sides.map(&mut side)))
    }

    pub(crate) fn format_state(&self) -> &F::ReadState {
        &self.scratch.format
    }
}
