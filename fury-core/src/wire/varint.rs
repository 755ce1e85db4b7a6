//! Variable-length integers (wire format, section 1).

use super::{Reader, Writer};
use crate::error::{Error, Result, error};

/// The "more follows" bit of each of eight bytes.
const MORE: u64 = 0x8080_8080_8080_8080;
/// First byte of the long form of an SLI number.
const SLI_LONG: u8 = 1;

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
#[inline]
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

/// The inverse of [`zigzag`].
#[inline]
pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// Spreads the low 56 bits over eight bytes, seven to each.
#[inline]
fn spread(value: u64) -> u64 {
    let halves = (value & 0x0fff_ffff) | (value & 0x00ff_ffff_f000_0000) << 4;
    let quarters = (halves & 0x0000_3fff_0000_3fff) | (halves & 0x0fff_c000_0fff_c000) << 2;
    (quarters & 0x007f_007f_007f_007f) | (quarters & 0x3f80_3f80_3f80_3f80) << 1
}

/// The inverse of [`spread`].
#[inline]
fn gather(bytes: u64) -> u64 {
    let quarters = (bytes & 0x007f_007f_007f_007f) | (bytes & 0x7f00_7f00_7f00_7f00) >> 1;
    let halves = (quarters & 0x0000_3fff_0000_3fff) | (quarters & 0x3fff_0000_3fff_0000) >> 2;
    (halves & 0x0fff_ffff) | (halves & 0x0fff_ffff_0000_0000) >> 4
}

impl Writer<'_> {
    #[inline]
    pub fn uvar32(&mut self, value: u32) {
        self.uvar64(value.into());
    }

    #[inline]
    pub fn uvar64(&mut self, value: u64) {
        if value < 0x80 {
            self.byte(value as u8);
        } else if value < 1 << 56 {
            // No branch on the length: mixed widths would mispredict it.
            let len = (value.ilog2() + 7) / 7;
            let more = MORE >> (72 - 8 * len);
            self.prefix((spread(value) | more).to_le_bytes(), len as usize);
        } else {
            self.array((spread(value) | MORE).to_le_bytes());
            self.byte((value >> 56) as u8);
        }
    }

    #[inline]
    pub fn var32(&mut self, value: i32) {
        self.uvar32(((value << 1) ^ (value >> 31)) as u32);
    }

    #[inline]
    pub fn var64(&mut self, value: i64) {
        self.uvar64(zigzag(value));
    }

    #[inline]
    pub fn sli64(&mut self, value: i64) {
        self.sli(value as u64, (-(1 << 30)..1 << 30).contains(&value));
    }

    #[inline]
    pub fn usli64(&mut self, value: u64) {
        self.sli(value, value < 1 << 31);
    }

    #[inline]
    fn sli(&mut self, bits: u64, is_short: bool) {
        if is_short {
            self.array(((bits as u32) << 1).to_le_bytes());
        } else {
            self.byte(SLI_LONG);
            self.array(bits.to_le_bytes());
        }
    }
}

