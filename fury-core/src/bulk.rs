//! The codec's methods for other outputs than a `Vec`: streams, `BytesMut` and out-of-band buffers.

use std::any::Any;
use std::io::{Read, Write};
use std::marker::PhantomData;

use crate::codec::{Fury, Parts, Root};
use crate::decode::{Decode, DecodeOwned};
use crate::encode::Encode;
use crate::error::Result;
use crate::format::{Buffers, Delivery, can_stream};
use crate::stack::with_room_to_drop;
use crate::transfer::{Receiving, Sending};
use crate::wire::{Offering, Sink, StreamSink, VecSink};

impl Fury {
    /// Writes `value` to `writer` as one message, through a buffer of 64 KiB.
    ///
    /// The exception is the Fury format's [`Mode::MetaShare`](crate::Mode::MetaShare), whose
    /// header holds the value's length: there the message is built in memory first. After an
    /// error, `writer` may have been given the start of the message. It is not flushed.
    ///
    /// # Errors
    ///
    /// Those of [`encode`](Self::encode), and [`Io`](crate::ErrorKind::Io).
    pub fn encode_to<T: Encode + ?Sized>(&self, mut writer: impl Write, value: &T) -> Result<()> {
        if !can_stream(&self.0.engine.settings) {
            return Ok(writer.write_all(&self.encode(value)?)?);
        }
        let mut sink = StreamSink::new(writer);
        let delivery = Delivery { streamed: true, ..Delivery::default() };
        let written = self.send(&mut sink, value, Sending { delivery, channel: None });
        sink.finish().and(written)
    }

    /// [`encode_into`](Self::encode_into) for a `BytesMut`. The message is written in place.
    ///
    /// # Errors
    ///
    /// Those of [`encode`](Self::encode).
    #[cfg(feature = "bytes")]
    pub fn encode_into_bytes<T: Encode + ?Sized>(
        &self,
        buffer: &mut bytes::BytesMut,
        value: &T,
    ) -> Result<()> {
        self.0.engine.write(&mut crate::wire::BytesSink(buffer), &self.0.registry, Root(value))
    }

    /// Reads the rest of `reader` as one message, which is held in memory meanwhile.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode), and [`Io`](crate::ErrorKind::Io).
    pub fn decode_from<T: DecodeOwned>(&self, mut reader: impl Read) -> Result<T> {
        let mut message = Vec::new();
        reader.read_to_end(&mut message)?;
        self.decode(&message)
    }

    /// Writes `value` as one message, without the buffers that `take` takes.
    ///
    /// `take` sees the memory of each byte string, packed array, tensor and Arrow value, and
    /// returns whether it has dealt with it: sent it down a socket, say. The reader needs those
    /// buffers in the same order.
    ///
    /// ```
    /// let (fury, mut taken) = (fury_core::Fury::default(), Vec::new());
    /// let message = fury.encode_out_of_band(&vec![7u8; 1000], |buffer| {
    ///     taken.push(buffer.to_vec());
    ///     true
    /// })?;
    /// assert!(message.len() < 16);
    ///
    /// let back: &[u8] = fury.decode_out_of_band(&message, taken.iter().map(Vec::as_slice))?;
    /// assert_eq!(back.as_ptr(), taken[0].as_ptr());
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`encode`](Self::encode).
    pub fn encode_out_of_band<T: Encode + ?Sized>(
        &self,
        value: &T,
        mut take: impl FnMut(&[u8]) -> bool,
    ) -> Result<Vec<u8>> {
        let mut message = Vec::new();
        let take = |buffer: &[u8], _: &dyn Any| Ok(take(buffer));
        let mut sink = Offering { sink: &mut VecSink(&mut message), take };
        let delivery = Delivery { out_of_band: true, ..Delivery::default() };
        self.send(&mut sink, value, Sending { delivery, channel: None }).map(|()| message)
    }

    /// Reads a message with its out-of-band `buffers`. The result may borrow from all of them.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode). It fails too if a buffer is missing.
    pub fn decode_out_of_band<'de, T: Decode<'de>>(
        &self,
        message: &'de [u8],
        buffers: impl IntoIterator<Item = &'de [u8]>,
    ) -> Result<T> {
        // Collected, so that the iterator need not live as long as the result.
        let buffers: Vec<_> = buffers.into_iter().map(Ok).collect();
        let max = self.limits().max_copied_bytes;
        let mut buffers = Buffers::new(buffers.into_iter(), max);
        self.receive(message, Receiving { buffers: Some(&mut buffers), channel: None })
    }

    pub(crate) fn send<T: Encode + ?Sized>(
        &self,
        sink: &mut dyn Sink,
        value: &T,
        how: Sending<'_>,
    ) -> Result<()> {
        let Parts { engine, registry } = &*self.0;
        engine.send(sink, registry, Root(value), how)
    }

    pub(crate) fn receive<'de, T: Decode<'de>>(
        &self,
        message: &'de [u8],
        how: Receiving<'de, '_>,
    ) -> Result<T> {
        let Parts { engine, registry } = &*self.0;
        let read = || engine.receive(message, registry, Root(PhantomData::<T>), how);
        with_room_to_drop(self.most_levels(message), read)
    }
}
