//! Finding a map key or set element that occurs twice, by its bytes in the message.

use std::borrow::Cow;

use hashbrown::HashSet;

use crate::error::text_label;
use crate::format::WireFormat;
use crate::format::number::Number;
use crate::schema::Kind;
use crate::wire::Reader;

/// Up to this many keys are first told apart by their fingerprints.
const FEW: usize = 64;

/// The bytes of one key, without its ref flag and type meta.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub kind: Kind,
    /// Tells user types of one kind apart.
    pub detail: u32,
    pub bytes: &'a [u8],
}

/// A key in the form in which it is compared: text in any encoding, and numbers of any width.
#[derive(PartialEq, Eq, Hash)]
enum Canonical<'a> {
    Text(Cow<'a, str>),
    Int(i128),
    Float(u64),
    Other(Kind, u32, &'a [u8]),
}

impl<'a> Key<'a> {
    fn canonical<F: WireFormat>(self) -> Canonical<'a> {
        let mut input = Reader::new(self.bytes);
        let decoded = match self.kind {
            Kind::String => input.str().ok().map(Canonical::Text),
            kind => match Number::read::<F>(&mut input, kind) {
                Ok(Some(number)) => match (number.to_i128(), number) {
                    (Some(int), _) => Some(Canonical::Int(int)),
                    (_, Number::Float(float)) => Some(Canonical::Float(float.to_bits())),
                    _ => None,
                },
                _ => None,
            },
        };
        decoded.unwrap_or(Canonical::Other(self.kind, self.detail, self.bytes))
    }

    /// How the path of an error shows the key.
    #[cold]
    pub fn label<F: WireFormat>(self) -> Option<String> {
        match self.canonical::<F>() {
            Canonical::Text(text) => Some(text_label(&text)),
            Canonical::Int(int) => Some(int.to_string()),
            Canonical::Float(bits) => Some(format!("{:?}", f64::from_bits(bits))),
            Canonical::Other(..) => None,
        }
    }

    /// A hash of the length and both ends of a short UTF-8 string.
    #[inline(always)]
    fn fingerprint(&self) -> Option<u32> {
        let text = Reader::short_utf8(self.bytes).filter(|_| self.kind == Kind::String)?;
        let ends = match (text.first_chunk(), text.last_chunk()) {
            (Some(first), Some(last)) => {
                u64::from(u32::from_ne_bytes(*first)) << 32 | u64::from(u32::from_ne_bytes(*last))
            }
            _ => text.iter().fold(0, |all, byte| all << 8 | u64::from(*byte)),
        };
        Some(((ends ^ text.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32)
    }
}

/// The index of the first of `keys` that equals an earlier one.
#[inline]
pub fn first_repeated<'a, F: WireFormat>(
    keys: impl ExactSizeIterator<Item = Key<'a>> + Clone,
) -> Option<usize> {
    if keys.len() < 2 || keys.len() <= FEW && have_distinct_fingerprints(keys.clone()) {
        return None;
    }
    let mut seen = HashSet::with_capacity(keys.len());
    keys.map(Key::canonical::<F>).position(|key| !seen.insert(key))
}

#[inline(always)]
fn have_distinct_fingerprints<'a>(keys: impl Iterator<Item = Key<'a>>) -> bool {
    let (mut seen, mut filter) = ([0; FEW], 0u64);
    keys.enumerate().all(|(index, key)| {
        let Some(fingerprint) = key.fingerprint() else { return false };
        let bit = 1 << (fingerprint >> 26);
        let is_new = filter & bit == 0 || !seen[..index].contains(&fingerprint);
        (seen[index], filter) = (fingerprint, filter | bit);
        is_new
    })
}
