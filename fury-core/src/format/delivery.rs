//! The ways in which a message can travel other than whole and on its own.

use super::{Collections, DefTable, Elements, Framing, HeldDefs, SentDefs};
use crate::error::Result;
use crate::schema::{Format, Mode, Peer, Settings};
use crate::wire::Writer;

/// What a message's header says about how it travels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delivery {
    pub out_of_band: bool,
    pub streamed: bool,
}

/// Whether the start of a message can be sent before its end is known. A meta offset cannot.
pub fn can_stream(settings: &Settings) -> bool {
    (settings.format, settings.mode) != (Format::Fury, Mode::MetaShare)
}

/// Out-of-band buffers, streaming and channels. The defaults suit a format whose messages are the
/// same when streamed, and stand on their own in a channel.
pub trait Deliveries: Collections {
    /// Whether each map of a streamed message is one chunk.
    const STREAMS_MAPS_UNCHUNKED: bool = false;

    /// The bits that `delivery` adds to a message's first byte.
    fn header_bits(delivery: Delivery) -> u8;

    /// Whether a packed array may leave the message, and so says where it is.
    #[inline]
    fn places_arrays(_peer: Option<Peer>) -> bool {
        true
    }

    /// Says that a buffer follows, or that it is the `slot`-th out of band, from 1.
    fn write_buffer_place(out: &mut Writer<'_>, slot: Option<u32>);

    /// [`Collections::write_chunk_header`] for such a chunk.
    fn write_unchunked_header(
        out: &mut Writer<'_>,
        size: usize,
        sides: [Elements; 2],
    ) -> [Framing; 2] {
        Self::write_chunk_header(out, size, sides)
    }

    /// Runs `write`, which writes one message with the state in `scratch`, as a channel's next.
    fn send<S>(
        scratch: &mut S,
        _state: impl Fn(&mut S) -> &mut Self::WriteState,
        _sent: &mut Option<Box<SentDefs>>,
        write: impl FnOnce(&mut S) -> Result<()>,
    ) -> Result<()> {
        write(scratch)
    }

    /// Takes in the defs of a channel's next message, which is opened next.
    fn begin_receiving(
        _message: &[u8],
        _state: &mut Self::ReadState,
        _defs: &mut DefTable,
        _held: &mut HeldDefs,
    ) -> Result<()> {
        Ok(())
    }

    /// Keeps the channel's defs from the messages that follow.
    fn end_receiving(_state: &mut Self::ReadState) {}
}
