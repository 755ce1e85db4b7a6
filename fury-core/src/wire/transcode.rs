//! Latin-1 and UTF-16 into UTF-8. Fory's Java and Python libraries write most text in those two.
#![cfg_attr(not(target_arch = "x86_64"), allow(unused))]

use super::{VecSink, Writer};

/// The code units that vector code takes at once.
const BLOCK: usize = 8;
/// Fewer do not repay the set-up.
const MIN_BLOCKS: usize = 2;
/// The most that a vector store writes beyond its text.
const SLACK: usize = 16;

pub(super) fn from_latin1(bytes: &[u8]) -> String {
    let len = sum(bytes, |byte| 1 + u16::from(byte >> 7));
    let (mut text, done) = by_blocks(bytes.as_chunks().0, len, |block| block.map(u16::from));
    text.extend(bytes[done..].iter().copied().map(char::from));
    text
}

/// The text of little-endian code units, or the first surrogate among them that stands alone.
pub(super) fn from_utf16(bytes: &[u8]) -> Result<String, u16> {
    let units = bytes.as_chunks().0;
    let unit = |bytes: &[u8; 2]| u16::from_le_bytes(*bytes);
    let len = sum(units, |bytes| utf8_len(unit(bytes)));
    let (mut text, done) = by_blocks(units.as_chunks().0, len, |block| block.each_ref().map(unit));
    for character in char::decode_utf16(units[done..].iter().map(unit)) {
        text.push(character.map_err(|fault| fault.unpaired_surrogate())?);
    }
    Ok(text)
}

/// A surrogate counts for half of its pair.
#[inline(always)]
fn utf8_len(unit: u16) -> u16 {
    let is_surrogate = unit & 0xf800 == 0xd800;
    1 + u16::from(unit >= 0x80) + u16::from(unit >= 0x800) - u16::from(is_surrogate)
}

/// Adds up lengths of at most three, in sums that are narrow enough to fill a vector.
#[inline(always)]
fn sum<T>(items: &[T], len: impl Fn(&T) -> u16) -> usize {
    items.chunks(1 << 14).map(|chunk| usize::from(chunk.iter().map(&len).sum::<u16>())).sum()
}

/// The start of a text of `len` bytes, and how many code units it is made of. Vector code, if the
/// processor has it, goes up to the first block with a surrogate.
fn by_blocks<T>(
    blocks: &[[T; BLOCK]],
    len: usize,
    units: impl Fn(&[T; BLOCK]) -> [u16; BLOCK],
) -> (String, usize) {
    #[cfg(target_arch = "x86_64")]
    if blocks.len() >= MIN_BLOCKS && is_x86_feature_detected!("ssse3") {
        let mut bytes = Vec::with_capacity(len + SLACK);
        let mut sink = VecSink(&mut bytes);
        let mut out = Writer::new(&mut sink);
        // SAFETY: the processor has SSSE3.
        let done = unsafe { ssse3::write_blocks(&mut out, blocks.iter().map(units)) };
        out.finish();
        // SAFETY: `write_blocks` writes whole characters, none of them a surrogate.
        return (unsafe { String::from_utf8_unchecked(bytes) }, done * BLOCK);
    }
    (String::with_capacity(len), 0)
}

