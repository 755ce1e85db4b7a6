//! The out-of-band buffers of a message that is being read.

use crate::error::{Result, error};
use crate::limits::Budget;
use crate::wire::Reader;

/// Buffers that are fetched as the message names them.
pub struct Buffers<'de> {
    fetched: Vec<&'de [u8]>,
    source: Box<dyn Iterator<Item = Result<&'de [u8]>> + 'de>,
    /// Where the message has asked for "the next" buffer so far.
    sites: Vec<usize>,
    /// The bytes of the fetched buffers.
    bytes: usize,
    /// How many bytes have been handed out. A few bytes of input can name a buffer any number of
    /// times, and each time it may be copied.
    handed_out: usize,
    max_copied_bytes: Budget,
    /// The message, while the decoder reads the items of a buffer in its place.
    pub(crate) parked: Option<Reader<'de>>,
}

impl<'de> Buffers<'de> {
    pub fn new(
        source: impl Iterator<Item = Result<&'de [u8]>> + 'de,
        max_copied_bytes: Budget,
    ) -> Self {
        Self {
            fetched: Vec::new(),
            source: Box::new(source),
            sites: Vec::new(),
            bytes: 0,
            handed_out: 0,
            max_copied_bytes,
            parked: None,
        }
    }

    /// The bytes of the buffers that the message has named so far.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The `slot`-th buffer, from 1.
    #[cold]
    pub(super) fn numbered(this: Option<&mut Self>, slot: usize) -> Result<&'de [u8]> {
        let missing = || error!(Malformed, "the out-of-band buffer {slot} is missing");
        let this = this.ok_or_else(missing)?;
        while this.fetched.len() < slot {
            let buffer = this.source.next().ok_or_else(missing)??;
            this.bytes = this.bytes.saturating_add(buffer.len());
            this.fetched.push(buffer);
        }
        let (buffer, max) = (this.fetched[slot - 1], this.max_copied_bytes);
        this.handed_out = this.handed_out.saturating_add(buffer.len());
        // A buffer that was skipped is read a second time if something refers to it.
        if this.handed_out.saturating_sub(this.bytes.saturating_mul(2)) > max.of(this.bytes) {
            return Err(error!(
                Limit,
                "repeats of out-of-band buffers exceed max_copied_bytes = {max}"
            ));
        }
        Ok(buffer)
    }

    /// The next buffer, or the same as before if a back-reference has led to `position` again.
    #[cold]
    pub(super) fn next_at(mut this: Option<&mut Self>, position: usize) -> Result<&'de [u8]> {
        let earlier = this.as_mut().map_or(0, |Self { sites, .. }| {
            sites.binary_search(&position).unwrap_or_else(|_| {
                sites.push(position);
                sites.len() - 1
            })
        });
        Self::numbered(this, earlier + 1)
    }
}
