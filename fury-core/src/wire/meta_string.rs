//! Names packed into five or six bits a character (wire format, section 10).

use crate::error::{Result, error};

const LOWER: &[u8] = b"abcdefghijklmnopqrstuvwxyz._$|";
const MIXED: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
/// Stands before a letter that was a capital.
const CAPITAL_MARK: u8 = b'|';

/// How a name is packed. The discriminants are the numbers on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Lower = 0,
    FirstCapital = 1,
    MarkedCapitals = 2,
    Mixed = 3,
    Utf8 = 4,
}

impl Encoding {
    pub fn from_number(number: u8) -> Result<Self> {
        let all = [Self::Lower, Self::FirstCapital, Self::MarkedCapitals, Self::Mixed, Self::Utf8];
        let known = all.get(usize::from(number)).copied();
        known.ok_or_else(|| error!(Malformed, "unknown name encoding {number}"))
    }

    /// The encoding that a writer picks for `name`.
    pub fn choose(name: &str) -> Self {
        let bytes = name.as_bytes();
        let is_plain = |byte: &u8| *byte != CAPITAL_MARK && LOWER.contains(byte);
        let capitals = bytes.iter().filter(|byte| byte.is_ascii_uppercase()).count();
        let only_letters = bytes.iter().all(|byte| is_plain(byte) || byte.is_ascii_uppercase());
        let fits_mixed = bytes.iter().all(|byte| MIXED.contains(byte));

        if bytes.is_empty() {
            Self::Utf8
        } else if bytes.iter().all(|byte| LOWER.contains(byte)) {
            Self::Lower
        } else if only_letters && capitals == 1 && bytes[0].is_ascii_uppercase() {
            Self::FirstCapital
        } else if only_letters && (!fits_mixed || 5 * (bytes.len() + capitals) < 6 * bytes.len()) {
            Self::MarkedCapitals
        } else if fits_mixed {
            Self::Mixed
        } else {
            Self::Utf8
        }
    }
}

/// Fails for a name so long that the copies which values and errors hold could fill the memory.
pub fn check_length(name: &str) -> Result<()> {
    const MAX_BYTES: usize = 1024;
    if name.len() > MAX_BYTES {
        return Err(error!(Limit, "the name of a type or field is longer than {MAX_BYTES} bytes"));
    }
    Ok(())
}

/// The last two characters of the 6-bit encoding, unless a caller has others.
const SPECIALS: [u8; 2] = *b"._";

/// Packs `name` in the encoding chosen for it.
pub fn encode(name: &str) -> (Encoding, Vec<u8>) {
    let encoding = Encoding::choose(name);
    (encoding, pack_as(encoding, name, SPECIALS))
}

pub fn decode(encoding: Encoding, bytes: &[u8]) -> Result<String> {
    unpack_as(encoding, bytes, SPECIALS)
}

fn mixed_alphabet(specials: [u8; 2]) -> Vec<u8> {
    [&MIXED[..MIXED.len() - specials.len()], &specials].concat()
}

/// Packs `name`, which `encoding` can hold.
pub fn pack_as(encoding: Encoding, name: &str, specials: [u8; 2]) -> Vec<u8> {
    match encoding {
        Encoding::Lower | Encoding::FirstCapital => pack(&name.to_ascii_lowercase(), LOWER),
        Encoding::MarkedCapitals => pack(&mark_capitals(name), LOWER),
        Encoding::Mixed => pack(name, &mixed_alphabet(specials)),
        Encoding::Utf8 => name.into(),
    }
}

pub fn unpack_as(encoding: Encoding, bytes: &[u8], specials: [u8; 2]) -> Result<String> {
    let name = match encoding {
        Encoding::Lower => unpack(bytes, LOWER),
        Encoding::FirstCapital => {
            let mut name = unpack(bytes, LOWER)?;
            if let Some(first) = name.get_mut(..1) {
                first.make_ascii_uppercase();
            }
            Ok(name)
        }
        Encoding::MarkedCapitals => restore_capitals(&unpack(bytes, LOWER)?),
        Encoding::Mixed => unpack(bytes, &mixed_alphabet(specials)),
        Encoding::Utf8 => String::from_utf8(bytes.into())
            .map_err(|_| error!(Malformed, "invalid UTF-8 in a name")),
    }?;
    check_length(&name).map(|()| name)
}

fn mark_capitals(name: &str) -> String {
    let mut marked = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() {
            marked.push(CAPITAL_MARK.into());
        }
        marked.push(letter.to_ascii_lowercase());
    }
    marked
}

fn restore_capitals(marked: &str) -> Result<String> {
    let mut name = String::new();
    let mut letters = marked.bytes();
    while let Some(letter) = letters.next() {
        name.push(char::from(match letter {
            CAPITAL_MARK => match letters.next() {
                Some(next @ b'a'..=b'z') => next.to_ascii_uppercase(),
                _ => return Err(error!(Malformed, "a name marks a capital that is no letter")),
            },
            other => other,
        }));
    }
    Ok(name)
}

fn bits_per_character(alphabet: &[u8]) -> usize {
    alphabet.len().next_power_of_two().ilog2() as usize
}

/// Every character of `name` is in `alphabet`.
fn pack(name: &str, alphabet: &[u8]) -> Vec<u8> {
    let width = bits_per_character(alphabet);
    let used = 1 + name.len() * width;
    let mut bytes = vec![0; used.div_ceil(8)];
    let padding_looks_like_a_character = bytes.len() * 8 - used >= width;

    let codes = name.bytes().filter_map(|byte| alphabet.iter().position(|known| *known == byte));
    let bits = codes.flat_map(|code| (0..width).rev().map(move |bit| code >> bit & 1 == 1));
    for (index, bit) in [padding_looks_like_a_character].into_iter().chain(bits).enumerate() {
        bytes[index / 8] |= u8::from(bit) << (7 - index % 8);
    }
    bytes
}

fn unpack(bytes: &[u8], alphabet: &[u8]) -> Result<String> {
    if bytes.is_empty() {
        return Ok(String::new());
    }
    let width = bits_per_character(alphabet);
    let bit = |index: usize| usize::from(bytes[index / 8] >> (7 - index % 8) & 1);
    let len = (bytes.len() * 8 - 1) / width - bit(0);
    (0..len)
        .map(|position| {
            let first = 1 + position * width;
            let code = (first..first + width).fold(0, |code, index| code << 1 | bit(index));
            let character = alphabet.get(code).copied().map(char::from);
            character.ok_or_else(|| error!(Malformed, "a name holds the unused 5-bit code {code}"))
        })
        .collect()
}
