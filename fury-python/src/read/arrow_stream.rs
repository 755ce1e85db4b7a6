//! A look at an Arrow IPC stream under `untrusted`, for what pyarrow would expand without bound.
//!
//! The numbers of fields are those of Arrow's `Message.fbs`. What is damaged is left to pyarrow.

use fury_core::__private::error;
use fury_core::Result;

const CONTINUATION: [u8; 4] = [0xff; 4];
const DICTIONARY_BATCH: u8 = 2;
const RECORD_BATCH: u8 = 3;
/// Before this version of the metadata, a custom key could ask for compression.
const VERSION_5: u16 = 4;

/// Fails if a batch is compressed, or is appended to a dictionary, which copies that each time.
pub fn check(mut stream: &[u8]) -> Result<()> {
    while let Some((message, rest)) = split_message(stream) {
        if expands(message) == Some(true) {
            return Err(error!(
                Limit,
                "`untrusted` takes no Arrow data that is compressed or has dictionary deltas; \
                 write it without, or read it with another codec"
            ));
        }
        let body_len = message.scalar(3).map_or(0, u64::from_le_bytes);
        stream = usize::try_from(body_len).ok().and_then(|len| rest.get(len..)).unwrap_or_default();
    }
    Ok(())
}

/// The next message, and what follows its metadata.
fn split_message(stream: &[u8]) -> Option<(Table<'_>, &[u8])> {
    let (len, rest) = stream.strip_prefix(&CONTINUATION).unwrap_or(stream).split_first_chunk()?;
    let (metadata, rest) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
    Some((Table::pointed_to(metadata, 0)?, rest))
}

fn expands(message: Table<'_>) -> Option<bool> {
    let is_old = message.scalar(0).is_none_or(|version| u16::from_le_bytes(version) < VERSION_5);
    let header = message.table(2)?;
    let batch = match message.scalar(1)? {
        [DICTIONARY_BATCH] if header.scalar(2).is_some_and(|is_delta| is_delta != [0]) => {
            return Some(true);
        }
        [DICTIONARY_BATCH] => header.table(1)?,
        [RECORD_BATCH] => header,
        _ => return None,
    };
    Some(batch.field(3).is_some() || is_old && message.field(4).is_some())
}

/// A table of a flatbuffer.
#[derive(Clone, Copy)]
struct Table<'a> {
    buffer: &'a [u8],
    start: usize,
}

impl<'a> Table<'a> {
    fn pointed_to(buffer: &'a [u8], at: usize) -> Option<Self> {
        let offset = u32::from_le_bytes(bytes_at(buffer, at)?);
        Some(Self { buffer, start: at.checked_add(offset as usize)? })
    }

    /// Where the field with this number stands, if the table has it.
    fn field(self, number: usize) -> Option<usize> {
        let back = i32::from_le_bytes(bytes_at(self.buffer, self.start)?);
        let vtable = self.start.checked_add_signed((back as isize).checked_neg()?)?;
        let entry =
            |at| bytes_at(self.buffer, vtable + at).map(u16::from_le_bytes).map(usize::from);
        let at = Some(4 + 2 * number).filter(|at| entry(0).is_some_and(|len| *at < len))?;
        entry(at).filter(|offset| *offset != 0).map(|offset| self.start + offset)
    }

    fn scalar<const N: usize>(self, number: usize) -> Option<[u8; N]> {
        bytes_at(self.buffer, self.field(number)?)
    }

    fn table(self, number: usize) -> Option<Self> {
        Self::pointed_to(self.buffer, self.field(number)?)
    }
}

fn bytes_at<const N: usize>(buffer: &[u8], at: usize) -> Option<[u8; N]> {
    buffer.get(at..)?.first_chunk().copied()
}
