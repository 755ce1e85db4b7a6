//! Between the records of a block and its bytes: when a block ends, and how it is compressed.

use super::MAX_IDLE_BUFFER;
#[cfg(feature = "zstd")]
use super::zstd;
use crate::error::{Result, error};
use crate::format::frames::block::{self, Header};
use crate::format::frames::content::Gathered;
use crate::limits::Budget;

/// A block ends at so many bytes or records. More would compress hardly better, and damage would
/// cost more. The count is no power of two, which would put all columns in one set of the cache.
const FULL_BYTES: usize = 1 << 20;
const FULL_COUNT: usize = 8000;

/// How the blocks of a record file of version 2 are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// As they are, which is the fastest.
    None,
    /// Compressed with Zstandard. Reading them needs the feature `zstd` too.
    #[cfg(feature = "zstd")]
    Zstd,
}

impl Compression {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::None => block::UNCOMPRESSED,
            #[cfg(feature = "zstd")]
            Self::Zstd => block::ZSTD,
        }
    }

    /// Any file may hold uncompressed blocks, so those stand in for a compression that is missing.
    pub(super) fn from_byte(byte: u8) -> Self {
        match byte {
            #[cfg(feature = "zstd")]
            block::ZSTD => Self::Zstd,
            _ => Self::None,
        }
    }
}

pub(super) struct Packer {
    pub(super) records: Gathered,
    pub(super) compression: Compression,
    max_block_bytes: Budget,
    content: Vec<u8>,
    #[cfg(feature = "zstd")]
    compressor: zstd::Compressor,
}

impl Packer {
    pub(super) fn new(compression: Compression, max_block_bytes: Budget) -> Box<Self> {
        Box::new(Self {
            records: Gathered::default(),
            compression,
            max_block_bytes,
            content: Vec::new(),
            #[cfg(feature = "zstd")]
            compressor: zstd::Compressor::default(),
        })
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        let count = self.records.count();
        count >= FULL_COUNT
            || self.records.len_of(count) >= FULL_BYTES.min(self.max_block_bytes.base / 2)
    }

    /// Appends the gathered records to `out` as a block, if there are any.
    pub(super) fn pack(&mut self, out: &mut Vec<u8>) {
        let count = self.records.count();
        if count == 0 {
            return;
        }
        let compressed: Option<Vec<u8>> = match self.compression {
            Compression::None => None,
            // What a reader with the same limit would refuse to expand is stored as it is.
            #[cfg(feature = "zstd")]
            Compression::Zstd => {
                self.compressor.compress(&self.records, self.max_block_bytes, &mut self.content)
            }
        };
        if compressed.is_none() {
            self.records.arrange(0..count, 0, &mut self.content);
        }
        let (compression, stored) = match &compressed {
            Some(compressed) => (self.compression.byte(), compressed),
            None => (block::UNCOMPRESSED, &self.content),
        };
        block::write(out, compression, count as u32, self.content.len() as u32, stored);
        self.records.clear(MAX_IDLE_BUFFER);
        self.content.clear();
        self.content.shrink_to(MAX_IDLE_BUFFER);
    }
}

#[derive(Default)]
pub(super) struct Unpacker {
    #[cfg(feature = "zstd")]
    decompressor: zstd::Decompressor,
}

impl Unpacker {
    /// Fills the empty `content` from a block's body. The caller has checked the limits.
    pub(super) fn unpack(
        &mut self,
        header: Header,
        body: &[u8],
        content: &mut Vec<u8>,
    ) -> Result<()> {
        let (stored, due) = (block::unescape(body)?, header.content_len as usize);
        match header.compression {
            block::UNCOMPRESSED => content.extend_from_slice(&stored),
            #[cfg(feature = "zstd")]
            block::ZSTD => self.decompressor.decompress(&stored, due, content)?,
            #[cfg(not(feature = "zstd"))]
            block::ZSTD => {
                return Err(error!(
                    Unsupported,
                    "the block is compressed, which needs the feature `zstd` of fury-core"
                ));
            }
            other => {
                return Err(error!(
                    Unsupported,
                    "the block has compression {other}, which needs a later release"
                ));
            }
        }
        match content.len() {
            len if len == due => Ok(()),
            len => Err(error!(Malformed, "the block's content has {len} bytes instead of {due}")),
        }
    }
}
