//! The message header and the meta section (sections 2 and 11).

use super::FuryFormat;
use super::channel::SentDefs;
use super::section::Section;
use super::type_def::KnownDefs;
use super::type_meta::KnownIdentities;
use crate::error::{Error, Result, error};
use crate::format::frames::MAGIC;
use crate::format::{DefTable, Envelope, Flag, WireType};
use crate::schema::{Mode, TypeKey};
use crate::wire::{Reader, Writer};

pub(super) const NULL_ROOT: u8 = 0x01;
const LITTLE_ENDIAN: u8 = 0x02;
const XLANG: u8 = 0x04;
pub(super) const OUT_OF_BAND: u8 = 0x08;
pub(super) const META_SHARE: u8 = 0x10;
pub(super) const KEY_VALUE: u8 = 0x20;
pub(super) const STREAMED: u8 = 0x40;
const RESERVED: u8 = 0x80;
const ALWAYS: u8 = LITTLE_ENDIAN | XLANG;

/// Where the meta offset stands.
pub(super) const OFFSET: std::ops::Range<usize> = 1..5;

#[derive(Default)]
pub struct WriteState {
    /// The defs of the meta section, or the names enumerated so far.
    pub(super) introduced: u32,
    pub(super) section: Section,
    /// Set while the message is one of a channel.
    pub(super) channel: Option<Box<SentDefs>>,
}

#[derive(Default)]
pub struct ReadState {
    /// The mode of the last message, if it was opened and no channel has changed the defs since.
    pub(super) last_mode: Option<Mode>,
    repeats_types: bool,
    pub(super) mode: Mode,
    pub(super) streamed: bool,
    pub(super) out_of_band: bool,
    /// The defs of the meta section, by index.
    pub(super) indexed: Vec<WireType>,
    /// The section that `indexed` came from. The next message most often has the same.
    pub(super) section: Vec<u8>,
    /// The version of a channel's defs that `indexed` came from, if it did.
    pub(super) channel: Option<TypeKey>,
    pub(super) known_defs: KnownDefs,
    pub(super) identities: KnownIdentities,
}

impl Envelope for FuryFormat {
    type WriteState = WriteState;
    type ReadState = ReadState;

    #[inline]
    fn is_header(byte: u8) -> bool {
        byte == NULL_ROOT || byte & XLANG != 0
    }

    #[inline(always)]
    fn begin_message(out: &mut Writer<'_>, state: &mut WriteState, mode: Mode) {
        state.introduced = 0;
        match mode {
            Mode::MetaShare => out.array([ALWAYS | META_SHARE, 0, 0, 0, 0]),
            Mode::KeyValue => out.byte(ALWAYS | KEY_VALUE),
            Mode::Consistent => out.byte(ALWAYS),
        }
    }

    #[inline(always)]
    fn finish_message(out: &mut Writer<'_>, state: &WriteState, mode: Mode) -> Result<()> {
        let header_len = if mode == Mode::MetaShare { OFFSET.end } else { 1 };
        if out.position() == header_len + Flag::NULL_VALUE.len() {
            // Every other value has type meta after its flag.
            out.truncate(0);
            out.byte(NULL_ROOT);
        } else if mode == Mode::MetaShare {
            let offset = u32::try_from(out.position()).map_err(|_| too_large())?;
            out.written()[OFFSET].copy_from_slice(&offset.to_le_bytes());
            match &state.channel {
                None => out.byte(0),
                Some(sent) => sent.write_first_index(out),
            }
            out.uvar32(state.introduced);
            out.bytes(state.section.first(state.introduced));
        }
        Ok(())
    }

    #[inline(always)]
    fn open_message(
        input: &mut Reader<'_>,
        state: &mut ReadState,
        defs: &mut DefTable,
        _: Mode,
    ) -> Result<Mode> {
        let last_mode = state.last_mode.take();
        state.repeats_types = false;
        let header = input.byte()?;
        state.mode = match header & !(OUT_OF_BAND | STREAMED) ^ ALWAYS {
            META_SHARE if header & STREAMED == 0 => Mode::MetaShare,
            KEY_VALUE => Mode::KeyValue,
            0 => Mode::Consistent,
            _ => return open_null_message(input, header),
        };
        state.streamed = header & STREAMED != 0;
        state.out_of_band = header & OUT_OF_BAND != 0;
        let mut has_same_table = !state.identities.forget_names();
        if state.mode == Mode::MetaShare {
            let offset = u32::from_le_bytes(input.array()?);
            let section = input.split_off(offset as usize).ok_or_else(|| bad_offset(offset))?;
            has_same_table = section.rest() == state.section && !state.section.is_empty();
            if !has_same_table {
                state.read_section(section, defs)?;
            }
        }
        state.last_mode = Some(state.mode);
        state.repeats_types = has_same_table && last_mode == state.last_mode;
        Ok(state.mode)
    }

