//! Many messages in a row: channels, which send each type def once, and record files.
//!
//! ```
//! use fury_core::Fury;
//! use fury_core::records::{RecordReader, RecordWriter};
//!
//! let fury = Fury::default();
//! let mut log = RecordWriter::new(&fury, Vec::new());
//! log.write("first")?;
//! log.write("second")?;
//! let file = log.finish()?;
//!
//! let mut log = RecordReader::new(&fury, &file[..]);
//! let records: Vec<String> = log.iter().collect::<Result<_, _>>()?;
//! assert_eq!(records, ["first", "second"]);
//! # Ok::<(), fury_core::Error>(())
//! ```
//!
//! For a data set, [`RecordWriter::with_compression`] makes a file of version 2, which is small,
//! quick to seek in, and can be [read in parallel](RecordReader::with_range).
//!
//! The feature `tokio` adds `AsyncRecordReader`, `AsyncRecordWriter` and `ChannelCodec`.

#[cfg(feature = "tokio")]
mod async_io;
mod channel;
mod file;
#[cfg(feature = "tokio")]
mod framed;
mod input;
mod packing;
#[allow(missing_docs)]
pub(crate) mod raw_reader;
#[allow(missing_docs)]
pub(crate) mod raw_writer;
mod reader;
#[allow(missing_docs)]
pub(crate) mod scan;
mod writer;
#[cfg(feature = "zstd")]
mod zstd;

#[cfg(feature = "tokio")]
pub use async_io::{AsyncRecordReader, AsyncRecordWriter};
pub use channel::Channel;
pub use file::{RecordFile, TornTail};
#[cfg(feature = "tokio")]
pub use framed::ChannelCodec;
pub use packing::Compression;
pub use reader::RecordReader;
pub use writer::RecordWriter;

/// How many bytes are gathered for one write, or asked for in one read.
const BATCH: usize = 64 << 10;
/// A buffer that a large record has stretched past this is given back.
const MAX_IDLE_BUFFER: usize = 4 << 20;
