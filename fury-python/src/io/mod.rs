//! Python's files and buffers, as the sources and sinks of messages.

pub mod buffers;
pub mod ext_file;
pub mod files;
