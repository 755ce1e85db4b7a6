//! The structs and constants that `fury.h` describes. `make c-test` compares the two.

use std::mem::MaybeUninit;

/// A `fury_string`, a `fury_bytes`, or any generated collection.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Span {
    pub data: *const u8,
    pub size: usize,
}

pub type Handle = i32;

pub const UNKNOWN_CASE: u32 = u32::MAX;

#[repr(i32)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    TooSmall = 1,
    InvalidArgument = 2,
    Truncated = 3,
    Malformed = 4,
    TypeMismatch = 5,
    Inexact = 6,
    MissingField = 7,
    Unknown = 8,
    Unregistered = 9,
    Reference = 10,
    Unsupported = 11,
    Limit = 12,
    Internal = 13,
}

#[repr(C)]
pub struct Error {
    pub message: [MaybeUninit<u8>; 1024],
}

pub const FORMAT_FURY: u32 = 0;
pub const FORMAT_FORY: u32 = 1;

pub const PEER_NONE: u64 = 0;
pub const PEER_PYFORY: u64 = 1;
pub const PEER_JAVA: u64 = 2;
pub const PEER_RUST: u64 = 3;
pub const MODE_META_SHARE: u32 = 0;
pub const MODE_KEY_VALUE: u32 = 1;
pub const MODE_CONSISTENT: u32 = 2;
pub const REFS_DEFAULT: u32 = 0;
pub const REFS_ON: u32 = 1;
pub const REFS_OFF: u32 = 2;

/// New fields go at the end, leave no padding, and change nothing when they are 0. Programs that were
/// built earlier go on passing the shorter struct.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub size: u64,
    pub format: u32,
    pub mode: u32,
    pub refs: u32,
    pub deterministic: u32,
    pub max_depth: u64,
    pub max_empty_items: u64,
    pub max_copied_bytes: u64,
    pub max_type_defs: u64,
    pub max_fields: u64,
    pub max_cache_bytes: u64,
    pub untrusted: u64,
    pub peer: u64,
}

pub const TABLE_VERSION: u32 = 1;
pub const NO_TYPE: u32 = u32::MAX;

pub const MEMBER_POINTER: u32 = 1;
pub const MEMBER_NULLABLE: u32 = 2;
pub const MEMBER_SHARED: u32 = 4;
pub const MEMBER_WEAK: u32 = 8;
pub const MEMBER_TAGGED: u32 = 16;
pub const MEMBER_DEFAULT: u32 = 32;
pub const MEMBER_REQUIRED: u32 = 64;
pub const KNOWN_MEMBER_FLAGS: u32 = 2 * MEMBER_REQUIRED - 1;

#[repr(C)]
pub struct Member {
    pub name: Span,
    pub r#type: u32,
    pub offset: u32,
    pub flags: u32,
    pub number: u32,
    pub wire_name: Span,
    pub default_text: Span,
    pub default_bits: u64,
}

pub const TYPE_HAS_ID: u32 = 1;
pub const TYPE_HAS_LENGTH: u32 = 2;
pub const TYPE_NOT_EVOLVING: u32 = 4;
pub const TYPE_STRICT: u32 = 8;
pub const TYPE_FLEXIBLE: u32 = 16;
pub const TYPE_TRACKS_ELEMENTS: u32 = 32;
pub const TYPE_BY_NAME: u32 = 64;
pub const TYPE_BIT_FLAGS: u32 = 128;
pub const KNOWN_TYPE_FLAGS: u32 = 2 * TYPE_BIT_FLAGS - 1;

#[repr(C)]
pub struct TypeEntry {
    pub name: Span,
    pub kind: Span,
    pub size: u32,
    pub alignment: u32,
    pub item_size: u32,
    pub flags: u32,
    pub number: u64,
    pub wire_name: Span,
    pub members: *const Member,
    pub member_count: usize,
}

#[repr(C)]
pub struct Table {
    pub version: u32,
    pub root: u32,
    pub fingerprint: u64,
    pub types: *const TypeEntry,
    pub type_count: usize,
}

/// A `fury_buffer`, or a `fury_handles`.
#[repr(C)]
pub struct Buffer<T> {
    pub data: *mut MaybeUninit<T>,
    pub capacity: usize,
    pub size: usize,
}