/// Each character is put into a lane of four bytes, and a shuffle drops the bytes that it lacks.
#[cfg(target_arch = "x86_64")]
mod ssse3 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{BLOCK, Writer};

    /// The shuffle for four lanes and the bytes that it keeps. The low half of the index has a bit
    /// for each lane that needs a second byte, and the high half for each that needs a third.
    static SHUFFLES: [([u8; 16], u8); 256] = {
        let (mut table, mut index) = ([([0; 16], 0); 256], 0);
        while index < table.len() {
            let ((shuffle, len), mut from) = (&mut table[index], 0);
            while from < 16 {
                let lane = index >> (from / 4);
                if from % 4 <= (lane & 1) + (lane >> 4 & 1) {
                    shuffle[*len as usize] = from as u8;
                    *len += 1;
                }
                from += 1;
            }
            index += 1;
        }
        table
    };

    /// Returns how many blocks were written.
    #[target_feature(enable = "ssse3")]
    pub(super) fn write_blocks(
        out: &mut Writer<'_>,
        blocks: impl Iterator<Item = [u16; BLOCK]>,
    ) -> usize {
        let (zero, mut done) = (_mm_setzero_si128(), 0);
        for block in blocks {
            // SAFETY: any 16 bytes are a vector.
            let units = unsafe { transmute::<[u16; BLOCK], __m128i>(block) };
            let which_are = |mask: u16, bits: u16| {
                let masked = _mm_and_si128(units, _mm_set1_epi16(mask as i16));
                _mm_movemask_epi8(_mm_cmpeq_epi16(masked, _mm_set1_epi16(bits as i16)))
            };
            if which_are(0xff80, 0) == 0xffff {
                out.array(_mm_cvtsi128_si64(_mm_packus_epi16(units, zero)).to_le_bytes());
            } else if which_are(0xf800, 0xd800) == 0 {
                write_lanes(out, _mm_unpacklo_epi16(units, zero));
                write_lanes(out, _mm_unpackhi_epi16(units, zero));
            } else {
                break;
            }
            done += 1;
        }
        done
    }

    #[inline]
    #[target_feature(enable = "ssse3")]
    fn write_lanes(out: &mut Writer<'_>, units: __m128i) {
        let all = |bits| _mm_set1_epi32(bits);
        let join = |first, rest| _mm_or_si128(first, _mm_slli_epi32::<8>(rest));
        let pick =
            |mask, yes, no| _mm_or_si128(_mm_and_si128(mask, yes), _mm_andnot_si128(mask, no));
        let lanes = |mask| _mm_movemask_ps(_mm_castsi128_ps(mask)) as usize;

        let (low, high) = (_mm_and_si128(units, all(0x3f)), _mm_srli_epi32::<6>(units));
        let (middle, top) = (_mm_and_si128(high, all(0x3f)), _mm_srli_epi32::<12>(units));
        let two = _mm_or_si128(join(high, low), all(0x80c0));
        let three = _mm_or_si128(join(top, join(middle, low)), all(0x80_80e0));
        let has_second = _mm_cmpgt_epi32(units, all(0x7f));
        let has_third = _mm_cmpgt_epi32(units, all(0x7ff));
        let characters = pick(has_third, three, pick(has_second, two, units));

        let (shuffle, len) = SHUFFLES[lanes(has_second) | lanes(has_third) << 4];
        // SAFETY: any 16 bytes are a vector.
        let packed =
            _mm_shuffle_epi8(characters, unsafe { transmute::<[u8; 16], __m128i>(shuffle) });
        // SAFETY: a vector is 16 bytes.
        out.prefix(unsafe { transmute::<__m128i, [u8; 16]>(packed) }, len.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A text that is short, and the end of any other, takes the portable path.
    const LENGTHS: [usize; 4] = [MIN_BLOCKS * BLOCK - 1, MIN_BLOCKS * BLOCK, 43, 256];

    fn check(units: &[u16]) {
        let bytes: Vec<u8> = units.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        let expected: Result<String, _> = char::decode_utf16(units.iter().copied()).collect();
        assert_eq!(from_utf16(&bytes), expected.map_err(|fault| fault.unpaired_surrogate()));
    }

    #[test]
    fn every_latin1_byte() {
        let bytes: Vec<u8> = (0..=255).chain((0..=255u8).map(|n| n.wrapping_mul(77))).collect();
        for piece in LENGTHS.into_iter().flat_map(|len| bytes.windows(len)) {
            assert_eq!(
                from_latin1(piece),
                piece.iter().copied().map(char::from).collect::<String>()
            );
        }
    }

    #[test]
    fn every_code_unit() {
        let units: Vec<u16> = (0..=u16::MAX).collect();
        LENGTHS.into_iter().flat_map(|len| units.chunks(len)).for_each(check);
    }

    #[test]
    fn every_mix_of_widths_in_a_block() {
        for mix in 0..3usize.pow(BLOCK as u32) {
            let unit = |at: usize| [0x7f, 0x7ff, 0x800][mix / 3usize.pow((at % BLOCK) as u32) % 3];
            check(&std::array::from_fn::<_, { MIN_BLOCKS * BLOCK }, _>(unit));
        }
    }

    #[test]
    fn surrogates_at_every_place() {
        for place in 0..3 * BLOCK {
            for inserted in [&[0xd83d, 0xde00][..], &[0xd83d], &[0xde00]] {
                let mut units = vec![0x416; 3 * BLOCK];
                units.splice(place..place, inserted.iter().copied());
                check(&units);
            }
        }
    }
}
