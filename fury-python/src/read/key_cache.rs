//! Short dict keys that were read lately. A hit saves making the string and hashing it.

use pyo3::prelude::*;

use crate::cpython::Object;

const SLOTS: usize = 1024;

/// All of an encoded string of up to 32 bytes, in words that may overlap. Its first byte tells its
/// length, so no two strings have the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Words([u64; 4]);

impl Words {
    #[inline(always)]
    pub(super) fn of(encoded: &[u8]) -> Self {
        let len = encoded.len();
        let long = |at: usize| encoded[at..].first_chunk().map_or(0, |w| u64::from_le_bytes(*w));
        let short = |at: usize| encoded[at..].first_chunk().map_or(0, |w| u32::from_le_bytes(*w));
        Self(match *encoded {
            _ if len > 16 => [long(0), long(len - 8), long(8), long(len - 16)],
            _ if len >= 8 => [long(0), long(len - 8), 0, 0],
            _ if len >= 4 => [short(0).into(), short(len - 4).into(), 0, 0],
            [first, .., last] => {
                [u16::from_le_bytes([first, encoded[1]]).into(), last.into(), 0, 0]
            }
            _ => [encoded.first().copied().unwrap_or_default().into(), 0, 0, 0],
        })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let [a, b, c, d] = self.0;
        let mixed = (a ^ c).rotate_left(29).wrapping_add(b).wrapping_add(d);
        (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize
    }
}

/// Keys that collide only replace each other.
#[derive(Default)]
pub(super) struct KeyCache(Vec<(Words, Option<Py<PyAny>>)>);

impl KeyCache {
    #[inline(always)]
    pub(super) fn get<'py>(&self, py: Python<'py>, words: Words) -> Option<Object<'py>> {
        let (known, key) = self.0.get(words.slot())?;
        let differences = known.0.iter().zip(words.0).fold(0, |all, (a, b)| all | a ^ b);
        key.as_ref().filter(|_| differences == 0).map(|key| key.bind(py).clone())
    }

    pub(super) fn put(&mut self, words: Words, key: &Object<'_>) {
        self.0.resize_with(SLOTS, Default::default);
        let (known, slot) = &mut self.0[words.slot()];
        *known = words;
        if let Some(old) = slot.replace(key.clone().unbind()) {
            old.drop_ref(key.py());
        }
    }
}
