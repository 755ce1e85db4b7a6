//! Record files over tokio's streams.
//!
//! The blocking reader and writer can repeat any call that failed with `WouldBlock`, and keep all
//! their state outside the call. So these types only have to poll them.

use std::fmt;
use std::future::poll_fn;
use std::io::{self, Read, Write};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::{Compression, RecordReader, RecordWriter};
use crate::codec::Fury;
use crate::decode::DecodeOwned;
use crate::encode::Encode;
use crate::error::Result;

/// A [`RecordReader`] for an [`AsyncRead`]. It does its own buffering.
///
/// ```
/// use fury_core::records::{AsyncRecordReader, AsyncRecordWriter};
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let fury = fury_core::Fury::default();
/// let (near, far) = tokio::io::duplex(1024);
///
/// let mut writer = AsyncRecordWriter::new(&fury, near);
/// writer.write("hello").await?;
/// writer.finish().await?;
///
/// let mut reader = AsyncRecordReader::new(&fury, far);
/// assert_eq!(reader.read::<String>().await?.unwrap(), "hello");
/// assert_eq!(reader.read::<String>().await?, None);
/// # Ok::<(), fury_core::Error>(())
/// # })?;
/// # Ok::<(), fury_core::Error>(())
/// ```
pub struct AsyncRecordReader<R>(RecordReader<Polled<R>>);

impl<R: AsyncRead + Unpin> AsyncRecordReader<R> {
    /// Reads the record file that `input` stands at the start of.
    pub fn new(fury: &Fury, input: R) -> Self {
        Self(RecordReader::new(fury, Polled::new(input)))
    }

    /// The next record, or `None` at the end.
    ///
    /// It is cancel safe: if the future is dropped, the next call gives the same record.
    ///
    /// # Errors
    ///
    /// Those of [`RecordReader::read`].
    pub async fn read<T: DecodeOwned>(&mut self) -> Result<Option<T>> {
        poll_fn(|cx| self.poll(cx, |reader| reader.read())).await
    }

    /// Moves past the damaged record or block that stands next, if there is one. It is cancel safe.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the input fails.
    pub async fn skip_damaged(&mut self) -> Result<()> {
        let start = self.0.raw.passed_bytes();
        poll_fn(|cx| match self.poll(cx, RecordReader::skip_damaged) {
            // The next read finishes the search. Another skip would pass further damage unreported.
            Poll::Pending if self.0.raw.passed_bytes() != start => Poll::Ready(Ok(())),
            poll => poll.map_ok(drop),
        })
        .await
    }

    fn poll<T>(
        &mut self,
        cx: &Context<'_>,
        call: impl FnOnce(&mut RecordReader<Polled<R>>) -> Result<T>,
    ) -> Poll<Result<T>> {
        self.0.raw.get_mut().begin(cx);
        let result = call(&mut self.0);
        self.0.raw.get_mut().end(result)
    }
}

/// A [`RecordWriter`] for an [`AsyncWrite`].
///
/// It gathers records in a buffer of its own, and dropping it loses them. Call
/// [`flush`](Self::flush) when the other end should see them, and [`finish`](Self::finish) at the
/// end.
pub struct AsyncRecordWriter<W: AsyncWrite + Unpin>(RecordWriter<Polled<W>>);

impl<W: AsyncWrite + Unpin> AsyncRecordWriter<W> {
    /// Starts a record file on `output`.
    pub fn new(fury: &Fury, output: W) -> Self {
        Self(RecordWriter::new(fury, Polled::new(output)))
    }

    /// See [`RecordWriter::with_compression`]. Compressing a block takes the task some milliseconds.
    #[must_use]
    pub fn with_compression(self, compression: Compression) -> Self {
        Self(self.0.with_compression(compression))
    }

    /// Adds a record, after waiting for the output if the buffer is full.
    ///
    /// It is cancel safe: if the future is dropped, nothing of the record has been added.
    ///
    /// # Errors
    ///
    /// Those of [`RecordWriter::write`].
    pub async fn write<T: Encode + ?Sized>(&mut self, value: &T) -> Result<()> {
        poll_fn(|cx| self.poll(cx, |writer| writer.write(value))).await
    }

    /// Hands every record so far to the output, and flushes that.
    ///
    /// It is cancel safe: the next call goes on where this one stopped.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails.
    pub async fn flush(&mut self) -> Result<()> {
        poll_fn(|cx| self.poll(cx, RecordWriter::flush)).await
    }

    /// Flushes, shuts the output down so that the reader finds the end, and gives the output back.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the output fails.
    pub async fn finish(mut self) -> Result<W> {
        self.flush().await?;
        let mut output = self.0.raw.into_inner().stream;
        poll_fn(|cx| Pin::new(&mut output).poll_shutdown(cx)).await?;
        Ok(output)
    }

    fn poll(
        &mut self,
        cx: &Context<'_>,
        call: impl FnOnce(&mut RecordWriter<Polled<W>>) -> Result<()>,
    ) -> Poll<Result<()>> {
        self.0.raw.get_mut().begin(cx);
        let result = call(&mut self.0);
        self.0.raw.get_mut().end(result)
    }
}

impl<R> fmt::Debug for AsyncRecordReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncRecordReader").finish_non_exhaustive()
    }
}

impl<W: AsyncWrite + Unpin> fmt::Debug for AsyncRecordWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncRecordWriter").finish_non_exhaustive()
    }
}

/// An asynchronous stream as a non-blocking one.
struct Polled<S> {
    stream: S,
    waker: Waker,
    /// Set from `begin` until the stream is pending, or `end`. It is not polled at other times, as
    /// when a writer is dropped outside the runtime.
    is_active: bool,
}

impl<S: Unpin> Polled<S> {
    fn new(stream: S) -> Self {
        Self { stream, waker: Waker::noop().clone(), is_active: false }
    }

    fn begin(&mut self, cx: &Context<'_>) {
        self.waker.clone_from(cx.waker());
        self.is_active = true;
    }

    fn end<T>(&mut self, result: Result<T>) -> Poll<Result<T>> {
        let was_pending = !std::mem::take(&mut self.is_active);
        if was_pending && result.is_err() { Poll::Pending } else { Poll::Ready(result) }
    }

    fn poll<T>(
        &mut self,
        poll: impl FnOnce(Pin<&mut S>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> io::Result<T> {
        if self.is_active
            && let Poll::Ready(result) =
                poll(Pin::new(&mut self.stream), &mut Context::from_waker(&self.waker))
        {
            return result;
        }
        self.is_active = false;
        Err(io::ErrorKind::WouldBlock.into())
    }
}

impl<S: AsyncRead + Unpin> Read for Polled<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut buffer = ReadBuf::new(buffer);
        self.poll(|stream, cx| stream.poll_read(cx, &mut buffer)).map(|()| buffer.filled().len())
    }
}

impl<S: AsyncWrite + Unpin> Write for Polled<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.poll(|stream, cx| stream.poll_write(cx, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.poll(S::poll_flush)
    }
}