impl Reader<'_> {
    #[inline]
    pub fn uvar32(&mut self) -> Result<u32> {
        if let [byte @ ..0x80, ..] = *self.rest() {
            self.advance(1);
            return Ok(byte.into());
        }
        let (value, len) = self.peek_varint()?;
        if len > 5 || value > u32::MAX.into() {
            return Err(overflow(self.position()));
        }
        self.advance(len);
        Ok(value as u32)
    }

    #[inline]
    pub fn uvar64(&mut self) -> Result<u64> {
        if let [byte @ ..0x80, ..] = *self.rest() {
            self.advance(1);
            return Ok(byte.into());
        }
        let (value, len) = self.peek_varint()?;
        self.advance(len);
        Ok(value)
    }

    /// The value and length of the `uvar64` that comes next.
    #[inline]
    fn peek_varint(&self) -> Result<(u64, usize)> {
        match self.rest().first_chunk() {
            Some(bytes) => Ok(parse(bytes)),
            None => parse_near_end(self.rest()).ok_or_else(|| {
                let needed = self.rest().len() + 1;
                self.truncated(needed as u64)
            }),
        }
    }

    #[inline]
    pub fn var32(&mut self) -> Result<i32> {
        self.uvar32().map(|value| (value >> 1) as i32 ^ -((value & 1) as i32))
    }

    #[inline]
    pub fn var64(&mut self) -> Result<i64> {
        self.uvar64().map(unzigzag)
    }

    #[inline]
    pub fn sli64(&mut self) -> Result<i64> {
        if self.eat(SLI_LONG) {
            return self.array().map(i64::from_le_bytes);
        }
        self.short_sli().map(|bits| (bits as i32 >> 1).into())
    }

    #[inline]
    pub fn usli64(&mut self) -> Result<u64> {
        if self.eat(SLI_LONG) {
            return self.array().map(u64::from_le_bytes);
        }
        self.short_sli().map(|bits| (bits >> 1).into())
    }

    #[inline]
    fn short_sli(&mut self) -> Result<u32> {
        let bits = u32::from_le_bytes(self.array()?);
        if bits & 1 != 0 {
            let first = bits as u8;
            return Err(error!(Malformed, "an SLI number cannot start with {first:02x}")
                .at(self.position() - 4));
        }
        Ok(bits)
    }
}

#[inline]
fn parse(&[ref first @ .., ninth]: &[u8; 9]) -> (u64, usize) {
    let word = u64::from_le_bytes(*first);
    let ends = !word & MORE;
    if ends == 0 {
        return (gather(word) | u64::from(ninth) << 56, 9);
    }
    let through_first_end = ends ^ (ends - 1);
    (gather(word & through_first_end), ends.trailing_zeros() as usize / 8 + 1)
}

/// With fewer than nine bytes left.
fn parse_near_end(rest: &[u8]) -> Option<(u64, usize)> {
    let mut value = 0;
    for (index, byte) in rest.iter().enumerate() {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if *byte < 0x80 {
            return Some((value, index + 1));
        }
    }
    None
}

#[cold]
fn overflow(position: usize) -> Error {
    error!(Malformed, "a 32-bit varint overflows").at(position)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::collect_bytes;

    /// The specification's rule, a byte at a time.
    fn by_the_book(mut value: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        while value >= 0x80 && bytes.len() < 8 {
            bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        bytes.push(value as u8);
        bytes
    }

    #[test]
    fn every_width_matches_the_rule_on_both_read_paths() {
        let edges =
            (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, 0xdead_beef_cafe_f00d >> bit]);
        for value in edges.chain([u64::MAX]) {
            let bytes = collect_bytes(|out| out.uvar64(value));
            assert_eq!(bytes, by_the_book(value));
            for padding in [0, 9] {
                let input = [bytes.clone(), vec![0xff; padding]].concat();
                let mut reader = Reader::new(&input);
                assert_eq!((reader.uvar64().unwrap(), reader.rest().len()), (value, padding));
                assert_eq!(Reader::new(&input).uvar32().ok(), u32::try_from(value).ok());
            }
            assert!(Reader::new(&bytes[..bytes.len() - 1]).uvar64().is_err());
        }
    }

    #[test]
    fn a_uvar32_may_be_padded_to_five_bytes_only() {
        assert_eq!(Reader::new(&[0x81, 0x80, 0x80, 0x80, 0]).uvar32().unwrap(), 1);
        assert!(Reader::new(&[0x81, 0x80, 0x80, 0x80, 0x80, 0]).uvar32().is_err());
    }

    #[test]
    fn an_odd_first_sli_byte_is_refused() {
        assert!(Reader::new(&[3, 0, 0, 0, 0, 0, 0, 0, 0]).sli64().is_err());
    }
}
