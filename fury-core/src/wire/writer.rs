//! A cursor over the output.

use std::any::Any;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr;

use crate::error::Result;

/// Memory that a [`Writer`] fills: a `Vec`, or a Python `bytes` object.
///
/// # Safety
///
/// `grow` must return at least `filled + extra` bytes that start with the `filled` bytes written so
/// far, and that memory must stay where it is until the next `grow`, `drain` or `commit`.
pub unsafe trait Sink {
    /// Makes room for `extra` more bytes and returns the whole region.
    ///
    /// # Safety
    ///
    /// The first `filled` bytes of the region returned last must be initialized.
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>];

    /// Takes the first `filled` bytes as the result.
    ///
    /// # Safety
    ///
    /// The same as for `grow`.
    unsafe fn commit(&mut self, filled: usize);

    /// Passes the first `filled` bytes on, if this sink streams. If so, they no longer count.
    ///
    /// # Safety
    ///
    /// The same as for `grow`, which must be called next.
    unsafe fn drain(&mut self, _filled: usize) -> bool {
        false
    }

    /// The most room to ask for at once, for what can be written in pieces.
    fn max_piece(&self) -> usize {
        usize::MAX
    }

    /// Whether `buffer` is taken out of band. `owner` is what a language needs to hold on to it.
    fn offer(&mut self, _buffer: &[u8], _owner: &dyn Any) -> Result<bool> {
        Ok(false)
    }
}

/// Appends to a `Vec`, which is unchanged unless the writer finishes.
pub struct VecSink<'a>(pub &'a mut Vec<u8>);

// SAFETY: the region is the vector's spare capacity, which `reserve` makes large enough. It moves
// only in `reserve`, while the length covers the filled bytes, so that they move along.
unsafe impl Sink for VecSink<'_> {
    #[inline]
    unsafe fn grow(&mut self, filled: usize, extra: usize) -> &mut [MaybeUninit<u8>] {
        let start = self.0.len();
        if self.0.capacity() - start - filled < extra {
            // SAFETY: the caller has initialized `filled` bytes of the spare capacity.
            unsafe { self.0.set_len(start + filled) };
            self.0.reserve(extra.max(128));
            self.0.truncate(start);
        }
        self.0.spare_capacity_mut()
    }

    #[inline]
    unsafe fn commit(&mut self, filled: usize) {
        // SAFETY: the caller has initialized `filled` bytes of the spare capacity.
        unsafe { self.0.set_len(self.0.len() + filled) };
    }
}

/// [`Writer::try_short`] takes fewer bytes than this.
const SHORT: usize = 32;

/// See [`Writer::bytes_within`].
type RunCopy<'a> = dyn Fn(usize, &mut (dyn FnMut() + Send)) + 'a;

