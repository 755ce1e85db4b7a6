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

mod channel;
mod file;
#[allow(missing_docs)]
pub(crate) mod frames;
mod reader;
mod writer;

pub use channel::Channel;
pub use file::{RecordFile, TornTail};
pub use reader::RecordReader;
pub use writer::RecordWriter;
