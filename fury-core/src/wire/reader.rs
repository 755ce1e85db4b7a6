//! A cursor over the input.

use crate::error::{Error, Result, error};

/// Reads from a slice, and knows its offset in the message for errors.
#[derive(Clone)]
pub struct Reader<'de> {
    whole: &'de [u8],
    rest: &'de [u8],
}

impl<'de> Reader<'de> {
    #[inline]
    pub fn new(input: &'de [u8]) -> Self {
        Self { whole: input, rest: input }
    }

    #[inline(always)]
    pub fn position(&self) -> usize {
        self.whole.len() - self.rest.len()
    }

    #[inline]
    pub fn rest(&self) -> &'de [u8] {
        self.rest
    }

    /// What was read since `start`, an earlier position.
    #[inline]
    pub fn since(&self, start: usize) -> &'de [u8] {
        &self.whole[start..self.position()]
    }

    /// Moves to a position that this reader has reported before.
    #[inline]
    pub fn seek(&mut self, position: usize) {
        self.rest = &self.whole[position..];
    }

    /// Ends this reader at `end` and returns one for what follows, if `end` lies ahead.
    #[inline]
    pub fn split_off(&mut self, end: usize) -> Option<Self> {
        let (head, tail) = self.whole.split_at_checked(end)?;
        let after = Self { whole: self.whole, rest: tail };
        *self = Self { whole: head, rest: head.get(self.position()..)? };
        Some(after)
    }

    /// Fails unless `len` more bytes are there. Reads within them then need no check of their own.
    #[inline(always)]
    pub fn require(&self, len: usize) -> Result<()> {
        if self.rest.len() < len { Err(self.truncated(len as u64)) } else { Ok(()) }
    }

    /// Fails if anything is left to read.
    #[inline]
    pub fn expect_end(&self) -> Result<()> {
        match self.rest.len() {
            0 => Ok(()),
            left => Err(error!(Malformed, "{left} bytes are left over").at(self.position())),
        }
    }

    /// Consumes the next byte if it is `expected`.
    #[inline(always)]
    pub fn eat(&mut self, expected: u8) -> bool {
        match self.rest {
            [first, rest @ ..] if *first == expected => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    /// Consumes the next bytes if they are `expected`.
    #[inline(always)]
    pub fn eat_all(&mut self, expected: &[u8]) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    #[inline(always)]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.try_array().ok_or_else(|| self.truncated(N as u64))
    }

    /// The `try_` methods make no error. When one gives `None`, the position is of no further use.
    #[inline(always)]
    pub fn try_array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (head, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(*head)
    }

    /// The next `len` bytes, where `len` may be anything that the input claims.
    #[inline(always)]
    pub fn bytes(&mut self, len: u64) -> Result<&'de [u8]> {
        self.try_bytes(len).ok_or_else(|| self.truncated(len))
    }

    #[inline(always)]
    pub fn try_bytes(&mut self, len: u64) -> Option<&'de [u8]> {
        let (head, rest) = self.rest.split_at_checked(len.try_into().ok()?)?;
        self.rest = rest;
        Some(head)
    }

    #[inline(always)]
    pub fn bool(&mut self) -> Result<bool> {
        match self.byte()? {
            0 => Ok(false),
            1 => Ok(true),
            other => Err(bad_bool(other, self.position() - 1)),
        }
    }

    /// Goes on from where `ahead`, a clone of this reader, has got to.
    #[inline(always)]
    pub fn resume(&mut self, ahead: Self) {
        self.rest = ahead.rest;
    }

    /// Steps over bytes that the caller has seen in [`rest`](Self::rest).
    #[inline(always)]
    pub fn advance(&mut self, len: usize) {
        self.rest = &self.rest[len..];
    }

    #[inline]
    pub fn truncated(&self, needed: u64) -> Error {
        // Passing plain numbers keeps `self` in registers at the call sites.
        ends_early(needed, self.rest.len(), self.position())
    }
}

#[cold]
fn ends_early(needed: u64, left: usize, position: usize) -> Error {
    error!(Truncated, "the input ends early: {needed} more bytes are needed, {left} are left")
        .at(position)
}

#[cold]
fn bad_bool(byte: u8, position: usize) -> Error {
    error!(Malformed, "a bool is 0 or 1, not {byte}").at(position)
}
