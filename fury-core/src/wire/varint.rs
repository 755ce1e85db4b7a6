//! Variable-length integers (wire format, section 1).

use super::{Reader, Writer};
use crate::error::{Error, Result, error};

/// The "more follows" bit of each of eight bytes.
const MORE: u64 = 0x8080_8080_8080_8080;
/// By the highest set bit of a number: the "more follows" bits of its varint, and its length.
const BY_TOP_BIT: [(u64, u8); 64] = {
    let (mut table, mut bit) = ([(MORE, 9); 64], 0);
    while bit < 56 {
        table[bit] = (MORE & ((1 << (8 * (bit / 7))) - 1), bit as u8 / 7 + 1);
        bit += 1;
    }
    table
};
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
#[inline(always)]
fn spread(value: u64) -> u64 {
    let halves = (value & 0x0fff_ffff) | (value & 0x00ff_ffff_f000_0000) << 4;
    let quarters = (halves & 0x0000_3fff_0000_3fff) | (halves & 0x0fff_c000_0fff_c000) << 2;
    (quarters & 0x007f_007f_007f_007f) | (quarters & 0x3f80_3f80_3f80_3f80) << 1
}

/// The inverse of [`spread`].
#[inline(always)]
fn gather(bytes: u64) -> u64 {
    let quarters = (bytes & 0x007f_007f_007f_007f) | (bytes & 0x7f00_7f00_7f00_7f00) >> 1;
    let halves = (quarters & 0x0000_3fff_0000_3fff) | (quarters & 0x3fff_0000_3fff_0000) >> 2;
    (halves & 0x0fff_ffff) | (halves & 0x0fff_ffff_0000_0000) >> 4
}

impl Writer<'_> {
    /// How many bytes [`uvar64`](Self::uvar64) writes for `value`.
    #[inline]
    pub fn uvar_len(value: u64) -> usize {
        ((value | 1).ilog2() as usize / 7 + 1).min(9)
    }

    #[inline(always)]
    pub fn uvar32(&mut self, value: u32) {
        self.uvar64(value.into());
    }

    #[inline(always)]
    pub fn uvar64(&mut self, value: u64) {
        if !self.has_room(2) {
            // Growing in another function leaves the caller with no registers to save.
            self.uvar64_at_the_end(value);
        } else if value < 1 << 7 {
            self.byte(value as u8);
        } else if value < 1 << 14 {
            self.array([value as u8 | 0x80, (value >> 7) as u8]);
        } else {
            self.long_uvar64(value);
        }
    }

    #[inline(never)]
    fn long_uvar64(&mut self, value: u64) {
        if !self.has_room(9) {
            self.uvar64_at_the_end(value);
        } else if value < 1 << 21 {
            let value = value as u32;
            let bytes = value & 0x7f | (value & 0x3f80) << 1 | (value & 0x1f_c000) << 2 | 0x8080;
            self.prefix(bytes.to_le_bytes(), 3);
        } else if value < 1 << 28 {
            let halves = value as u32 & 0x3fff | (value as u32 & 0x0fff_c000) << 2;
            self.array(
                (halves & 0x007f_007f | (halves & 0x3f80_3f80) << 1 | 0x80_8080).to_le_bytes(),
            );
        } else {
            self.any_uvar64(value);
        }
    }

    #[cold]
    #[inline(never)]
    fn uvar64_at_the_end(&mut self, value: u64) {
        self.any_uvar64(value);
    }

    /// For runs of numbers, whose mixed widths would mispredict a branch on each.
    #[inline(always)]
    pub fn any_uvar64(&mut self, value: u64) {
        let (more, len) = BY_TOP_BIT[(value | 1).ilog2() as usize];
        let mut bytes = [(value >> 56) as u8; 9];
        bytes[..8].copy_from_slice(&(spread(value) | more).to_le_bytes());
        self.prefix(bytes, len.into());
    }

    #[inline(always)]
    pub fn var32(&mut self, value: i32) {
        self.var64(value.into());
    }

    #[inline(always)]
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
    #[inline(always)]
    pub fn uvar32(&mut self) -> Result<u32> {
        if let [byte @ ..0x80, ..] = *self.rest() {
            self.advance(1);
            return Ok(byte.into());
        }
        if let [low, high @ ..0x80, ..] = *self.rest() {
            self.advance(2);
            return Ok(u32::from(low & 0x7f) | u32::from(high) << 7);
        }
        self.long_uvar::<true>().map(|value| value as u32)
    }

    #[inline(always)]
    pub fn uvar64(&mut self) -> Result<u64> {
        if let [byte @ ..0x80, ..] = *self.rest() {
            self.advance(1);
            return Ok(byte.into());
        }
        self.long_uvar::<false>()
    }

    /// The widths of one field's values are mostly alike, and with each branch predicted the next
    /// field need not wait for this one.
    #[inline(never)]
    fn long_uvar<const IS_32_BIT: bool>(&mut self) -> Result<u64> {
        let (rest, mut value) = (self.rest(), 0);
        for index in 0..if IS_32_BIT { 5 } else { 8 } {
            let Some(&byte) = rest.get(index) else { break };
            value += u64::from(byte) << (7 * index);
            if byte < 0x80 {
                if IS_32_BIT && value > u32::MAX.into() {
                    break;
                }
                self.advance(index + 1);
                return Ok(value);
            }
            value -= 0x80 << (7 * index);
        }
        self.longest_uvar(IS_32_BIT)
    }

    /// One of nine bytes, or one that is at fault.
    #[inline(never)]
    fn longest_uvar(&mut self, is_32_bit: bool) -> Result<u64> {
        if is_32_bit { self.any_uvar32().map(u64::from) } else { self.any_uvar64() }
    }

    /// For runs of numbers, whose mixed widths would mispredict a branch on each.
    #[inline(always)]
    pub fn any_uvar32(&mut self) -> Result<u32> {
        self.take_uvar32(parse_by_word(self.rest()))
    }

    /// As [`any_uvar32`](Self::any_uvar32).
    #[inline(always)]
    pub fn any_uvar64(&mut self) -> Result<u64> {
        self.take_uvar64(parse_by_word(self.rest()))
    }

    #[inline(always)]
    fn take_uvar64(&mut self, (value, len): Parsed) -> Result<u64> {
        self.bytes(len as u64).map(|_| value)
    }

    #[inline(always)]
    fn take_uvar32(&mut self, (value, len): Parsed) -> Result<u32> {
        if !is_uvar32((value, len)) {
            return Err(overflow(self.position()));
        }
        self.bytes(len as u64).map(|_| value as u32)
    }

    #[inline(always)]
    pub fn var32(&mut self) -> Result<i32> {
        self.uvar32().map(|value| unzigzag(value.into()) as i32)
    }

    #[inline(always)]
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

