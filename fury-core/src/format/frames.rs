//! The framing of record files (section 12), which hold messages of either format.

use crate::error::{Error, Result, error};

pub const MAGIC: [u8; 6] = *b"\x89FURY\x01";
/// A message's length and the checksum of that.
pub const HEAD: usize = 8;
/// A message's checksum.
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

/// What stands before a message of `len` bytes, which may be at most `max`.
pub fn head(len: usize, max: usize) -> Result<[u8; HEAD]> {
    let fitting = u32::try_from(len).map_err(|_| error!(Limit, "a record holds at most 4 GiB"))?;
    let len = if len <= max { fitting } else { return Err(too_long(len, max)) };
    let check = crc32fast::hash(&len.to_le_bytes());
    Ok((u64::from(check) << 32 | u64::from(len)).to_le_bytes())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_ends_at_four_gibibytes_whatever_the_option_says() {
        let longest = u32::MAX as usize;
        assert_eq!(frame_len(&head(longest, usize::MAX).unwrap()), Some(HEAD + longest + TAIL));
        assert!(head(longest + 1, usize::MAX).unwrap_err().message().contains("4 GiB"));
    }
}
