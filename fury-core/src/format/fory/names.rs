//! Namespaces, type names and field names as meta strings.

use hashbrown::HashMap;

use super::murmur;
use crate::error::{Result, error};
use crate::format::DefTable;
use crate::schema::{Identity, Peer};
use crate::wire::meta_string::{self, Encoding};
use crate::wire::{Reader, Writer};

/// What a name is of, which decides the two special characters of the 6-bit encoding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Namespace,
    Type,
    Field,
}

/// By their numbers inside a type def. Only a type's name may have the last.
pub const IN_DEF: [Encoding; 4] =
    [Encoding::Utf8, Encoding::MarkedCapitals, Encoding::Mixed, Encoding::FirstCapital];
/// By their numbers outside a type def.
const OUTSIDE: [Encoding; 5] = [
    Encoding::Utf8,
    Encoding::Lower,
    Encoding::Mixed,
    Encoding::FirstCapital,
    Encoding::MarkedCapitals,
];
/// A longer name carries a hash, whose low byte is the encoding.
const SHORT: usize = 16;

impl Role {
    fn specials(self) -> [u8; 2] {
        if self == Role::Namespace { *b"._" } else { *b"$_" }
    }

    /// The encodings that can hold `name`, the one that Fory's own libraries pick first.
    fn encodings(self, name: &str) -> Vec<Encoding> {
        let bytes = name.as_bytes();
        let count = |is: fn(&u8) -> bool| bytes.iter().filter(|byte| is(byte)).count();
        let (capitals, digits) = (count(u8::is_ascii_uppercase), count(u8::is_ascii_digit));
        let fits = |byte: &u8| byte.is_ascii_alphanumeric() || self.specials().contains(byte);

        let mut encodings = Vec::new();
        if !bytes.is_empty() && bytes.iter().all(fits) {
            if self == Role::Type && digits == 0 && capitals == 1 && bytes[0].is_ascii_uppercase() {
                encodings.push(Encoding::FirstCapital);
            }
            if digits == 0 && 5 * (bytes.len() + capitals) < 6 * bytes.len() {
                encodings.push(Encoding::MarkedCapitals);
            }
            encodings.push(Encoding::Mixed);
        }
        encodings.push(Encoding::Utf8);
        encodings
    }

    /// The number of the encoding in a type def, and the bytes.
    pub fn pack_for_def(self, name: &str) -> (u8, Vec<u8>) {
        let encoding = self.encodings(name)[0];
        (number_of(encoding, &IN_DEF), meta_string::pack_as(encoding, name, self.specials()))
    }

    pub fn unpack(self, encoding: Encoding, bytes: &[u8]) -> Result<String> {
        meta_string::unpack_as(encoding, bytes, self.specials())
    }

    /// Writes a name outside a type def, for the first time in its message.
    pub fn write(self, out: &mut Writer<'_>, name: &str, peer: Option<Peer>) {
        let packed: Vec<_> = (self.encodings(name).into_iter())
            .map(|encoding| (encoding, meta_string::pack_as(encoding, name, self.specials())))
            .collect();
        // Java and Rust take the absolute value of the hash and pyfory does not, and all check it.
        let suits_all = |(_, bytes): &&(_, Vec<u8>)| bytes.len() <= SHORT || murmur(bytes) >= 0;
        let (encoding, bytes) = packed.iter().find(suits_all).unwrap_or(&packed[0]);
        let number = number_of(*encoding, &OUTSIDE);
        out.uvar32((bytes.len() as u32) << 1);
        match bytes.len() {
            0 => {}
            1..=SHORT => out.byte(number),
            _ => {
                let hash = murmur(bytes);
                let hash = if peer == Some(Peer::Pyfory) { hash } else { hash.wrapping_abs() };
                out.array((hash & !0xff | i64::from(number)).to_le_bytes());
            }
        }
        out.bytes(bytes);
    }
}

fn number_of(encoding: Encoding, numbered: &[Encoding]) -> u8 {
    numbered.iter().position(|known| *known == encoding).unwrap_or(0) as u8
}

/// The namespace and the type's own name.
pub fn split(name: &str) -> (&str, &str) {
    name.rsplit_once('.').filter(|(namespace, _)| !namespace.is_empty()).unwrap_or(("", name))
}

pub fn join(namespace: &str, name: &str) -> Result<Identity> {
    let whole = if namespace.is_empty() { name.into() } else { format!("{namespace}.{name}") };
    meta_string::check_length(&whole).map(|()| Identity::Name(whole))
}

/// The names met outside type defs, still packed, each under a token that outlasts its message.
#[derive(Default)]
pub struct KnownNames {
    packed: Vec<(Encoding, Box<[u8]>)>,
    tokens_by_wire_form: HashMap<Box<[u8]>, u32>,
    /// This message's names in order: where each stands, and its token.
    enumerated: Vec<(usize, u32)>,
}

impl KnownNames {
    #[inline]
    pub fn begin_message(&mut self) {
        self.enumerated.clear();
    }

    pub fn unpack(&self, token: u32, role: Role) -> Result<String> {
        let (encoding, bytes) = &self.packed[token as usize];
        role.unpack(*encoding, bytes)
    }

    /// Reads a name, or a reference to an earlier one, and returns its token.
    pub fn read(&mut self, input: &mut Reader<'_>, defs: &mut DefTable) -> Result<u32> {
        let (start, header) = (input.position(), input.uvar32()?);
        let number = (header >> 1) as usize;
        if header & 1 != 0 {
            let known = self.enumerated.get(number.wrapping_sub(1)).map(|(_, token)| *token);
            return known.ok_or_else(|| error!(Malformed, "the message has no name {number} yet"));
        }
        let hash = match number {
            0 => 0,
            1..=SHORT => input.byte()?.into(),
            _ => i64::from_le_bytes(input.array()?),
        };
        let bytes = input.bytes(number as u64)?;
        let token = match self.tokens_by_wire_form.get(input.since(start)) {
            Some(token) => *token,
            None => {
                self.packed.push((checked_encoding(hash, bytes)?, bytes.into()));
                self.tokens_by_wire_form
                    .insert(input.since(start).into(), self.packed.len() as u32 - 1);
                defs.add_weight(2 * bytes.len() + 64);
                self.packed.len() as u32 - 1
            }
        };
        // A back-reference can lead over the same bytes again.
        if self.enumerated.last().is_none_or(|(last, _)| *last < start) {
            defs.limits.check_type_defs(self.enumerated.len() / 2 + 1)?;
            self.enumerated.push((start, token));
        }
        Ok(token)
    }
}

fn checked_encoding(hash: i64, bytes: &[u8]) -> Result<Encoding> {
    let matches = |own: i64| (own ^ hash) & !0xff == 0;
    if bytes.len() > SHORT && !matches(murmur(bytes)) && !matches(murmur(bytes).wrapping_abs()) {
        return Err(error!(Malformed, "a name fails its hash"));
    }
    let known = OUTSIDE.get(usize::from(hash as u8)).copied();
    known.ok_or_else(|| error!(Malformed, "unknown name encoding {}", hash as u8))
}