/// A varint's value and length. If the input ends inside it, the length is more than is there.
type Parsed = (u64, usize);

#[inline(always)]
fn is_uvar32((value, len): Parsed) -> bool {
    len <= 5 && value <= u32::MAX.into()
}

/// Takes no branch on the width.
#[inline(always)]
fn parse_by_word(rest: &[u8]) -> Parsed {
    let Some(&[ref first @ .., ninth]) = rest.first_chunk::<9>() else {
        return parse_at_the_end(rest);
    };
    let word = u64::from_le_bytes(*first);
    let ends = !word & MORE;
    let through_first_end = ends ^ ends.wrapping_sub(1);
    let top = std::hint::select_unpredictable(ends == 0, u64::from(ninth) << 56, 0);
    (gather(word & through_first_end) | top, ends.trailing_zeros() as usize / 8 + 1)
}

#[inline(never)]
fn parse_at_the_end(rest: &[u8]) -> Parsed {
    let mut value = 0;
    for index in 0..9 {
        let Some(&byte) = rest.get(index) else { return (0, index + 1) };
        value += u64::from(byte) << (7 * index);
        if byte < 0x80 || index == 8 {
            return (value, index + 1);
        }
        value -= 0x80 << (7 * index);
    }
    unreachable!("the ninth byte ends a varint")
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
    fn every_width_matches_the_rule_on_every_path() {
        let edges =
            (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, 0xdead_beef_cafe_f00d >> bit]);
        for value in edges.chain([u64::MAX]) {
            let bytes = collect_bytes(|out| out.uvar64(value));
            assert_eq!(bytes, by_the_book(value));
            assert_eq!(collect_bytes(|out| out.any_uvar64(value)), bytes);
            for padding in [0, 9] {
                let input = [bytes.clone(), vec![0xff; padding]].concat();
                let mut reader = Reader::new(&input);
                assert_eq!((reader.uvar64().unwrap(), reader.rest().len()), (value, padding));
                assert_eq!(Reader::new(&input).uvar32().ok(), u32::try_from(value).ok());
                let mut reader = Reader::new(&input);
                assert_eq!((reader.any_uvar64().unwrap(), reader.rest().len()), (value, padding));
                assert_eq!(Reader::new(&input).any_uvar32().ok(), u32::try_from(value).ok());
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
