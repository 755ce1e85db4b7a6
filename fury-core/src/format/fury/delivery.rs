//! Out-of-band buffers, streamed messages and channels (sections 2, 7, 8 and 11).

use super::collections::chunk_header;
use super::envelope::{OUT_OF_BAND, ReadState, STREAMED, WriteState, section_of};
use super::scalars::IN_BAND;
use super::{FuryFormat, HeldDefs, SentDefs};
use crate::error::Result;
use crate::format::{DefTable, Deliveries, Delivery, Elements, Framing};
use crate::wire::Writer;

impl Deliveries for FuryFormat {
    const STREAMS_MAPS_UNCHUNKED: bool = true;

    fn header_bits(Delivery { out_of_band, streamed }: Delivery) -> u8 {
        (if out_of_band { OUT_OF_BAND } else { 0 }) | if streamed { STREAMED } else { 0 }
    }

    fn write_buffer_place(out: &mut Writer<'_>, slot: Option<u32>) {
        out.uvar32(slot.unwrap_or(IN_BAND));
    }

    // Out of line, it would keep the framings of every chunk from being constants.
    #[inline(always)]
    fn write_unchunked_header(
        out: &mut Writer<'_>,
        _: usize,
        sides: [Elements; 2],
    ) -> [Framing; 2] {
        let (header, framings) = chunk_header(sides);
        out.byte(header);
        framings
    }

    fn send<S>(
        scratch: &mut S,
        state: impl Fn(&mut S) -> &mut WriteState,
        sent: &mut Option<Box<SentDefs>>,
        write: impl FnOnce(&mut S) -> Result<()>,
    ) -> Result<()> {
        // If `write` panics, `sent` stays empty and the channel starts again.
        state(scratch).channel = Some(sent.take().unwrap_or_default());
        let written = write(scratch);
        let WriteState { channel, section, introduced } = state(scratch);
        *sent = channel.take();
        match (sent, &written) {
            (Some(sent), Ok(())) => sent.commit(section.first(*introduced)),
            (Some(sent), Err(_)) => sent.take_back(),
            (None, _) => {}
        }
        written
    }

    fn begin_receiving(
        message: &[u8],
        state: &mut ReadState,
        defs: &mut DefTable,
        held: &mut HeldDefs,
    ) -> Result<()> {
        let Some(section) = section_of(message) else { return Ok(()) };
        let bytes = section.rest();
        state.section.clear();
        state.last_mode = None;
        held.take_in(section, state, defs)?;
        // Opening the message now finds its section read.
        state.keep_section(bytes, defs);
        Ok(())
    }

    fn end_receiving(state: &mut ReadState) {
        state.section.clear();
    }
}
