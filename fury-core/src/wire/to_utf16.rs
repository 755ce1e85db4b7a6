//! UTF-8 into UTF-16, for languages whose strings have characters of a fixed width.

/// Decodes `text` into `units`, and returns the part of those that it has filled.
///
/// `None` leaves the text to a general decoder: it is invalid or has a character beyond U+FFFF, or
/// the processor lacks the instructions.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, clippy::ptr_arg))]
pub fn utf8_to_utf16<'a>(text: &[u8], units: &'a mut Vec<u16>) -> Option<&'a [u16]> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("ssse3") {
        if units.len() < text.len() + 2 * ssse3::BLOCK {
            units.resize(text.len() + 2 * ssse3::BLOCK, 0);
        }
        // SAFETY: the processor has SSSE3.
        return unsafe { ssse3::decode(text, units) }.map(|len| &units[..len]);
    }
    None
}

/// Each byte is decoded as if a character began there, and a shuffle drops those where none does.
#[cfg(target_arch = "x86_64")]
mod ssse3 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    pub(super) const BLOCK: usize = 16;
    /// A block, and the rest of a character that begins at its end.
    type Window = [u8; BLOCK + 2];

    /// By a bit for each of eight units to drop: the shuffle, and how many units it keeps.
    static SHUFFLES: [([u8; 16], u8); 256] = {
        let (mut table, mut index) = ([([0; 16], 0); 256], 0);
        while index < table.len() {
            let ((shuffle, len), mut lane) = (&mut table[index], 0);
            while lane < 8 {
                if index >> lane & 1 == 0 {
                    shuffle[2 * *len as usize] = 2 * lane;
                    shuffle[2 * *len as usize + 1] = 2 * lane + 1;
                    *len += 1;
                }
                lane += 1;
            }
            index += 1;
        }
        table
    };

    #[target_feature(enable = "ssse3")]
    pub(super) fn decode(mut text: &[u8], units: &mut [u16]) -> Option<usize> {
        let (mut len, mut pending) = (0, 0);
        while let Some(window) = text.first_chunk() {
            len += decode_block(window, units[len..].first_chunk_mut()?, &mut pending)?;
            text = &text[BLOCK..];
        }
        // Zeros pad the end, and each becomes a unit that does not count.
        let mut padded = [0; 3 * BLOCK];
        padded[..text.len()].copy_from_slice(text);
        let end = (text.len() + 1).next_multiple_of(BLOCK);
        for start in (0..end).step_by(BLOCK) {
            let window = padded[start..].first_chunk()?;
            len += decode_block(window, units[len..].first_chunk_mut()?, &mut pending)?;
        }
        Some(len - (end - text.len()))
    }

    /// Returns how many characters begin in the block. `pending` has a bit for each of its first
    /// bytes that must continue the last block's character.
    #[inline]
    #[target_feature(enable = "ssse3")]
    fn decode_block(window: &Window, units: &mut [u16; BLOCK], pending: &mut u32) -> Option<usize> {
        // SAFETY: any 16 bytes are a vector.
        let vector = |bytes: [u8; 16]| unsafe { transmute::<[u8; 16], __m128i>(bytes) };
        let first = vector(*window.first_chunk()?);
        let second = vector(*window[1..].first_chunk()?);
        let third = vector(*window[2..].first_chunk()?);

        let all = |byte: u8| _mm_set1_epi8(byte as i8);
        let keep = |bytes, mask: u8| _mm_and_si128(bytes, all(mask));
        let matches = |bytes, mask: u8, bits: u8| _mm_cmpeq_epi8(keep(bytes, mask), all(bits));
        let pick =
            |mask, yes, no| _mm_or_si128(_mm_and_si128(mask, yes), _mm_andnot_si128(mask, no));
        let bits = |mask| _mm_movemask_epi8(mask) as u32;

        let (is_lead, has_three) = (matches(first, 0xc0, 0xc0), matches(first, 0xe0, 0xe0));
        let middle = keep(pick(has_three, second, first), 0x3f);
        let last = keep(pick(has_three, third, second), 0x3f);
        let top = _mm_and_si128(has_three, keep(_mm_slli_epi16::<4>(first), 0xf0));
        let low = pick(is_lead, _mm_or_si128(last, keep(_mm_slli_epi16::<6>(middle), 0xc0)), first);
        let high = _mm_or_si128(top, keep(_mm_srli_epi16::<2>(middle), 0x0f));
        let high = _mm_and_si128(is_lead, high);

        let is_overlong_or_surrogate =
            _mm_or_si128(matches(high, 0xf8, 0), matches(high, 0xf8, 0xd8));
        let is_refused = _mm_or_si128(
            _mm_or_si128(matches(first, 0xfe, 0xc0), matches(first, 0xf0, 0xf0)),
            _mm_and_si128(has_three, is_overlong_or_surrogate),
        );
        let continuations = bits(first) & !bits(is_lead);
        let expected = *pending | bits(is_lead) << 1 | bits(has_three) << 2;
        if bits(is_refused) != 0 || continuations != expected & 0xffff {
            return None;
        }
        *pending = expected >> BLOCK;

        let halves = [_mm_unpacklo_epi8(low, high), _mm_unpackhi_epi8(low, high)];
        let mut len = 0;
        for (half, dropped) in halves.into_iter().zip(continuations.to_le_bytes()) {
            let (shuffle, kept) = SHUFFLES[usize::from(dropped)];
            let packed = _mm_shuffle_epi8(half, vector(shuffle));
            // SAFETY: a vector is eight units.
            *units[len..].first_chunk_mut()? = unsafe { transmute::<__m128i, [u16; 8]>(packed) };
            len += usize::from(kept);
        }
        Some(len)
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    fn assert_as_std(text: &[u8], units: &mut Vec<u16>) {
        let valid = str::from_utf8(text).ok().filter(|text| text.chars().all(|c| c <= '\u{ffff}'));
        let expected = valid.map(|text| Vec::from_iter(text.encode_utf16()));
        assert_eq!(utf8_to_utf16(text, units), expected.as_deref(), "{text:02x?}");
    }

    #[test]
    fn every_character_is_decoded() {
        let text: String = ('\0'..='\u{ffff}').collect();
        assert_as_std(text.as_bytes(), &mut Vec::new());
    }

    #[test]
    fn bytes_at_the_edges_of_validity_are_judged_as_by_std_at_every_offset() {
        const EDGES: [u8; 13] =
            [0, 0x7f, 0x80, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0];
        let mut units = Vec::new();
        let triples = EDGES.iter().flat_map(|a| EDGES.map(|b| EDGES.map(|c| [*a, b, c]))).flatten();
        for triple in triples {
            for (before, after) in (12..=17).chain([0, 29, 30, 31]).flat_map(|n| [(n, 0), (n, 20)])
            {
                let text = [&vec![b'a'; before][..], &triple, &vec![b'z'; after]].concat();
                assert_as_std(&text, &mut units);
            }
        }
    }
}
