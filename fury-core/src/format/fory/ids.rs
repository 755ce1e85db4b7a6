//! Type ids.

use super::no_such_type;
use crate::error::{Result, error};
use crate::schema::Kind;

/// As a declared type: anything.
pub const UNKNOWN: u8 = 0;
/// As type meta: a null, which has no bytes.
pub const NONE: u8 = 36;

/// Each built-in type with its id. Where two share an id, the first is what it reads as.
const BUILTIN: &[(Kind, u8)] = &[
    (Kind::Bool, 1),
    (Kind::Int8, 2),
    (Kind::Int16, 3),
    (Kind::Int32, 4),
    (Kind::VarInt32, 5),
    (Kind::Int64, 6),
    (Kind::VarInt64, 7),
    (Kind::SliInt64, 8),
    (Kind::UInt8, 9),
    (Kind::UInt16, 10),
    (Kind::UInt32, 11),
    (Kind::VarUInt32, 12),
    (Kind::UInt64, 13),
    (Kind::VarUInt64, 14),
    (Kind::SliUInt64, 15),
    (Kind::Float16, 17),
    (Kind::BFloat16, 18),
    (Kind::Float32, 19),
    (Kind::Float64, 20),
    (Kind::String, 21),
    (Kind::List, 22),
    (Kind::Tuple, 22),
    (Kind::Jagged, 22),
    (Kind::Set, 23),
    (Kind::Map, 24),
    (Kind::Duration, 37),
    (Kind::Timestamp, 38),
    (Kind::Date, 39),
    (Kind::Decimal, 40),
    (Kind::BigInt, 40),
    (Kind::Binary, 41),
    (Kind::BoolArray, 43),
    (Kind::Int8Array, 44),
    (Kind::Int16Array, 45),
    (Kind::Int32Array, 46),
    (Kind::Int64Array, 47),
    (Kind::UInt8Array, 48),
    (Kind::UInt16Array, 49),
    (Kind::UInt32Array, 50),
    (Kind::UInt64Array, 51),
    (Kind::Float16Array, 53),
    (Kind::BFloat16Array, 54),
    (Kind::Float32Array, 55),
    (Kind::Float64Array, 56),
];

/// `BUILTIN` for look-ups in both directions.
const TABLES: ([Option<u8>; Kind::ALL.len()], [Option<Kind>; 64]) = {
    let (mut ids, mut kinds) = ([None; Kind::ALL.len()], [None; 64]);
    let mut rest = BUILTIN;
    while let [others @ .., (kind, id)] = rest {
        (ids[*kind as usize], kinds[*id as usize]) = (Some(*id), Some(*kind));
        rest = others;
    }
    (ids, kinds)
};

#[inline]
pub const fn builtin_id(kind: Kind) -> Option<u8> {
    TABLES.0[kind as usize]
}

#[inline]
pub fn id_of(kind: Kind) -> Result<u8> {
    builtin_id(kind).ok_or_else(|| no_such_type(&kind))
}

#[inline]
pub fn builtin_kind(id: u32) -> Option<Kind> {
    TABLES.1.get(id as usize).copied().flatten()
}

/// What the id of a user type says about it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct UserId {
    pub kind: Kind,
    pub named: bool,
    /// Whether it is a struct of the compatible mode.
    pub compatible: bool,
}

/// A union that only its declaration identifies.
pub const DECLARED_UNION: u8 = 33;

const USER: [(u8, UserId); 10] = {
    const fn user(kind: Kind, named: bool, compatible: bool) -> UserId {
        UserId { kind, named, compatible }
    }
    [
        (25, user(Kind::Enum, false, false)),
        (26, user(Kind::Enum, true, false)),
        (27, user(Kind::Struct, false, false)),
        (28, user(Kind::Struct, false, true)),
        (29, user(Kind::Struct, true, false)),
        (30, user(Kind::Struct, true, true)),
        (31, user(Kind::Ext, false, false)),
        (32, user(Kind::Ext, true, false)),
        (34, user(Kind::Union, false, false)),
        (35, user(Kind::Union, true, false)),
    ]
};

impl UserId {
    pub fn number(self) -> u8 {
        USER.iter().find(|(_, user)| *user == self).map_or(UNKNOWN, |(id, _)| *id)
    }

    #[inline]
    pub fn from_number(id: u32) -> Result<Self> {
        let known = USER.iter().find(|(number, _)| u32::from(*number) == id);
        known.map(|(_, user)| *user).ok_or_else(|| match id {
            16 | 52 => error!(Unsupported, "8-bit floats cannot be read"),
            _ => error!(Malformed, "the type id {id} is reserved or cannot stand here"),
        })
    }
}

/// Most type meta is one of these two, so they are told apart from the rest first.
#[inline]
pub fn is_compatible_struct(id: u32) -> bool {
    const IDS: [u8; 2] = [USER[3].0, USER[5].0];
    id == u32::from(IDS[0]) || id == u32::from(IDS[1])
}
