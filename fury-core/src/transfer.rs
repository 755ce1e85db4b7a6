//! Running a message that is streamed, has out-of-band buffers, or belongs to a channel.
//!
//! All of that is set up around the message, so that a plain one pays nothing for it.

use crate::decode::{DecodeScratch, Decoder};
use crate::encode::{EncodeScratch, Encoder};
use crate::engine::{Engine, ReadRoot, WriteRoot};
use crate::error::Result;
use crate::format::{
    Buffers, Deliveries, Delivery, FuryFormat, HeldDefs, SentDefs, WireFormat, format_of,
};
use crate::schema::{Catalog, Format};
use crate::wire::Sink;

/// The writing end of a channel. The default starts it again.
#[derive(Debug, Default)]
pub struct Sender(Option<Box<SentDefs>>);

/// How a message is sent. Its sink must suit the `delivery`.
#[derive(Default)]
pub struct Sending<'a> {
    pub delivery: Delivery,
    pub channel: Option<&'a mut Sender>,
}

/// What comes with a message.
#[derive(Default)]
pub struct Receiving<'de, 'a> {
    pub buffers: Option<&'a mut Buffers<'de>>,
    pub channel: Option<&'a mut HeldDefs>,
}

impl Engine {
    pub fn send(
        &self,
        sink: &mut dyn Sink,
        catalog: &dyn Catalog,
        root: impl WriteRoot,
        how: Sending<'_>,
    ) -> Result<()> {
        self.with_scratch(|scratch| match self.settings.format {
            Format::Fury => self.send_as(&mut scratch.fury.0, sink, catalog, root, how),
            Format::Fory => self.send_as(&mut scratch.fory.0, sink, catalog, root, how),
        })
    }

    fn send_as<F: WireFormat>(
        &self,
        scratch: &mut EncodeScratch<F>,
        sink: &mut dyn Sink,
        catalog: &dyn Catalog,
        root: impl WriteRoot,
        Sending { delivery, channel }: Sending<'_>,
    ) -> Result<()> {
        let write = |scratch: &mut EncodeScratch<F>| {
            Encoder::new(sink, scratch, &self.settings, catalog).message(|e| {
                e.out.written()[0] |= F::header_bits(delivery);
                root.write(e)
            })
        };
        (scratch.delivery, scratch.slots) = (delivery, 0);
        let written = match channel {
            Some(Sender(sent)) => F::send(scratch, |scratch| &mut scratch.format, sent, write),
            None => write(scratch),
        };
        scratch.delivery = Delivery::default();
        written
    }

    pub fn receive<'de, R: ReadRoot<'de>>(
        &self,
        message: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
        how: Receiving<'de, '_>,
    ) -> Result<R::Output> {
        self.with_scratch(|scratch| match format_of(message, self.settings.format) {
            Format::Fury => self.receive_as(&mut scratch.fury.1, message, catalog, root, how),
            Format::Fory => self.receive_as(&mut scratch.fory.1, message, catalog, root, how),
        })
    }

    /// Takes in the defs of a channel's message whose value is not wanted. If they are at fault, the
    /// message that needs them says so.
    pub fn receive_defs(&self, message: &[u8], held: &mut HeldDefs) {
        self.with_scratch(|scratch| {
            let scratch = &mut scratch.fury.1;
            let _ =
                FuryFormat::begin_receiving(message, &mut scratch.format, &mut scratch.defs, held);
            FuryFormat::end_receiving(&mut scratch.format);
            scratch.trim();
        });
    }

    fn receive_as<'de, F: WireFormat, R: ReadRoot<'de>>(
        &self,
        scratch: &mut DecodeScratch<F>,
        message: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
        Receiving { buffers, channel }: Receiving<'de, '_>,
    ) -> Result<R::Output> {
        if let Some(held) = channel {
            F::begin_receiving(message, &mut scratch.format, &mut scratch.defs, held)
                .inspect_err(|_| scratch.trim())?;
        }
        let mut decoder = Decoder::new(message, scratch, &self.settings, catalog);
        decoder.outside = buffers;
        let value = decoder.message(|d| root.read(d));
        F::end_receiving(&mut scratch.format);
        value
    }
}

/// A root that could not be set up. It fails only once a channel has taken in the message's defs.
impl<'de, R: ReadRoot<'de>> ReadRoot<'de> for Result<R> {
    type Output = R::Output;

    fn read<F: WireFormat>(self, d: &mut Decoder<'de, '_, F>) -> Result<R::Output> {
        self?.read(d)
    }
}
