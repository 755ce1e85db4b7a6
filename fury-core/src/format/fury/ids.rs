//! Type ids and identities (sections 4 and 5).

use crate::error::{Result, error};
use crate::schema::{Identity, Kind};
use crate::wire::meta_string::{self, Encoding};
use crate::wire::{Reader, Writer};

/// Added to a user's id, and to the index of a type def.
pub const FIRST_USER_ID: u32 = 64;
pub const ANONYMOUS: u32 = id_of(Kind::Struct);
pub const NAMED: u32 = 35;

#[inline]
pub const fn id_of(kind: Kind) -> u32 {
    match kind {
        Kind::Object => 0,
        Kind::Bool => 1,
        Kind::Int8 => 2,
        Kind::Int16 => 3,
        Kind::Int32 => 4,
        Kind::VarInt32 => 5,
        Kind::Int64 => 6,
        Kind::VarInt64 => 7,
        Kind::SliInt64 => 8,
        Kind::Float16 => 9,
        Kind::Float32 => 10,
        Kind::Float64 => 11,
        Kind::String => 12,
        Kind::Enum => 13,
        Kind::List => 14,
        Kind::Set => 15,
        Kind::Map => 16,
        Kind::Duration => 17,
        Kind::Timestamp => 18,
        Kind::Decimal => 19,
        Kind::Binary => 20,
        Kind::Jagged => 21,
        Kind::BoolArray => 22,
        Kind::Int8Array => 23,
        Kind::Int16Array => 24,
        Kind::Int32Array => 25,
        Kind::Int64Array => 26,
        Kind::Float16Array => 27,
        Kind::Float32Array => 28,
        Kind::Float64Array => 29,
        Kind::Tensor => 30,
        Kind::SparseTensor => 31,
        Kind::ArrowRecordBatch => 32,
        Kind::ArrowTable => 33,
        Kind::Struct => 34,
        Kind::Union => 36,
        Kind::Ext => 37,
        Kind::Tuple => 38,
        Kind::UInt8 => 39,
        Kind::UInt16 => 40,
        Kind::UInt32 => 41,
        Kind::VarUInt32 => 42,
        Kind::UInt64 => 43,
        Kind::VarUInt64 => 44,
        Kind::SliUInt64 => 45,
        Kind::BFloat16 => 46,
        Kind::BigInt => 47,
        Kind::UInt8Array => 48,
        Kind::UInt16Array => 49,
        Kind::UInt32Array => 50,
        Kind::UInt64Array => 51,
        Kind::BFloat16Array => 52,
        Kind::Date => 53,
        Kind::Time => 54,
        Kind::Uuid => 55,
        Kind::Handle => 56,
    }
}

const KINDS: [Option<Kind>; FIRST_USER_ID as usize] = {
    let mut kinds = [None; FIRST_USER_ID as usize];
    let mut rest = Kind::ALL;
    while let [kind, others @ ..] = rest {
        kinds[id_of(*kind) as usize] = Some(*kind);
        rest = others;
    }
    kinds
};

/// The built-in type with this id.
#[inline]
pub fn kind_of(id: u32) -> Option<Kind> {
    KINDS.get(id as usize).copied().flatten()
}

/// The id that a user gave, from the one on the wire.
pub fn user_id(id: u32) -> Result<u32> {
    match id.checked_sub(FIRST_USER_ID) {
        Some(user) if user <= Identity::MAX_ID => Ok(user),
        Some(user) => Err(error!(Malformed, "the user type id {user} is out of range")),
        None => Err(error!(Malformed, "the type id {id} is reserved or cannot stand here")),
    }
}

/// A meta string with its length and encoding in front.
pub fn write_name(out: &mut Writer<'_>, name: &str) {
    let (encoding, bytes) = meta_string::encode(name);
    out.uvar64((bytes.len() as u64) << 3 | encoding as u64);
    out.bytes(&bytes);
}

/// What [`write_name`] wrote, still packed.
pub fn read_packed_name<'de>(input: &mut Reader<'de>) -> Result<(Encoding, &'de [u8])> {
    let header = input.uvar32()?;
    Ok((Encoding::from_number(header as u8 & 7)?, input.bytes((header >> 3).into())?))
}

/// An identity as it stands in a type def, where names are not enumerated.
pub fn write_identity(out: &mut Writer<'_>, identity: &Identity) {
    match identity {
        Identity::Anonymous => out.uvar32(ANONYMOUS),
        Identity::Id(id) => out.uvar32(id + FIRST_USER_ID),
        Identity::Name(name) => {
            out.uvar32(NAMED);
            write_name(out, name);
        }
    }
}

pub fn read_identity(input: &mut Reader<'_>) -> Result<Identity> {
    match input.uvar32()? {
        ANONYMOUS => Ok(Identity::Anonymous),
        NAMED => {
            let (encoding, bytes) = read_packed_name(input)?;
            meta_string::decode(encoding, bytes).map(Identity::Name)
        }
        id => user_id(id).map(Identity::Id),
    }
}
