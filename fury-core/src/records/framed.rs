//! A codec for `tokio_util`'s framed streams.

use std::fmt;
use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::mem::swap;

use bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::{RecordReader, RecordWriter};
use crate::codec::Fury;
use crate::decode::DecodeOwned;
use crate::encode::Encode;
use crate::error::{Error, Result};

/// One end of a [channel](super::Channel) over a byte stream, as a `tokio_util` codec. It receives
/// values of the type `T`, and sends those of any type.
///
/// The bytes are a record file of version 1. So each message has a length and a checksum, and the
/// other end may be any record reader or writer, such as Python's `fury_xlang.asyncio`. Set
/// [`untrusted`](crate::FuryBuilder::untrusted) or `max_frame_bytes` to bound what a peer can make
/// it buffer.
///
/// ```
/// use fury_core::records::ChannelCodec;
/// use futures_util::{SinkExt, StreamExt};
/// use tokio_util::codec::Framed;
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let fury = fury_core::Fury::default();
/// let (near, far) = tokio::io::duplex(1024);
/// let mut client = Framed::new(near, ChannelCodec::<u32>::new(&fury));
/// let mut server = Framed::new(far, ChannelCodec::<Vec<u32>>::new(&fury));
///
/// client.send(vec![1, 2, 3]).await?;
/// let numbers = server.next().await.unwrap()?;
/// server.send(numbers.iter().sum::<u32>()).await?;
/// assert_eq!(client.next().await.unwrap()?, 6);
/// # Ok::<(), fury_core::Error>(())
/// # })?;
/// # Ok::<(), fury_core::Error>(())
/// ```
pub struct ChannelCodec<T> {
    reader: RecordReader<Buffer>,
    writer: RecordWriter<Buffer>,
    item: PhantomData<fn() -> T>,
}

impl<T> ChannelCodec<T> {
    /// A channel on which nothing has been sent or received.
    pub fn new(fury: &Fury) -> Self {
        let reader = RecordReader::new(fury, Buffer::default());
        Self { reader, writer: RecordWriter::new(fury, Buffer::default()), item: PhantomData }
    }
}

impl<T: DecodeOwned> ChannelCodec<T> {
    fn read(&mut self, source: &mut BytesMut, has_ended: bool) -> Result<Option<T>> {
        let buffer = self.reader.raw.get_mut();
        buffer.has_ended = has_ended;
        swap(&mut buffer.bytes, source);
        let record = self.reader.read();
        swap(&mut self.reader.raw.get_mut().bytes, source);
        match record {
            Err(error) if error.io_error_kind() == Some(io::ErrorKind::WouldBlock) => Ok(None),
            record => record,
        }
    }
}

impl<T: DecodeOwned> Decoder for ChannelCodec<T> {
    type Item = T;
    type Error = Error;

    fn decode(&mut self, source: &mut BytesMut) -> Result<Option<T>> {
        self.read(source, false)
    }

    fn decode_eof(&mut self, source: &mut BytesMut) -> Result<Option<T>> {
        self.read(source, true)
    }
}

impl<T, U: Encode> Encoder<U> for ChannelCodec<T> {
    type Error = Error;

    fn encode(&mut self, value: U, target: &mut BytesMut) -> Result<()> {
        self.writer.write(&value)?;
        swap(&mut self.writer.raw.get_mut().bytes, target);
        let flushed = self.writer.flush();
        swap(&mut self.writer.raw.get_mut().bytes, target);
        flushed
    }
}

impl<T> fmt::Debug for ChannelCodec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChannelCodec").finish_non_exhaustive()
    }
}

/// Holds the framed stream's buffer during a call.
#[derive(Default)]
struct Buffer {
    bytes: BytesMut,
    has_ended: bool,
}

impl Read for Buffer {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.has_ended {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let len = target.len().min(self.bytes.len());
        self.bytes.copy_to_slice(&mut target[..len]);
        Ok(len)
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