/// Appends bytes to a [`Sink`]. All unchecked writes of the crate are in this type.
pub struct Writer<'a> {
    // Invariant: `start..cursor` is initialized, and `room` more bytes are writable at `cursor`,
    // all within the region that `sink` returned last.
    cursor: *mut u8,
    room: usize,
    start: *mut u8,
    /// The address that the first byte would have, had the sink drained none.
    origin: usize,
    sink: &'a mut dyn Sink,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        // SAFETY: no byte is claimed to be filled.
        let region = unsafe { sink.grow(0, 0) };
        let (start, room) = (region.as_mut_ptr().cast(), region.len());
        Self { cursor: start, room, start, origin: start.addr(), sink }
    }

    /// Hands what was written to the sink.
    #[inline(always)]
    pub fn finish(self) {
        let filled = self.filled();
        // SAFETY: the invariant.
        unsafe { self.sink.commit(filled) }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.cursor.addr().wrapping_sub(self.origin)
    }

    #[inline]
    fn filled(&self) -> usize {
        self.cursor.addr() - self.start.addr()
    }

    /// The bytes that the sink has not drained, for filling in a header afterwards.
    #[inline]
    pub fn written(&mut self) -> &mut [u8] {
        // SAFETY: the invariant, and `&mut self` keeps the region from moving.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.filled()) }
    }

    /// Keeps only the first `len` of the bytes that the sink has not drained.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        let dropped = self.filled().saturating_sub(len);
        self.room += dropped;
        self.cursor = self.cursor.wrapping_sub(dropped);
    }

    /// Moves the bytes that `source` has from `start` on to this writer, in the order of `pieces`.
    #[inline(always)]
    pub fn gather(
        &mut self,
        source: &mut Writer<'_>,
        start: usize,
        pieces: impl Iterator<Item = Range<usize>>,
    ) {
        source.reserve(SHORT);
        let (from, end) = (source.start, source.filled());
        let total = end.checked_sub(start).expect("the start has been written");
        self.reserve(total + SHORT);
        let (mut to, mut left) = (self.cursor, total);
        for piece in pieces {
            let (len, after) = (piece.end.wrapping_sub(piece.start), end.checked_sub(piece.start));
            assert!(after.is_some_and(|after| len <= after) && len <= left);
            // SAFETY: the piece is initialized and fits, and both writers have `SHORT` more bytes.
            unsafe {
                ptr::copy_nonoverlapping(from.add(piece.start), to, SHORT);
                if len > SHORT {
                    ptr::copy_nonoverlapping(from.add(piece.start), to, len);
                }
                (to, left) = (to.add(len), left - len);
            }
        }
        (self.cursor, self.room) = (to, self.room - (total - left));
        source.truncate(start);
    }

    #[inline(always)]
    pub(super) fn has_room(&self, len: usize) -> bool {
        self.room >= len
    }

    /// Makes room for `len` bytes. Writes within them then need no check of their own.
    #[inline(always)]
    pub fn reserve(&mut self, len: usize) {
        if self.room < len {
            self.grow(len);
        }
        // SAFETY: `grow` leaves at least `len` bytes of room.
        unsafe { std::hint::assert_unchecked(self.room >= len) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, extra: usize) {
        let position = self.position();
        // SAFETY: the invariant.
        let filled = if unsafe { self.sink.drain(self.filled()) } { 0 } else { self.filled() };
        // SAFETY: the invariant.
        let region = unsafe { self.sink.grow(filled, extra) };
        self.room = region.len() - filled;
        self.start = region.as_mut_ptr().cast();
        self.cursor = self.start.wrapping_add(filled);
        self.origin = self.cursor.addr().wrapping_sub(position);
    }

    #[inline(always)]
    pub fn byte(&mut self, byte: u8) {
        self.array([byte]);
    }

    #[inline(always)]
    pub fn array<const N: usize>(&mut self, bytes: [u8; N]) {
        self.prefix(bytes, N);
    }

    /// Writes the first `len` of `bytes`. Storing them all is faster than a copy of varying length.
    #[inline(always)]
    pub fn prefix<const N: usize>(&mut self, bytes: [u8; N], len: usize) {
        self.reserve(N);
        // SAFETY: there is room for `N` bytes, all of which are then initialized.
        unsafe { self.fill(len.min(N), |to| to.cast::<[u8; N]>().write_unaligned(bytes)) };
    }

    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) {
        if self.room < bytes.len() {
            return self.bytes_within(bytes, &|_, copy| copy());
        }
        // SAFETY: there is room, and `bytes` cannot lie in the region, which we borrow mutably.
        unsafe { self.fill(bytes.len(), |to| copy(bytes, to)) };
    }

    /// Writes `head` and then `bytes`, with one look at the room and no call, if they are short.
    #[inline(always)]
    pub(super) fn try_short(&mut self, head: u8, bytes: &[u8]) -> bool {
        let fits = bytes.len() < SHORT && self.room >= SHORT;
        if fits {
            // SAFETY: there is room, and `bytes` cannot lie in the region, which we borrow mutably.
            unsafe {
                self.fill(1 + bytes.len(), |to| {
                    to.write(head);
                    copy(bytes, to.add(1));
                });
            }
        }
        fits
    }

    /// Writes `bytes` in as many pieces as the sink needs. `run` gets the length of each and the
    /// call that copies it, for a language that can release a lock meanwhile.
    #[cold]
    #[inline(never)]
    pub fn bytes_within(&mut self, bytes: &[u8], run: &RunCopy<'_>) {
        for piece in bytes.chunks(self.sink.max_piece()) {
            self.reserve(piece.len());
            // SAFETY: the invariant, and there is room.
            let room: &mut [MaybeUninit<u8>] =
                unsafe { std::slice::from_raw_parts_mut(self.cursor.cast(), piece.len()) };
            let mut copied = 0;
            run(piece.len(), &mut || {
                // SAFETY: `room` is as long as `piece`, and borrowed mutably.
                unsafe { copy(piece, room.as_mut_ptr().cast()) };
                copied = piece.len();
            });
            // SAFETY: so many bytes have been initialized.
            unsafe { self.fill(copied, |_| {}) };
        }
    }

    /// Whether the sink takes `buffer` out of band.
    pub fn offer(&mut self, buffer: &[u8], owner: &dyn Any) -> Result<bool> {
        self.sink.offer(buffer, owner)
    }

    /// Writes each item as `N` bytes, in a loop that compiles to a bulk copy.
    #[inline]
    pub fn items<T, const N: usize>(&mut self, items: &[T], to_bytes: impl Fn(&T) -> [u8; N]) {
        if self.room < items.len().saturating_mul(N) {
            return self.items_in_pieces(items, to_bytes);
        }
        self.items_at_once(items, to_bytes);
    }

    #[inline(never)]
    fn items_in_pieces<T, const N: usize>(
        &mut self,
        items: &[T],
        to_bytes: impl Fn(&T) -> [u8; N],
    ) {
        for piece in items.chunks(self.sink.max_piece() / N) {
            self.items_at_once(piece, &to_bytes);
        }
    }

    #[inline]
    fn items_at_once<T, const N: usize>(&mut self, items: &[T], to_bytes: impl Fn(&T) -> [u8; N]) {
        let len = items.len().saturating_mul(N);
        self.reserve(len);
        // SAFETY: there is room for `N` bytes an item, and the loop initializes them.
        unsafe {
            self.fill(len, |to| {
                for (index, item) in items.iter().enumerate() {
                    to.cast::<[u8; N]>().add(index).write_unaligned(to_bytes(item));
                }
            });
        }
    }

    /// Moves the cursor over the `len` bytes that `write` puts there.
    ///
    /// # Safety
    ///
    /// There must be room for all that `write` writes, and it must initialize the first `len` bytes.
    #[inline(always)]
    unsafe fn fill(&mut self, len: usize, write: impl FnOnce(*mut u8)) {
        // For all the compiler knows, the write could change these two. Loading them first and
        // storing them last lets one write after another keep them in registers.
        let (cursor, room) = (self.cursor, self.room);
        write(cursor);
        // SAFETY: the caller's promise.
        (self.cursor, self.room) = (unsafe { cursor.add(len) }, room - len);
    }
}