    fn message_len(bytes: &[u8], state: &mut ReadState, defs: &mut DefTable) -> Option<usize> {
        if bytes.first() == Some(&NULL_ROOT) {
            return Some(1);
        }
        let mut section = section_of(bytes)?;
        if state.section.is_empty() || !section.eat_all(&state.section) {
            section.uvar32().ok()?;
            for _ in 0..read_def_count(&mut section, defs).ok()? {
                state.known_defs.read(&mut section, defs).ok()?;
            }
        }
        Some(section.position())
    }

    #[inline(always)]
    fn repeats_types(state: &ReadState) -> bool {
        state.repeats_types
    }
}

impl ReadState {
    fn read_section(&mut self, mut input: Reader<'_>, defs: &mut DefTable) -> Result<()> {
        self.section.clear();
        self.indexed.clear();
        self.channel = None;
        let (start, bytes) = (input.position(), input.rest());
        let first_index = input.uvar32()?;
        if first_index != 0 {
            return Err(error!(
                Malformed,
                "the message is part of a channel: it needs {first_index} type defs from earlier ones"
            )
            .at(start));
        }
        for _ in 0..read_def_count(&mut input, defs)? {
            let start = input.position();
            let ty = self.known_defs.read(&mut input, defs).map_err(|error| error.at(start))?;
            self.indexed.push(ty);
        }
        input.expect_end()?;
        self.keep_section(bytes, defs);
        Ok(())
    }

    /// Remembers the section that has just been read. It may list a known def any number of times.
    pub(super) fn keep_section(&mut self, bytes: &[u8], defs: &mut DefTable) {
        let before = self.section.capacity();
        self.section.extend_from_slice(bytes);
        defs.add_weight(self.section.capacity() - before);
    }
}

/// Reads how many defs a meta section lists.
pub(super) fn read_def_count(input: &mut Reader<'_>, defs: &DefTable) -> Result<u32> {
    let (start, count) = (input.position(), input.uvar32()?);
    defs.limits.check_type_defs(count as usize).map(|()| count).map_err(|error| error.at(start))
}

/// A reader of the meta section, if `message` has one where it says.
pub(super) fn section_of(message: &[u8]) -> Option<Reader<'_>> {
    let mut input = Reader::new(message);
    input.byte().ok().filter(|header| header & !OUT_OF_BAND == ALWAYS | META_SHARE)?;
    let offset = u32::from_le_bytes(input.array().ok()?);
    input.split_off(offset as usize)
}

/// Handles every header but that of a message with a value.
#[cold]
fn open_null_message(input: &mut Reader<'_>, header: u8) -> Result<Mode> {
    let has = |bits: u8| header & bits == bits;
    let fault = match header {
        NULL_ROOT => None,
        _ if header == MAGIC[0] && input.rest().starts_with(&MAGIC[1..]) => {
            Some("this is a record file, and not one message")
        }
        _ if has(RESERVED) => Some("a reserved bit of the header is set"),
        _ if !has(XLANG) => Some("the message is in Fury's Java-only format, or is no message"),
        _ if !has(LITTLE_ENDIAN) => Some("the message is big endian"),
        _ if has(META_SHARE | KEY_VALUE) => Some("the header sets both meta share and key-value"),
        _ if has(META_SHARE | STREAMED) => Some("the header sets both meta share and streamed"),
        _ => None,
    };
    if let Some(fault) = fault {
        return Err(error!(Malformed, "{fault} (header {header:02x})").at(0));
    }
    input.expect_end()?;
    *input = Reader::new(Flag::NULL_VALUE);
    Ok(Mode::Consistent)
}

#[cold]
fn bad_offset(offset: u32) -> Error {
    if (offset as usize) < OFFSET.end {
        error!(Malformed, "the meta offset {offset} points into the header").at(OFFSET.start)
    } else {
        error!(Truncated, "the input ends before the meta offset {offset}").at(OFFSET.start)
    }
}

#[cold]
fn too_large() -> Error {
    error!(
        Limit,
        "a meta-share message holds at most 4 GiB; use out-of-band buffers, or the key-value or \
         consistent mode"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::StreamSink;

    #[test]
    fn a_value_that_ends_past_four_gibibytes_is_refused() {
        let (mut sink, piece) = (StreamSink::new(std::io::sink()), [0; 1 << 15]);
        let mut out = Writer::new(&mut sink);
        (0..1 << 17).for_each(|_| out.bytes(&piece));
        let finished =
            FuryFormat::finish_message(&mut out, &WriteState::default(), Mode::MetaShare);
        assert!(finished.unwrap_err().message().contains("at most 4 GiB"));
    }
}
