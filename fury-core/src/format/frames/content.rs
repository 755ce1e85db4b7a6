//! The inside of a block: the lengths of its records, their first bytes in columns, and the rest.

use std::ops::Range;

use smallvec::SmallVec;

use crate::error::{Result, error};
use crate::wire::{Reader, VecSink, Writer};

/// The header byte of the messages that can be stored short.
const META_SHARE_HEADER: u8 = 0x16;
/// The length of that byte and the meta offset.
const ENVELOPE: usize = 5;
/// A meta section that lists no def has at most this length, and one that does is longer.
const MAX_SHARED_SECTION: usize = 10;
/// A longer message gains nothing worth the copies that shortening it takes.
const MAX_SHORT: usize = 4 << 10;

/// The meta section that the next short record shares. It is empty if there is none.
type SharedSection = SmallVec<[u8; MAX_SHARED_SECTION]>;

/// The meta section of a message, if it has one.
#[inline]
fn section_of(message: &[u8]) -> Option<&[u8]> {
    let (&[header, offset @ ..], _) = message.split_first_chunk::<ENVELOPE>()?;
    let offset = u32::from_le_bytes(offset) as usize;
    message.get(offset..).filter(|_| header == META_SHARE_HEADER && offset >= ENVELOPE)
}

/// Whether later messages of its channel may need `message` for its type defs.
#[inline]
pub fn lists_defs(message: &[u8]) -> bool {
    section_of(message).is_some_and(|section| section.len() > MAX_SHARED_SECTION)
}

fn section_to_share(whole: &[u8]) -> SharedSection {
    let section = section_of(whole).filter(|section| section.len() <= MAX_SHARED_SECTION);
    SharedSection::from_slice(section.unwrap_or_default())
}

/// The records of a block that is being written.
#[derive(Default)]
pub struct Gathered {
    /// The records, and behind them what a failed write has left.
    bytes: Vec<u8>,
    /// For each record: where it ends, and whether it is short.
    ends: Vec<(usize, bool)>,
    section: SharedSection,
}

impl Gathered {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// How many bytes the first `count` records take.
    #[inline]
    pub fn len_of(&self, count: usize) -> usize {
        count.checked_sub(1).map_or(0, |last| self.ends[last].0)
    }

    /// Adds the message that `write` appends, unless that fails.
    #[inline]
    pub fn add(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
        let start = self.len_of(self.count());
        self.bytes.truncate(start);
        write(&mut self.bytes)?;

        let message = &self.bytes[start..];
        let is_short = message.len() <= MAX_SHORT
            && !self.section.is_empty()
            && section_of(message) == Some(&self.section);
        let mut end = self.bytes.len();
        if is_short {
            end -= self.section.len();
            self.bytes.copy_within(start + ENVELOPE..end, start);
            end -= ENVELOPE;
        } else {
            self.section = section_to_share(message);
        }
        self.ends.push((end, is_short));
        Ok(())
    }

    /// Replaces `out` with the content that holds `records`, and returns where its columns start.
    pub fn arrange(&self, records: Range<usize>, width: u8, out: &mut Vec<u8>) -> usize {
        let each = || records.clone().map(|at| &self.bytes[self.len_of(at)..self.ends[at].0]);
        out.clear();
        let mut sink = VecSink(out);
        let mut lengths = Writer::new(&mut sink);
        lengths.byte(width);
        for (record, (_, is_short)) in each().zip(&self.ends[records.clone()]) {
            lengths.uvar64((record.len() as u64) << 1 | u64::from(*is_short));
        }
        lengths.finish();

        let (columns, count, width) = (out.len(), records.len(), usize::from(width));
        out.resize(columns + width * count, 0);
        for (row, record) in each().enumerate() {
            let (head, rest) = record.split_at(width.min(record.len()));
            let cells = &mut out[columns..];
            for (column, byte) in head.iter().enumerate() {
                cells[column * count + row] = *byte;
            }
            out.extend_from_slice(rest);
        }
        columns
    }

    /// Forgets the records, and gives back memory beyond `max_idle` bytes.
    pub fn clear(&mut self, max_idle: usize) {
        self.bytes.clear();
        self.bytes.shrink_to(max_idle);
        self.ends.clear();
        self.section.clear();
    }
}

