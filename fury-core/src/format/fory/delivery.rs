//! Out-of-band buffers. A streamed message, and one of a channel, are like any other.

use super::ForyFormat;
use super::envelope::OUT_OF_BAND;
use crate::format::{Deliveries, Delivery};
use crate::schema::Peer;
use crate::wire::{Reader, Writer};

const OUTSIDE: u8 = 0;
const IN_BAND: u8 = 1;

impl Deliveries for ForyFormat {
    fn header_bits(delivery: Delivery) -> u8 {
        if delivery.out_of_band { OUT_OF_BAND } else { 0 }
    }

    /// Java has the marker before an array, and pyfory does not.
    #[inline]
    fn places_arrays(peer: Option<Peer>) -> bool {
        peer != Some(Peer::Pyfory)
    }

    fn write_buffer_place(out: &mut Writer<'_>, slot: Option<u32>) {
        out.byte(if slot.is_some() { OUTSIDE } else { IN_BAND });
    }
}

/// Reads a buffer's marker. pyfory puts none before an array, so any other byte starts a length.
#[inline]
pub(super) fn read_is_in_band(input: &mut Reader<'_>) -> bool {
    input.eat(IN_BAND) || !input.eat(OUTSIDE)
}
