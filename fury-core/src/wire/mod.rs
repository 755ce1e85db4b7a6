//! Bytes only: nothing here knows a type or a flag.

pub mod float;
pub mod meta_string;
mod reader;
mod sinks;
mod text;
mod to_utf16;
mod transcode;
mod varint;
mod writer;

pub use reader::Reader;
#[cfg(feature = "bytes")]
pub use sinks::BytesSink;
pub use sinks::{Offering, StreamSink};
pub use text::{Ascii, Text};
pub use to_utf16::utf8_to_utf16;
pub use varint::{unzigzag, zigzag};
pub use writer::{Sink, VecSink, Writer, collect_bytes};
