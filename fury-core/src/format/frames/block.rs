//! The outside of a block: its header, and the escapes that keep markers out of its body.

use std::borrow::Cow;

use byteorder::{ByteOrder, LittleEndian};
use memchr::memmem::Finder;
use once_cell::race::OnceBox;

use super::{SIGNATURE, TAIL, checksum};
use crate::error::{Result, error};

/// The bytes behind the signature at the start of a file of version 2, and of a block.
pub const VERSION: u8 = 2;
pub const MARKER: u8 = b'B';

/// The compression bytes.
pub const UNCOMPRESSED: u8 = 0;
pub const ZSTD: u8 = 1;

/// The length of a file's start.
pub const START: usize = 8;
/// The length of a block's header.
pub const HEADER: usize = 23;
/// How much longer than its last record the content of a block may be.
pub const SLACK: usize = 2 << 20;
/// With this, the length of a body fits 32 bits however many escapes it needs.
pub const MAX_RECORD: usize = 3 << 30;

const ESCAPE: u8 = 0;

fn signatures() -> &'static Finder<'static> {
    static FINDER: OnceBox<Finder<'static>> = OnceBox::new();
    FINDER.get_or_init(|| Finder::new(&SIGNATURE).into())
}

/// The start of a file of version 2.
pub fn start(compression: u8) -> [u8; START] {
    let [a, b, c, d, e] = SIGNATURE;
    [a, b, c, d, e, VERSION, compression, !compression]
}

/// The compression byte, if `bytes` begin with the start of a file of version 2.
pub fn parse_start(bytes: &[u8]) -> Option<u8> {
    bytes.get(START - 2).copied().filter(|compression| bytes.starts_with(&start(*compression)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub compression: u8,
    pub count: u32,
    pub content_len: u32,
    pub body_len: u32,
}

impl Header {
    pub fn to_bytes(self) -> [u8; HEADER] {
        let mut bytes = [0; HEADER];
        bytes[..5].copy_from_slice(&SIGNATURE);
        bytes[5..7].copy_from_slice(&[MARKER, self.compression]);
        let numbers = [self.count, self.content_len, self.body_len];
        LittleEndian::write_u32_into(&numbers, &mut bytes[7..19]);
        let check = checksum(&bytes[..19]);
        bytes[19..].copy_from_slice(&check);
        bytes
    }

    /// The header that `bytes` begin with, if it passes its checksum.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.first_chunk::<HEADER>()?;
        let [count, content_len, body_len] =
            [7, 11, 15].map(|at| LittleEndian::read_u32(&bytes[at..]));
        let header = Self { compression: bytes[6], count, content_len, body_len };
        (header.to_bytes() == *bytes).then_some(header)
    }

    /// The length of the whole block.
    pub fn block_len(self) -> u64 {
        u64::from(self.body_len) + (HEADER + TAIL) as u64
    }
}

/// Appends a whole block. `stored` is its content after compression.
pub fn write(out: &mut Vec<u8>, compression: u8, count: u32, content_len: u32, stored: &[u8]) {
    let (start, mut copied) = (out.len(), 0);
    out.resize(start + HEADER, 0);
    for found in signatures().find_iter(stored) {
        let end = found + SIGNATURE.len();
        out.extend_from_slice(&stored[copied..end]);
        out.push(ESCAPE);
        copied = end;
    }
    out.extend_from_slice(&stored[copied..]);

    let (head, body) = out[start..].split_at_mut(HEADER);
    let header = Header { compression, count, content_len, body_len: body.len() as u32 };
    head.copy_from_slice(&header.to_bytes());
    let check = checksum(body);
    out.extend_from_slice(&check);
}

/// The body in a whole block.
pub fn body(block: &[u8]) -> &[u8] {
    &block[HEADER..block.len() - TAIL]
}

/// Whether the body in a whole block matches its checksum.
pub fn is_intact(block: &[u8]) -> bool {
    block.ends_with(&checksum(body(block)))
}

/// `body` without its escapes.
pub fn unescape(mut body: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut out = Vec::new();
    while let Some(found) = find_signature(body) {
        let (kept, rest) = body.split_at(found + SIGNATURE.len());
        out.extend_from_slice(kept);
        body = (rest.strip_prefix(&[ESCAPE]))
            .ok_or_else(|| error!(Malformed, "the block holds a signature that is not escaped"))?;
    }
    if out.is_empty() {
        return Ok(body.into());
    }
    out.extend_from_slice(body);
    Ok(out.into())
}

pub fn find_signature(bytes: &[u8]) -> Option<usize> {
    signatures().find(bytes)
}

/// Whether a valid header stands anywhere in `bytes`.
pub fn holds_header(bytes: &[u8]) -> bool {
    signatures().find_iter(bytes).any(|found| Header::parse(&bytes[found..]).is_some())
}
