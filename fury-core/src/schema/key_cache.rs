//! A table of what one message has found out about each Rust type.

use super::TypeKey;

const LEN: usize = u64::BITS as usize;

/// A type's key is a constant, and so is its place here: a hit costs one comparison. Two types
/// with one place push each other out, which only costs time.
pub struct KeyCache<T> {
    entries: [(TypeKey, T); LEN],
    /// One bit for each entry in use, so that an unused table is cleared at once.
    used: u64,
}

impl<T: Copy + Default> Default for KeyCache<T> {
    fn default() -> Self {
        Self { entries: [Default::default(); LEN], used: 0 }
    }
}

impl<T> KeyCache<T> {
    #[inline(always)]
    pub fn get(&self, key: TypeKey) -> Option<&T> {
        let (held, value) = &self.entries[key.bucket(LEN)];
        (*held == key).then_some(value)
    }

    #[inline]
    pub fn insert(&mut self, key: TypeKey, value: T) {
        self.entries[key.bucket(LEN)] = (key, value);
        self.used |= 1 << key.bucket(LEN);
    }

    #[inline]
    pub fn clear(&mut self) {
        while self.used != 0 {
            self.entries[self.used.trailing_zeros() as usize].0 = TypeKey::default();
            self.used &= self.used - 1;
        }
    }
}