/// Copies `from`. Most strings are short, and two overlapping moves beat a call to `memcpy`.
///
/// # Safety
///
/// `to` must be writable for `from.len()` bytes that do not overlap `from`.
#[inline(always)]
unsafe fn copy(from: &[u8], to: *mut u8) {
    let (len, source) = (from.len(), from.as_ptr());
    // SAFETY: each call passes a `width` of at most `len`, so both moves stay within `len`.
    let both_ends = |width: usize| unsafe {
        ptr::copy_nonoverlapping(source, to, width);
        ptr::copy_nonoverlapping(source.add(len - width), to.add(len - width), width);
    };
    if len < 8 {
        match len {
            4.. => both_ends(4),
            2.. => both_ends(2),
            1 => both_ends(1),
            0 => {}
        }
    } else if len <= 16 {
        both_ends(8);
    } else if len <= 32 {
        both_ends(16);
    } else if len <= 64 {
        both_ends(32);
    } else {
        // SAFETY: the caller's promise.
        unsafe { ptr::copy_nonoverlapping(source, to, len) };
    }
}

/// The bytes that `write` writes.
pub fn collect_bytes(write: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut sink = VecSink(&mut bytes);
    let mut out = Writer::new(&mut sink);
    write(&mut out);
    out.finish();
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_of_every_short_length_survive_growth() {
        let source: Vec<u8> = (0..70).collect();
        let pieces = || (0..source.len()).map(|len| &source[..len]);
        let written = collect_bytes(|out| pieces().for_each(|piece| out.bytes(piece)));
        assert_eq!(written, pieces().flatten().copied().collect::<Vec<_>>());
    }

    #[test]
    fn a_string_of_every_short_length_stays_within_any_room() {
        let source: String = ('0'..'z').collect();
        for (len, room) in (0..source.len()).flat_map(|len| (0..40).map(move |room| (len, room))) {
            let mut bytes = Vec::with_capacity(room);
            let mut sink = VecSink(&mut bytes);
            let mut out = Writer::new(&mut sink);
            out.str(&source[..len]);
            out.finish();
            assert_eq!(crate::wire::Reader::new(&bytes).str().unwrap(), &source[..len]);
        }
    }

    #[test]
    fn an_unfinished_writer_leaves_the_vec_unchanged() {
        let mut bytes = vec![1, 2];
        Writer::new(&mut VecSink(&mut bytes)).bytes(&[9; 1000]);
        assert_eq!(bytes, [1, 2]);
    }
}
