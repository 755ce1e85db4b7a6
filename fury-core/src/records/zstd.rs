//! Blocks compressed with Zstandard, and finding the width of columns that suits the records.

use std::io::{self, Write};
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use zstd::stream::write::Encoder;
use zstd::zstd_safe::{self, CCtx, CParameter, DCtx, ResetDirective};

use crate::error::{Result, error};
use crate::format::frames::content::Gathered;
use crate::limits::Budget;

const LEVEL: i32 = 3;
/// A block with fewer bytes than this would hardly make up for zstd's own header.
const MIN_BYTES: usize = 64;
/// No frame expands more: four bytes stand for at most 128 KiB.
const MAX_RATIO: usize = 32 << 10;

/// Columns pay only in a block of at least so many records. The width is tried out on as many.
const SAMPLE: usize = 512;
/// A width is reused for this many blocks before it is measured again.
const BLOCKS_PER_TRIAL: u32 = 32;
const WIDTHS: [u8; 8] = [0, 8, 12, 16, 24, 32, 48, 64];

#[derive(Default)]
pub(super) struct Compressor {
    /// It is reset before each use, so a panic leaves nothing behind.
    context: Option<AssertUnwindSafe<CCtx<'static>>>,
    width: u8,
    blocks_until_trial: u32,
}

impl Compressor {
    /// Puts the content of a block into `content`, and returns that compressed. Gives `None` where
    /// that saves nothing, or the content is longer than `max` allows.
    pub(super) fn compress(
        &mut self,
        records: &Gathered,
        max: Budget,
        content: &mut Vec<u8>,
    ) -> Option<Vec<u8>> {
        let (count, len) = (records.count(), records.len_of(records.count()));
        if len < MIN_BYTES || len > max.of(len) {
            return None;
        }
        let width = if count < SAMPLE { 0 } else { self.width_for(records, content) };
        let compressed = self.frame(records, 0..count, width, content).ok()?;
        (compressed.len() < len && content.len() <= max.of(compressed.len())).then_some(compressed)
    }

    /// Numbers and short texts at fixed places gain from columns, and whatever follows a field of
    /// varying length loses. Only a trial tells where one turns into the other.
    fn width_for(&mut self, records: &Gathered, scratch: &mut Vec<u8>) -> u8 {
        if self.blocks_until_trial == 0 {
            let sample = records.count() - SAMPLE..records.count();
            let mean = (records.len_of(sample.end) - records.len_of(sample.start)) / SAMPLE;
            let mut trial = |width: u8| {
                let frame = self.frame(records, sample.clone(), width, scratch);
                (frame.map_or(usize::MAX, |frame| frame.len()), width)
            };
            let widths = WIDTHS.into_iter().filter(|width| usize::from(*width) <= mean + 8);
            let mut best = widths.map(&mut trial).min().unwrap_or_default();
            for step in [2, 1] {
                let near = [best.1.saturating_sub(step), best.1 + step];
                best = near.into_iter().map(&mut trial).fold(best, Ord::min);
            }
            (self.width, self.blocks_until_trial) = (best.1, BLOCKS_PER_TRIAL);
        }
        self.blocks_until_trial -= 1;
        self.width
    }

    fn frame(
        &mut self,
        records: &Gathered,
        range: Range<usize>,
        width: u8,
        content: &mut Vec<u8>,
    ) -> io::Result<Vec<u8>> {
        let count = range.len();
        let columns = records.arrange(range, width, content);
        let context = &mut self.context.get_or_insert_with(|| AssertUnwindSafe(CCtx::create())).0;
        context.reset(ResetDirective::SessionOnly).map_err(failure)?;
        context.set_parameter(CParameter::CompressionLevel(LEVEL)).map_err(failure)?;
        context.set_pledged_src_size(Some(content.len() as u64)).map_err(failure)?;

        let mut frame = Encoder::with_context(Vec::new(), context);
        let mut start = 0;
        // Flushing gives the lengths and each column their own entropy tables.
        for column in (0..=usize::from(width)).filter(|_| count >= SAMPLE) {
            let end = columns + column * count;
            frame.write_all(&content[start..end]).and_then(|()| frame.flush())?;
            start = end;
        }
        frame.write_all(&content[start..])?;
        frame.finish()
    }
}

fn failure(code: zstd_safe::ErrorCode) -> io::Error {
    io::Error::other(zstd_safe::get_error_name(code))
}

#[derive(Default)]
pub(super) struct Decompressor(Option<AssertUnwindSafe<DCtx<'static>>>);

impl Decompressor {
    /// Fills the empty `content` from a frame that is said to hold `len` bytes.
    pub(super) fn decompress(
        &mut self,
        frame: &[u8],
        len: usize,
        content: &mut Vec<u8>,
    ) -> Result<()> {
        if len / MAX_RATIO > frame.len() {
            return Err(error!(Malformed, "{} bytes cannot expand to {len}", frame.len()));
        }
        (content.try_reserve_exact(len))
            .map_err(|_| error!(Limit, "there is no memory to expand a block to {len} bytes"))?;
        let context = self.0.get_or_insert_with(|| AssertUnwindSafe(DCtx::create()));
        // This writes within the capacity alone, and needs no window beside it.
        let expanded = context.decompress(content, frame).map(drop);
        expanded.map_err(|code| error!(Malformed, "the block does not expand: {}", failure(code)))
    }
}
