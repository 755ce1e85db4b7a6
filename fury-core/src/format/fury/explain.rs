//! The header and the meta section in words.

use super::envelope::{
    KEY_VALUE, META_SHARE, NULL_ROOT, OFFSET, OUT_OF_BAND, STREAMED, section_of,
};
use super::{FuryFormat, type_def};
use crate::error::Result;
use crate::format::{Explain, Notes};
use crate::schema::{Limits, Mode};
use crate::wire::{Reader, collect_bytes};

impl Explain for FuryFormat {
    fn explain_header(message: &[u8], _: Mode, notes: &mut Notes<'_>) {
        let mut input = Reader::new(message);
        let Ok(header) = input.byte() else { return };
        let word_for = |bit: u8, word| if header & bit != 0 { word } else { "" };
        let mode = match header {
            _ if header & NULL_ROOT != 0 => "the root is null",
            _ if header & META_SHARE != 0 => "meta-share mode",
            _ if header & KEY_VALUE != 0 => "key-value mode",
            _ => "consistent mode",
        };
        let buffers = word_for(OUT_OF_BAND, ", out-of-band buffers");
        let streamed = word_for(STREAMED, ", streamed");
        notes.add(&input, format_args!("header: Fury format, {mode}{buffers}{streamed}"));
        if header & (META_SHARE | NULL_ROOT) == META_SHARE
            && let Ok(offset) = input.array().map(u32::from_le_bytes)
        {
            notes.add(&input, format_args!("the meta section starts at byte {offset}"));
        }
    }

    fn explain_trailer(message: &[u8], limits: &Limits, notes: &mut Notes<'_>) {
        if let Some(section) = section_of(message) {
            let _ = explain_section(section, limits, notes, &mut Vec::new());
        }
    }

    fn mend_trailer(message: &[u8], limits: &Limits) -> Option<Vec<u8>> {
        let claimed = u32::from_le_bytes(*message.get(OFFSET)?.first_chunk()?);
        let end = u32::try_from(message.len()).map_or(claimed, |len| len.min(claimed));
        let mut mended = message[..end as usize].to_vec();
        mended.get_mut(OFFSET)?.copy_from_slice(&end.to_le_bytes());
        section_of(&mended)?;

        let mut whole_defs = Vec::new();
        if let Some(section) = section_of(message) {
            let _ = explain_section(section, limits, &mut Notes::default(), &mut whole_defs);
        }
        mended.extend(collect_bytes(|out| {
            out.uvar32(0);
            out.uvar32(whole_defs.len() as u32);
            whole_defs.iter().for_each(|def| out.bytes(def));
        }));
        Some(mended)
    }
}

/// Also gathers the undamaged defs of a section that needs no earlier message.
fn explain_section<'de>(
    mut input: Reader<'de>,
    limits: &Limits,
    notes: &mut Notes<'_>,
    whole_defs: &mut Vec<&'de [u8]>,
) -> Result<()> {
    notes.start_at(&input);
    let first = input.uvar32()?;
    notes.add(&input, format_args!("meta section: type defs from earlier messages: {first}"));
    if first != 0 {
        input.array::<4>()?;
        notes.add(&input, format_args!("their checksum"));
    }
    let count = input.uvar32()?;
    notes.add(&input, format_args!("type defs here: {count}"));
    for index in (u64::from(first)..).take(count as usize) {
        let (start, claimed) = (input.position(), u64::from_le_bytes(input.array()?));
        // What a damaged def seems to say would mislead.
        type_def::read_body(claimed, &mut input.clone(), limits, &mut Notes::default())?;
        notes.add(&input, format_args!("type def {index}: flags and hash"));
        type_def::read_body(claimed, &mut input, limits, notes)?;
        whole_defs.extend((first == 0).then(|| input.since(start)));
    }
    Ok(())
}
