//! Types from `bitflags!`.

use fury_core::{Decode, Encode, ErrorKind, Fury};

use crate::support::*;

bitflags::bitflags! {
    #[derive(Encode, Decode, Clone, Copy, Debug, PartialEq)]
    #[fury(flags)]
    struct Strict: u8 { const READ = 1; const WRITE = 2; }

    #[derive(Encode, Decode, Clone, Copy, Debug, PartialEq)]
    #[fury(flags, unknown)]
    struct Flexible: u8 { const READ = 1; }
}

#[test]
fn flags_are_strict_or_flexible() {
    assert_bytes(Strict::all(), "06 ff 2c 03");
    assert_reads(Strict::all(), Flexible::from_bits_retain(3));
    assert_reads(Flexible::from_bits_retain(3), Strict::all());
    assert_unreadable::<Strict>(4u64, ErrorKind::Unknown, "");
    assert_unreadable::<Flexible>(256u64, ErrorKind::Unknown, "");
    assert_unwritable(Strict::from_bits_retain(4), ErrorKind::Unknown, "");
}

#[test]
fn registered_and_undeclared_they_are_an_ext() {
    data! {
        struct Holder { flags: Vec<Strict> }
    }
    let builder = Fury::builder().register::<Strict>(2);
    let [_, key_value, _] = codecs_from(builder.clone());
    assert_eq!(key_value.encode(&Strict::WRITE).unwrap(), hex("26 ff 42 60 01 02"));
    round_trip_with(builder, (Strict::all(), Holder { flags: vec![Strict::READ] }));
}
