//! The framing of record files (section 12), which hold messages of either format.
//!
//! This file has the frames of version 1, and its submodules the blocks of version 2.

pub mod block;
pub mod content;

use crate::error::{Error, error};

/// What a file of any version starts with, and every block too.
pub const SIGNATURE: [u8; 5] = *b"\x89FURY";
/// The start of a file of version 1.
pub const MAGIC: [u8; 6] = *b"\x89FURY\x01";
/// A message's length and the checksum of that.
pub const HEAD: usize = 8;
/// The checksum of a message, or of a block's body.
pub const TAIL: usize = 4;
/// A writer starts its channel again after so many bytes: half of what the format allows, so that
/// the record that crosses the mark does not stretch the span past that.
pub const RESTART_INTERVAL: usize = 512 << 10;

pub fn checksum(bytes: &[u8]) -> [u8; TAIL] {
    crc32fast::hash(bytes).to_le_bytes()
}

#[cold]
pub fn too_long(len: usize, max: usize) -> Error {
    error!(Limit, "the record's message has {len} bytes, more than max_frame_bytes = {max}")
}

/// What stands before a message of `len` bytes.
pub fn head(len: u32) -> [u8; HEAD] {
    let check = crc32fast::hash(&len.to_le_bytes());
    (u64::from(check) << 32 | u64::from(len)).to_le_bytes()
}

/// The length of the whole frame that `bytes` start with, if they start with a valid head.
pub fn frame_len(bytes: &[u8]) -> Option<usize> {
    let (len, rest) = bytes.split_first_chunk::<4>()?;
    let total = (u32::from_le_bytes(*len) as usize).saturating_add(HEAD + TAIL);
    rest.starts_with(&checksum(len)).then_some(total)
}

/// Whether the message in a whole frame matches its checksum.
pub fn is_intact(frame: &[u8]) -> bool {
    frame.ends_with(&checksum(message(frame)))
}

/// The message in a whole frame.
pub fn message(frame: &[u8]) -> &[u8] {
    &frame[HEAD..frame.len() - TAIL]
}
