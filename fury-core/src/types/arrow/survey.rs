//! A look at an IPC stream before arrow reads it, for what would cost far more than its size.

use std::collections::HashMap;

use arrow_ipc::{Message, root_as_message_with_opts};
use flatbuffers::VerifierOptions;

use crate::error::{Result, error};

/// May stand before the length of a message.
const CONTINUATION: [u8; 4] = [0xff; 4];
/// A flatbuffer can point to one part from many places. Ordinary ones share only small parts.
const MAX_UNFOLDING: usize = 16;

/// How many bytes arrow will copy to append to dictionaries. Fails if parts of `stream` overlap.
/// Where it is cut, arrow reports that.
pub(super) fn copies_for(mut stream: &[u8]) -> Result<usize> {
    let (mut dictionaries, mut copies) = (HashMap::new(), 0usize);
    while let Some((head, rest)) = split_head(stream) {
        let max_apparent_size = head.len().saturating_mul(MAX_UNFOLDING);
        let options = VerifierOptions { max_apparent_size, ..VerifierOptions::default() };
        let message = root_as_message_with_opts(&options, head).map_err(|cause| {
            error!(Malformed, "the Arrow stream is invalid: {}", cause.to_string().trim_end())
        })?;
        let body_len = usize::try_from(message.bodyLength()).unwrap_or(usize::MAX);
        if buffer_bytes(message) > body_len as u64 {
            return Err(error!(
                Malformed,
                "the buffers of an Arrow batch overlap, or pass its end"
            ));
        }
        let Some(rest) = rest.get(body_len..) else { break };
        if let Some(batch) = message.header_as_dictionary_batch() {
            let len: &mut usize = dictionaries.entry(batch.id()).or_default();
            let earlier = if batch.isDelta() { *len } else { 0 };
            (*len, copies) = (earlier + body_len, copies.saturating_add(earlier));
        }
        stream = rest;
    }
    Ok(copies)
}

/// The flatbuffer of the next message, and what follows it.
fn split_head(stream: &[u8]) -> Option<(&[u8], &[u8])> {
    let (len, rest) = stream.strip_prefix(&CONTINUATION).unwrap_or(stream).split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*len) as usize).filter(|(head, _)| !head.is_empty())
}

fn buffer_bytes(message: Message<'_>) -> u64 {
    let dictionary = || message.header_as_dictionary_batch()?.data();
    let buffers = message.header_as_record_batch().or_else(dictionary).and_then(|b| b.buffers());
    buffers.into_iter().flatten().fold(0, |sum, buffer| sum.saturating_add(buffer.length() as u64))
}