/// The content of a block that is being read.
#[derive(Default)]
pub struct Content {
    bytes: Vec<u8>,
    count: usize,
    width: usize,
    /// The index of the next record.
    row: usize,
    /// Where the next length, the first column and the next rest stand in `bytes`.
    length_at: usize,
    columns_at: usize,
    rest_at: usize,
    section: SharedSection,
    /// The last message, unless that stands in `bytes` in one piece.
    message: Vec<u8>,
}

impl Content {
    /// How many records are still to come.
    #[inline]
    pub fn left(&self) -> usize {
        self.count - self.row
    }

    pub fn clear(&mut self) {
        (self.count, self.row) = (0, 0);
    }

    /// Takes the content of `count` records that `fill` appends. After an error it has none.
    pub fn load(
        &mut self,
        count: usize,
        max_idle: usize,
        fill: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        self.clear();
        self.section.clear();
        for buffer in [&mut self.bytes, &mut self.message] {
            buffer.clear();
            buffer.shrink_to(max_idle);
        }
        fill(&mut self.bytes)?;
        let (width, columns_at) = check_lengths(&self.bytes, count)
            .ok_or_else(|| error!(Malformed, "the block's records do not add up to its length"))?;
        (self.count, self.width, self.length_at) = (count, width, 1);
        (self.columns_at, self.rest_at) = (columns_at, columns_at + width * count);
        Ok(())
    }

    /// The message of the next record, of which there must be one.
    #[inline]
    pub fn next_message(&mut self) -> Result<&[u8]> {
        let mut lengths = Reader::new(&self.bytes[self.length_at..]);
        let tagged = lengths.uvar64()?;
        let (len, is_short) = ((tagged >> 1) as usize, tagged & 1 == 1);
        let head_len = len.min(self.width);
        let rest = &self.bytes[self.rest_at..][..len - head_len];
        let (first_cell, count) = (self.columns_at + self.row, self.count);
        let head = (0..head_len).map(|column| self.bytes[first_cell + column * count]);
        self.length_at += lengths.position();
        self.rest_at += rest.len();
        self.row += 1;

        self.message.clear();
        if is_short {
            if self.section.is_empty() {
                return Err(error!(Malformed, "the record is short, but has no section to share"));
            }
            let [a, b, c, d] = ((len + ENVELOPE) as u32).to_le_bytes();
            self.message.extend_from_slice(&[META_SHARE_HEADER, a, b, c, d]);
        } else if head_len == 0 {
            self.section = section_to_share(rest);
            return Ok(rest);
        }
        self.message.extend(head);
        self.message.extend_from_slice(rest);
        if is_short {
            self.message.extend_from_slice(&self.section);
        } else {
            self.section = section_to_share(&self.message);
        }
        Ok(&self.message)
    }
}

/// The width and where the columns start, if the lengths of `count` records account for `content`.
fn check_lengths(content: &[u8], count: usize) -> Option<(usize, usize)> {
    let mut input = Reader::new(content);
    let (width, mut total) = (input.byte().ok()?, 0u64);
    for _ in 0..count {
        total = total.checked_add((input.uvar64().ok()? >> 1).max(width.into()))?;
    }
    (total == input.rest().len() as u64).then_some((width.into(), input.position()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const MESSAGES: [&[u8]; 3] = [
        b"\x16\x08\0\0\0\xff\x07\x02\0\0",
        b"\x16\x08\0\0\0\xff\x07\x04\0\0",
        b"\x16\x09\0\0\0\xff\x07\xd8\x04\0\0",
    ];

    fn arranged(width: u8) -> Vec<u8> {
        let (mut gathered, mut out) = (Gathered::default(), Vec::new());
        for message in MESSAGES {
            gathered.add(|bytes| Ok(bytes.write_all(message)?)).unwrap();
        }
        gathered.arrange(0..3, width, &mut out);
        out
    }

    #[test]
    fn the_example_of_the_specification_is_written() {
        let example = b"\x03\x14\x07\x09\x16\xff\xff\x08\x07\x07\0\x04\xd8\0\0\xff\x07\x02\0\0\x04";
        assert_eq!(arranged(3), example);
    }

    #[test]
    fn every_width_gives_the_messages_back() {
        let mut content = Content::default();
        for width in 0..=u8::MAX {
            content.load(3, 0, |bytes| Ok(bytes.write_all(&arranged(width))?)).unwrap();
            for message in MESSAGES {
                assert_eq!(content.next_message().unwrap(), message);
            }
            assert_eq!(content.left(), 0);
        }
    }
}
