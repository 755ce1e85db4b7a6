//! Assertions that fail to compile unless `fury.h` says what `abi.rs` does.

use std::mem::offset_of;

use crate::abi::{self, Buffer, Error, Handle, Member, Options, Span, Status, Table, TypeEntry};

fn size_of_field<S, F>(_: fn(&S) -> &F) -> usize {
    size_of::<F>()
}

pub fn assertions() -> String {
    let mut facts: Vec<(String, usize)> = Vec::new();
    macro_rules! layout {
        ($c:ident = $ty:ty: $($field:ident $(($name:ident))?),*) => {
            let c = stringify!($c);
            facts.push((format!("sizeof({c})"), size_of::<$ty>()));
            facts.push((format!("_Alignof({c})"), align_of::<$ty>()));
            $(
                let name = [$(stringify!($name),)? stringify!($field)][0];
                facts.push((format!("offsetof({c}, {name})"), offset_of!($ty, $field)));
                let size = size_of_field(|value: &$ty| &value.$field);
                facts.push((format!("sizeof((({c} *)0)->{name})"), size));
            )*
        };
    }
    layout!(fury_string = Span: data, size);
    layout!(fury_bytes = Span: data, size);
    layout!(fury_error = Error: message);
    layout!(fury_buffer = Buffer<u8>: data, capacity, size);
    layout!(fury_handles = Buffer<Handle>: data(items), capacity, size(count));
    layout!(fury_options = Options: size, format, mode, refs, deterministic, max_depth,
        max_empty_items, max_copied_bytes, max_type_defs, max_fields, max_cache_bytes,
        untrusted, peer);
    layout!(fury_member = Member: name, r#type(type), offset, flags, number, wire_name,
        default_text, default_bits);
    layout!(fury_type = TypeEntry: name, kind, size, alignment, item_size, flags, number, wire_name,
        members, member_count);
    layout!(fury_table = Table: version, root, fingerprint, types, type_count);
    facts.push(("sizeof(fury_handle)".into(), size_of::<Handle>()));
    facts.push(("sizeof(fury_status)".into(), size_of::<Status>()));

    macro_rules! constants {
        ($($name:ident $(= $status:ident)?),*) => {$(
            let value = constants!(@ $name $($status)?) as usize;
            facts.push((format!("FURY_{}", stringify!($name)), value));
        )*};
        (@ $name:ident) => { abi::$name };
        (@ $name:ident $status:ident) => { Status::$status };
    }
    constants! {
        OK = Ok, TOO_SMALL = TooSmall, INVALID_ARGUMENT = InvalidArgument, TRUNCATED = Truncated,
        MALFORMED = Malformed, TYPE_MISMATCH = TypeMismatch, INEXACT = Inexact,
        MISSING_FIELD = MissingField, UNKNOWN = Unknown, UNREGISTERED = Unregistered,
        REFERENCE = Reference, UNSUPPORTED = Unsupported, LIMIT = Limit, INTERNAL = Internal,
        FORMAT_FURY, FORMAT_FORY, MODE_META_SHARE, MODE_KEY_VALUE, MODE_CONSISTENT,
        PEER_NONE, PEER_PYFORY, PEER_JAVA, PEER_RUST,
        REFS_DEFAULT, REFS_ON, REFS_OFF, TABLE_VERSION, NO_TYPE,
        MEMBER_POINTER, MEMBER_NULLABLE, MEMBER_SHARED, MEMBER_WEAK, MEMBER_TAGGED, MEMBER_DEFAULT,
        MEMBER_REQUIRED, TYPE_HAS_ID, TYPE_HAS_LENGTH, TYPE_NOT_EVOLVING, TYPE_STRICT,
        TYPE_FLEXIBLE, TYPE_TRACKS_ELEMENTS, TYPE_BY_NAME, TYPE_BIT_FLAGS, UNKNOWN_CASE
    }
    let assert =
        |(c, value): &(String, usize)| format!("_Static_assert({c} == {value}u, \"{c}\");\n");
    facts.iter().map(assert).collect()
}
